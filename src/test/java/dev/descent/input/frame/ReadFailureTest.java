package dev.descent.input.frame;

import static org.assertj.core.api.Assertions.assertThat;

import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.io.EOFException;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Arrays;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FSInputStream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.types.DataTypes;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A failure that may pass exits 1, and one that another attempt would meet too exits 3. */
public class ReadFailureTest {
  @TempDir Path scratch;

  /** The local disk as a remote store, whose connection drops as soon as a file is read. */
  public static final class DroppingStore extends RawLocalFileSystem {
    @Override
    public URI getUri() {
      return URI.create("dropping:///");
    }

    @Override
    public FSDataInputStream open(org.apache.hadoop.fs.Path path, int buffer) {
      return new FSDataInputStream(
          new FSInputStream() {
            @Override
            public int read() throws IOException {
              throw new EOFException("The connection was closed");
            }

            @Override
            public int read(byte[] bytes, int from, int most) throws IOException {
              return read();
            }

            @Override
            public void seek(long position) {}

            @Override
            public long getPos() {
              return 0;
            }

            @Override
            public boolean seekToNewSource(long position) {
              return false;
            }
          });
    }
  }

  /** A function in the database, which fails with an SQLSTATE. */
  public static double fail(String state) throws SQLException {
    throw state.equals("dropped")
        ? new SQLException("The connection broke", null, new EOFException())
        : new SQLException("The server says " + state, state);
  }

  private static Outputs query(String sql) {
    return Outputs.of("fit --label y --sql", Outputs.one(sql));
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "--format csv", "--format parquet"})
  void aDroppedConnectionToTheStorageMayPass(String format) {
    Spark.context()
        .hadoopConfiguration()
        .setClass("fs.dropping.impl", DroppingStore.class, FileSystem.class);
    Path file = Texts.write(scratch, "t", "x,y\n1,2\n2,4\n3,7\n4,9\n");
    assertThat(Outputs.of("fit", format, "--data dropping://" + file).exits(1).err())
        .contains(file.toString(), "The connection was closed");
  }

  @ParameterizedTest
  @CsvSource({"dropped, 1", "53300, 1", "08006, 1", "40001, 1", "22012, 3", "08004, 3"})
  void aFailureOfADatabaseGoesByItsState(String state, int code) throws SQLException {
    String url = "jdbc:h2:mem:failing" + state;
    try (Connection connection = DriverManager.getConnection(url);
        Statement sql = connection.createStatement()) {
      sql.execute("CREATE ALIAS FAIL FOR '%s.fail'".formatted(ReadFailureTest.class.getName()));
      String failing = "FAIL('%s')".formatted(state);
      // One fails when the connection is made, and the other when the rows are read.
      for (String options :
          Arrays.asList(
              "url=%s;INIT=CALL(%s) --option dbtable=DUAL".formatted(url, failing),
              "url=%s --option query=SELECT(%s)y".formatted(url, failing))) {
        assertThat(Outputs.of("fit --label y --format jdbc --option", options).exits(code).err())
            .contains("Cannot read the jdbc source");
      }
    }
  }

  @Test
  void aTaskThatFailsBeforeAShuffleMayPass() {
    UDF1<Long, Long> flaky =
        id -> {
          throw new IllegalStateException("The service is busy");
        };
    Spark.session().udf().register("flaky", flaky, DataTypes.LongType);
    assertThat(
            query("SELECT flaky(id) AS x, count(*) AS y FROM range(9) GROUP BY 1").exits(1).err())
        .contains("The service is busy");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT id AS x, 1 / (id - 3) AS y FROM range(9)",
        "SELECT id % 2 AS x, sum(1 / (id - 3)) AS y FROM range(9) GROUP BY 1"
      })
  void aDivisionByZeroIsUnusableInput(String sql) {
    Spark.session().conf().set("spark.sql.ansi.enabled", true);
    try {
      query(sql).refuses("Cannot read the query", "Division by zero");
    } finally {
      Spark.session().conf().unset("spark.sql.ansi.enabled");
    }
  }

  @Test
  void aDamagedParquetPageIsUnusableInputAndItsFileIsNamed() throws IOException {
    Path written = scratch.resolve("t");
    Spark.session()
        .range(0, 500, 1, 1)
        .selectExpr("id AS x", "sqrt(id) AS y")
        .write()
        .option("compression", "none")
        .parquet(written.toString());
    byte[] sound =
        Files.readAllBytes(
            Texts.list(written).stream()
                .filter(file -> file.toString().endsWith(".parquet"))
                .findFirst()
                .orElseThrow());
    Texts.write(scratch, "parts/a.parquet", sound);
    // The header of the first page, and then values inside that page.
    for (int from : new int[] {4, 1000}) {
      byte[] damaged = sound.clone();
      Arrays.fill(damaged, from, from + 16, (byte) 0x7F);
      Path file = Texts.write(scratch, "parts/b.parquet", damaged);
      Outputs.of("fit --label y --data", file.getParent()).refuses("Cannot read " + file + ":");
    }
  }

  @Test
  void adviceOfSeveralLinesIsShownWholeAndTheQueryPlanIsNot() {
    String advice = "Set the extension\nas shown here:\n\n  --conf spark.sql.extensions=some";
    assertThat(ReadFailure.cause(new RuntimeException("outer", new IllegalStateException(advice))))
        .isEqualTo(advice);
    assertThat(query("SELECT z FROM range(3)").exits(3).err()).contains("`z`").hasLineCount(1);
  }
}
