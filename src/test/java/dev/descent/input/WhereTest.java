package dev.descent.input;

import static org.assertj.core.api.Assertions.assertThat;

import dev.descent.Descent;
import dev.descent.Solution;
import dev.descent.testing.Finished;
import dev.descent.testing.Frames;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** A condition sees the columns as a fit does. */
class WhereTest {
  @TempDir Path scratch;

  /**
   * Row i of 300 has the label i. The sample from which a file's layout is found ends before row
   * 250.
   */
  private Path text() {
    return Texts.table(
        scratch,
        "id,code,year,price,day,rate,urban,y",
        300,
        i ->
            List.of(
                1_500_000_000_000_000_000L + i % 4,
                i < 250 ? Integer.toString(100 + i % 2) : "007",
                i == 0 ? "NA" : 2015 + i % 10,
                i % 2 == 0 ? "\"1," + (100 + i) + "\"" : i == 1 ? "1.5" : i,
                LocalDate.of(2018, 1, 1).plusDays(5L * i),
                i % 10 + "%",
                i % 3 == 0 ? "True" : "False",
                i));
  }

  static Stream<Arguments> conditions() {
    return Stream.of(
        condition("id = 1500000000000000001", i -> i % 4 == 1),
        condition("code = '007'", i -> i >= 250),
        condition("year LIKE '%9'", i -> i % 10 == 4),
        condition("year IS NULL OR year % 2 = 0", i -> i == 0 || i % 2 == 1),
        condition("urban", i -> i % 3 == 0),
        condition("price < 100", i -> i % 2 == 1 && i < 100),
        condition("year(day) BETWEEN 2019 AND 2020", i -> 5 * i >= 365 && 5 * i < 365 * 3 + 1),
        condition("day >= '2018-01-11' AND rate > 7", i -> i % 10 > 7));
  }

  private static Arguments condition(String sql, IntPredicate holds) {
    return Arguments.of(sql, IntStream.range(0, 300).filter(holds).summaryStatistics());
  }

  private static void assertSelected(Solution fit, IntSummaryStatistics labels) {
    Frames.assertCoefficients(fit, "(intercept)", labels.getAverage());
    assertThat(fit.rows()).isEqualTo(labels.getCount());
  }

  @ParameterizedTest
  @MethodSource("conditions")
  void textHasTheKindsOfAFit(String condition, IntSummaryStatistics labels) {
    Descent mean = Descent.create().withFormula("y ~ 1").with("where", condition);
    String file = text().toString();
    assertSelected(mean.with("data", file).run(Spark.session(), "fit"), labels);
    assertSelected(mean.fit(Spark.session().read().option("header", true).csv(file)), labels);
  }

  @Test
  void codesStayAFactorAmongTheSelectedRows() {
    Finished run =
        Finished.run(
            scratch,
            "fit --formula y~code --data",
            text(),
            "--where",
            Outputs.one("code <> '007'"));
    assertThat(run.solution()).containsOnlyKeys("(intercept)", "code=101");
  }

  @Test
  void nanAndNamedMarkersAreMissingInATypedSource() {
    Dataset<Row> rows = Frames.of(8, "array(70D, double('NaN'), 20D, 999D)[id % 4] age", "id y");
    Descent mean = Descent.create().withFormula("y ~ 1").with("na", "999");
    assertSelected(
        mean.with("where", "age >= 65").fit(rows), IntStream.of(0, 4).summaryStatistics());
    assertSelected(
        mean.with("where", "AGE IS NULL").fit(rows), IntStream.of(1, 3, 5, 7).summaryStatistics());
  }
}
