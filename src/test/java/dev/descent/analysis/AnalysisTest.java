package dev.descent.analysis;

import static org.apache.spark.sql.functions.expr;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.descent.Coefficient;
import dev.descent.Descent;
import dev.descent.Evaluation;
import dev.descent.FittedModel;
import dev.descent.Solution;
import dev.descent.base.Vec;
import dev.descent.optimize.InvalidInputException;
import dev.descent.testing.Algebra;
import dev.descent.testing.Frames;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Contrasts, marginal effects, intervals and comparisons whose answers are known in closed form,
 * and the refusals.
 */
class AnalysisTest {
  @TempDir Path scratch;

  /** Each of three groups has the labels m - 1, m + 1, m - 1, m + 1, with m = 0, 3 and 6. */
  private static Dataset<Row> groups() {
    return Frames.of(
        12,
        "elt(int(id % 3) + 1, 'a', 'b', 'c') AS g",
        "double(3 * (id % 3) + 2 * (id % 2) - 1) AS y",
        "double(id) AS x",
        "double(2) AS w");
  }

  private static Dataset<Row> noisy() {
    return Frames.of(
            300,
            "randn(1) AS x",
            "rand(2) * 4 AS u",
            "concat('f', id % 20) AS firm",
            "randn(3) AS e")
        .selectExpr("*", "1 + 2 * x + u + e AS y", "int(exp(x / 2 + e / 3)) AS n");
  }

  private static FittedModel fit(String formula, Dataset<Row> rows, String... options) {
    Descent descent = Descent.create().withFormula(formula);
    for (int k = 0; k < options.length; k += 2) {
      descent = descent.with(options[k], options[k + 1]);
    }
    return descent.fit(rows).model();
  }

  private static void assertEstimate(Coefficient found, double value, double error) {
    Frames.assertSame(
        new double[] {found.estimate(), found.standardError()},
        new double[] {value, error},
        found.name());
  }

  private static void assertRefused(Runnable call, String... words) {
    assertThatThrownBy(call::run)
        .isInstanceOf(InvalidInputException.class)
        .hasMessageContainingAll(words);
  }

  @Test
  void theDifferenceOfTwoLevelsHasTheErrorOfTwoMeans() {
    // The residual variance is 12 / 9, and the 95% quantile of t on 9 degrees of freedom is
    // 1.833113.
    Coefficient found = fit("y ~ g", groups()).withLevel(0.9).contrast("`g=c` - `g=b`").get(0);
    assertEstimate(found, 3, Math.sqrt(12.0 / 9 / 2));
    assertThat(found.high()).isCloseTo(3 + 1.833113 * Math.sqrt(12.0 / 9 / 2), within(1e-6));
  }

  @Test
  void aPredictionIntervalTakesTheWeightOfItsRow() {
    FittedModel model =
        fit("y ~ g", groups(), "weight", "w").withInterval("prediction").withLevel(0.9);
    Dataset<Row> rows = Frames.of(3, "'a' AS g", "IF(id = 2, NULL, double(id + 1)) AS w");
    double[] high = Frames.numbers(model.predict(rows).select("high"));
    assertThat(Arrays.copyOf(high, 2))
        .containsExactly(
            new double[] {
              1.833113 * Math.sqrt(24.0 / 9 * (1.0 / 8 + 1)),
              1.833113 * Math.sqrt(24.0 / 9 * (1.0 / 8 + 0.5))
            },
            within(1e-6));
    assertThat(high[2]).isNaN();
    List<String> warnings = new ArrayList<>();
    assertThat(Frames.numbers(model.predict(rows.drop("w"), warnings::add).select("high")))
        .containsOnly(high[0]);
    assertThat(warnings).singleElement().asString().contains("weight 1");
  }

  @Test
  void rowsWithoutAPositiveWeightAreCountedInAWarning() {
    FittedModel model = fit("y ~ g", groups(), "weight", "w").withInterval("prediction");
    // The first row gets no prediction, and the second has an interval.
    Dataset<Row> rows =
        Frames.of(
            4, "IF(id = 0, NULL, 'a') AS g", "CASE id WHEN 1 THEN 2D WHEN 3 THEN 0D END AS w");
    List<String> warnings = new ArrayList<>();

    assertThat(
            model
                .predict(rows, warnings::add)
                .where("prediction IS NOT NULL AND high IS NULL")
                .count())
        .isEqualTo(2);
    assertThat(warnings)
        .hasSize(2)
        .last()
        .asString()
        .contains("no interval for 2 rows", "row 3", "positive weight");
  }

  @Test
  void aCurveThatIsALineHasTheIntervalsAndTheSlopeOfOne() {
    Dataset<Row> rows = noisy();
    FittedModel line = fit("y ~ x", rows).withInterval("prediction");
    FittedModel curve =
        Descent.create()
            .fit(rows, "y", "a + exp(b) * x", Map.of("a", 0.0, "b", 0.0))
            .model()
            .withInterval("prediction");
    assertThat(Frames.numbers(curve.predict(rows).select("low")))
        .containsExactly(Frames.numbers(line.predict(rows).select("low")), within(1e-7));
    Coefficient slope = line.coefficients().get(1);
    Coefficient found = curve.margins(rows, "x").get(0);
    assertThat(new double[] {found.estimate(), found.standardError()})
        .containsExactly(new double[] {slope.estimate(), slope.standardError()}, within(1e-7));
  }

  @Test
  void absorbedEffectsLeaveTheMarginalEffectsOfLeastSquaresAsFactorsDo() {
    Dataset<Row> rows = noisy();
    FittedModel absorbed = fit("y ~ x * u | firm", rows);
    Coefficient expected = fit("y ~ x * u + firm", rows).margins(rows, "x").get(0);
    assertEstimate(absorbed.margins(rows).get(0), expected.estimate(), expected.standardError());
    assertRefused(
        () -> absorbed.withInterval("confidence").predict(rows), "absorbed effects", "as factors");
    assertRefused(() -> absorbed.margins(rows, "firm"), "'firm' is absorbed");
    assertRefused(
        () -> fit("n ~ x | firm", rows, "loss", "poisson").margins(rows), "log link", "absorbed");
  }

  @Test
  void aMarginalEffectOfAMixedModelHasThePosteriorErrorOfItsRandomEffectsToo() {
    Dataset<Row> rows =
        noisy().withColumn("n", expr("int(exp(1 + x / 2 + e / 3 + length(firm) / 2))"));
    FittedModel model = fit("n ~ x + u + (1 | firm)", rows, "loss", "poisson");
    // The effect is b times the mean prediction, and a coefficient moves that by its column's
    // share.
    double b = model.coefficients().get(1).estimate();
    List<Row> predicted =
        model.predict(rows).select("prediction", "x", "u", "firm").collectAsList();
    double mean = predicted.stream().mapToDouble(row -> row.getDouble(0)).average().orElseThrow();
    FittedModel.Covariance covariance = model.covariance();
    double[] gradient = new double[3 + 20];
    gradient[1] = mean;
    for (Row row : predicted) {
      for (int j = 0; j < gradient.length; j++) {
        double column =
            j == 0
                ? 1
                : j < 3
                    ? row.getDouble(j)
                    : covariance.names().get(j).endsWith(row.getString(3)) ? 1 : 0;
        gradient[j] += b * row.getDouble(0) * column / predicted.size();
      }
    }
    assertEstimate(
        model.margins(rows).get(0),
        b * mean,
        Math.sqrt(Vec.dot(gradient, Algebra.times(covariance.matrix(), gradient))));
  }

  @Test
  void aColumnThatIsOnlyBandedGetsTheEffectsOfItsBands() {
    FittedModel model = fit("y ~ x + cut(u, c(0, 1, 3, 4))", noisy());
    for (String name : List.of("u", "x,cut(u,c(0,1,3,4))")) {
      List<Coefficient> effects = model.margins(noisy(), name);
      Coefficient expected = model.coefficients().get(3);
      assertThat(effects.get(effects.size() - 1).name()).isEqualTo(expected.name());
      assertEstimate(
          effects.get(effects.size() - 1), expected.estimate(), expected.standardError());
    }
  }

  @Test
  void anEffectThatTheDataLeavesOpenIsAnEmptyRowBesideTheOthers() {
    Path data =
        Texts.table(
            scratch,
            "y,a,b,x,u",
            30,
            i ->
                List.of(i * i % 7, i % 3 == 0 ? "p" : "q", i % 3 == 1 ? "s" : "r", i % 5, i / 4.0));
    Path model = scratch.resolve("model");
    Outputs.of("fit --formula y~a*b+x+floor(u) --data", data, "--out", model).exits(0);
    var run = Outputs.of("margins --model", model, "--data", data, "--out", model).exits(0);
    assertThat(run.out()).contains("b=s").doesNotContain("NaN");
    assertThat(run.err()).contains("no estimate for 'u', 'a=q', 'b=s'");
    List<String> lines = Texts.read(model.resolve("margins.csv")).lines().toList();
    assertThat(lines).contains("a=q,,,,,,", "b=s,,,,,,");
    Coefficient slope =
        FittedModel.load(Spark.session(), model.toString()).coefficients().stream()
            .filter(each -> each.name().equals("x"))
            .findFirst()
            .orElseThrow();
    String[] cells = lines.get(3).split(",", -1);
    Frames.assertSame(
        new double[] {Double.parseDouble(cells[1]), Double.parseDouble(cells[2])},
        new double[] {slope.estimate(), slope.standardError()},
        "x");
    Outputs.of("margins --of b --model", model, "--data", data).refuses("'b=s' is not determined");
  }

  @Test
  void aSeparatedBaseLevelIsAnsweredByChoosingAnother() {
    Dataset<Row> rows = groups().withColumn("y", expr("IF(g = 'a', 0, y)"));
    String contrast = "`g=c` - `g=b`";
    for (String formula : List.of("y ~ g", "y ~ g + x")) {
      assertRefused(
          () -> fit(formula, rows, "loss", "poisson").withAllowUnconverged(true).contrast(contrast),
          "separated base level",
          "--base");
    }
    // The totals of the two levels are 12 and 24.
    assertEstimate(
        fit("y ~ g", rows, "loss", "poisson", "base", "g=b", "errors", "classical")
            .withAllowUnconverged(true)
            .contrast("`g=c`")
            .get(0),
        Math.log(2),
        Math.sqrt(1 / 12.0 + 1 / 24.0));
  }

  @Test
  void aSandwichOfFewDigitsStillGivesEveryRowItsInterval() {
    Dataset<Row> near = noisy().selectExpr("y", "IF(u > 2, 'a', 'b') AS g", "round(1000 * x) AS t");
    Function<Dataset<Row>, double[]> widths =
        rows ->
            Frames.numbers(
                fit("y ~ g * t", rows, "errors", "robust")
                    .withInterval("confidence")
                    .predict(rows)
                    .selectExpr("ln(high - low)"));
    // The scores' cross-products have a condition of 1e12, which leaves the coefficients' errors
    // three digits too.
    assertThat(widths.apply(near.withColumn("t", expr("t + 1.7e9"))))
        .doesNotContain(Double.NaN)
        .containsExactly(widths.apply(near), within(0.01));
  }

  @Test
  void twoWayClustersGiveAColumnFarFromZeroTheIntervalsOfACentredOne() {
    Dataset<Row> near = noisy().withColumn("day", expr("int(u * 1000) % 30"));
    Dataset<Row> far = near.withColumn("x", expr("x + 1e7"));
    Function<Dataset<Row>, double[]> lows =
        rows ->
            Frames.numbers(
                fit("y ~ x + u", rows, "cluster", "firm,day")
                    .withInterval("confidence")
                    .predict(rows)
                    .select("low"));
    assertThat(lows.apply(far))
        .doesNotContain(Double.NaN)
        .containsExactly(lows.apply(near), within(1e-7));
  }

  @Test
  void aRefusalSaysWhyAndWhatToDo() {
    assertRefused(
        () -> fit("y ~ x", groups(), "weight", "w").margins(groups().drop("w")),
        "'w', which is the fit's weight");
    FittedModel model = fit("y ~ g + x", groups());
    assertRefused(() -> model.contrast("`g=B` - x"), "no coefficient 'g=B'", "closest are 'g=b'");
    assertRefused(() -> model.contrast("`g=b` - `g=a`"), "'g=a' is the base level");
    assertRefused(() -> model.margins(groups(), "xx"), "no column 'xx'", "'x'");
    assertRefused(
        () -> fit("y ~ g", groups(), "l1", "0.1").contrast("`g=b`"), "penalty", "Fit it again");
    assertRefused(() -> fit("y ~ g", groups(), "errors", "none").covariance(), "--errors none");
    assertRefused(
        () -> fit("n ~ x", noisy(), "loss", "poisson").withInterval("prediction").predict(noisy()),
        "for least squares");
    assertRefused(() -> fit("y ~ sqrt(x)", groups()).margins(groups()), "not finite");
    assertRefused(
        () -> model.withInterval("confidence").predict(groups().withColumn("low", expr("1"))),
        "column 'low'");
    Outputs.of("contrast --of x --model src/test/resources/format-3/result-formula")
        .refuses("before 2.0.0", "Fit it again");
    assertThatThrownBy(() -> model.contrast("g=b - x")).hasMessageContaining("backticks");
  }

  @Test
  void bothCommandsWriteBesideTheirModelAndReplaceNothingUnasked() {
    Path data =
        Texts.table(
            scratch,
            "y,g,side",
            12,
            i -> List.of(3 * (i % 3) + 2 * (i % 2) - 1, "abc".charAt(i % 3), i < 6 ? "=left" : ""));
    Path model = scratch.resolve("model");
    Outputs.of("fit --formula y~g --data", data, "--out", model).exits(0);
    assertThat(
            Outputs.of("contrast --of `g=c`/`g=b` --of `g=b` --model", model, "--out", model)
                .exits(0)
                .out())
        .contains("95% interval", "`g=c`/`g=b`");
    assertThat(Texts.read(model.resolve("contrasts.csv")).lines())
        .hasSize(3)
        .startsWith("name,estimate,std_error,statistic,p_value,low,high");
    Object[] margins = {"margins --by side --model", model, "--data", data, "--out", model};
    assertThat(Outputs.of(margins).exits(0).out()).contains("g=c in side=(missing)");
    assertThat(
            Texts.read(model.resolve("margins.csv"))
                .lines()
                .map(line -> line.replaceFirst(",.*,", " ")))
        .containsExactly("name group", "g=b ", "g=b '=left", "g=c ", "g=c '=left");
    assertThat(Outputs.of(margins).exits(2).err()).contains("--overwrite");

    Texts.write(
        model,
        "covariance.csv",
        Texts.read(model.resolve("covariance.csv")).replaceFirst("0\\.3", "0.4"));
    Outputs.of("contrast --of `g=b` --model", model).refuses("damaged", "covariance.csv");
  }

  @Test
  void aFitLeavesAUsersOwnCovarianceFileAlone() {
    Path own = Texts.write(scratch, "model/covariance.csv", "name,a\na,1\n");
    fit("y ~ g", groups()).save(own.getParent().toString());
    assertThat(Texts.read(own)).isEqualTo("name,a\na,1\n");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void twoModelsAreComparedOnTheRowsThatBothPredictByTheLossOfTheFirst(boolean clustered) {
    Dataset<Row> rows = noisy().withColumn("u", expr("IF(e > 0.5, NULL, u)"));
    FittedModel first =
        fit(
            "n ~ x",
            rows,
            "loss",
            "poisson",
            clustered ? "cluster" : "errors",
            clustered ? "firm" : "robust");
    FittedModel second = fit("n ~ u", rows);
    Dataset<Row> losses =
        second
            .withPredictionColumn("b")
            .predict(first.withPredictionColumn("a").predict(rows), any -> {})
            .where("b IS NOT NULL")
            .selectExpr("firm", "a - n * ln(a) - b + n * ln(b) AS d");
    double[] d = Frames.numbers(losses.select("d"));
    double mean = Arrays.stream(d).average().orElseThrow();
    double[] sums =
        clustered
            ? Frames.numbers(
                losses.groupBy("firm").agg(expr("sum(d - %s) AS s".formatted(mean))).select("s"))
            : Arrays.stream(d).map(own -> own - mean).toArray();
    double error =
        Math.sqrt(Arrays.stream(sums).map(own -> own * own).sum() * sums.length / (sums.length - 1))
            / d.length;

    Evaluation found = first.evaluateAgainst(rows, second);
    Evaluation.Comparison against = found.against().orElseThrow();
    assertThat(found.rows()).isEqualTo(d.length).isLessThan(250);
    Frames.assertSame(
        new double[] {against.difference(), against.standardError(), against.loss()},
        new double[] {mean, error, found.measures().get("loss") - mean},
        "the comparison");
    assertRefused(() -> first.evaluateAgainst(rows, fit("y ~ x", rows)), "'n'", "'y'");
  }

  @ParameterizedTest
  @ValueSource(strings = {"firm", "firm,shop", "firm^shop"})
  void marginalEffectsLeaveOutTheRowsThatTheFitSkippedForAMissingCluster(String cluster) {
    Dataset<Row> rows =
        noisy().selectExpr("n", "x", "if(x < 0.5, firm, NULL) AS firm", "int(u * 3) AS shop");
    Solution fit =
        Descent.create()
            .withFormula("n ~ x")
            .withLoss("poisson")
            .with("cluster", cluster)
            .fit(rows);

    // The fitted means of a Poisson model sum to the labels.
    double mean = Frames.numbers(rows.where("x < 0.5").agg(expr("avg(n) AS mean")))[0];
    double slope = fit.model().contrast("x").get(0).estimate();
    assertThat(fit.model().margins(rows).get(0).estimate()).isCloseTo(slope * mean, within(1e-9));
  }

  @Test
  void anEvaluationWithoutRowsNamesTheCauseAndTheModel() {
    FittedModel plain = fit("y ~ x", groups());
    FittedModel older = fit("y ~ g", groups().where("g < 'c'"));
    Dataset<Row> recent = groups().where("g = 'c'");

    assertRefused(() -> older.evaluate(recent), "no usable rows", "has not seen: 'c'");
    assertRefused(
        () -> plain.evaluateAgainst(recent, older), "For the model of", "has not seen: 'c'");
    assertRefused(() -> fit("y ~ x", groups(), "where", "x < 0"), "has no row that meets");
  }

  @Test
  void aContrastOfATransformedColumnIsToldOfBackticks() {
    FittedModel model = fit("y ~ log(u)", noisy());
    assertRefused(() -> model.contrast("log(u)"), "backticks");
  }
}
