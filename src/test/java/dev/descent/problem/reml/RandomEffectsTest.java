package dev.descent.problem.reml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.descent.Descent;
import dev.descent.Solution;
import dev.descent.VarianceComponent;
import dev.descent.base.Vec;
import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.stat.StatUtils;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.assertj.core.data.Percentage;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Random effects and smooths where the answer has a closed form, and what a user may get wrong. */
class RandomEffectsTest {
  private static final int GROUPS = 12;
  private static final int EACH = 6;
  private static final int ROWS = GROUPS * EACH;

  @TempDir Path scratch;

  private final double[] labels = new double[ROWS];
  private Path data;

  @BeforeEach
  void writeBalancedGroups() {
    Random random = new Random(5);
    double[] effects = Vec.of(GROUPS, g -> 2 * random.nextGaussian());
    Arrays.setAll(labels, i -> 10 + effects[i / EACH] + random.nextGaussian());
    data =
        Texts.table(
            scratch,
            "y,g,h,x,row,exact,n",
            ROWS,
            i ->
                List.of(
                    labels[i],
                    i / EACH == 0 ? "<b>" : "g" + i / EACH,
                    i % 2 == 0 ? "a" : "b",
                    i % EACH,
                    i,
                    3 + 2 * (i % EACH),
                    i % 2 == 0 ? 0 : 1 + i % 5));
  }

  private Finished fit(String formula, Object... options) {
    return Finished.run(
        scratch,
        Stream.concat(
                Stream.of("fit --data", data, "--formula", Outputs.one(formula)),
                Arrays.stream(options))
            .toArray());
  }

  private static List<String[]> lines(Finished fit, String file) {
    return Texts.read(fit.folder().resolve(file)).lines().map(line -> line.split(",", -1)).toList();
  }

  private double meanOf(int group) {
    return Arrays.stream(labels, group * EACH, (group + 1) * EACH).sum() / EACH;
  }

  @Test
  void balancedGroupsGetTheEstimatesOfTheAnalysisOfVariance() {
    double mean = Vec.sum(labels) / ROWS;
    double within =
        IntStream.range(0, ROWS).mapToDouble(i -> Math.pow(labels[i] - meanOf(i / EACH), 2)).sum()
            / (ROWS - GROUPS);
    double between =
        IntStream.range(0, GROUPS).mapToDouble(g -> EACH * Math.pow(meanOf(g) - mean, 2)).sum()
            / (GROUPS - 1);
    double credibility = 1 - within / between;

    Finished fit = fit("y ~ (1 | g)").converged();

    List<String[]> variances = lines(fit, "variances.csv");
    assertThat(variances.get(0)).containsExactly("term", "levels", "sd", "edf");
    assertThat(variances.get(1)).startsWith("1 | g", "12");
    assertThat(Double.valueOf(variances.get(1)[2]))
        .isCloseTo(Math.sqrt((between - within) / EACH), within(1e-4));
    assertThat(Double.valueOf(variances.get(1)[3]))
        .isCloseTo((GROUPS - 1) * credibility, within(1e-4));
    assertThat(variances.get(2)).startsWith("residual", "72");
    assertThat(Double.valueOf(variances.get(2)[2])).isCloseTo(Math.sqrt(within), within(1e-4));
    assertThat(fit.solution()).containsOnlyKeys("(intercept)");
    assertThat(fit.errors()[0]).isCloseTo(Math.sqrt(between / ROWS), within(1e-4));
    String[] first = lines(fit, "effects.csv").get(1);
    assertThat(first).startsWith("1 | g", "<b>");
    assertThat(Double.valueOf(first[2])).isCloseTo(credibility * (meanOf(0) - mean), within(1e-4));
    assertThat(Double.valueOf(first[3]))
        .isCloseTo(Math.sqrt(credibility * within / EACH), within(1e-4));
    assertThat(Texts.read(fit.folder().resolve("report.html")))
        .contains("Random effects and smooths", "The highest and the lowest of 12 levels")
        .doesNotContain("<th><b>");
  }

  @Test
  void aNewLevelHasTheEffectZeroOnEveryPathAndAMissingOneHasNoPrediction() {
    Solution fit =
        Descent.create()
            .withFormula("y ~ h + (1 | g/h)")
            .withBase("h=b")
            .fit(Spark.session().read().option("header", true).csv(data.toString()));
    Dataset<Row> later =
        Spark.session()
            .sql("SELECT * FROM VALUES ('g3', 'b'), ('other', 'b'), (NULL, 'b') AS t(g, h)");
    List<String> warnings = new ArrayList<>();

    List<Row> rows =
        fit.model()
            .predict(later, warnings::add)
            .selectExpr("prediction", fit.model().toSql())
            .collectAsList();

    double known =
        fit.intercept()
            + fit.randomEffects().get("1 | g").get("g3")
            + fit.randomEffects().get("1 | g:h").get("g3:b");
    for (int column = 0; column < 2; column++) {
      assertThat(rows.get(0).getDouble(column)).isCloseTo(known, within(1e-12));
      assertThat(rows.get(1).getDouble(column)).isCloseTo(fit.intercept(), within(1e-12));
      assertThat(rows.get(2).isNullAt(column)).isTrue();
    }
    assertThat(warnings)
        .anyMatch(warning -> warning.contains("'other'. Their random effects are 0."));
    assertThat(fit.variances())
        .extracting(VarianceComponent::term)
        .containsExactly("1 | g", "1 | g:h", "residual");
  }

  @Test
  void marginsContrastsAndEvaluationsUseTheRandomEffects() throws IOException {
    Finished fit = fit("y ~ x + (1 | g)").converged();
    ObjectMapper json = new ObjectMapper();

    JsonNode margins =
        json.readTree(
            Outputs.of("margins --json --model", fit.folder(), "--data", data).exits(0).out());
    JsonNode contrast =
        json.readTree(Outputs.of("contrast --json --of 2*x --model", fit.folder()).exits(0).out());
    JsonNode evaluation =
        json.readTree(
            Outputs.of("evaluate --json --model", fit.folder(), "--data", data).exits(0).out());

    assertThat(margins.findValues("stdError"))
        .singleElement()
        .satisfies(error -> assertThat(error.asDouble()).isCloseTo(fit.errors()[1], within(1e-12)));
    assertThat(contrast.findValue("stdError").asDouble())
        .isCloseTo(2 * fit.errors()[1], within(1e-12));
    assertThat(evaluation.findValue("rmse").asDouble())
        .isCloseTo(fit.json().at("/quality/rmse").asDouble(), within(1e-9));
    Outputs.of("margins --of g --model", fit.folder(), "--data", data)
        .refuses("only groups a random effect");
  }

  @Test
  void anExactLineIsAStraightSmoothWithoutVariance() {
    Finished fit = fit("exact ~ s(x, k = 5) + (1 | g)").converged();

    assertThat(lines(fit, "variances.csv").subList(1, 3))
        .containsExactly(
            new String[] {"s(x)", "4", "", "1.0"}, new String[] {"1 | g", "12", "0.0", "0.0"});
  }

  @Test
  void aSmoothByLevelHasACurveWithABandForEach() {
    Finished fit = fit("y ~ h + s(row, by = h, k = 5) + (1 | g)").converged();

    assertThat(Texts.read(fit.folder().resolve("report.html")))
        .contains("s(row):h=a", "s(row):h=b", "against the average row");
    List<String[]> curves = lines(fit, "curves.csv");
    assertThat(curves.stream().map(cells -> cells[0]).distinct())
        .containsExactly("term", "s(row):h=a", "s(row):h=b");
    assertThat(curves).allMatch(cells -> !cells[3].isEmpty());
    assertThat(lines(fit, "levels.csv").stream().map(cells -> cells[0]).distinct())
        .containsExactly("term", "h");
  }

  @Test
  void termsThatOthersExplainAreNamed() {
    Finished fit = fit("y ~ g + x + s(x, k = 4) + (1 | g)").converged();
    Finished plain = fit("y ~ g + s(x, k = 4)").converged();

    assertThat(fit.warnings())
        .contains("The other terms explain (1 | g) fully", "Dependent columns", "s(x)[1]");
    assertThat(fit.json().at("/quality/deviance").asDouble())
        .isCloseTo(plain.json().at("/quality/deviance").asDouble(), within(1e-3));
  }

  @Test
  void aLossThatTakesNoRandomEffectIsOfferedNone() {
    assertThat(fit("n ~ h", "--loss negative-binomial").ends("unbounded").message())
        .endsWith("or leave out its rows.");
  }

  @Test
  void aLevelThatSeparatesIsOfferedARandomEffectWhichConverges() {
    assertThat(fit("n ~ h", "--loss poisson").ends("unbounded").message())
        .contains("random effect");
    assertThat(fit("n ~ h + (1 | g)", "--loss poisson").ends("unbounded").message())
        .contains("h=a");

    Finished fit = fit("n ~ (1 | h)", "--loss poisson").converged();

    double meanOfZeros =
        Math.exp(fit.x()[0] + Double.parseDouble(lines(fit, "effects.csv").get(1)[2]));
    assertThat(meanOfZeros * ROWS / 2)
        .as("the claims expected of the level that had none")
        .isStrictlyBetween(0.0, 1.0);
  }

  @Test
  void aFitIsNotConvergedUntilItsVariancesAre() {
    assertThat(fit("y ~ (1 | g)", "--max-iterations 1").ends("iteration_limit").message())
        .contains("variances had not settled");
  }

  @Test
  void aFitResumesFromAnyIterationToTheSameBits() {
    Finished whole = fit("n ~ x + (1 | g) + (1 | h)", "--loss poisson").converged();
    for (long limit : List.of(1L, whole.count("iterations") / 2, whole.count("iterations") - 1)) {
      Path checkpoints = scratch.resolve("checkpoints" + limit);
      fit(
              "n ~ x + (1 | g) + (1 | h)",
              "--loss poisson --checkpoint",
              checkpoints,
              "--max-iterations",
              limit)
          .ends("iteration_limit");

      Finished resumed =
          fit("n ~ x + (1 | g) + (1 | h)", "--loss poisson --checkpoint", checkpoints).converged();

      assertThat(resumed.outputs().err()).contains("Resuming");
      assertThat(resumed.solution()).isEqualTo(whole.solution());
      assertThat(resumed.history()).isEqualTo(whole.history());
    }
  }

  @Test
  void aFitStartsFromAnEarlierResultAndADotLeavesOutItsColumns() {
    Finished first = fit("y ~ . - row - exact - n + s(x, k = 3) + (1 | g)").converged();

    Finished second = fit("y ~ h + s(x, k = 3) + (1 | g)", "--start", first.folder()).converged();

    assertThat(second.warnings()).isEqualTo("[]");
    assertThat(second.x()).containsExactly(first.x(), within(1e-4));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      value = {
        "y ~ (x | g) ## write (x || g)",
        "y ~ (0 | g) ## needs an intercept or a slope",
        "y ~ (1 | log(x)) ## a grouping factor is a column",
        "y ~ (h || g) ## write (1 | g:f)",
        "y ~ x * (1 | g) ## can only be added",
        "y ~ s(x):h ## s(x, by = f)",
        "y ~ s(row, by = x) ## by takes a factor",
        "y ~ s(x, row) ## takes one variable",
        "y ~ s(x) ## Give it k = 6 or less",
        "y ~ s(x, k = 2) ## from 3 to 200",
        "y ~ s(g, bs = \"re\") ## write (1 | g)",
        "y ~ s(row) + s(row, k = 5) ## twice",
        "y ~ I(x || n) ## A logical or is |",
        "y ~ (1 | row) ## a level for each row",
        "y ~ (1 | g) | h ## absorbed effects",
        "y ~ (1 | g) # --l1 0.1 # do not go with --l1",
        "y ~ (1 | g) # --l2 auto # do not go with --l1, --l2",
        "y ~ (1 | g) # --nonnegative # or bounds",
        "y ~ (1 | g) # --cluster h # no robust or clustered",
        "y ~ (1 | g) # --loss huber # take the squared",
        "y ~ (1 | g) # --link log # usual link"
      })
  void whatIsNotBuiltIsRefusedClearly(String formula, String options, String words) {
    Outputs refusal =
        Outputs.of(
            "fit --data", data, "--formula", Outputs.one(formula), options == null ? "" : options);

    assertThat(refusal.code()).isIn(2, 3);
    assertThat(refusal.err()).contains(words).doesNotContain("\tat ");
  }

  /** Fits balanced groups whose effects have a deviation near 1, beside noise of this size. */
  private Finished fitBesideNoise(
      int groups, double noise, double[] values, String formula, String options) {
    Random random = new Random(7);
    double[] effects = Vec.of(groups, g -> random.nextGaussian());
    Arrays.setAll(values, i -> effects[i / EACH] + noise * random.nextGaussian());
    data =
        Texts.table(
            scratch,
            "y,count,g",
            values.length,
            i -> List.of(values[i], Math.rint(1e11 * Math.exp(effects[i / EACH])), "g" + i / EACH));
    return fit(formula, options);
  }

  @ParameterizedTest
  @CsvSource({"8, 1e-5", "8, 1e-8", "300, 1e-5", "300, 1e-8"})
  void anEffectThatDwarfsTheNoiseHasTheAnalysisOfVariance(int groups, double noise) {
    double[] values = new double[groups * EACH];
    Finished fit = fitBesideNoise(groups, noise, values, "y ~ (1 | g)", "").converged();
    double[] means = Vec.of(groups, g -> StatUtils.mean(values, g * EACH, EACH));
    double within = StatUtils.mean(Vec.of(groups, g -> StatUtils.variance(values, g * EACH, EACH)));
    Percentage close = Percentage.withPercentage(0.02);
    List<String[]> variances = lines(fit, "variances.csv");
    assertThat(Double.parseDouble(variances.get(1)[2]))
        .isCloseTo(Math.sqrt(StatUtils.variance(means) - within / EACH), close);
    assertThat(Double.parseDouble(variances.get(2)[2])).isCloseTo(Math.sqrt(within), close);
    assertThat(fit.json().at("/coefficients/0/stdError").asDouble())
        .isCloseTo(Math.sqrt(StatUtils.variance(means) / groups), close);
  }

  @Test
  void hugeCountsLeaveTheInterceptTheErrorOfAMeanOfLogs() {
    double[] logs = new double[ROWS];
    Finished fit = fitBesideNoise(GROUPS, 0, logs, "count ~ (1 | g)", "--loss poisson").converged();
    assertThat(fit.json().at("/coefficients/0/stdError").asDouble())
        .isCloseTo(
            Math.sqrt(StatUtils.variance(Vec.of(GROUPS, g -> logs[g * EACH])) / GROUPS),
            Percentage.withPercentage(0.02));
  }

  @Test
  void noiseBeyondTheDigitsOfTheFitIsNoConvergence() {
    Finished fit = fitBesideNoise(GROUPS, 1e-13, new double[ROWS], "y ~ (1 | g)", "");
    fit.ends("stalled");
    assertThat(fit.json().get("message").asText()).contains("The noise is too small beside");
  }

  @ParameterizedTest
  @CsvSource({"0", "1", "2", "3"})
  void aLimitSaysThatTheVariancesAreUnsettled(int limit) {
    assertThat(
            fit("n ~ (1 | g)", "--loss poisson --max-iterations", limit)
                .json()
                .get("message")
                .asText())
        .contains("The variances had not settled");
  }

  @Test
  void theSummarySaysWhichDispersionServesWhat() {
    assertThat(
            Outputs.of("fit --formula n~(1|g) --loss tweedie --weight exact --data", data)
                .exits(0)
                .out())
        .contains(
            "for the deviations; Pearson's for the standard errors",
            "A weight divides the variance",
            "; 1 effective degree of freedom");
  }
}
