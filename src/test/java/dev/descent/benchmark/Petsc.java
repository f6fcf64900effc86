package dev.descent.benchmark;

import dev.descent.testing.Network;
import dev.descent.testing.Outputs;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.ml.linalg.SparseVector;

/** PETSc's Krylov methods on one core, with their set-up and without reading. */
final class Petsc {
  private static final Path DATA = Path.of("target/benchmark/system.bin");

  /** Pairs of a method and a preconditioner. */
  static final List<String> SYMMETRIC = List.of("cg jacobi", "cg icc", "cg gamg", "cg hypre");

  static final List<String> UNSYMMETRIC =
      List.of("gmres jacobi", "gmres ilu", "gmres hypre", "bcgs jacobi", "bcgs ilu", "bcgs hypre");

  private static final int TIMED_OUT = 124;

  private Petsc() {}

  static boolean isInstalled() {
    return Files.isDirectory(Path.of("/usr/share/doc/python3-petsc4py"));
  }

  /** Records one run of each pair. One that has not converged after 40 seconds is stopped. */
  static void race(String name, Network a, double[] b, List<String> pairs) throws IOException {
    write(a, b);
    for (String pair : pairs) {
      Process process =
          new ProcessBuilder(
                  Outputs.arguments(
                      "timeout 40 /usr/bin/python3 src/test/python/petsc_solve.py", DATA, pair))
              .redirectError(ProcessBuilder.Redirect.INHERIT)
              .start();
      String printed = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
      if (process.onExit().join().exitValue() == TIMED_OUT) {
        printed = "40 0 1";
      } else if (process.exitValue() != 0) {
        throw new IOException("PETSc failed with " + pair + ". " + printed);
      }
      double[] figures =
          Arrays.stream(printed.trim().split(" ", -1)).mapToDouble(Double::parseDouble).toArray();
      new Score(
              name,
              "petsc-" + pair.replace("cg ", "").replace(' ', '-'),
              figures[0],
              (long) figures[1],
              figures[2])
          .record();
    }
    Files.delete(DATA);
  }

  private static void write(Network a, double[] b) throws IOException {
    List<SparseVector> rows = IntStream.range(0, a.size()).mapToObj(a::row).toList();
    double[] ends = rows.stream().mapToDouble(SparseVector::numActives).toArray();
    Arrays.parallelPrefix(ends, Double::sum);
    double[] numbers =
        Stream.of(
                DoubleStream.of(a.size(), 0),
                Arrays.stream(ends),
                rows.stream().flatMapToDouble(row -> Arrays.stream(row.indices()).asDoubleStream()),
                rows.stream().flatMapToDouble(row -> Arrays.stream(row.values())),
                Arrays.stream(b))
            .flatMapToDouble(part -> part)
            .toArray();
    ByteBuffer bytes = ByteBuffer.allocate(Double.BYTES * numbers.length);
    bytes.asDoubleBuffer().put(numbers);
    Files.createDirectories(DATA.getParent());
    Files.write(DATA, bytes.array());
  }
}
