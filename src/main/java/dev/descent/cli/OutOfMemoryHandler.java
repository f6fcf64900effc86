package dev.descent.cli;

import dev.descent.spark.runtime.OutOfMemory;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Ends the process when one of Spark's threads dies for lack of memory. The run would otherwise
 * wait for ever for that thread's work.
 */
final class OutOfMemoryHandler implements Thread.UncaughtExceptionHandler {
  private static final AtomicBoolean REPORTED = new AtomicBoolean();

  /** Made in advance, since there may be no memory for it later. */
  private final byte[] message =
      ("Error: " + OutOfMemory.ofDriver() + System.lineSeparator())
          .getBytes(StandardCharsets.UTF_8);

  /** Returns whether the process is ending, and has said why. */
  static boolean hasReported() {
    return REPORTED.get();
  }

  @Override
  public void uncaughtException(Thread thread, Throwable failure) {
    if (!(failure instanceof OutOfMemoryError || failure.getCause() instanceof OutOfMemoryError)) {
      System.err.print("Exception in thread \"" + thread.getName() + "\" ");
      failure.printStackTrace();
    } else if (!REPORTED.getAndSet(true)) {
      System.err.write(message, 0, message.length);
      System.err.flush();
      try {
        System.exit(Main.OTHER_FAILURE);
      } finally { // Reached only if the shutdown runs out of memory too.
        Runtime.getRuntime().halt(Main.OTHER_FAILURE);
      }
    }
  }
}
