package dev.descent.benchmark;

import dev.descent.Descent;
import dev.descent.Solution;
import dev.descent.base.Vec;
import dev.descent.family.Squared;
import dev.descent.input.TrainingData;
import dev.descent.input.features.Roles;
import dev.descent.kernel.Block;
import dev.descent.optimize.HistoryRow;
import dev.descent.optimize.Status;
import dev.descent.problem.glm.GradientPass;
import dev.descent.spark.CachedBlocks;
import dev.descent.spark.PreparedRows;
import dev.descent.spark.runtime.Jobs;
import dev.descent.testing.OneHotRows;
import dev.descent.testing.PassListener;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.mllib.linalg.Vectors;
import org.apache.spark.mllib.optimization.GradientDescent;
import org.apache.spark.mllib.optimization.LogisticGradient;
import org.apache.spark.mllib.optimization.SimpleUpdater;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import scala.Tuple2;

/** The time of one pass or iteration, with the rows left on the executors. */
final class ClusterPasses {
  private ClusterPasses() {}

  /** Returns the median time of a run's iterations. */
  private static double iteration(Solution solution) {
    if (solution.result().status() != Status.CONVERGED) {
      throw new IllegalStateException(solution.result().message());
    }
    List<HistoryRow> history = solution.result().history();
    return Score.median(
        IntStream.range(1, history.size())
            .mapToDouble(k -> history.get(k).seconds() - history.get(k - 1).seconds()));
  }

  private static void record(
      String name, String contender, Solution solution, PassListener listener) throws IOException {
    new Score(name, contender, iteration(solution), solution.result().passes(), Double.NaN)
        .record();
    List<PassListener.Cost> passes = listener.drain();
    if (!passes.isEmpty()) {
      System.out.printf(
          Locale.ROOT,
          "%s, %s: %.0f tasks a pass, which send the driver %.2f gradients%n",
          name,
          contender,
          Score.median(passes.stream().mapToDouble(PassListener.Cost::tasks)),
          Score.median(passes.stream().mapToDouble(PassListener.Cost::resultBytes))
              / (8.0 * solution.x().length));
    }
  }

  /** Fits the table of impressions on each number of partitions. */
  static void impressions(SparkSession spark, String contender, int... partitions)
      throws IOException {
    WarehouseTable table = WarehouseTable.IMPRESSIONS;
    table.write(spark, table.rows, table.folder());
    PassListener listener = new PassListener(spark.sparkContext());
    Descent descent =
        Descent.create()
            .withLoss("logistic")
            .withL2(1e-6)
            .withPlacement(spark.sparkContext().isLocal() ? "auto" : "executors");
    for (int count : partitions) {
      Solution solution =
          descent
              .withPartitions(count)
              .fit(spark.read().parquet(table.folder().toString()), table.label);
      record("passes", contender + "-" + count, solution, listener);
    }
  }

  /**
   * Times a pass over a million columns on 2,000 partitions, beside one of MLlib's gradient
   * descent.
   */
  static void wide(SparkSession spark, Predicate<String> wanted) throws IOException {
    int columns = 1_000_000;
    int partitions = 2_000;
    Dataset<Row> data = OneHotRows.of(spark, columns, partitions, 2_000);
    if (wanted.test("descent")) {
      PassListener listener = new PassListener(spark.sparkContext());
      Descent descent =
          Descent.create()
              .withLoss("logistic")
              .withL2(1e-6)
              .withPlacement("executors")
              .withPartitions(partitions);
      record("wide", "descent", descent.fit(data, "label"), listener);
    }
    if (wanted.test("mllib")) {
      JavaRDD<Tuple2<Object, org.apache.spark.mllib.linalg.Vector>> points =
          data.javaRDD()
              .map(
                  row ->
                      new Tuple2<Object, org.apache.spark.mllib.linalg.Vector>(
                          row.getDouble(0), Vectors.fromML(row.<Vector>getAs(1))))
              .cache();
      points.count();
      double seconds =
          Score.time(
              () ->
                  GradientDescent.runMiniBatchSGD(
                      points.rdd(),
                      new LogisticGradient(),
                      new SimpleUpdater(),
                      0.01,
                      2,
                      0,
                      1,
                      Vectors.zeros(columns),
                      0));
      new Score("wide", "mllib", seconds / 2, 2, Double.NaN).record();
    }
  }

  /**
   * Solves rows of three times the executors' heaps, and times a pass beside Spark's reading of the
   * same blocks.
   */
  static void spilled(SparkSession spark, long bytesOfHeaps) throws IOException {
    Dataset<Row> data = Workload.TALL.rows(spark, (int) (3 * bytesOfHeaps / 800), 64);
    PassListener listener = new PassListener(spark.sparkContext());
    record(
        "spill-cluster", "iteration", Descent.create().solve(data, "features", "label"), listener);
    JavaRDD<Block> blocks =
        TrainingData.ofVectors(data, "features", new Roles("label", "", ""), new Squared())
            .blocks();
    try (PreparedRows rows = (PreparedRows) CachedBlocks.of(blocks, 0, Integer::toString)) {
      GradientPass pass = GradientPass.product(100, Vec.of(100, Math::cos));
      double[][] seconds = new double[2][5];
      for (int round = 0; round < 5; round++) {
        seconds[0][round] = Score.time(() -> rows.run(pass));
        seconds[1][round] = Score.time(() -> Jobs.count(rows.cachedBlocks()));
      }
      new Score("spill-cluster", "descent", Score.median(Arrays.stream(seconds[0])), 1, Double.NaN)
          .record();
      new Score("spill-cluster", "spark", Score.median(Arrays.stream(seconds[1])), 1, Double.NaN)
          .record();
    }
  }
}
