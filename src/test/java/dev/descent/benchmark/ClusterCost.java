package dev.descent.benchmark;

import dev.descent.base.Vec;
import dev.descent.family.Squared;
import dev.descent.input.TrainingData;
import dev.descent.input.features.Roles;
import dev.descent.kernel.Block;
import dev.descent.kernel.BlockBuilder;
import dev.descent.problem.glm.GradientPass;
import dev.descent.rows.Pass;
import dev.descent.spark.CachedBlocks;
import dev.descent.spark.PreparedRows;
import dev.descent.testing.OneHotRows;
import dev.descent.testing.PassListener;
import java.io.IOException;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.regression.SimpleRegression;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.SparkSession;

/**
 * The constants of the cost model, from gradient passes on more and more executor processes. They
 * are CPU times, which stay valid where the processes share a few cores: the driver's, which is
 * serial, and each executor's.
 */
final class ClusterCost {
  static final List<Integer> EXECUTORS = List.of(2, 5, 8, 12);
  private static final String NAME = "executors-";
  private static final int NARROW = 1_000;
  private static final int WIDE = 1_000_000;
  private static final int WARM_UP = 250;
  private static final int TIMED = 60;

  /** The bytes of rows on each executor, in the passes that measure reading. */
  private static final int BYTES = 100_000_000;

  private static final double TERABYTE = 1e12;

  private ClusterCost() {}

  /**
   * Records passes over next to nothing with short and long vectors, and with the fewest executors
   * also over many rows.
   */
  static void measure(SparkSession spark, int executors) throws IOException {
    JavaSparkContext context = JavaSparkContext.fromSparkContext(spark.sparkContext());
    while (spark.sparkContext().statusTracker().getExecutorInfos().length <= executors) {
      LockSupport.parkNanos(100_000_000);
    }
    PassListener listener = new PassListener(spark.sparkContext());
    Map<String, JavaRDD<Block>> workloads = new LinkedHashMap<>();
    workloads.put("narrow", dense(context, executors, 1, NARROW));
    workloads.put("wide", dense(context, executors, 1, WIDE));
    if (executors == EXECUTORS.get(0)) {
      workloads.put("dense", dense(context, executors, BYTES / 8 / NARROW, NARROW));
      // Ten entries, their offset and a label take 53 bytes.
      workloads.put(
          "sparse",
          TrainingData.ofVectors(
                  OneHotRows.of(spark, WIDE, executors, BYTES / 53),
                  "features",
                  new Roles("label", "", ""),
                  new Squared())
              .blocks());
    }
    for (Map.Entry<String, JavaRDD<Block>> workload : workloads.entrySet()) {
      try (PreparedRows rows =
          (PreparedRows) CachedBlocks.of(workload.getValue(), executors, Integer::toString)) {
        time(rows, listener, NAME + executors, workload.getKey());
      }
    }
  }

  private static void time(PreparedRows rows, PassListener listener, String name, String workload)
      throws IOException {
    int columns = rows.dataset().columns();
    GradientPass pass = GradientPass.product(columns, Vec.of(columns, Math::cos));
    // The first workload warms up Spark's own code.
    IntStream.range(0, workload.equals("narrow") ? WARM_UP : TIMED).forEach(k -> rows.run(pass));
    listener.drain();
    double before = driverSeconds();
    IntStream.range(0, TIMED).forEach(k -> rows.run(pass));
    double executor =
        Score.median(listener.drain().stream().mapToDouble(PassListener.Cost::cpuSeconds))
            / rows.tasks();
    new Score(name, workload + "-driver", (driverSeconds() - before) / TIMED, 1, Double.NaN)
        .record();
    new Score(name, workload + "-tasks", executor, 1, Double.NaN).record();
  }

  /**
   * Returns the CPU time of all of this JVM's threads and of its collector, but not that of its
   * compiler.
   */
  private static double driverSeconds() {
    ThreadMXBean threads = ManagementFactory.getThreadMXBean();
    return Arrays.stream(threads.getAllThreadIds()).map(threads::getThreadCpuTime).sum() / 1e9
        + ManagementFactory.getGarbageCollectorMXBeans().stream()
                .mapToLong(GarbageCollectorMXBean::getCollectionTime)
                .sum()
            / 1e3;
  }

  private static JavaRDD<Block> dense(
      JavaSparkContext spark, int executors, int rowsEach, int columns) {
    return spark
        .parallelize(IntStream.range(0, executors).boxed().toList(), executors)
        .flatMap(seed -> random(seed, rowsEach, columns));
  }

  private static Iterator<Block> random(int seed, int rows, int columns) {
    SplittableRandom random = new SplittableRandom(seed);
    int[] left = {rows};
    return BlockBuilder.pack(
        builder -> {
          int at = builder.beginDense(columns);
          for (int j = 0; j < columns; j++) {
            builder.values()[at + j] = random.nextDouble();
          }
          builder.end(0, 1, 0);
          return --left[0] > 0;
        });
  }

  /** Prints the straight lines through the recorded passes, and the forecast for a terabyte. */
  static void printConstants() throws IOException {
    Map<String, Double> seconds =
        Files.readAllLines(Score.FILE).stream()
            .filter(line -> line.startsWith(NAME))
            .map(line -> line.substring(NAME.length()).split(",", -1))
            .collect(Collectors.toMap(row -> row[1] + row[0], row -> Double.valueOf(row[2])));
    for (List<String> pair :
        List.of(List.of("narrow", "dense"), List.of("wide", "dense"), List.of("wide", "sparse"))) {
      SimpleRegression driver = line(seconds, pair.get(0) + "-driver");
      SimpleRegression tasks = line(seconds, pair.get(0) + "-tasks");
      String fewest = "-tasks" + EXECUTORS.get(0);
      double speed =
          BYTES
              / (seconds.get(pair.get(1) + fewest)
                  - seconds.get((pair.get(1).equals("dense") ? "narrow" : "wide") + fewest));
      double growth = driver.getSlope() + Math.max(0, tasks.getSlope());
      System.out.printf(
          Locale.ROOT,
          "%s: driver %.4f + %.5f E s, an executor %.4f + %.5f E s, reading %.2f GB/s. A pass over"
              + " 1 TB is fastest on %.0f executors. It takes",
          pair,
          driver.getIntercept(),
          driver.getSlope(),
          tasks.getIntercept(),
          tasks.getSlope(),
          speed / 1e9,
          Math.sqrt(TERABYTE / speed / growth));
      for (int count : new int[] {10, 100, 250, 1_000}) {
        System.out.printf(
            Locale.ROOT,
            " %.2f s on %d;",
            driver.getIntercept()
                + tasks.getIntercept()
                + growth * count
                + TERABYTE / speed / count,
            count);
      }
      System.out.println();
    }
  }

  /** Fits a line through the counts of executors at which large results are summed by slices. */
  private static SimpleRegression line(Map<String, Double> seconds, String name) {
    SimpleRegression line = new SimpleRegression();
    EXECUTORS.stream()
        .filter(count -> count > Pass.MOST_PARTIAL_RESULTS)
        .forEach(count -> line.addData(count, seconds.get(name + count)));
    return line;
  }
}
