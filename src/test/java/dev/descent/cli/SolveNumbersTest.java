package dev.descent.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.testing.Algebra;
import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Awkward numbers through {@code solve}. */
class SolveNumbersTest {
  @TempDir Path scratch;

  private Object[] command(double[][] a, double[] b, String options) {
    return new Object[] {
      "solve --matrix",
      Texts.matrix(scratch, "a.csv", a),
      "--rhs",
      Texts.vector(scratch, "b.csv", b),
      options
    };
  }

  private Finished solve(double[][] a, double[] b, String options) {
    return Finished.run(scratch, command(a, b, options));
  }

  @Test
  void aStepThatIsTooLargeDivergesAndASafeOneIsSuggested() {
    double[][] a = {{100}, {200}, {300}};
    double[] b = {200, 400, 600};
    Finished run = solve(a, b, "--step 1").ends("diverged");
    assertThat(run.count("iterations")).isLessThan(3);
    assertThat(run.message()).contains("about 1.43e-5"); // 2 / (100² + 200² + 300²)
    assertThat(
            solve(a, b, run.message().replaceFirst(".*Try (--step \\S+).*", "$1"))
                .converged()
                .x()[0])
        .isCloseTo(2, within(1e-9));
  }

  @Test
  void theSafeStepAllowsForAnEigenvalueThatTheGradientHardlyShows() {
    assertThat(
            solve(Algebra.diagonal(1, 2, 100), new double[] {1, 1, 1e-9}, "--step 0.5")
                .ends("diverged")
                .message())
        .contains("about 0.02.");
  }

  @Test
  void aColumnFarFromZeroKeepsItsSlope() {
    double[][] a =
        IntStream.range(0, 5).mapToObj(i -> new double[] {1, 1e9 + i}).toArray(double[][]::new);
    double[] x = solve(a, new double[] {0, 1, 2, 3, 4}, "").converged().x();
    assertThat(new double[] {x[0] / -1e9, x[1]})
        .containsExactly(new double[] {1, 1}, within(1e-12));
  }

  @Test
  void dependentAndZeroColumnsAreNamedAndConstantOnesFitted() {
    double[][] a = {
      {1, 0.1, 1.1, 0, 7},
      {2, 0.7, 2.7, 0, 7},
      {3, 0.2, 3.2, 0, 7},
      {5, 0.9, 5.9, 0, 7},
      {8, 0.3, 8.3, 0, 7},
      {9, 0.3, 9.3, 0, 7}
    };
    Finished run = solve(a, Algebra.times(a, new double[] {1, 2, 0, 0, 3}), "").converged();
    assertThat(run.x()).containsExactly(new double[] {1, 2, 0, 0, 3}, within(1e-12));
    assertThat(run.warnings()).contains("'3' (follows from '1', '2')", "'4' (all zero)");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "--method cg"})
  void moreColumnsThanRowsGiveAZeroResidualAndAWarning(String options) {
    double[][] a = Algebra.gaussian(new Random(1), 3, 7);
    double[] b = {1, 2, 3};
    Finished run = solve(a, b, options).converged();
    assertThat(Algebra.norm(Algebra.residual(a, run.x(), b))).isLessThan(1e-10);
    assertThat(run.warnings()).contains("not unique");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "--step exact",
        "--method cg",
        "--method lbfgs --form least-squares",
        "--step 0.5",
        "--stop step --step exact"
      })
  void trivialSystemsConvergeWithoutNaN(String options) {
    double[][] identity = Algebra.diagonal(1, 1, 1);
    assertThat(solve(identity, new double[3], options).converged().x()).containsExactly(0, 0, 0);
    assertThat(solve(identity, new double[] {1, 2, 3}, options + " --tol best").converged().x())
        .containsExactly(new double[] {1, 2, 3}, within(1e-15));
    assertThat(
            solve(
                    identity,
                    new double[] {1, 2, 3},
                    options + " --start " + scratch.resolve("b.csv"))
                .converged()
                .count("iterations"))
        .isZero();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "--step exact",
        "--step 0.1",
        "--method cg",
        "--method cg-fr",
        "--method lbfgs",
        "--step wolfe --scaling full"
      })
  void thePenaltyIsTheSameForEveryMethodAndStart(String options) {
    for (double start : new double[] {0, 1, -50}) {
      assertThat(
              solve(
                      new double[][] {{1}},
                      new double[] {1},
                      options
                          + " --form least-squares --l2 3 --start "
                          + Texts.vector(scratch, "start", start))
                  .converged()
                  .x()[0])
          .isCloseTo(0.25, within(1e-10));
    }
  }

  @Test
  void theSpdFormIsChecked() {
    Outputs.of(command(new double[][] {{2, 1}, {0, 2}}, new double[] {1, 1}, "--form spd"))
        .refuses("not symmetric");
    Outputs.of(command(new double[][] {{2}, {0}}, new double[] {1, 1}, "--form spd"))
        .refuses("square");
    double[][] indefinite = {{1, 2}, {2, 1}};
    for (String options : List.of("", "--step exact", "--method cg")) {
      solve(Algebra.diagonal(1, -1), new double[] {1, 0}, "--form spd " + options)
          .ends("not_positive_definite");
      solve(indefinite, new double[] {1, 0}, "--form spd " + options).ends("not_positive_definite");
      Finished run = solve(indefinite, new double[] {1, 0}, options).converged();
      assertThat(run.x()).containsExactly(new double[] {-1 / 3.0, 2 / 3.0}, within(1e-8));
      assertThat(run.json().get("problem").asText())
          .isEqualTo(options.isEmpty() ? "square system" : "least squares");
    }
  }

  @Test
  void anSpdSystemTakesThePenaltyOnItsDiagonal() {
    assertThat(
            solve(new double[][] {{3, 1}, {1, 1}}, new double[] {5, 4}, "--l2 1").converged().x())
        .containsExactly(new double[] {6.0 / 7, 11.0 / 7}, within(1e-15));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "--method cg --scaling diagonal"})
  void otherUnitsGiveTheSameAnswerAtTheSameCost(String options) {
    Random random = new Random(2);
    double[][] a = Algebra.gaussian(random, 20, 3);
    double[] b = Algebra.gaussian(random, 20);
    Finished plain = solve(a, b, options).converged();
    double[] units = {1e-90, 1, 1e70};
    Finished scaled =
        solve(
                Arrays.stream(a)
                    .map(row -> Algebra.times(Algebra.diagonal(units), row))
                    .toArray(double[][]::new),
                Arrays.stream(b).map(v -> v * 1e-30).toArray(),
                options)
            .converged();
    assertThat(IntStream.range(0, 3).mapToDouble(j -> scaled.x()[j] * units[j] * 1e30).toArray())
        .containsExactly(plain.x(), within(1e-10));
    assertThat(scaled.count("passes")).isCloseTo(plain.count("passes"), within(1L));
  }

  @ParameterizedTest
  @ValueSource(doubles = {1e-200, 1e200})
  void unitsBeyondTheRangeOfSquaresAreRefused(double unit) {
    Outputs.of(
            command(new double[][] {{unit, 1}, {2 * unit, 5}, {0, 1}}, new double[] {1, 2, 3}, ""))
        .refuses("Column '1'", "unit");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3, 20})
  void anyPartitioningGivesTheAnswerAndRepeatsItsBits(int partitions) {
    Random random = new Random(3);
    double[][] a = Algebra.gaussian(random, 8, 3);
    double[] b = Algebra.gaussian(random, 8);
    String options = "--method cg --partitions " + partitions + " --placement ";
    Finished run = solve(a, b, options + "executors").converged();
    assertThat(run.json().at("/plan/partitions").asInt()).isEqualTo(partitions);
    assertThat(run.x()).containsExactly(Algebra.leastSquares(a, b), within(1e-10));
    assertThat(solve(a, b, options + "executors").history()).isEqualTo(run.history());
    assertThat(solve(a, b, options + "driver").history()).isEqualTo(run.history());
  }

  @Test
  void anEarlierResultIsAWarmStartThatDoesNotTightenTheTarget() {
    String heat = "solve --matrix data/heat.mtx --rhs data/heat-rhs.mtx --step exact";
    Finished first = Finished.run(scratch, heat).converged();
    assertThat(
            Finished.run(scratch, heat, "--start", first.folder()).converged().count("iterations"))
        .isZero();
    Outputs.of(command(Algebra.diagonal(1, 1), new double[2], "--start " + first.folder()))
        .refuses("36 entries", "2 unknowns");
  }

  @Test
  void aWideSystemIsSolvedThoughItsFirstColumnsAreNearlyDependent() {
    double[][] a = new double[80][81];
    for (int i = 0; i < a.length; i++) {
      a[i][i] = 1;
      a[i][i + 1] = 2;
    }
    double[] b = Algebra.ones(80);
    assertThat(Algebra.norm(Algebra.residual(a, solve(a, b, "").converged().x(), b)))
        .isLessThan(1e-12);
  }
}
