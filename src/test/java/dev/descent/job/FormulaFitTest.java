package dev.descent.job;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import com.univocity.parsers.csv.CsvParser;
import com.univocity.parsers.csv.CsvParserSettings;
import dev.descent.Descent;
import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Reference;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.io.StringReader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Fits with a formula, against R's answers. */
class FormulaFitTest {
  @TempDir Path scratch;

  private static List<List<String>> csv(Path file) {
    CsvParserSettings settings = new CsvParserSettings();
    settings.setNullValue("");
    settings.getFormat().setLineSeparator("\n");
    return new CsvParser(settings)
        .parseAll(new StringReader(Texts.read(file))).stream().map(List::of).toList();
  }

  private Outputs predict(Finished fit, Path data, Object... options) {
    return Outputs.of(
        Stream.concat(
                Stream.of(
                    "predict --quiet --overwrite --model",
                    fit.folder(),
                    "--data",
                    data,
                    "--out",
                    scratch.resolve("p")),
                Arrays.stream(options))
            .toArray());
  }

  private double[] predictions() {
    return Texts.list(scratch.resolve("p")).stream()
        .filter(file -> file.getFileName().toString().startsWith("part-"))
        .flatMap(file -> csv(file).stream().skip(1))
        .map(row -> row.get(row.size() - 1))
        .mapToDouble(cell -> cell.isEmpty() ? Double.NaN : Double.parseDouble(cell))
        .toArray();
  }

  private static void assertClose(double actual, JsonNode expected, double share, String what) {
    assertThat(actual).as(what).isCloseTo(expected.asDouble(), withinPercentage(100 * share));
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2, 3, 4, 5, 6})
  void matchesRsGlm(int index) {
    JsonNode expected = Reference.json("expected-formulas.json").get(index);
    List<String> words = new ArrayList<>();
    expected.get("fit").forEach(word -> words.add(word.asText()));
    Path data = Reference.file(words.get(1));
    words.set(1, data.toString());

    Finished fit =
        Finished.run(
                scratch,
                Stream.concat(Stream.of("fit"), words.stream().map(Outputs::one)).toArray())
            .converged();

    assertThat(fit.count("rows")).isEqualTo(expected.get("rows").asLong());
    assertClose(
        fit.json().at("/quality/deviance").asDouble(), expected.get("deviance"), 1e-6, "deviance");
    assertThat(expected.path("estimate").size()).isIn(0, fit.solution().size());
    for (JsonNode own :
        expected.has("estimate") ? fit.json().get("coefficients") : List.<JsonNode>of()) {
      String name = own.get("name").asText().replace("=", "").replace("(intercept)", "(Intercept)");
      assertClose(
          own.get("estimate").asDouble(), expected.get("estimate").required(name), 1e-6, name);
      assertClose(
          own.get("stdError").asDouble(), expected.get("std_error").required(name), 1e-5, name);
    }
    List<List<String>> tests = csv(fit.folder().resolve("terms.csv"));
    assertThat(tests).hasSize(1 + expected.get("wald").size());
    for (List<String> test : tests.subList(1, tests.size())) {
      JsonNode wald = expected.get("wald").required(test.get(0));
      assertThat(test.get(1)).isEqualTo(wald.get("df").asText());
      assertClose(Double.parseDouble(test.get(2)), wald.get("chi_square"), 1e-5, test.get(0));
    }
    int where = words.indexOf("--where");
    predict(
            fit,
            data,
            where < 0 ? new Object[0] : new Object[] {"--where", Outputs.one(words.get(where + 1))})
        .exits(0);
    double[] predicted = Arrays.stream(predictions()).filter(Double::isFinite).toArray();
    IntStream.range(0, 5)
        .forEach(
            k ->
                assertClose(
                    predicted[k], expected.get("first_predictions").get(k), 1e-6, "row " + k));
  }

  /**
   * The rows are random. Each line of answers has a formula, and the coefficients that R's lm gave
   * for it.
   */
  @ParameterizedTest
  @CsvFileSource(resources = "/formulas/expected.tsv", delimiter = '\t')
  void hasRsModelMatrixColumnForColumn(String formula, String coefficients) {
    double[] expected =
        Arrays.stream(coefficients.split("\\|", -1)).mapToDouble(Double::parseDouble).toArray();

    assertThat(fit(Path.of("src/test/resources/formulas/rows.csv"), formula, "").x())
        .containsExactly(expected, within(1e-9));
  }

  /** Row i has y = i, x = i - 2, and the groups a, b, b, c, c and c. */
  private Path small() {
    return Texts.table(scratch, "y,x,g", 6, i -> List.of(i, i - 2, "abbccc".charAt(i)));
  }

  private Finished fit(Path data, String formula, String options) {
    return Finished.run(scratch, "fit --data", data, "--formula", Outputs.one(formula), options)
        .converged();
  }

  @Test
  void theLargestLevelIsTheBaseWithOrWithoutAFormula() {
    for (Finished run :
        List.of(
            fit(small(), "y ~ g", "--base largest"),
            Finished.run(scratch, "fit --label y --features g --base g=c --data", small()))) {
      assertThat(run.solution().keySet()).containsExactly("(intercept)", "g=a", "g=b");
      assertThat(run.x()).containsExactly(new double[] {4, -4, -2.5}, within(1e-12));
      List<List<String>> levels = csv(run.folder().resolve("levels.csv"));
      assertThat(levels.get(1)).startsWith("g", "c", "3", "3.0", "12.0").endsWith("0.0", "", "");
      assertThat(Double.parseDouble(levels.get(3).get(5))).isCloseTo(3, within(1e-12));
    }
    Outputs.of("fit --label y --base g=d --data", small()).refuses("no level 'd'", "'a', 'b', 'c'");
    Outputs.of("fit --label y --base x=1 --data", small()).refuses("names no factor");
  }

  @Test
  void aValueOutsideADomainIsAnErrorWithItsRow() {
    Outputs.of("fit --formula y~log(x) --data", small())
        .refuses("line 2", "log(x) has no finite value where 'x' is -2");
    Outputs.of("fit --formula y~cut(x,c(-3,0,2)) --data", small()).refuses("line 7", "'x' is 3");
    predict(fit(small(), "y ~ log(x)", "--where x>0"), small()).refuses("line 2", "log(x)");
  }

  @Test
  void aPredictionNeedsNoColumnOfTheLabel() {
    predict(fit(small(), "I(2*y) ~ x", ""), Texts.write(scratch, "next.csv", "x,g\n8,d\n"))
        .exits(0);

    assertThat(predictions()).containsExactly(new double[] {20}, within(1e-12));
  }

  @Test
  void anUnknownColumnSuggestsTheNearestAndAHugeInteractionGivesItsSize() {
    Outputs.of("fit --formula y~gg --data", small()).refuses("no column 'gg'", "closest are 'g'");
    Path wide = Texts.table(scratch, "y,a,b,c", 1_000, i -> List.of(i, i, i, i));
    Outputs.of("fit --formula y~factor(a):factor(b):factor(c) --data", wide)
        .refuses("1,000 x 1,000 x 1,000", "1,000,000,000 columns");
  }

  @Test
  void emptyCellsOfAnInteractionAreDependentColumns() {
    Finished run = fit(small(), "y ~ 0 + g:I(x > 1)", "");

    assertThat(run.solution().get("g=c:I(x > 1)=TRUE")).isCloseTo(4.5, within(1e-12));
    assertThat(run.solution().get("g=a:I(x > 1)=TRUE")).isZero();
    assertThat(csv(run.folder().resolve("terms.csv")).get(1)).startsWith("g:I(x > 1)", "4");
  }

  @Test
  void aNewLevelIsSkippedTakenForTheBaseOrRefused() {
    Finished run = fit(small(), "y ~ g + cut(x, c(-Inf, 2, 3, Inf))", "--base g=b");
    Path next = Texts.write(scratch, "next.csv", "x,g\n0,d\n9,c\n");

    assertThat(predict(run, next).exits(0).err()).contains("has not seen: 'd'", "In 1 row");
    assertThat(predictions()).containsExactly(new double[] {Double.NaN, Double.NaN}, within(0.0));
    predict(run, next, "--new-levels base").exits(0);
    assertThat(predictions()).containsExactly(new double[] {1.5, 3.5}, within(1e-12));
    predict(run, next, "--new-levels error").refuses("line 2", "'d'");
  }

  @Test
  void aConditionSelectsTheSameRowsOfTextAndOfADataFrame() {
    String where = "g IN ('b', 'c') AND x BETWEEN 0 AND 2";
    Dataset<Row> frame =
        Spark.session()
            .read()
            .option("header", true)
            .option("inferSchema", true)
            .csv(small().toString());

    assertThat(
            Finished.run(
                    scratch, "fit --formula y~1 --data", small(), "--where", Outputs.one(where))
                .x())
        .containsExactly(new double[] {3}, within(1e-12));
    assertThat(Descent.create().withFormula("y ~ 1").withWhere(where).fit(frame).intercept())
        .isCloseTo(3, within(1e-12));
    frame.write().parquet(scratch.resolve("parquet").toString());
    assertThat(
            Finished.run(
                    scratch,
                    "fit --formula y~1 --data",
                    scratch.resolve("parquet"),
                    "--where",
                    Outputs.one(where))
                .x())
        .containsExactly(new double[] {3}, within(1e-12));
    Outputs.of("fit --where z>1 --data", small()).refuses("--where does not suit", "`z`");
    assertThat(Outputs.of("fit --where x>( --data", small()).exits(2).err())
        .contains("--where takes a condition");
  }
}
