package dev.descent.benchmark;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Locale;
import java.util.function.DoubleSupplier;
import java.util.stream.DoubleStream;

/** One line of {@code target/benchmark.csv}. An error that does not apply is NaN. */
record Score(String workload, String contender, double seconds, long passes, double error) {
  static final Path FILE = Path.of("target/benchmark.csv");

  void record() throws IOException {
    Files.writeString(
        FILE,
        String.format(
            Locale.ROOT,
            "%s,%s,%.4f,%d,%s%n",
            workload,
            contender,
            seconds,
            passes,
            Double.isNaN(error) ? "" : String.format(Locale.ROOT, "%.2e", error)),
        StandardOpenOption.APPEND);
  }

  static double time(Runnable work) {
    System.gc();
    long start = System.nanoTime();
    work.run();
    return (System.nanoTime() - start) / 1e9;
  }

  static double medianOfThree(DoubleSupplier seconds) {
    return median(DoubleStream.generate(seconds).limit(3));
  }

  /** Returns the middle one of an odd number of times. */
  static double median(DoubleStream seconds) {
    double[] sorted = seconds.sorted().toArray();
    return sorted[sorted.length / 2];
  }
}
