package dev.descent.inference;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.testing.Finished;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.inference.TTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Rows on which the usual standard errors, or the model itself, would mislead. */
class MisleadingErrorsTest {
  @TempDir Path scratch;

  private final Random random = new Random(3);

  private Path table(String header, int rows, IntFunction<String> row) {
    return Texts.write(
        scratch,
        "t.csv",
        IntStream.range(0, rows)
            .mapToObj(row)
            .collect(Collectors.joining("\n", header + "\n", "\n")));
  }

  private Finished fit(Path data, String options) {
    return Finished.run(scratch, "fit --label y --data", data, options).converged();
  }

  /** The clustered test of a mean, over clusters of one size, is the t test of their means. */
  @Test
  void clusteredTestsHaveOneDegreeOfFreedomFewerThanThereAreClusters() {
    double[] y =
        IntStream.range(0, 40)
            .mapToDouble(i -> Math.floorDiv(i, 8) + random.nextGaussian())
            .toArray();
    double[] means =
        IntStream.range(0, 5)
            .mapToDouble(g -> Arrays.stream(y, 8 * g, 8 * g + 8).sum() / 8)
            .toArray();
    Finished run =
        fit(table("one,g,y", 40, i -> "1," + i / 8 + "," + y[i]), "--no-intercept --cluster g");
    assertThat(run.json().at("/errors/degreesOfFreedom").asDouble()).isEqualTo(4);
    String line = Texts.read(run.folder().resolve("coefficients.csv")).lines().toList().get(1);
    assertThat(Double.parseDouble(line.split(",", -1)[4]))
        .isCloseTo(new TTest().tTest(0, means), within(1e-10));
  }

  @ParameterizedTest
  @ValueSource(strings = {"squared", "logistic", "poisson", "multinomial"})
  void columnsThatSpanTheClustersGetNoErrors(String loss) {
    Path data = table("x,g,y", 60, i -> i % 2 + "," + i % 2 + "," + random.nextInt(2));
    Finished run = fit(data, "--cluster g --loss " + loss);
    assertThat(Arrays.stream(run.errors())).hasSize(2).allMatch(error -> error.isNaN());
    assertThat(run.warnings()).contains("no standard error for", "(intercept)", "x");
    assertThat(run.outputs().out()).doesNotContain("*", "dependent");
  }

  @Test
  void aColumnThatVariesWithinClustersKeepsItsErrorBesideTheirLevels() {
    IntFunction<String> levels = i -> "s" + i / 10 + "," + i / 10 + ",";
    // The column has the same mean of zero in each cluster, so the levels do not depend on it.
    Finished balanced =
        fit(
            table("s,g,x,y", 50, i -> levels.apply(i) + (i % 10 - 4.5) + "," + random.nextDouble()),
            "--cluster g");
    assertThat(Arrays.stream(balanced.errors()).filter(Double::isNaN)).hasSize(5);
    assertThat(balanced.errors()[5]).isPositive();
    Finished unbalanced =
        fit(
            table(
                "s,g,x,y", 50, i -> levels.apply(i) + random.nextInt(9) + "," + random.nextInt(9)),
            "--cluster g");
    assertThat(unbalanced.warnings()).contains("only 5 clusters for 6 coefficients");
  }

  @Test
  void aRowThatAColumnSinglesOutGivesNoRobustError() {
    Path data = table("a,b,y", 20, i -> (i == 0 ? "1,0," : "0,1,") + random.nextGaussian());
    double[] errors = fit(data, "--no-intercept --errors robust").errors();
    assertThat(errors[0]).isNaN();
    assertThat(errors[1]).isPositive();
  }

  @ParameterizedTest
  @ValueSource(strings = {"classical", "robust"})
  void aHuberLossThatIsAlmostAllLinearGivesNoErrors(String kind) {
    Path data = table("x,y", 200, i -> i + "," + (i + 100 * random.nextGaussian()));
    String options = "--loss huber --errors " + kind + " --huber-delta ";
    Finished median = fit(data, options + "0.02");
    assertThat(Arrays.stream(median.errors())).allMatch(error -> error.isNaN());
    assertThat(median.json().at("/errors/note").asText()).contains("too few rows", "of 200 rows");
    // With enough rows inside, the slope's error is about that of a median regression.
    double expected = Math.sqrt(Math.PI / 2) * 100 / Math.sqrt(Math.pow(200, 3) / 12);
    assertThat(fit(data, options + "40").errors()[1]).isCloseTo(expected, within(0.3 * expected));
  }

  private long successes(int trials, double chance) {
    return random.doubles(trials).filter(u -> u < chance).count();
  }

  /**
   * A group's log mean has the classical variance 1 / 100, and the sandwich 20 * 25 / 100² times
   * HC1's 40 / 38.
   */
  @Test
  void overdispersedCountsGetRobustErrorsUnlessOthersAreAskedFor() {
    // About their mean of 5, the counts 0 and 10 give a statistic of 5 each: 200 on 38 degrees.
    Path data = table("x,y", 40, i -> i / 20 + "," + i % 2 * 10);
    Finished usual = fit(data, "--loss poisson");
    assertThat(usual.errors()[0]).isCloseTo(Math.sqrt(0.05 * 40 / 38), within(1e-8));
    assertThat(usual.outputs().out()).contains("robust (HC1) because", "5.26 times");
    assertThat(usual.warnings()).isEqualTo("[]");
    Finished classical = fit(data, "--loss poisson --errors classical");
    assertThat(classical.errors()[0]).isCloseTo(0.1, within(1e-8));
    assertThat(classical.warnings())
        .contains("overdispersed", "5.26 times")
        .doesNotContain("too small");
    assertThat(fit(data, "--loss poisson --errors robust").warnings()).isEqualTo("[]");
    assertThat(fit(data, "--loss negative-binomial").warnings()).isEqualTo("[]");
  }

  /** Within each of two firms, the slope is the log of a ratio of two such means. */
  @Test
  void overdispersionIsSeenBesideAbsorbedEffects() {
    Path data = table("x,f,y", 80, i -> i / 20 % 2 + "," + i / 40 + "," + i % 2 * 10);
    Finished run = Finished.run(scratch, "fit --loss poisson --formula y~x|f --data", data);
    assertThat(run.converged().errors()[0]).isCloseTo(Math.sqrt(0.05 * 80 / 77), within(1e-7));
  }

  @ParameterizedTest
  @CsvSource({"0, classical", "0.2, robust"})
  void proportionsAreOverdispersedWhereTheirChancesVary(double spread, String kind) {
    Path data =
        table(
            "x,n,y",
            100,
            i -> i + ",50," + (double) successes(50, 0.5 + spread * (i % 3 - 1)) / 50);
    assertThat(fit(data, "--loss logistic --weight n").json().at("/errors/note").asText())
        .startsWith(kind);
  }

  @ParameterizedTest
  @CsvSource({"logistic, 1, 0.4", "poisson, 300, 0.01"})
  void frequenciesAreNoSignOfOverdispersion(String loss, int trials, double chance) {
    Path data = table("x,n,y", 100, i -> i + ",30," + successes(trials, chance));
    assertThat(fit(data, "--weight n --loss " + loss).json().at("/errors/note").asText())
        .startsWith("classical");
  }

  /**
   * Half of the rows have the exposure 1/4 and half have 1, and all have the amount 1. The fitted
   * rate is sum(y / sqrt(t)) / sum(sqrt(t)) = 2, which predicts 2.5 for each 2.
   */
  @Test
  void amountsOverExposuresThatMissTheirTotalAreReported() {
    Path data = table("x,t,y", 40, i -> i / 20 + "," + (i % 2 == 0 ? 0.25 : 1) + ",1");
    assertThat(fit(data, "--loss tweedie --exposure t").warnings())
        .contains("25% above the actual", "--weight");
    assertThat(fit(data, "--loss tweedie --power 1 --exposure t").warnings()).isEqualTo("[]");
  }
}
