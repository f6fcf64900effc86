package dev.descent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.benchmark.Workload;
import dev.descent.optimize.Method;
import dev.descent.optimize.Options;
import dev.descent.optimize.Scaling;
import dev.descent.optimize.Step;
import dev.descent.testing.Algebra;
import dev.descent.testing.Spark;
import java.util.Arrays;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.feature.LabeledPoint;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The default plan on generated problems, against Commons Math's QR. */
class AccuracyTest {
  private static final Descent ON_EXECUTORS = Descent.create().withPlacement("executors");

  @ParameterizedTest
  @CsvSource({
    "1, 600",
    "1e2, 600",
    "1e4, 600",
    "1e5, 600",
    "1e6, 600",
    "1e8, 600",
    "1e10, 600",
    "1, 21000",
    "1e3, 21000",
    "1e10, 21000"
  })
  void theConditionNumberCostsNeitherPassesNorDigits(double condition, int rows) {
    Random random = new Random(rows);
    double[][] a = Algebra.conditioned(random, rows, 100, condition);
    double[] truth = Algebra.gaussian(random, 100);
    double[] b = Algebra.times(a, truth);
    Solution solution = ON_EXECUTORS.solve(Algebra.rows(a, b, 3));
    assertThat(solution.converged()).as(solution.toString()).isTrue();
    assertThat(solution.result().passes()).isLessThanOrEqualTo(12);
    assertThat(Algebra.relativeError(solution.x(), truth))
        .isLessThan(10 * Algebra.relativeError(Algebra.leastSquares(a, b), truth));
  }

  @ParameterizedTest
  @ValueSource(doubles = {1, 1e4, 1e7, 1e10})
  void noisyIllConditionedProblemsConvergeToo(double condition) {
    Random random = new Random(5);
    double[][] a = Algebra.conditioned(random, 600, 100, condition);
    double[] b = Algebra.gaussian(random, 600);
    Solution solution = ON_EXECUTORS.solve(Algebra.rows(a, b, 3));
    assertThat(solution.converged()).as(solution.toString()).isTrue();
    assertThat(solution.result().passes()).isLessThanOrEqualTo(12);
    assertThat(Algebra.relativeError(solution.x(), Algebra.leastSquares(a, b)))
        .isLessThan(1e-14 * condition);
  }

  @Provide
  Arbitrary<Scaling> scalingsOfModels() {
    return Arbitraries.of(Scaling.class).filter(scaling -> scaling != Scaling.MULTILEVEL);
  }

  @Property(tries = 40, seed = "1")
  void everyMethodFindsTheRidgeSolution(
      @ForAll long seed,
      @ForAll Method method,
      @ForAll("scalingsOfModels") Scaling scaling,
      @ForAll @IntRange(min = 1, max = 9) int columns) {
    Random random = new Random(seed);
    double[][] a = Algebra.gaussian(random, 12 + random.nextInt(20), columns);
    double[] b = Algebra.gaussian(random, a.length);
    double[][] stacked =
        Stream.concat(Arrays.stream(a), Arrays.stream(Algebra.diagonal(Algebra.ones(columns))))
            .toArray(double[][]::new);
    Solution solution =
        Descent.create()
            .withL2(1)
            .withOptions(Options.defaults().withMethod(method).withScaling(scaling))
            .withStart(Algebra.gaussian(random, columns))
            .solve(Algebra.rows(a, b, 1 + random.nextInt(4)));
    assertThat(solution.converged()).as(solution.toString()).isTrue();
    assertThat(
            Algebra.relativeError(
                solution.x(), Algebra.leastSquares(stacked, Arrays.copyOf(b, stacked.length))))
        .isLessThan(1e-7);
  }

  /** The last column is nonzero in one row; with {@code twin} it is also a copy of the first. */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aColumnThatASampleMissesIsStillFitted(boolean twin) {
    int columns = 600;
    double[] truth = Algebra.gaussian(new Random(6), columns);
    JavaRDD<LabeledPoint> rows =
        Spark.context()
            .parallelize(IntStream.range(0, 50_000).boxed().toList(), 2)
            .map(
                i -> {
                  double[] row = new SplittableRandom(i).doubles(columns, -1, 1).toArray();
                  row[columns - 1] = (twin ? row[0] : 0) + (i == 31_337 ? 1 : 0);
                  return new LabeledPoint(
                      IntStream.range(0, columns).mapToDouble(j -> row[j] * truth[j]).sum(),
                      Vectors.dense(row));
                });
    Solution solution =
        ON_EXECUTORS.withOptions(Options.defaults().withTolerance(1e-6)).solve(rows);
    assertThat(solution.plan()).contains("one row in");
    assertThat(solution.converged()).isTrue();
    assertThat(solution.warnings()).isEmpty();
    assertThat(solution.x()).containsExactly(truth, within(1e-3));
  }

  @Test
  @Tag("slow")
  void wideRowsWithCorrelatedNeighboursTakeFewPasses() {
    Dataset<Row> data = Workload.SHUFFLED.rows(Spark.session(), 3_000, 2);
    Descent ridge = ON_EXECUTORS.withL2(2);
    Solution planned = ridge.fit(data, "label");
    Solution diagonal =
        ridge.withOptions(Options.defaults().withScaling(Scaling.DIAGONAL)).fit(data, "label");
    assertThat(planned.plan()).contains("scaling neighbours");
    assertThat(planned.result().iterations()).isLessThan(diagonal.result().iterations());
    assertThat(Algebra.relativeError(planned.result().x(), diagonal.result().x())).isLessThan(1e-8);
  }

  @Test
  void aSmallGradientDoesNotHideAWrongAnswer() {
    double[][] a = {{1, 1}, {1, 1 + 1e-7}, {1, 1 - 1e-7}};
    double[] b = Algebra.times(a, new double[] {5, -3});
    Solution textbook =
        Descent.create()
            .withOptions(Options.defaults().withStep(Step.EXACT))
            .solve(Algebra.rows(a, b, 1));
    assertThat(textbook.x()[0]).isCloseTo(1, within(0.01));
    assertThat(Descent.create().solve(Algebra.rows(a, b, 1)).x())
        .containsExactly(new double[] {5, -3}, within(1e-7));
  }

  @Test
  void dependentColumnsOfALargeMatrixAreFoundWithoutAQr() {
    Random random = new Random(7);
    double[][] a = Algebra.gaussian(random, 12_000, 100);
    Arrays.stream(a).forEach(row -> row[70] = row[3] - 2 * row[9]);
    double[] b = Algebra.times(a, Algebra.ones(100));
    Solution solution = ON_EXECUTORS.solve(Algebra.rows(a, b, 2));
    assertThat(solution.warnings())
        .singleElement()
        .asString()
        .contains("'71' (follows from '4', '10')");
    assertThat(Algebra.relativeError(Algebra.times(a, solution.x()), b)).isLessThan(1e-14);
  }

  @Test
  void logisticRegressionOnCorrelatedColumnsTakesAFewPasses() {
    Dataset<Row> data = Workload.LOGISTIC.rows(Spark.session(), 50_000, 2);
    Solution solution = ON_EXECUTORS.withLoss("logistic").fit(data, "label");
    assertThat(solution.converged()).isTrue();
    assertThat(solution.result().passes()).isLessThanOrEqualTo(12);
    double[] gradient = new double[101];
    double[] x = solution.x();
    for (Row row : data.collectAsList()) {
      double[] a = row.<Vector>getAs("features").toArray();
      double error =
          1 / (1 + Math.exp(-Algebra.times(new double[][] {a}, x)[0] - solution.intercept()))
              - row.<Double>getAs("label");
      Arrays.setAll(gradient, j -> gradient[j] + error * (j < 100 ? a[j] : 1) / 50_000);
    }
    assertThat(Algebra.norm(gradient)).isLessThan(1e-9);
  }
}
