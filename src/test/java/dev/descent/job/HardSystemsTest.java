package dev.descent.job;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.descent.Descent;
import dev.descent.Solution;
import dev.descent.base.Vec;
import dev.descent.optimize.Status;
import dev.descent.testing.Algebra;
import dev.descent.testing.Network;
import dev.descent.testing.Spark;
import dev.descent.testing.SparseLu;
import java.nio.file.Path;
import java.util.Random;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Square systems that are too large for a dense LU, and nearly singular or hard to smooth. */
class HardSystemsTest {
  private static final int SIZE = 9_000;

  @TempDir Path scratch;

  private static Solution solve(Descent descent, Network a, double[] b) {
    return descent.solve(a.rows(Spark.context(), b, 2));
  }

  private static double[] rewards(int size) {
    return new Random(size).doubles(size).toArray();
  }

  /** Returns {@code I - discount P}, where each state leads to five drawn ones. */
  private static Network chain(int size, double discount, Random random, IntUnaryOperator next) {
    Network a = new Network(size);
    for (int i = 0; i < size; i++) {
      a.add(i, i, 1);
      double[] weights = random.doubles(5).map(u -> u * u * u).toArray();
      for (double weight : weights) {
        a.add(i, Math.floorMod(next.applyAsInt(i), size), -discount * weight / Vec.sum(weights));
      }
    }
    return a;
  }

  /** A walk on a ring, which jumps to one of the last ten states at the given rate. */
  private static Network ring(double discount, double jumps) {
    Random random = new Random(1);
    return chain(
        SIZE,
        discount,
        random,
        i -> random.nextDouble() < jumps ? -1 - random.nextInt(10) : i + random.nextInt(-3, 4));
  }

  private static Network cube(int side, double discount) {
    Random random = new Random(2);
    int[] moves = {1, -1, side, -side, side * side, -side * side};
    return chain(side * side * side, discount, random, i -> i + moves[random.nextInt(6)]);
  }

  private static Network tridiagonal(double below, double diagonal, double above) {
    Network a = new Network(SIZE);
    for (int i = 0; i < SIZE; i++) {
      a.add(i, i, diagonal);
      if (i > 0) {
        a.add(i, i - 1, below);
        a.add(i - 1, i, above);
      }
    }
    return a;
  }

  static Stream<Arguments> systems() {
    return Stream.of(
        Arguments.of("a chain with jumps", ring(1 - 1e-9, 0.3), 1e-5),
        Arguments.of("a chain on a ring", ring(1 - 1e-6, 0), 1e-8),
        Arguments.of("weak convection", tridiagonal(-300, 599, -299), 1e-8),
        Arguments.of("strong central convection", tridiagonal(-21, 2, 19), 1e-8),
        Arguments.of("no diagonal", tridiagonal(-1, 0, 1), 1e-8));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("systems")
  void aHardSystemGetsTheAnswerOfLuInFewIterations(String name, Network a, double error) {
    Solution solution = solve(Descent.create(), a, rewards(SIZE));
    assertThat(solution.converged()).as(solution.toString()).isTrue();
    assertThat(solution.result().iterations()).isLessThan(200);
    assertThat(solution.warnings()).isEmpty();
    assertThat(Algebra.relativeError(solution.x(), new SparseLu(a).solve(rewards(SIZE))))
        .isLessThan(error);
  }

  @Test
  @Tag("slow")
  void aChainOf216000StatesTakesUnder500Iterations() {
    Network a = cube(60, 0.999);
    double[] x = rewards(a.size());
    Solution solution = solve(Descent.create(), a, a.times(x));
    assertThat(solution.converged()).as(solution.toString()).isTrue();
    assertThat(solution.result().iterations()).isLessThan(500);
    assertThat(solution.x()).containsExactly(x, within(1e-6));
  }

  /** A constant added to this x changes its residual by only 1e-9 of that constant. */
  @Test
  void aSmallResidualDoesNotHideTheSlowModeOfAChain() {
    Random random = new Random(3);
    Network a = chain(30_000, 1 - 1e-9, random, i -> random.nextInt(30_000));
    double[] x = rewards(a.size());
    Solution solution = solve(Descent.create(), a, a.times(x));
    assertThat(solution.converged()).as(solution.toString()).isTrue();
    assertThat(solution.x()).containsExactly(x, within(2e-6));
  }

  /** Least squares meets its own tolerance here without the slow mode, which is most of x. */
  @Test
  void leastSquaresThatLeavesPartOfBHasNotConverged() {
    Network a = ring(1 - 1e-11, 0.6);
    Descent textbook = Descent.create().with("method", "cg");
    Solution solution = solve(textbook.with("tol", "1e-8"), a, rewards(SIZE));
    assertThat(solution.result().status()).isEqualTo(Status.STALLED);
    assertThat(solution.result().message()).contains("x does not solve the system");
  }

  /** Two equations have the same left side and differ by 1, so each is missed by a half. */
  @Test
  void sparseFactorsShowThatAMatrixIsSingular() {
    Network a = tridiagonal(-1, 4, -2);
    a.add(101, 99, -1);
    a.add(101, 100, 5);
    a.add(101, 101, -6);
    a.add(101, 102, 2);
    Solution solution = solve(Descent.create(), a, Vec.of(SIZE, i -> i == 100 ? 2 : 1));
    assertThat(solution.converged()).as(solution.toString()).isTrue();
    assertThat(solution.residualNorm()).isCloseTo(Math.sqrt(0.5), within(1e-8));
    assertThat(solution.warnings().toString()).contains("singular");

    Solution unproven =
        solve(Descent.create().with("scaling", "diagonal"), a, Vec.of(SIZE, i -> i == 100 ? 2 : 1));
    assertThat(unproven.converged()).isFalse();
    assertThat(unproven.result().message()).contains("least-squares");
  }

  @Test
  void multigridIsRefusedWithTheTrueCause() {
    Descent multilevel = Descent.create().with("scaling", "multilevel");
    assertThatThrownBy(() -> solve(multilevel, tridiagonal(-21, 2, 19), rewards(SIZE)))
        .hasMessageContaining("the entries off its diagonal are 20");
    assertThatThrownBy(() -> solve(multilevel, tridiagonal(-1, 0, 1), rewards(SIZE)))
        .hasMessageContaining("its diagonal entry in row 1 is 0");
    Network balanced = tridiagonal(-1, 3, -2);
    balanced.add(0, 0, -1);
    balanced.add(SIZE - 1, SIZE - 1, -2);
    assertThatThrownBy(() -> solve(multilevel, balanced, rewards(SIZE)))
        .hasMessageContaining("it is singular");
  }

  @Test
  void aRunResumesUnderIncompleteFactorsWithTheSameBits() {
    Network a = Network.grid(25, 3, any -> 1);
    IntStream.range(1, a.size()).forEach(i -> a.add(i, i - 1, -8));
    IntStream.range(1, a.size()).forEach(i -> a.add(i - 1, i, 8));
    double[] b = rewards(a.size());
    Solution whole = solve(Descent.create(), a, b);
    Descent saving = Descent.create().with("checkpoint", scratch.toString());
    Solution cut =
        solve(saving.with("max-iterations", Long.toString(whole.result().iterations() - 3)), a, b);
    assertThat(cut.converged()).isFalse();
    assertThat(cut.plan()).contains("had scaling incomplete-lu");
    assertThat(solve(saving, a, b).x()).containsExactly(whole.x());
  }
}
