package dev.descent.preconditioner;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.descent.Descent;
import dev.descent.Solution;
import dev.descent.benchmark.Generator;
import dev.descent.benchmark.Generators;
import dev.descent.family.Logistic;
import dev.descent.input.TrainingData;
import dev.descent.input.features.Roles;
import dev.descent.optimize.Options;
import dev.descent.optimize.Scaling;
import dev.descent.plan.Placement;
import dev.descent.plan.Planner;
import dev.descent.problem.Model;
import dev.descent.problem.Penalty;
import dev.descent.problem.glm.GlmProblem;
import dev.descent.rows.Machine;
import dev.descent.spark.CachedBlocks;
import dev.descent.spark.PreparedRows;
import dev.descent.testing.Algebra;
import dev.descent.testing.Spark;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.LongFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.feature.LabeledPoint;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The scalings between diagonal and full, on small versions of the shapes that they are for. */
class WidePreconditionersTest {
  private static final Map<String, Generator.Maker> SHAPES =
      Map.of(
          "clicks", () -> new Generators.Clicks(10, 0, Generators.Order.FIELDS),
          "permuted", () -> new Generators.Clicks(10, 0, Generators.Order.PERMUTED),
          "hashed", () -> new Generators.Clicks(10, 0, Generators.Order.HASHED),
          "broken", () -> new Generators.Clicks(10, 0.05, Generators.Order.FIELDS),
          "factors", () -> new Generators.Factors(2_500, 40),
          "shuffled", () -> new Generators.Chain(2_500, 0.9, true));

  @TempDir Path scratch;

  private static Dataset<Row> rows(String shape, String loss, int count) {
    Dataset<Row> data = Generator.rows(Spark.session(), SHAPES.get(shape), loss, count, 2);
    return data.localCheckpoint();
  }

  /** Returns the gradient of the mean loss and the penalty, in plain loops. */
  private static double gradientNorm(Dataset<Row> data, String loss, double l2, Solution fit) {
    double[] x = fit.x();
    double[] gradient =
        Arrays.copyOf(Arrays.stream(x).map(entry -> l2 * entry).toArray(), x.length + 1);
    List<Row> rows = data.collectAsList();
    for (Row row : rows) {
      SparseVector a = row.<Vector>getAs(1).toSparse();
      double z = a.dot(Vectors.dense(x)) + fit.intercept();
      double mean =
          loss.equals("logistic")
              ? 1 / (1 + Math.exp(-z))
              : loss.equals("poisson") ? Math.exp(z) : z;
      double error = (mean - row.getDouble(0)) / rows.size();
      for (int k = 0; k < a.indices().length; k++) {
        gradient[a.indices()[k]] += error * a.values()[k];
      }
      gradient[x.length] += error;
    }
    return Algebra.norm(gradient);
  }

  @ParameterizedTest
  @CsvSource({
    "clicks, logistic, 100000, 1e-5, block, 70",
    "factors, squared, 12000, 0, low-rank, 60",
    "shuffled, logistic, 12000, 1e-3, neighbours, 60"
  })
  void thePlannerFindsTheScalingAndFewPassesReachTheMinimum(
      String shape, String loss, int count, double l2, String scaling, int passes) {
    Dataset<Row> data = rows(shape, loss, count);
    Solution fit =
        Descent.create()
            .withLoss(loss)
            .withL2(l2)
            .withOptions(Options.defaults().withTolerance(1e-8))
            .fit(data, "label");
    assertThat(fit.plan()).contains("scaling " + scaling + ",").doesNotContain("slowly");
    assertThat(fit.converged()).as(fit.toString()).isTrue();
    assertThat(fit.result().passes()).isLessThanOrEqualTo(passes);
    assertThat(gradientNorm(data, loss, l2, fit)).isLessThan(1e-6);
    data.rdd().unpersist(true);
  }

  @Tag("slow")
  @ParameterizedTest
  @CsvSource({
    "permuted, logistic, 100000, 1e-5, block, 70",
    "hashed, logistic, 100000, 1e-5, block, 70",
    "hashed, poisson, 100000, 1e-5, block, 160",
    "broken, squared, 100000, 1e-4, block, 70",
    "factors, logistic, 12000, 1e-3, low-rank, 70",
    "shuffled, squared, 12000, 0, neighbours, 50"
  })
  void thePlannerFindsTheScalingForOtherLayoutsAndLosses(
      String shape, String loss, int count, double l2, String scaling, int passes) {
    thePlannerFindsTheScalingAndFewPassesReachTheMinimum(shape, loss, count, l2, scaling, passes);
  }

  @ParameterizedTest
  @Tag("slow")
  @CsvSource({"clicks, 100000, block", "factors, 8000, low-rank", "shuffled, 8000, neighbours"})
  void neitherAResumeNorThePlacementChangesABit(String shape, int count, String scaling) {
    Dataset<Row> data = rows(shape, "logistic", count);
    Options options = Options.defaults().withMaxIterations(9);
    Descent descent = Descent.create().withLoss("logistic").withL2(1e-4);
    Solution whole = descent.withOptions(options).fit(data, "label");
    Descent saving = descent.withPlacement("executors").withCheckpoint(scratch.toString(), 0);
    saving.withOptions(options.withMaxIterations(5)).fit(data, "label");
    Solution resumed = saving.withOptions(options).fit(data, "label");
    assertThat(whole.plan()).contains(scaling);
    assertThat(resumed.warnings()).contains("Resuming from the checkpoint of iteration 5.");
    assertThat(resumed.result().x()).isEqualTo(whole.result().x());
  }

  /** The heaviest columns are unrelated, so a first look sees nothing of the twins behind them. */
  @Test
  @Tag("slow")
  void aSlowRunMovesToAStrongerScalingAndResumesThere() {
    int columns = 20_000;
    JavaRDD<LabeledPoint> rows =
        Spark.context()
            .parallelize(IntStream.range(0, 60_000).boxed().toList(), 2)
            .map(
                i -> {
                  SplittableRandom random = new SplittableRandom(i).split();
                  int twin = 300 + 2 * random.nextInt(300);
                  int[] indices = {
                    random.nextInt(100),
                    100 + random.nextInt(100),
                    200 + random.nextInt(100),
                    twin,
                    twin + 1
                  };
                  double[] values = DoubleStream.generate(random::nextGaussian).limit(5).toArray();
                  values[4] = values[3] + values[4] * Math.pow(10, -(twin - 300) / 200.0);
                  return new LabeledPoint(
                      random.nextGaussian(), Vectors.sparse(columns, indices, values));
                });
    Descent descent = Descent.create().withL2(1e-6);
    Solution diagonal =
        descent.withOptions(Options.defaults().withScaling(Scaling.DIAGONAL)).solve(rows);
    Solution whole = descent.solve(rows);
    assertThat(whole.plan()).contains("scaling diagonal,", "it went slowly, and had scaling block");
    assertThat(3 * whole.result().iterations()).isLessThan(diagonal.result().iterations());
    assertThat(Algebra.relativeError(whole.x(), diagonal.x())).isLessThan(1e-5);

    Descent saving = descent.withCheckpoint(scratch.toString(), 0);
    for (long limit : new long[] {10, whole.result().iterations() - 2}) {
      saving.withOptions(Options.defaults().withMaxIterations(limit)).solve(rows);
    }
    assertThat(saving.solve(rows).x()).isEqualTo(whole.x());
  }

  @Test
  void theBlockShrinksToFitASmallHeap() {
    Dataset<Row> data = rows("clicks", "logistic", 100_000);
    Model model = Model.of(new Logistic(), new Penalty(1e-5), true);
    TrainingData table =
        TrainingData.ofVectors(data, "features", new Roles("label", "", ""), model.family());
    try (PreparedRows rows = (PreparedRows) CachedBlocks.of(table.blocks(), 0, table.names())) {
      List<PreconditionerFactory> factories = new GlmProblem(rows, model).factories();
      LongFunction<List<PreconditionerSchedule.Stage>> stages =
          megabytes ->
              new Planner(
                      Planner.Kind.LOSS,
                      rows.dataset(),
                      factories,
                      new Machine(2, 2, megabytes << 20, 8e9, 1L << 30, Machine.Mode.CLUSTER),
                      Options.defaults(),
                      Placement.EXECUTORS)
                  .plan()
                  .stages();
      assertThat(stages.apply(4_096))
          .extracting(PreconditionerSchedule.Stage::size)
          .anyMatch(width -> width > 500);
      assertThat(stages.apply(128))
          .extracting(PreconditionerSchedule.Stage::name, PreconditionerSchedule.Stage::size)
          .containsExactly(tuple("block", 500));
      assertThat(stages.apply(32))
          .extracting(PreconditionerSchedule.Stage::name)
          .containsExactly("diagonal");
    }
  }

  @Test
  void aSlowLassoMovesToTheHessianOfTheFewColumnsThatItKeeps() {
    Dataset<Row> data = rows("factors", "squared", 1_500);
    Descent lasso = Descent.create().withL1(0.03);
    Solution diagonal =
        lasso.withOptions(Options.defaults().withScaling(Scaling.DIAGONAL)).fit(data, "label");
    Solution planned = lasso.fit(data, "label");
    assertThat(planned.plan())
        .contains("scaling diagonal,", "it went slowly, and had scaling full");
    assertThat(planned.converged() && diagonal.converged()).isTrue();
    assertThat(3 * planned.result().passes()).isLessThan(2 * diagonal.result().passes());
    assertThat(Algebra.relativeError(planned.x(), diagonal.x())).isLessThan(1e-5);
  }
}
