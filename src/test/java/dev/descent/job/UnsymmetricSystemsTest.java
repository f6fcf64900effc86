package dev.descent.job;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.Descent;
import dev.descent.Solution;
import dev.descent.base.Vec;
import dev.descent.testing.Algebra;
import dev.descent.testing.Finished;
import dev.descent.testing.Network;
import dev.descent.testing.Reference;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.linear.LUDecomposition;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.apache.commons.math3.linear.SingularValueDecomposition;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The square form, against plain loops and a dense LU. */
class UnsymmetricSystemsTest {
  @TempDir Path scratch;

  private Finished solve(double[][] a, double[] b, String options) {
    return Finished.run(
        scratch,
        "solve --matrix",
        Texts.matrix(scratch, "a.csv", a),
        "--rhs",
        Texts.vector(scratch, "b.csv", b),
        options);
  }

  private static Solution solve(Descent descent, Network a, double[] b) {
    return descent.solve(a.rows(Spark.context(), b, 2));
  }

  private static double[] wave(int size) {
    return Vec.of(size, i -> 1 + Math.sin(0.01 * i));
  }

  @ParameterizedTest
  @ValueSource(strings = {"exact", "0.2"})
  void theTextbookStepsAreMinimalResidualAndRichardson(String step) {
    double[][] a = {{4, 1, 0}, {-1, 3, 2}, {0.5, -2, 5}};
    double[] b = {1, 2, 3};
    double[] x = new double[3];
    for (int iteration = 0; iteration < 4; iteration++) {
      double[] r = Vec.minus(b, Algebra.times(a, x));
      double[] image = Algebra.times(a, r);
      x = Vec.plus(x, step.equals("exact") ? Vec.dot(r, image) / Vec.dot(image, image) : 0.2, r);
    }
    assertThat(
            solve(a, b, "--form square --method steepest --max-iterations 4 --step " + step)
                .ends("iteration_limit")
                .x())
        .containsExactly(x, within(1e-14));
    assertThat(solve(a, b, "--form square --method cg").converged().count("iterations"))
        .isLessThanOrEqualTo(3);
    solve(a, b, "--form square --step 1").ends("diverged");
  }

  @Test
  void aTextbookRunThatStagnatesSaysSo() {
    Finished run =
        solve(new double[][] {{0, 1}, {-1, 0}}, new double[] {1, 2}, "--form square --step exact")
            .ends("stalled");
    assertThat(run.message()).contains("stopped falling", "--form least-squares");
  }

  @ParameterizedTest
  @ValueSource(strings = {"pores_1", "west0067", "GD97_b"})
  void aReferenceMatrixEndsWithItsTrueResidualAndTheAnswerOfLu(String name) {
    double[][] a = Reference.matrix(Reference.file("not_spd/" + name + ".mtx"));
    double[] b = Algebra.times(a, wave(a.length));
    Finished run = solve(a, b, "--form square").converged();
    assertThat(run.json().get("residualNorm").asDouble())
        .isCloseTo(Algebra.norm(Algebra.residual(a, run.x(), b)), within(1e-14 * Algebra.norm(b)));
    RealMatrix matrix = MatrixUtils.createRealMatrix(a);
    double condition = new SingularValueDecomposition(matrix).getConditionNumber();
    assertThat(run.json().get("problem").asText())
        .isEqualTo(condition < 1e14 ? "square system" : "least squares");
    if (condition < 1e14) {
      double[] byLu =
          new LUDecomposition(matrix).getSolver().solve(MatrixUtils.createRealVector(b)).toArray();
      assertThat(Algebra.relativeError(run.x(), byLu)).isLessThan(1e-15 * condition);
    }
  }

  static Stream<Arguments> sparseSystems() {
    double[] factors =
        new Random(1)
            .doubles(10_000)
            .map(u -> (u < 0.3 ? -1 : 1) * Math.pow(10, 12 * u - 6))
            .toArray();
    return Stream.of(
        Arguments.of("flow", Network.vortex(100, 600), "auto", 40),
        Arguments.of("flow in random order", Network.vortex(100, 600).shuffled(), "auto", 50),
        Arguments.of(
            "flow with rows of any size and sign",
            Network.vortex(100, 600).scaled(factors),
            "auto",
            60),
        Arguments.of("flow", Network.vortex(100, 600), "executors", 200),
        Arguments.of("links", Network.pageRank(10_000), "auto", 40),
        Arguments.of("links", Network.pageRank(10_000), "executors", 80));
  }

  @ParameterizedTest(name = "{0}, {2}")
  @MethodSource("sparseSystems")
  void aSparseSystemTakesFewIterationsOfOnePassEach(
      String name, Network a, String placement, int most) {
    double[] x = wave(a.size());
    Solution solution = solve(Descent.create().withPlacement(placement), a, a.times(x));
    assertThat(solution.converged()).as(solution.toString()).isTrue();
    assertThat(solution.plan()).contains("anderson", "directions are kept");
    assertThat(solution.result().iterations()).as(solution.plan()).isLessThanOrEqualTo(most);
    assertThat(solution.result().passes()).isLessThanOrEqualTo(solution.result().iterations() + 20);
    assertThat(Algebra.relativeError(solution.x(), x)).isLessThan(1e-7);
  }

  @Test
  void aMatrixWithoutADominantDiagonalTakesGcr() {
    Random random = new Random(2);
    Network a = new Network(20_000);
    for (int i = 0; i < a.size(); i++) {
      a.add(i, i, 1);
      for (int k = 0; k < 20; k++) {
        a.add(i, random.nextInt(a.size()), 0.15 * random.nextGaussian());
      }
    }
    Solution solution = solve(Descent.create(), a, a.times(wave(a.size())));
    assertThat(solution.plan()).contains("gcr");
    assertThat(Algebra.relativeError(solution.x(), wave(a.size()))).isLessThan(1e-8);
  }

  /** On a cyclic shift, no step lowers the residual of the first unit vector. */
  @ParameterizedTest
  @CsvSource({"auto, incomplete-lu", "executors, normal-equations"})
  void whereItStagnatesItGoesOnWithAnotherPreconditioner(String placement, String scaling) {
    Network shift = new Network(20_000);
    IntStream.range(0, shift.size()).forEach(i -> shift.add(i, (i + 1) % shift.size(), 1));
    double[] b = Vec.of(shift.size(), i -> i == 0 ? 1 : 0);
    Solution solution = solve(Descent.create().withPlacement(placement), shift, b);
    assertThat(solution.converged()).isTrue();
    assertThat(solution.x())
        .containsExactly(Vec.of(shift.size(), i -> i == 1 ? 1 : 0), within(1e-12));
    assertThat(solution.plan()).contains("had scaling " + scaling);
  }

  @Test
  void anInconsistentSystemGetsTheAnswerOfLeastSquares() {
    double[][] a = {{1, 2, 3}, {0.1, 0.7, 0.3}, {1.1, 2.7, 3.3}};
    Finished run = solve(a, new double[] {1, 1, 1}, "").converged();
    assertThat(run.json().get("residualNorm").asDouble())
        .isCloseTo(1 / Math.sqrt(3), within(1e-12));
    assertThat(run.warnings()).contains("singular, so it was solved as least squares");
  }

  @ParameterizedTest
  @ValueSource(strings = {"auto", "executors"})
  void aResumedRunHasTheSameBits(String placement) {
    Network a = Network.pageRank(10_000);
    Descent descent = Descent.create().withPlacement(placement);
    Descent saving = descent.with("checkpoint", scratch.toString());
    assertThat(solve(saving.with("max-iterations", "9"), a, wave(a.size())).converged()).isFalse();
    assertThat(solve(saving, a, wave(a.size())).x())
        .containsExactly(solve(descent, a, wave(a.size())).x());
  }
}
