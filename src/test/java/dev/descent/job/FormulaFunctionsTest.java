package dev.descent.job;

import static dev.descent.testing.Frames.assertCoefficients;
import static dev.descent.testing.Frames.assertSame;
import static dev.descent.testing.Frames.predictions;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.descent.Descent;
import dev.descent.Solution;
import dev.descent.testing.Frames;
import dev.descent.testing.Outputs;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The functions of formulas. Each expected value is what R 4 gives. */
class FormulaFunctionsTest {
  private static final String ONE = "(intercept)";

  @TempDir Path scratch;

  private static Solution fit(String formula, Dataset<Row> rows) {
    return Descent.create().withFormula(formula).fit(rows);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      quoteCharacter = '#',
      value = {
        "round(x); -2 0 2 0 8 NaN",
        "round(x, 1); -2.5 0.1 2.5 0.5 8 NaN",
        "x %% 2; 1.5 0.15 0.5 0.5 0 NaN",
        "x %% -2; -0.5 -1.85 -1.5 -1.5 0 NaN",
        "x %/% 2; -2 0 1 0 4 NaN",
        "ceiling(x) + trunc(x) + sign(x); -5 2 6 2 17 NaN",
        "floor(log2(abs(x))); 1 -3 1 -1 3 NaN",
        "log(abs(x), base = 2) * (x > 7); 0 0 0 0 3 NaN",
        "is.na(x); 0 0 0 0 0 1",
        "is.na(g) + is.na(1/x); 0 0 1 0 0 1",
        "x %in% 7:9; 0 0 0 0 1 0",
        "g %in% c('a'); 1 0 0 1 0 1",
        "g == h; 1 0 NaN 0 1 1",
        "x > 0 | g == 'a'; 1 1 1 1 1 1",
        "x < 0 & g == 'b'; 0 0 0 0 0 0",
        "x > 0 & g == 'a'; 0 0 NaN 1 0 NaN",
        "ifelse(g == 'a', 5, x); 5 0.15 NaN 5 8 5",
        "pmax(log(x - x), -1); -1 -1 -1 -1 -1 NaN"
      })
  void aValueIsThatOfR(String arithmetic, String values) {
    Dataset<Row> rows =
        Frames.of(
            6,
            "array(-2.5D, 0.15D, 2.5D, 0.5D, 8D, NULL)[id] x",
            "array('a', 'b', NULL, 'a', 'c', 'a')[id] g",
            "array('a', 'a', 'b', 'c', 'c', 'a')[id] h",
            "id y");
    double[] expected =
        Arrays.stream(values.split(" ", -1)).mapToDouble(Double::parseDouble).toArray();
    Solution fit = fit("y ~ offset(%s)".formatted(arithmetic), rows);
    assertThat(fit.rows()).isEqualTo(Arrays.stream(expected).filter(Double::isFinite).count());
    double intercept = fit.coefficients().get(0).estimate();
    assertSame(
        Arrays.stream(predictions(fit.model(), rows)).map(value -> value - intercept).toArray(),
        expected,
        arithmetic);
  }

  @Test
  void aColumnComesBeforeAConstant() {
    Dataset<Row> rows = Frames.of(5, "id * id pi", "id x", "1 + 2 * (id - id * id) y");
    Solution fit = fit("y ~ I(x - pi)", rows);
    assertCoefficients(fit, ONE, 1, "I(x - pi)", 2);
    assertSame(predictions(fit.model(), rows), new double[] {1, 1, -3, -11, -23}, "a formula");
    assertCoefficients(fit("y ~ x + pi", rows), ONE, 1, "x", 2, "pi", -2);
    assertCoefficients(
        Descent.create()
            .fit(rows, "y", "a + b*(x - pi)", new TreeMap<>(Map.of("a", 0.0, "b", 0.0))),
        "a",
        1,
        "b",
        2);
    assertCoefficients(
        fit("y ~ 0 + I(x * pi)", Frames.of(3, "id x", "id y")), "I(x * pi)", 1 / Math.PI);
  }

  @Test
  void onlyAMissingValueThatSkipsARowIsAnError() {
    Descent strict =
        Descent.create().withFormula("y ~ ifelse(owner == 1, loan, 0)").with("missing", "error");
    Dataset<Row> rows =
        Frames.of(6, "id", "id % 2 owner", "IF(id % 2 = 1, id, NULL) loan", "3 + id * (id % 2) y");
    assertCoefficients(strict.fit(rows), ONE, 3, "ifelse(owner == 1, loan, 0)", 1);
    assertThatThrownBy(() -> strict.fit(rows.selectExpr("owner", "nullif(loan, 3) loan", "y")))
        .hasMessageContainingAll("row 4", "'loan'");
    assertThat(
            fit(
                    "y ~ ifelse(owner == 1, loan, 0)",
                    rows.selectExpr("owner", "loan", "IF(loan IS NULL AND id = 0, NULL, y) y"))
                .warnings())
        .containsExactly("Skipped 1 of 6 rows for missing values, in 'y' (1).");
  }

  @Test
  void aComparisonThatIsNeverTrueHasItsColumnAndNoPrediction() {
    Solution fit = fit("y ~ x + I(x > 9)", Frames.of(5, "id x", "3 * id y"));
    assertThat(fit.names()).containsExactly("x", "I(x > 9)=TRUE");
    assertSame(
        predictions(fit.model(), Frames.of(2, "8 + 2 * id x")),
        new double[] {24, Double.NaN},
        "new rows");
  }

  @Test
  void scaleKeepsTheCentreAndTheUnitOfTheFit() {
    // The values 0 to 4 have the mean 2 and the variance 2.5. As in R, the row without a label
    // counts.
    Solution fit = fit("y ~ scale(x)", Frames.of(5, "id x", "nullif(3 * id, 0) y"));
    assertCoefficients(fit, ONE, 6, "scale(x)", 3 * Math.sqrt(2.5));
    assertSame(predictions(fit.model(), Frames.of(1, "100 x")), new double[] {300}, "new rows");
    assertCoefficients(
        fit("scale(y) ~ I(scale(x)^1)", Frames.of(5, "id x", "3 * id y")),
        ONE,
        0,
        "I(scale(x)^1)",
        1);
  }

  @Test
  void cbindCountsSuccessesAndFailures() {
    Dataset<Row> rows =
        Frames.of(5, "id % 2 dose", "array(1, 6, 1, 3, 0)[id] dead", "array(3, 8, 7, 4, 0)[id] n");
    Solution fit =
        Descent.create().withLoss("logistic").withFormula("cbind(dead, n - dead) ~ dose").fit(rows);
    assertCoefficients(fit, ONE, Math.log(2.0 / 8), "dose", Math.log(9.0 / 3) - Math.log(2.0 / 8));
    assertThat(fit.coefficients().get(0).standardError())
        .isCloseTo(Math.sqrt(1.0 / 2 + 1.0 / 8), within(1e-8));
    assertThat(fit.model().evaluate(rows).rows()).isEqualTo(4);
    assertThatThrownBy(
            () ->
                Descent.create()
                    .withLoss("logistic")
                    .withFormula("cbind(dead, 2 - dead) ~ dose")
                    .fit(rows))
        .hasMessageContainingAll("row 2", "negative");
  }

  @Test
  void aPairOfColumnsIsOneClustering() {
    Dataset<Row> rows =
        Frames.of(60, "id % 3 state", "id % 4 year", "id % 12 pair", "sin(id) x", "cos(id * id) y");
    Descent model = Descent.create().withFormula("y ~ x");
    assertThat(model.with("cluster", "state^year").fit(rows).coefficients().get(1).standardError())
        .isCloseTo(
            model.with("cluster", "pair").fit(rows).coefficients().get(1).standardError(),
            within(1e-13));
  }

  @Test
  void withoutAnInterceptTheFirstFactorOfAnyTermIsExpanded() {
    Dataset<Row> rows =
        Frames.of(
            60,
            "sin(id) x",
            "array('p', 'q', 'r')[id % 3] a",
            "array('u', 'v')[id % 2] b",
            "cos(id * id) y");
    assertThat(fit("y ~ x:a + a:b - 1", rows).names())
        .containsExactly("x:a=p", "x:a=q", "x:a=r", "a=p:b=v", "a=q:b=v", "a=r:b=v");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "y ~ v1 + v1^2 | v2; I(v1^2)",
        "y ~ cut(v1, c(0, 1, 9), FALSE); right = FALSE",
        "y ~ .^10; 20,000 terms",
        "cbind(v1, v2) ~ v3; --loss logistic"
      })
  void aFormulaThatWouldMisleadIsWrongUsage(String formula, String remedy) {
    Path data =
        Texts.table(
            scratch,
            IntStream.range(0, 30)
                .mapToObj(j -> "v" + j + ",")
                .collect(Collectors.joining("", "", "y")),
            3,
            i -> Collections.nCopies(31, i));
    assertThat(Outputs.of("fit --data", data, "--formula", Outputs.one(formula)).exits(2).err())
        .contains(remedy)
        .doesNotContain("Exception");
  }
}
