package dev.descent.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** One table, saved in the ways that people and programs do. */
class FitFilesTest {
  /** y = 1 + 2 größe + 4 [kind = b]. */
  private static final String CLEAN =
      "größe,kind,y\n0.5,a,2\n1.25,b,7.5\n3,a,7\n-2.5,b,0\n10,a,21\n";

  private static final Map<String, Double> TRUTH =
      Map.of("(intercept)", 1.0, "größe", 2.0, "kind=b", 4.0);

  @TempDir Path scratch;

  private Finished assertTruth(Path data, String options) {
    Finished run = Finished.run(scratch, "fit --label Y --data", data, options).converged();
    assertThat(run.solution()).containsOnlyKeys(TRUTH.keySet());
    TRUTH.forEach(
        (name, value) -> assertThat(run.solution().get(name)).isCloseTo(value, within(1e-11)));
    return run;
  }

  private Outputs fit(String text, String options) {
    return Outputs.of("fit --data", Texts.write(scratch, "t.csv", text), options);
  }

  static Stream<String> savings() {
    return Stream.of(
        CLEAN,
        CLEAN.strip(),
        "\uFEFF" + CLEAN,
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace('\n', '\r'),
        CLEAN.replace(',', ';'),
        CLEAN.replace(',', '\t'),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " , "),
        CLEAN.replace(',', ';').replace('.', ','),
        CLEAN.replace(',', '\t').replace('.', ','),
        CLEAN.replaceAll("[^,\n]+", "\"$0\""),
        CLEAN.replaceAll("[^,\n]+", "\"$0\"").replace('.', ','),
        "Quarterly report, final\n\n" + CLEAN,
        "Report,,\n,,\n" + CLEAN,
        "sep=;\n" + CLEAN.replace(',', ';'),
        "# made by a script\n# " + CLEAN,
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("\n", "\n\n") + ",,\n",
        CLEAN + CLEAN,
        CLEAN.replace("1.25", "\uFF11\uFF0E\uFF12\uFF15"),
        CLEAN.replace("-", "\u2212").replace("10,", "1.0E+01\u00A0,"),
        "," + CLEAN.replaceAll("\n(?=.)", "\n7,"),
        CLEAN.replaceAll("\n(?=.)", "\n\"r\","),
        CLEAN + "1000,a,2001\n\"1,234.5\",a,2470\n",
        CLEAN + "NA,a,1\n1,,2\n?,b,3\n1,a,N/A\nNaN,c,1\n2,null,1\n");
  }

  @ParameterizedTest
  @MethodSource("savings")
  void anyWayOfSavingGivesTheSameCoefficients(String text) {
    assertTruth(Texts.write(scratch, "my dätä: [1].csv", text), "");
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-16", "x-UTF-16LE-BOM", "x-UTF-32LE-BOM", "x-UTF-32BE-BOM", "UTF-8"})
  void aByteOrderMarkGivesTheEncodingPlainOrInGzip(String charset) {
    assertTruth(Texts.write(scratch, "plain", CLEAN.getBytes(Charset.forName(charset))), "");
    assertTruth(
        Texts.write(scratch, "packed", Texts.gzip(CLEAN.getBytes(Charset.forName(charset)))), "");
  }

  @Test
  void aNamedEncodingIsObeyed() {
    assertTruth(
        Texts.write(scratch, "dos", CLEAN.getBytes(Charset.forName("IBM850"))),
        "--encoding IBM850");
  }

  @Test
  void aFolderOrAGlobOfPartsIsOneTable() {
    Texts.write(scratch, "parts/_SUCCESS", "");
    Texts.write(scratch, "parts/part-0.csv", "");
    Texts.write(scratch, "parts/part-1.csv", CLEAN);
    Texts.write(scratch, "parts/part-2.csv", "größe,kind,y\n");
    Texts.write(scratch, "parts/part-3.csv.gz", Texts.gzip(CLEAN.getBytes(StandardCharsets.UTF_8)));
    assertThat(assertTruth(scratch.resolve("parts"), "").count("rows")).isEqualTo(10);
    assertThat(assertTruth(scratch.resolve("parts/*.csv"), "").count("rows")).isEqualTo(5);
    Texts.write(scratch, "parts/part-4.csv", "y,kind,size\n2,a,0.5\n");
    Outputs.of("fit --label y --data", scratch.resolve("parts"))
        .refuses("part-4.csv, line 1", "header differs");
  }

  @ParameterizedTest
  @ValueSource(strings = {"parquet", "orc"})
  void columnarFilesHaveNumbersTextAndDates(String format) {
    Spark.session()
        .read()
        .option("header", true)
        .option("inferSchema", true)
        .csv(Texts.write(scratch, "t.csv", CLEAN).toString())
        .selectExpr(
            "CAST(`größe` AS DECIMAL(6,2)) AS `größe`",
            "kind",
            "CAST(y AS FLOAT) AS y",
            "DATE'2020-01-01' AS day")
        .repartition(2)
        .write()
        .format(format)
        .save(scratch.resolve("my data").toString());
    assertThat(assertTruth(scratch.resolve("my data"), "").warnings())
        .contains("'day' is left out");
  }

  @Test
  void vectorsOfUnequalSizeAreRefusedWithFileAndRow() {
    Spark.session()
        .sql("SELECT * FROM VALUES (array(1.0, 2.0), 1), (array(1.0), 2) AS t(v, label)")
        .coalesce(1)
        .write()
        .parquet(scratch.resolve("p q").toString());
    Outputs.of("fit --data", scratch.resolve("p q"))
        .refuses("p q/part-", ".parquet, row 2, column 'v'", "size 2");
  }

  @Test
  void rowsWithMissingValuesAreSkippedOrRefusedButOnlyForColumnsInUse() {
    String text = "x,unused,y\n1,,2\n2,NA,4\n,1,9\n3,1,6\n";
    Finished run =
        Finished.run(
                scratch, "fit --label y --drop unused --data", Texts.write(scratch, "t.csv", text))
            .converged();
    assertThat(List.of(run.count("rows"), run.count("rowsSkipped"))).containsExactly(3L, 1L);
    assertThat(run.outputs().err()).contains("Skipped 1 of 4");
    fit(text, "--label y --features x --missing error").refuses("line 4, column 'x'", "missing");
  }

  @Test
  void datesAndIdentifiersAreLeftOutAndCategoriesCanBeNamed() {
    Path data =
        Texts.write(
            scratch,
            "t.csv",
            "day,id,size,y\n"
                + "2020-01-01,p,2,1\n"
                + "2020-01-01,q,10,5\n"
                + "2020-01-02,r,2,1\n"
                + "2020-01-02,s,10,5\n");
    Finished run =
        Finished.run(scratch, "fit --label y --categorical size --data", data).converged();
    assertThat(run.solution()).containsOnlyKeys("(intercept)", "size=10");
    assertThat(run.warnings()).contains("'day' is left out: it holds dates", "'id' is left out");
    assertThat(
            Finished.run(scratch, "fit --label y --categorical size --no-intercept --data", data)
                .solution())
        .isEqualTo(Map.of("size=2", 1.0, "size=10", 5.0));
  }

  @ParameterizedTest
  @CsvSource({"no, yes", "-1, +1", "2, 4", "0, 1"})
  void theLaterOfTwoLabelsIsThePositiveOne(String negative, String positive) {
    Path data =
        Texts.write(
            scratch,
            "t",
            "x,y\n0,P\n0,N\n0,N\n1,N\n1,P\n1,P\n".replace("N", negative).replace("P", positive));
    assertThat(Finished.run(scratch, "fit --label y --loss logistic --data", data).converged().x())
        .containsExactly(new double[] {-Math.log(2), Math.log(4)}, within(1e-8));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '!',
      quoteCharacter = '~',
      value = {
        "x,y|1,2|oops,3|4,5! line 3, column 'x': 'oops' is not a number",
        "x,y|1,2|3|4,5! line 3: the row has 1 cell",
        "x,y|1,2|3,4,5|4,5! line 3: the row has 3 cells",
        "x,y|1,2|inf,3! line 3, column 'x': 'inf' is infinite",
        "x,y|1e999,2! line 2",
        "x;y|1,234;2|5;3! --decimal",
        "x;y|1.234;2|5;3! --decimal",
        "x;y|1.5;2,5! with a point",
        "x,y|5%,1|0.07,2|5%,3! '5%' is not a number",
        "x,y|1,2|\"3,4|5,6! line 3: a quote",
        "x,y! no rows",
        "|| ! no rows",
        "x,yy,z|1,2,3! The closest are 'yy'",
        "x,x,y|1,2,3|2,1,5! both named 'x'",
        "x,y|NA,1|2,NA! none is left",
        "x,y|1,a|2,b! line 2, column 'y'"
      })
  void brokenTablesAreRefusedWithTheCause(String text, String words) {
    fit(text.replace('|', '\n'), "--label y").refuses("t.csv", words);
  }

  @Test
  void theDecimalOptionSettlesANumberThatReadsTwoWays() {
    Path data = Texts.write(scratch, "t", "x;label\n1,500;3\n0;0\n");
    assertThat(Finished.run(scratch, "fit --decimal , --data", data).x()[1])
        .isCloseTo(2, within(1e-12));
    assertThat(Finished.run(scratch, "fit --decimal point --data", data).x()[1])
        .isCloseTo(0.002, within(1e-12));
  }

  @Test
  void aColumnsKindAndALinesNumberHoldAcrossSplits() {
    String rows = "1.5,2.5,some padding to make the file long\n".repeat(60_000);
    fit("x,y,note\n" + rows + "late,1,a\n", "--label y --drop note")
        .refuses("line 60002, column 'x': 'late'");
  }

  @Test
  void quotedLineBreaksSurviveTheSplittingOfALargeFile() {
    String note = "\"" + "9,9,\"\"x\"\"\n".repeat(300) + "\"";
    String rows =
        IntStream.range(0, 801)
            .mapToObj(i -> i + "," + note + "," + 2 * i)
            .collect(Collectors.joining("\n"));
    Finished run =
        Finished.run(
                scratch,
                "fit --label y --drop note --data",
                Texts.write(scratch, "t", "x,note,y\n" + rows))
            .converged();
    assertThat(run.count("rows")).isEqualTo(801);
    assertThat(run.x()).containsExactly(new double[] {0, 2}, within(1e-10));
  }

  @Test
  void libsvmIsReadInAllItsForms() {
    Finished run =
        Finished.run(
                scratch,
                "fit --data",
                Texts.write(
                    scratch,
                    "t",
                    "# y = 1 + 2 x0 + 3 x2\n3 qid:1 0:1 # one\n\n6\t2:1\t0:1\n1\n7 2:2\r\n"))
            .converged();
    assertThat(run.solution().keySet()).containsExactly("(intercept)", "0", "1", "2");
    assertThat(run.x()).containsExactly(new double[] {1, 2, 0, 3}, within(1e-12));
  }

  @ParameterizedTest
  @CsvSource({
    "1 2:1 2:3, the index 2 is repeated",
    "1 2:x, '2:x'",
    "1 2, '2'",
    "1 -2:1, '-2:1'",
    "1 2:1e999, finite",
    "a 1:1, not a label",
    "1 2000000000:1, GB"
  })
  void brokenLibsvmIsRefusedWithItsLine(String line, String words) {
    fit("1 1:1\n0 1:2\n" + line + "\n", "").refuses("t.csv, line 3", words);
  }

  @Test
  void missingAndForeignFilesAreRefused() {
    Outputs.of("fit --data", scratch.resolve("absent.csv")).refuses("no file", "absent.csv");
    Outputs.of(
            "fit --data", Texts.write(scratch, "book.xlsx", new byte[] {'P', 'K', 3, 4, 0, 0, 9}))
        .refuses("spreadsheet");
    Outputs.of(
            "fit --data",
            Texts.write(
                scratch,
                "cut.gz",
                Arrays.copyOf(Texts.gzip(CLEAN.getBytes(StandardCharsets.UTF_8)), 40)))
        .refuses("cut.gz");
    Outputs.of("fit --data", Texts.write(scratch, "cut.parquet", "PAR1\u0015\u0004 and no more"))
        .refuses("cut.parquet");
  }
}
