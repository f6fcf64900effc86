package dev.descent.input.frame;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.Descent;
import dev.descent.input.Origin;
import dev.descent.input.text.ReadOptions;
import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.io.IOException;
import java.math.BigInteger;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.example.data.simple.SimpleGroup;
import org.apache.parquet.hadoop.ParquetWriter;
import org.apache.parquet.hadoop.example.ExampleParquetWriter;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.MessageTypeParser;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Typed files that Spark would not read as one table by itself. All rows lie on y = 1 + 2x. */
public class ColumnarFilesTest {
  @TempDir Path scratch;

  private Path data() {
    return scratch.resolve("t");
  }

  private void write(String format, String folder, String... columns) {
    Spark.session()
        .range(3)
        .selectExpr(columns)
        .coalesce(1)
        .write()
        .format(format)
        .save(data().resolve(folder).toString());
  }

  private Path parquet(String name, String columns, int rows, BiConsumer<Group, Integer> cells)
      throws IOException {
    MessageType type = MessageTypeParser.parseMessageType("message m {" + columns + "}");
    Path file = data().resolve(name);
    try (ParquetWriter<Group> writer =
        ExampleParquetWriter.builder(new org.apache.hadoop.fs.Path(file.toUri()))
            .withConf(Spark.context().hadoopConfiguration())
            .withType(type)
            .build()) {
      for (int i = 0; i < rows; i++) {
        Group row = new SimpleGroup(type);
        cells.accept(row, i);
        writer.write(row);
      }
    }
    return file;
  }

  private FrameTable table() {
    return (FrameTable)
        new Origin.Files(data().toString()).open(Spark.context(), ReadOptions.AUTO, List.of());
  }

  private void assertRows(long rows, Object... options) {
    List<Object> arguments = new ArrayList<>(List.of("fit --label y --features x --data", data()));
    arguments.addAll(List.of(options));
    Finished run = Finished.run(scratch, arguments.toArray()).converged();
    assertThat(run.x()).containsExactly(new double[] {1, 2}, within(1e-9));
    assertThat(run.count("rows")).isEqualTo(rows);
  }

  @ParameterizedTest
  @ValueSource(strings = {"parquet", "orc", "avro"})
  void numbersAreWidenedAndUnusedColumnsMayDiffer(String format) {
    write(format, "day=1", "id AS x", "int(2 * id + 1) AS y", "id AS note");
    write(format, "day=2", "id + 0.25d AS x", "float(2 * id + 1.5) AS y", "'late' AS note");
    write(format, "day=3", "2 * id + 4 AS y", "CAST(id + 1.5 AS DECIMAL(4, 1)) AS X", "1 AS more");
    assertRows(9);
    assertRows(6, "--where", "day>1");

    StructType schema = table().schema();
    assertThat(schema.fieldNames()).containsExactly("x", "y", "note", "more", "day");
    assertThat(schema.apply("x").dataType()).isEqualTo(DataTypes.DoubleType);
    assertThat(schema.apply("note").metadata().getString(FrameTable.UNREADABLE))
        .matches("it is BIGINT in .*day=1/part.*, and STRING in .*day=2/part.*");
  }

  @Test
  void theTypeOfAColumnOfNullsDoesNotCount() {
    write("parquet", "a", "id AS x", "2 * id + 1 AS y", "double(NULL) AS note");
    write("parquet", "b", "id AS x", "2 * id + 1 AS y", "'late' AS note");
    assertThat(table().schema().apply("note").metadata().contains(FrameTable.UNREADABLE)).isFalse();
    assertRows(3, "--where", "note='late'");
  }

  @Test
  void onlyTheFoldersWithCodesGiveText() {
    write("parquet", "zip=007/year=2020", "id AS x");
    write("parquet", "zip=010/year=2021", "id AS x");
    StructType schema = table().schema();
    assertThat(schema.simpleString()).isEqualTo("struct<x:bigint,zip:string,year:int>");
    assertThat(schema.apply("zip").metadata().contains(FrameTable.CATEGORY)).isTrue();
  }

  @Test
  void aShortDecimalMayBeStoredAsBytes() throws IOException {
    parquet(
        "a",
        "required double x; optional binary y (DECIMAL(6,2));",
        200,
        (row, i) ->
            row.append("x", i % 7 - 3.125)
                .append(
                    "y",
                    Binary.fromConstantByteArray(
                        BigInteger.valueOf(200L * (i % 7) - 525).toByteArray())));
    assertRows(200);
  }

  @Test
  void aTypeThatSparkLacksIsNamedWithARemedy() throws IOException {
    parquet(
        "a",
        "required int32 x; required int32 y; required int64 clock (TIME(NANOS,false));",
        3,
        (row, i) -> row.append("x", i).append("y", 1 + 2 * i).append("clock", 5L));
    assertRows(3);
    assertThat(table().schema().apply("clock").metadata().getString(FrameTable.UNREADABLE))
        .contains("TIME(NANOS", "Save it as");
  }

  @Test
  void smallFilesSharePartitionsInTheOrderOfTheirNames() throws IOException {
    int files = 40;
    double[] expected = new double[files];
    for (int k = 0; k < files; k++) {
      int column = k;
      // Row k of the identity matrix. The files differ in size and in type.
      StringBuilder columns = new StringBuilder();
      for (int j = 0; j < files; j++) {
        columns.append("required %s c%d;".formatted(k % 3 == 0 ? "double" : "int64", j));
      }
      parquet(
          "part-" + k,
          columns.toString(),
          1,
          (row, i) -> {
            for (int j = 0; j < files; j++) {
              if (column % 3 == 0) {
                row.add(j, j == column ? 1.0 : 0.0);
              } else {
                row.add(j, j == column ? 1L : 0L);
              }
            }
          });
      expected[k] = k;
    }
    assertThat(table().stream(new int[] {0}, rows -> List.of(1).iterator()).getNumPartitions())
        .isLessThan(files / 2);
    assertThat(
            Finished.run(
                    scratch,
                    "solve --matrix",
                    data(),
                    "--rhs",
                    Texts.vector(scratch, "b", expected))
                .x())
        .containsExactly(expected, within(1e-9));
  }

  @Test
  void aBadCellIsPlacedInItsFileAmongMany() throws IOException {
    Path sound =
        parquet(
            "part-0",
            "required double x; required double y;",
            5,
            (row, i) -> row.append("x", 1.0 * i).append("y", 1.0));
    for (int k = 1; k < 40; k++) {
      Files.copy(sound, data().resolve("part-" + 2 * k));
    }
    parquet(
        "part-13",
        "required double x; required double y;",
        5,
        (row, i) -> row.append("x", 1.0 / (i - 2)).append("y", 1.0));
    Outputs.of("fit --label y --data", data()).refuses("part-13, row 3, column 'x'");

    Texts.write(scratch, "t/part-15", "no Parquet at all");
    Outputs.of("fit --label y --data", data()).refuses("Cannot read", "part-15");
  }

  @Test
  void theSessionsTimeZoneHolds() throws IOException {
    // Each hour of 1 January 1970 in UTC. In Tokyo the day ends after 15 of them.
    parquet(
        "a",
        "required int32 x; required int32 y; required int64 at (TIMESTAMP(MICROS,true)); required"
            + " int64 clock (TIMESTAMP(NANOS,false));",
        24,
        (row, i) ->
            row.append("x", i)
                .append("y", 1 + 2 * i)
                .append("at", i * 3_600_000_000L)
                .append("clock", i * 3_600_000_000_000L));
    String key = "spark.sql.session.timeZone";
    String zone = Spark.session().conf().get(key);
    Spark.session().conf().set(key, "Asia/Tokyo");
    try {
      assertRows(15, "--where", "day(at)=1");
      assertRows(24, "--where", "day(clock)=1");
    } finally {
      Spark.session().conf().set(key, zone);
    }
  }

  @Test
  void theSettingsAreThoseOfTheSessionThatIsGiven() {
    write(
        "parquet",
        "a",
        "id AS x",
        "2 * id + 1 + 5 * (id div 2) AS y",
        "timestamp_seconds(id * 36000) AS at");
    SparkSession tokyo = Spark.session().newSession();
    tokyo.conf().set("spark.sql.session.timeZone", "Asia/Tokyo");
    Descent fit =
        Descent.create()
            .with("data", data().toString())
            .withFormula("y ~ x")
            .withWhere("day(at) = 1");
    assertThat(fit.run(tokyo, "fit").x()).containsExactly(new double[] {2}, within(1e-9));
  }

  /** Local files that open only with a key. */
  public static final class Locked extends RawLocalFileSystem {
    @Override
    public URI getUri() {
      return URI.create("locked:///");
    }

    @Override
    public void initialize(URI address, Configuration settings) throws IOException {
      super.initialize(address, settings);
      if (!"sesame".equals(settings.get("fs.locked.key"))) {
        throw new IOException("no key");
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"parquet", "csv", "json"})
  void theSessionsKeyOpensAFileSystem(String format) {
    Spark.session()
        .range(3)
        .selectExpr("id AS x", "2 * id + 1 AS y")
        .write()
        .option("header", true)
        .format(format)
        .save(data().toString());
    Spark.context().hadoopConfiguration().set("fs.locked.impl", Locked.class.getName());
    Spark.context().hadoopConfiguration().setBoolean("fs.locked.impl.disable.cache", true);
    Spark.session().conf().set("fs.locked.key", "sesame");
    try {
      Path out = scratch.resolve("out");
      Descent fit =
          Descent.create().with("data", "locked://" + data()).with("out", "locked://" + out);
      assertThat(fit.withFormula("y ~ x").run(Spark.session(), "fit").x())
          .containsExactly(new double[] {2}, within(1e-12));
      assertThat(out.resolve("result.json")).exists();
    } finally {
      Spark.session().conf().unset("fs.locked.key");
    }
  }

  @Test
  void ordersOfLevelsAreMergedUnlessTheyContradictEachOther() {
    assertThat(LevelOrder.merge(List.of(List.of("mid", "high"), List.of("low", "mid"))))
        .containsExactly("low", "mid", "high");
    assertThat(LevelOrder.merge(List.of(List.of("b"), List.of("a", "c"))))
        .containsExactly("a", "b", "c");
    assertThat(LevelOrder.merge(List.of(List.of("b", "a"), List.of("a", "b")))).isEmpty();
  }
}
