package dev.descent.kernel;

import java.util.Optional;

/** Chooses the kernel, once in each JVM. */
final class KernelChoice {
  static final Optional<String> NOTICE =
      obstacle().map(cause -> "The slower plain kernel is in use: " + cause + ".");
  static final Kernel BEST = NOTICE.isEmpty() ? new VectorKernel() : new PlainKernel();

  private KernelChoice() {}

  private static Optional<String> obstacle() {
    if (ModuleLayer.boot().findModule("jdk.incubator.vector").isEmpty()) {
      return Optional.of(
          "add --add-modules=jdk.incubator.vector to the Java options of the driver and the"
              + " executors");
    }
    return VectorKernel.suitsProcessor()
        ? Optional.empty()
        : Optional.of("this processor or JVM lacks the vector and fused multiply-add instructions");
  }
}
