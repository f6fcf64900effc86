package dev.descent.input;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Arrays;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Rows that Spark reads. All that count lie on y = 1 + 2x. */
class SourcesTest {
  private static final String PASSWORD = "open%20s3same";
  private static final String URL = "jdbc:h2:mem:sources;DB_CLOSE_DELAY=-1;USER=sa";

  @TempDir Path scratch;

  @BeforeAll
  static void fillTheDatabase() throws SQLException {
    try (Connection connection = DriverManager.getConnection(URL + ";PASSWORD=" + PASSWORD);
        Statement statement = connection.createStatement()) {
      statement.execute(
          "CREATE TABLE points(x INT, made DATE, y DECIMAL(5, 1)) AS VALUES (0, NULL, 1), (1, NULL,"
              + " 3), (2, NULL, 5), (3, NULL, NULL)");
    }
  }

  private Finished assertLine(Object... origin) {
    Finished run =
        Finished.run(
                scratch, Stream.concat(Stream.of("fit --label y"), Arrays.stream(origin)).toArray())
            .converged();
    assertThat(run.x()).containsExactly(new double[] {1, 2}, within(1e-12));
    return run;
  }

  private static Dataset<Row> line() {
    return Spark.session().range(3).selectExpr("id AS x", "2 * id + 1 AS y");
  }

  @Test
  void aTableInTheCatalogServesEveryCommandAndAQueryCannotChangeIt() {
    line().write().option("path", scratch.resolve("t").toString()).saveAsTable("points");
    Path model = assertLine("--table points").folder();
    assertThat(Outputs.of("fit --sql", Outputs.one("DROP TABLE points")).exits(2).err())
        .contains("one query");
    assertLine(
        "--sql", Outputs.one("WITH p AS (SELECT * FROM points) SELECT y, x FROM p WHERE x > 0;"));
    assertThat(
            Finished.run(
                    scratch,
                    "minimize --function (y-a-b*x)^2 --start a=0,b=0 --table default.points")
                .x())
        .containsExactly(new double[] {1, 2}, within(1e-8));
    Outputs.of(
            "predict --model",
            model,
            "--sql",
            Outputs.one("SELECT 10 AS x"),
            "--out",
            scratch.resolve("p"))
        .exits(0);
    assertThat(Spark.session().read().parquet(scratch.resolve("p").toString()).first().getDouble(1))
        .isCloseTo(21, within(1e-10));
    Outputs.of("fit --table pints").refuses("pints");
    Outputs.of("fit --sql", Outputs.one("SELECT z FROM points")).refuses("the query", "`z`");
  }

  @Test
  void jsonLinesKeepTheOrderOfTheirColumnsAndTheNumbersOfTheirLines() {
    String rows =
        "\uFEFF{\"z\":0,\"tags\":{\"a\":1},\"y\":1}\n\n"
            + "{\"y\":3,\"z\":1}\r\n"
            + "{\"z\":2,\"y\":null}\n"
            + "{\"z\":\"2\",\"y\":5}\n";
    Finished run = Finished.run(scratch, "fit --label y --data", Texts.write(scratch, "t", rows));
    assertThat(run.solution().get("z")).isCloseTo(2, within(1e-12));
    assertThat(run.count("rowsSkipped")).isEqualTo(1);
    Outputs.of(
            "fit --label y --data",
            Texts.write(scratch, "t", rows + "{\"z\":\"many\",\"y\":7}\n" + rows))
        .refuses("t, line 6, column 'z'");
    Outputs.of("fit --label y --data", Texts.write(scratch, "t", rows + "{\"z\":3,\n" + rows))
        .refuses("t, line 6", "no whole JSON object");
  }

  @Test
  void aSourceTakesItsOptions() {
    Path pretty =
        Texts.write(scratch, "t.json", "[\n {\n \"x\": 0, \"y\": 1\n },\n {\"x\": 1, \"y\": 3}\n]");
    Outputs.of("fit --data", pretty).refuses("multiLine=true");
    assertLine("--format json --option multiLine=true --data", pretty);
    Outputs.of(
            "fit --label y --format csv --option header=true --data",
            Texts.write(scratch, "t.csv", "x,y\n0,1\n1,3,7\n2,5\n"))
        .refuses("t.csv", "1,3,7");
  }

  @Test
  void avroIsReadByItsContentOrByName() {
    line().write().format("avro").save(scratch.resolve("t").toString());
    assertLine("--data", scratch.resolve("t"));
    assertLine("--format avro --option positionalFieldMatching=false --data", scratch.resolve("t"));
  }

  @Test
  void aDatabaseIsReadAndItsPasswordIsWrittenNowhere() throws IOException {
    Path job =
        Texts.write(
            scratch,
            "jobs/db.properties",
            "command=fit\nlabel=y\nformat=jdbc\noption.url=%s\noption.dbtable=absent\noption.password=%s\n"
                .formatted(URL, PASSWORD));
    Path written = scratch.resolve("written");
    Outputs outputs =
        Outputs.of(
            "run",
            job,
            "--option dbtable=points --checkpoint-every 1 --checkpoint",
            written.resolve("c"),
            "--out",
            written.resolve("r"));
    assertThat(Finished.read(outputs, written.resolve("r")).x())
        .containsExactly(new double[] {1, 2}, within(1e-12));
    Finished byAddress =
        assertLine("--format jdbc --option dbtable=points --data", URL + ";PASSWORD=" + PASSWORD);
    assertThat(outputs + " " + byAddress).doesNotContain("s3same");
    try (Stream<Path> files = Files.walk(written)) {
      assertThat(files.filter(Files::isRegularFile).map(Texts::read))
          .isNotEmpty()
          .noneMatch(text -> text.contains("s3same"));
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '!',
      value = {
        "--format jdbc --option dbtable=t --option url=jdbc:none:db?password=s3same&a=b! 3",
        "--format jdbc --option dbtable=t --option url=jdbc:h2:me:s3same;PASSWORD=s3same! 3",
        "--format jdbc --option dbtable=s3same --option password=s3same --option"
            + " url=jdbc:h2:mem:empty! 3",
        "--data jdbc:none://me:s3same@localhost/db! 3",
        "--format jdbc --option url=jdbc:none:db --opton password=s3same! 2"
      })
  void noFailureShowsAPassword(String options, int code) {
    assertThat(Outputs.of("fit --verbose", options).exits(code).toString())
        .contains("Error")
        .doesNotContain("s3same");
  }

  @ParameterizedTest
  @CsvSource({
    "--label y, --data",
    "--table t --sql q, exclude each other",
    "--data t --option a=b, needs --format",
    "--table t --skip 1, own reader of text",
    "--data t --format nonesuch, no data source 'nonesuch'"
  })
  void optionsThatDoNotGoTogetherAreWrongUsage(String options, String words) {
    assertThat(Outputs.of("fit", options).exits(2).err()).contains(words);
  }
}
