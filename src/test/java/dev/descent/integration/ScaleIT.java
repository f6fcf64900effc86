package dev.descent.integration;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.Descent;
import dev.descent.optimize.Options;
import dev.descent.optimize.Step;
import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.ml.feature.LabeledPoint;
import org.apache.spark.ml.linalg.Vectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Wide models and long runs. */
@Tag("slow")
class ScaleIT {
  @TempDir Path scratch;

  /** With one row in each column the sparse partial gradients fit the limit. Six need the tree. */
  @ParameterizedTest
  @ValueSource(ints = {1, 6})
  void threeMillionColumnsConvergeWithinASmallResultLimit(int rowsAColumn) throws IOException {
    int columns = 3_000_000;
    int entries = 10;
    Path data = scratch.resolve("wide.svm");
    try (Writer out = Files.newBufferedWriter(data)) {
      // Each row sets ten columns of its own to 1, and all rows of a group have its label.
      for (int row = 0; row < rowsAColumn * columns / entries; row++) {
        int group = row % (columns / entries);
        out.write(
            IntStream.rangeClosed(1, entries)
                .mapToObj(k -> " " + (group * entries + k) + ":1")
                .collect(Collectors.joining("", Integer.toString(group % 7), "\n")));
      }
    }
    String fit = "fit --l2 1e-6 --partitions 32 --data " + data;
    String cluster = "--master local-cluster[2,1,2048] --conf spark.driver.maxResultSize=";
    try (Child child = Child.submit(cluster + "128m", fit, "--out", scratch.resolve("r"))) {
      Finished run = Finished.read(child.finish(), scratch.resolve("r")).converged();
      double intercept =
          IntStream.range(0, columns / entries).map(group -> group % 7).average().orElseThrow();
      assertThat(run.solution().get("(intercept)")).isCloseTo(intercept, within(1e-7));
      assertThat(run.solution().get("61"))
          .isCloseTo((6 - intercept) / (entries + 1e-6 * columns / entries), within(1e-7));
    }
    try (Child child = Child.submit(cluster + "16m", fit)) {
      child.finish().refuses("spark.driver.maxResultSize", "MB");
    }
  }

  @Test
  void theDriversMemoryDoesNotGrowOverFiveThousandIterations() throws IOException {
    try (Child child =
        Child.submit(
            SubmitIT.TWO_EXECUTORS
                + "--properties-file conf/cluster.conf --class "
                + LongRun.class.getName())) {
      long[] live = child.finish().exits(0).out().lines().mapToLong(Long::parseLong).toArray();
      assertThat(live).hasSize(5);
      // A vector or a broadcast left behind by each iteration would add 80 kB each time.
      assertThat(live[4] - live[0]).as(Arrays.toString(live)).isLessThan(8L << 20);
    }
  }

  /** Prints the driver's live heap every thousand iterations. */
  public static final class LongRun {
    private LongRun() {}

    public static void main(String[] arguments) {
      int size = 10_000;
      Options options =
          Options.defaults()
              .withStep(Step.EXACT)
              .withMaxIterations(5_000)
              .withObserver(
                  at -> {
                    if (at.iteration() > 0 && at.iteration() % 1_000 == 0) {
                      // Spark frees a job's own records a moment after the collector has found them
                      // unused.
                      for (int round = 0; round < 3; round++) {
                        System.gc();
                        LockSupport.parkNanos(1_000_000_000);
                      }
                      System.out.println(
                          Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory());
                    }
                  });
      try (JavaSparkContext spark = new JavaSparkContext(new SparkConf())) {
        spark.setLogLevel("OFF");
        Descent.create()
            .withPlacement("executors")
            .withOptions(options)
            .solve(
                spark
                    .parallelize(
                        IntStream.range(0, size)
                            .mapToObj(
                                i ->
                                    new LabeledPoint(
                                        1,
                                        Vectors.sparse(
                                            size, new int[] {i}, new double[] {1.0 + i * i})))
                            .toList(),
                        2)
                    .repartition(2));
      }
    }
  }

  /** Dense coefficients for each of 100 values and 6 fits would take 4.8 GB. */
  @Test
  void aPathOverAMillionColumnsFitsADriverOfTwoGigabytes() throws IOException {
    Path data = scratch.resolve("wide.svm");
    Random random = new Random(5);
    try (Writer out = Files.newBufferedWriter(data)) {
      for (int row = 0; row < 100_000; row++) {
        int signal = random.nextInt(20);
        boolean label = random.nextDouble() < (signal % 2 == 0 ? 0.8 : 0.2);
        out.write(
            IntStream.concat(
                    IntStream.of(signal + 1, 1_000_000 - row % 2), random.ints(30, 21, 999_999))
                .sorted()
                .distinct()
                .mapToObj(j -> " " + j + ":1")
                .collect(Collectors.joining("", label ? "1" : "0", "\n")));
      }
    }
    try (Child child =
        Child.submit(
            "--master local-cluster[2,1,2048] --driver-memory 2g",
            "fit --loss logistic --l1 auto --no-standardize --data " + data,
            "--out",
            scratch.resolve("r"))) {
      Map<String, Double> solution =
          Finished.read(child.finish(), scratch.resolve("r")).converged().solution();
      assertThat(solution).hasSize(1_000_001);
      assertThat(solution.values().stream().filter(value -> value != 0).count())
          .isBetween(10L, 500L);
      for (int j = 1; j < 20; j += 2) {
        assertThat(solution.get("" + j) - solution.get("" + (j + 1)))
            .isCloseTo(2 * Math.log(4), within(0.3));
      }
    }
  }

  @Test
  void twoThousandPartitionsWithAnIdentifierFitASmallDriver() throws IOException {
    String query =
        "SELECT md5(CAST(id AS STRING)) AS key, concat('k', id % 2000) AS k, id % 2000 AS y FROM"
            + " range(0, 10000000, 1, 2000)";
    try (Child child =
        Child.submit(
            "--master local-cluster[2,1,2048] --driver-memory 1g",
            "fit --label y --errors none --sql",
            Outputs.one(query),
            "--out",
            scratch.resolve("r"))) {
      Finished run = Finished.read(child.finish(), scratch.resolve("r")).converged();
      assertThat(run.warnings()).contains("Column 'key' is left out");
      assertThat(run.solution()).hasSize(2000);
      assertThat(run.solution().get("k=k1234")).isCloseTo(1234, within(1e-6));
    }
  }

  @Test
  void aNamedCategoryHasTenMillionLevels() throws IOException {
    String query = "SELECT concat('u', id) AS user, id % 7 AS y FROM range(0, 10000000, 1, 16)";
    try (Child child =
        Child.submit(
            "--master local[2] --driver-memory 10g",
            "fit --label y --categorical user --no-intercept --errors none --sql",
            Outputs.one(query),
            "--out",
            scratch.resolve("r"))) {
      child.finish().exits(0);
      try (Stream<String> lines = Files.lines(scratch.resolve("r/solution.csv"))) {
        assertThat(
                lines
                    .skip(1)
                    .map(line -> line.substring("user=u".length()).split(",", -1))
                    .filter(
                        cells ->
                            Math.abs(Double.parseDouble(cells[1]) - Integer.parseInt(cells[0]) % 7)
                                < 1e-8)
                    .count())
            .isEqualTo(10_000_000);
      }
    }
  }
}
