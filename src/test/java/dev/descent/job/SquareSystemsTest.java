package dev.descent.job;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.Descent;
import dev.descent.Solution;
import dev.descent.testing.Algebra;
import dev.descent.testing.Finished;
import dev.descent.testing.Network;
import dev.descent.testing.Spark;
import dev.descent.testing.SparseLu;
import dev.descent.testing.Texts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Square systems that are not positive definite. */
class SquareSystemsTest {
  private static Solution solve(Network a, double[] b) {
    Solution solution = Descent.create().solve(a.rows(Spark.context(), b, 2));
    assertThat(solution.converged()).as(solution.toString()).isTrue();
    return solution;
  }

  /** Returns the Laplacian of so many separate chains of 2,000 nodes. */
  private static Network chains(int count) {
    Network chains = new Network(2_000 * count);
    IntStream.range(0, chains.size())
        .filter(i -> i % 2_000 > 0)
        .forEach(i -> chains.link(i, i - 1, 1));
    return chains;
  }

  /** Returns a vector whose entries add up to zero on each chain. */
  private static double[] balanced(int size) {
    return IntStream.range(0, size)
        .mapToDouble(i -> (i % 2_000 - 999.5) * (1 + Math.floorDiv(i, 2_000)))
        .toArray();
  }

  /** The second difference of i(n + 1 - i) is -2. */
  @Test
  void aNegativeDefiniteSystemIsSolvedAsOne() {
    int n = 1_500;
    double[] b = DoubleStream.generate(() -> -2).limit(n).toArray();
    Solution solution = solve(Network.grid(n, 1, any -> 1).negated(), b);
    double[] parabola = IntStream.rangeClosed(1, n).mapToDouble(i -> i * (n + 1.0 - i)).toArray();
    assertThat(Algebra.relativeError(solution.x(), parabola)).isLessThan(1e-6);
    assertThat(solution.warnings()).anyMatch(warning -> warning.contains("negative diagonal"));
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, 0.25})
  void aLaplacianGetsItsShortestAnswerAndSaysWhatOfBIsLeft(double excess) {
    Network a = chains(3);
    double[] x = balanced(a.size());
    Solution solution = solve(a, Arrays.stream(a.times(x)).map(entry -> entry + excess).toArray());
    assertThat(Algebra.relativeError(solution.x(), x)).isLessThan(1e-5);
    assertThat(solution.residualNorm()).isCloseTo(excess * Math.sqrt(a.size()), within(1e-6));
    assertThat(solution.warnings().toString().contains("least-squares answer"))
        .isEqualTo(excess > 0);
  }

  @Test
  void aSingularSystemGoesToLeastSquaresAndSaysSo() {
    double[][] a = {{2, 1}, {4, 2}};
    double[] b = Algebra.times(a, Algebra.ones(2));
    Solution solution = Descent.create().solve(Algebra.rows(a, b, 1));
    assertThat(Algebra.times(a, solution.x())).containsExactly(b, within(1e-12));
    assertThat(solution.warnings().toString()).contains("singular", "solved as least squares");
  }

  /** The release that wrote this checkpoint solved an indefinite system as least squares. */
  @Test
  void aCheckpointOfLeastSquaresResumesInTheSquareForm(@TempDir Path scratch) throws IOException {
    Path files = Path.of("src/test/resources/format-3");
    Path saved = Texts.list(files.resolve("checkpoint-indefinite")).get(0);
    Texts.write(scratch, "state/" + saved.getFileName(), Files.readAllBytes(saved));
    Path matrix = files.resolve("indefinite.csv");
    Finished resumed =
        Finished.run(
                scratch,
                "solve --scaling diagonal --matrix",
                matrix,
                "--rhs",
                files.resolve("ones.csv"),
                "--checkpoint",
                scratch.resolve("state"))
            .converged();
    double[][] a =
        Files.readAllLines(matrix).stream()
            .map(
                line ->
                    Arrays.stream(line.split(",", -1)).mapToDouble(Double::parseDouble).toArray())
            .toArray(double[][]::new);
    assertThat(Algebra.times(a, resumed.x())).containsExactly(Algebra.ones(12), within(1e-9));
    assertThat(resumed.outputs().err()).contains("Resuming from the checkpoint");
    assertThat(resumed.json().get("problem").asText()).isEqualTo("square system");
  }

  /** Helmholtz's equation, whose matrix is indefinite although its diagonal is positive. */
  @Test
  void anIndefiniteSystemIsSolvedAsASquareOne() {
    Network a = Network.grid(90, 2, any -> 1);
    IntStream.range(0, a.size()).forEach(i -> a.add(i, i, -0.05));
    double[] b = Algebra.ones(a.size());
    Solution solution = solve(a, b);
    assertThat(Algebra.relativeError(solution.x(), new SparseLu(a).solve(b))).isLessThan(1e-8);
    assertThat(solution.result().iterations()).isLessThan(200);
    assertThat(solution.warnings()).isEmpty();
  }
}
