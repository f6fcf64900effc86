package dev.descent.preconditioner;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.descent.Descent;
import dev.descent.Solution;
import dev.descent.optimize.Method;
import dev.descent.optimize.Options;
import dev.descent.optimize.Scaling;
import dev.descent.optimize.Status;
import dev.descent.optimize.Step;
import dev.descent.testing.Algebra;
import dev.descent.testing.Network;
import dev.descent.testing.Spark;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ForkJoinPool;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.feature.LabeledPoint;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Large sparse systems, whose residuals are checked by a product of the test's own. */
class MultigridTest {
  private static final Options TO_EIGHT_DIGITS = Options.defaults().withTolerance(1e-8);
  private static final Options MULTILEVEL = TO_EIGHT_DIGITS.withScaling(Scaling.MULTILEVEL);
  private static final Map<String, IntFunction<Network>> SHAPES =
      Map.of(
          "plate", side -> Network.diffusion(side, 2),
          "cube", side -> Network.diffusion((int) Math.pow(side, 2.0 / 3), 3),
          "shuffled", side -> Network.diffusion(side, 2).shuffled(),
          "jumps", Network::jumps,
          "mesh", Network::mesh,
          "tree", side -> Network.powerLaw(side * side, 1),
          "power law", side -> Network.powerLaw(side * side, 3));

  @TempDir Path scratch;

  private static double[] consistent(Network a) {
    return a.times(Algebra.gaussian(new Random(1), a.size()));
  }

  private static Solution run(Descent descent, Network a) {
    return descent.solve(a.rows(Spark.context(), consistent(a), 3));
  }

  private static Solution solved(Descent descent, Network a) {
    Solution solution = run(descent, a);
    assertThat(solution.converged()).as(solution.toString()).isTrue();
    assertThat(Algebra.relativeError(a.times(solution.x()), consistent(a))).isLessThan(1.001e-8);
    return solution;
  }

  private static long iterations(Options options, Network a) {
    return solved(Descent.create().withOptions(options), a).result().iterations();
  }

  @ParameterizedTest
  @ValueSource(strings = {"plate", "cube", "shuffled", "jumps", "mesh", "tree", "power law"})
  void tenTimesTheUnknownsTakeAtMostHalfAsManyIterationsAgain(String shape) {
    long few = iterations(MULTILEVEL, SHAPES.get(shape).apply(80));
    long many = iterations(MULTILEVEL, SHAPES.get(shape).apply(253));
    assertThat(many).isLessThanOrEqualTo(35).isLessThanOrEqualTo(few * 3 / 2);
  }

  @Test
  void thePlannerPicksItForAPlate() {
    assertThat(
            solved(Descent.create().withOptions(TO_EIGHT_DIGITS), Network.diffusion(300, 2)).plan())
        .contains("scaling multilevel,");
  }

  @Test
  void steepestDescentWithExactStepsTakesItToo() {
    Options steepest = MULTILEVEL.withMethod(Method.STEEPEST).withStep(Step.EXACT);
    assertThat(iterations(steepest, Network.diffusion(120, 2))).isLessThan(80);
  }

  @Test
  void rowsOnTheExecutorsNeedFewIterations() {
    Descent descent = Descent.create().withPlacement("executors").withOptions(TO_EIGHT_DIGITS);
    Solution solution = solved(descent, Network.diffusion(150, 2));
    assertThat(solution.plan()).contains("scaling multilevel,", "executors");
    assertThat(solution.result().iterations()).isLessThan(100);
    assertThat(solution.result().passes()).isLessThan(solution.result().iterations() + 25);
  }

  @ParameterizedTest
  @ValueSource(strings = {"driver", "executors"})
  void aResumeChangesNoBit(String placement) {
    Network a = Network.diffusion(110, 2);
    Descent descent =
        Descent.create().withPlacement(placement).withOptions(MULTILEVEL.withMaxIterations(12));
    Descent saving = descent.withCheckpoint(scratch.toString(), 0);
    run(saving.withOptions(MULTILEVEL.withMaxIterations(5)), a);
    Solution resumed = run(saving, a);
    assertThat(resumed.warnings()).contains("Resuming from the checkpoint of iteration 5.");
    assertThat(resumed.x()).isEqualTo(run(descent, a).x());
  }

  /** Parallel streams use the pool of the thread that starts them. */
  @Test
  void theNumberOfCoresChangesNoBit() {
    Network a = Network.diffusion(370, 2);
    List<double[]> answers = new ArrayList<>();
    for (int cores : new int[] {1, 5}) {
      ForkJoinPool pool = new ForkJoinPool(cores);
      answers.add(
          CompletableFuture.supplyAsync(
                  () -> solved(Descent.create().withOptions(MULTILEVEL), a).x(), pool)
              .join());
      pool.shutdown();
    }
    assertThat(answers.get(0)).isEqualTo(answers.get(1));
  }

  @Test
  void aStiffnessMatrixTakesNoMoreIterationsThanWithTheDiagonal() {
    Network a = Network.truss(60);
    assertThat(iterations(TO_EIGHT_DIGITS, a))
        .isLessThanOrEqualTo(iterations(TO_EIGHT_DIGITS.withScaling(Scaling.DIAGONAL), a));
  }

  @ParameterizedTest
  @ValueSource(strings = {"driver", "executors"})
  void anIndefiniteMatrixIsCalledThat(String placement) {
    Network a = Network.grid(100, 2, any -> 1);
    IntStream.range(0, a.size()).forEach(i -> a.add(i, i, -0.01));
    Descent descent =
        Descent.create().withForm("spd").withPlacement(placement).withOptions(MULTILEVEL);
    assertThat(run(descent, a).result().status()).isEqualTo(Status.NOT_POSITIVE_DEFINITE);
  }

  @Test
  void leastSquaresRefuseIt() {
    JavaRDD<LabeledPoint> rows =
        Algebra.rows(Algebra.gaussian(new Random(1), 9, 3), Algebra.ones(9), 1);
    assertThatThrownBy(() -> Descent.create().withOptions(MULTILEVEL).solve(rows))
        .hasMessageContaining("this problem is least squares");
  }
}
