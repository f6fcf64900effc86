package dev.descent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.descent.optimize.Iterate;
import dev.descent.optimize.Method;
import dev.descent.optimize.Norm;
import dev.descent.optimize.Options;
import dev.descent.optimize.Result;
import dev.descent.optimize.Scaling;
import dev.descent.optimize.Status;
import dev.descent.optimize.Step;
import dev.descent.optimize.StopRule;
import dev.descent.testing.Algebra;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Steepest descent as the textbooks have it, on matrices. */
class TextbookTest {
  private static final Options EXACT = Options.defaults().withStep(Step.EXACT);
  private static final double[][] SMALL = {{4, 1}, {1, 2}};

  private final List<Iterate> path = new ArrayList<>();

  private Solution solve(
      double[][] a, double[] b, double[] start, Options options, String placement, int partitions) {
    path.clear();
    return Descent.create()
        .withOptions(options.withObserver(path::add))
        .withPlacement(placement)
        .withPartitions(partitions)
        .withStart(start)
        .solve(Algebra.rows(a, b, 2));
  }

  private Solution solve(double[][] a, double[] b, double[] start, Options options) {
    return solve(a, b, start, options, "driver", 1);
  }

  @Test
  void theDirectionIsTheNegativeGradient() {
    solve(
        new double[][] {{6, 2}, {2, 2}},
        new double[] {4, -2},
        new double[] {1, 1},
        Options.defaults().withStep(Step.fixed(0.125)).withMaxIterations(1));
    assertThat(path.get(1).x()).containsExactly(1 - 4 / 8.0, 1 - 6 / 8.0);
  }

  @Test
  void theFirstExactStepAndTheSolutionAreTheWorkedOnes() {
    Solution solution = solve(SMALL, new double[] {5, 4}, new double[2], EXACT, "executors", 2);
    assertThat(path.get(1).stepSize()).isCloseTo(41.0 / 172, within(1e-16));
    assertThat(solution.x()).containsExactly(new double[] {6.0 / 7, 11.0 / 7}, within(1e-9));
  }

  @Test
  void successiveGradientsAreOrthogonal() {
    Random random = new Random(1);
    solve(
        Algebra.gaussian(random, 12, 5),
        Algebra.gaussian(random, 12),
        new double[5],
        EXACT.withMaxIterations(15));
    assertThat(path).hasSize(16);
    for (int k = 1; k < path.size(); k++) {
      double[] g = path.get(k).gradient();
      double[] before = path.get(k - 1).gradient();
      assertThat(
              Algebra.times(new double[][] {g}, before)[0] / Algebra.norm(g) / Algebra.norm(before))
          .isCloseTo(0, within(1e-9));
    }
  }

  @Test
  void theDirectionMissesTheMinimumByTheWorkedAngle() {
    solve(Algebra.diagonal(1, 9), new double[2], new double[] {1, 1}, EXACT.withMaxIterations(1));
    double[] x = path.get(1).x();
    assertThat(Math.toDegrees(Math.atan2(1 - x[1], 1 - x[0])) - 45).isCloseTo(38.7, within(0.05));
  }

  @ParameterizedTest
  @CsvSource({"10, 12, 1, 12", "1, 100, 500, 2000"})
  void eachExactStepShrinksTheErrorByKantorovichsFactor(
      double low, double high, int fewest, int most) {
    Result result =
        solve(Algebra.diagonal(low, high), new double[2], new double[] {high, low}, EXACT).result();
    assertThat(result.iterations()).isBetween((long) fewest, (long) most);
    assertThat(result.conditionEstimate().orElseThrow()).isCloseTo(high / low, withinPercentage(1));
    double factor = Math.pow((high - low) / (high + low), 2);
    ToDoubleFunction<double[]> f = x -> low * x[0] * x[0] + high * x[1] * x[1];
    path.stream()
        .skip(1)
        .forEach(
            at ->
                assertThat(f.applyAsDouble(at.x()))
                    .isLessThanOrEqualTo(factor * f.applyAsDouble(at.previousX()) * (1 + 1e-5)));
  }

  @Test
  void aRoundBowlTakesOneStepAndDiagonalScalingMakesAValleyRound() {
    assertThat(
            solve(Algebra.diagonal(2, 2), new double[2], new double[] {3, -70}, EXACT)
                .result()
                .iterations())
        .isEqualTo(1);
    assertThat(
            solve(Algebra.diagonal(2, 200), new double[2], new double[] {100, 1}, EXACT)
                .result()
                .iterations())
        .isGreaterThan(1000);
    assertThat(
            solve(
                    Algebra.diagonal(2, 200),
                    new double[2],
                    new double[] {100, 1},
                    EXACT.withScaling(Scaling.DIAGONAL))
                .result()
                .iterations())
        .isEqualTo(1);
  }

  @ParameterizedTest
  @CsvSource({"1, 1", "10, 27", "50, 127", "100, 249"})
  void iterationsGrowWithTheConditionNumber(double condition, long iterations) {
    double[] eigenvalues =
        IntStream.range(0, 20).mapToDouble(i -> Math.pow(condition, i / 19.0)).toArray();
    assertThat(
            solve(
                    Algebra.diagonal(eigenvalues),
                    new double[20],
                    Algebra.ones(20),
                    EXACT.withStopRules(StopRule.GRADIENT).withTolerance(1e-2))
                .result()
                .iterations())
        .isEqualTo(iterations);
  }

  @ParameterizedTest
  @CsvSource({"AUTO, auto", "STEEPEST, exact", "STEEPEST, 0.2", "CG, exact", "LBFGS, wolfe"})
  void aToleranceBelowRoundingStalls(Method method, String step) {
    Result result =
        solve(
                SMALL,
                new double[] {5, 4},
                new double[2],
                Options.defaults()
                    .withMethod(method)
                    .withStep(Step.parse(step))
                    .withTolerance(1e-30))
            .result();
    assertThat(result.status()).isEqualTo(Status.STALLED);
    assertThat(result.x()).containsExactly(new double[] {6.0 / 7, 11.0 / 7}, within(1e-14));
  }

  @ParameterizedTest
  @CsvSource({"1, executors", "3, executors", "20, executors", "3, driver"})
  void theIteratesAreThoseOfAPlainLoop(int partitions, String placement) {
    Random random = new Random(2);
    double[][] tall = Algebra.gaussian(random, 8, 4);
    double[][] spd =
        Arrays.stream(Algebra.transpose(tall))
            .map(column -> Algebra.times(Algebra.transpose(tall), column))
            .toArray(double[][]::new);
    for (double[][] a : List.of(tall, spd)) {
      double[] b = Algebra.gaussian(random, a.length);
      for (Step step : List.of(Step.EXACT, Step.fixed(0.02))) {
        solve(
            a,
            b,
            new double[4],
            Options.defaults().withStep(step).withMaxIterations(6),
            placement,
            partitions);
        double[] x = new double[4];
        for (int k = 1; k <= 6; k++) {
          double[] r = Algebra.residual(a, x, b);
          double[] g = a == spd ? r : Algebra.times(Algebra.transpose(a), r);
          double alpha =
              step.equals(Step.EXACT)
                  ? Math.pow(Algebra.norm(g), 2)
                      / Algebra.times(new double[][] {g}, Algebra.times(spd, g))[0]
                  : 0.02;
          Arrays.setAll(x, j -> x[j] - alpha * g[j]);
          assertThat(path.get(k).x()).containsExactly(x, within(1e-12));
        }
      }
    }
  }

  @Test
  void theGramMatrixOnTheDriverGivesTheIteratesOfTheExecutors() {
    Random random = new Random(3);
    double[][] a = Algebra.conditioned(random, 30_000, 5, 10);
    double[] b = Algebra.gaussian(random, a.length);
    Solution onDriver = solve(a, b, new double[5], EXACT.withMaxIterations(20), "driver", 2);
    Solution onExecutors = solve(a, b, new double[5], EXACT.withMaxIterations(20), "executors", 2);
    assertThat(onDriver.result().passes()).isLessThan(8);
    assertThat(Algebra.relativeError(onDriver.x(), onExecutors.x())).isLessThan(1e-9);
  }

  @ParameterizedTest
  @CsvSource({
    "RESIDUAL, L2",
    "RESIDUAL, MAX",
    "GRADIENT, L2",
    "GRADIENT, MAX",
    "STEP, L2",
    "STEP, MAX",
    "DECREASE, L2"
  })
  void aRunEndsAtTheFirstIterateThatMeetsItsRule(StopRule rule, Norm norm) {
    double[][] a = Algebra.diagonal(1, 3, 7, 20);
    double[] b = {30, 20, 10, 40};
    assertThat(
            solve(a, b, new double[4], EXACT.withStopRules(rule).withNorm(norm).withTolerance(1e-4))
                .converged())
        .isTrue();
    ToDoubleFunction<double[]> size =
        v ->
            norm == Norm.L2 ? Algebra.norm(v) : Arrays.stream(v).map(Math::abs).max().orElseThrow();
    ToDoubleFunction<Iterate> measure =
        at ->
            switch (rule) {
              case RESIDUAL ->
                  size.applyAsDouble(Algebra.residual(a, at.x(), b)) / size.applyAsDouble(b);
              case GRADIENT -> size.applyAsDouble(Algebra.residual(a, at.x(), b));
              case STEP ->
                  size.applyAsDouble(
                      Algebra.residual(Algebra.diagonal(1, 1, 1, 1), at.x(), at.previousX()));
              case DECREASE -> at.previousValue() - at.value();
            };
    assertThat(path.stream().skip(1).filter(at -> measure.applyAsDouble(at) <= 1e-4))
        .containsExactly(path.get(path.size() - 1));
  }

  @Test
  void limitsEndARunAndSayWhatToTry() {
    double[][] a = Algebra.diagonal(1, 1e4);
    double[] start = {1e4, 1};
    Result limited = solve(a, new double[2], start, EXACT.withMaxIterations(30)).result();
    assertThat(limited.status()).isEqualTo(Status.ITERATION_LIMIT);
    assertThat(limited.message()).contains("ill-conditioned", "1e4", "--method cg");
    assertThat(solve(a, new double[2], start, EXACT.withTimeLimit(Duration.ZERO)).result().status())
        .isEqualTo(Status.TIME_LIMIT);
    Result stopped =
        solve(a, new double[2], start, EXACT.withStopWhen(at -> at.iteration() == 7)).result();
    assertThat(stopped.status()).isEqualTo(Status.STOPPED);
    assertThat(stopped.iterations()).isEqualTo(7);
  }
}
