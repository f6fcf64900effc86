package dev.descent.input;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.testing.Finished;
import dev.descent.testing.ForwardingInput;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.apache.commons.compress.compressors.CompressorException;
import org.apache.commons.compress.compressors.CompressorStreamFactory;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.example.data.simple.SimpleGroup;
import org.apache.parquet.hadoop.ParquetWriter;
import org.apache.parquet.hadoop.example.ExampleParquetWriter;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.MessageTypeParser;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Which files hold rows, and how they are packed. All rows that count lie on y = 1 + 2x. */
public class FoldersTest {
  private static final String ROWS = "x,y\n0,1\n1,3\n2,5\n";
  private static final String WRONG = "x,y\n9,0\n";

  @TempDir Path scratch;

  private Finished assertRows(Object data, long rows) {
    Finished run = Finished.run(scratch, "fit --label y --features x --data", data).converged();
    assertThat(run.x()).containsExactly(new double[] {1, 2}, within(1e-10));
    assertThat(run.count("rows")).isEqualTo(rows);
    return run;
  }

  private static Dataset<Row> line(int shift) {
    return Spark.session()
        .range(3)
        .selectExpr("id AS x", "2 * id + 1 + " + shift + " AS y")
        .coalesce(1);
  }

  private void parquet(String folder, int shift) {
    line(shift).write().parquet(scratch.resolve(folder).toString());
  }

  @Test
  void workFoldersAndHalfCopiedFilesArePassedOver() {
    Texts.write(scratch, "d/a/1.csv", ROWS);
    Texts.write(scratch, "d/_k=v/1.csv", ROWS);
    List.of("d/a/2.csv._COPYING_", "d/_temporary/1.csv", "d/.trash/1.csv")
        .forEach(name -> Texts.write(scratch, name, WRONG));
    List.of("d", "d/*", "d/*/*", "d/*/*.csv", "d/{a/1,_k=v/1}.csv")
        .forEach(path -> assertRows(scratch.resolve(path), 6));
  }

  @Test
  void aColonMayStandInAName() throws IOException {
    Texts.write(scratch, "text/at 10:30.csv", ROWS);
    assertRows(scratch.resolve("text/*.csv"), 3);
    parquet("p", 0);
    Path part =
        Texts.list(scratch.resolve("p")).stream()
            .filter(file -> file.toString().endsWith(".parquet"))
            .findFirst()
            .orElseThrow();
    assertRows(Files.move(part, part.resolveSibling("at 10:30 [1].parquet")), 3);
    assertRows(scratch.resolve("p"), 3);
  }

  @ParameterizedTest
  @CsvSource({
    "_delta_log/0.json, Delta Lake",
    "metadata/v1.metadata.json, Iceberg",
    ".hoodie/hoodie.properties, Hudi"
  })
  void theFilesOfATableFormatAreRefusedByAnyWayToThem(String marker, String name) {
    parquet("all/t/data/k=1", 0);
    Texts.write(scratch, "all/t/" + marker, "{}");
    for (String path :
        List.of("all", "all/t", "all/t/data", "all/t/data/k=1", "all/t/data/*/*.parquet")) {
      Outputs.of("fit --data", scratch.resolve(path)).refuses(name, "superseded");
    }
    Outputs.of("fit --format parquet --option mergeSchema=true --data", scratch.resolve("all/t"))
        .refuses(name);
  }

  @ParameterizedTest
  @CsvSource({"zip=007, zip=010", "_region=eu, _region=us", "span=1d, span=7d"})
  void theValuesOfFoldersThatAreNoPlainNumbersAreText(String one, String other) {
    parquet("all/" + one, 0);
    parquet("all/" + other, 5);
    assertThat(
            Finished.run(scratch, "fit --label y --data", scratch.resolve("all"))
                .solution()
                .get(other))
        .isCloseTo(5, within(1e-12));
  }

  @Test
  void aSingleFolderGivesItsColumnToAModelThatUsesIt() {
    parquet("all/region=eu", 0);
    parquet("all/region=us", 5);
    parquet("new/region=us", 0);
    Path model =
        Finished.run(scratch, "fit --tol best --label y --data", scratch.resolve("all")).folder();
    for (String path : List.of("new", "new/region=us")) {
      Outputs.of(
              "predict --overwrite --model",
              model,
              "--data",
              scratch.resolve(path),
              "--out",
              scratch.resolve("p"))
          .exits(0);
      assertThat(
              Spark.session()
                  .read()
                  .parquet(scratch.resolve("p").toString())
                  .first()
                  .<Double>getAs("prediction"))
          .isCloseTo(6, within(1e-12));
    }
  }

  /** Writes rows on the line, beside columns of 64 bits in some types. */
  private Path parquetWith(String columns) throws IOException {
    MessageType type =
        MessageTypeParser.parseMessageType(
            "message m { required int64 x; %s required int64 y; }".formatted(columns));
    Path file = scratch.resolve("pandas.parquet");
    try (ParquetWriter<Group> writer =
        ExampleParquetWriter.builder(new org.apache.hadoop.fs.Path(file.toString()))
            .withType(type)
            .build()) {
      for (long x = 0; x < 4; x++) {
        Group row = new SimpleGroup(type).append("x", x).append("y", 1 + 2 * x);
        for (int j = 1; j < type.getFieldCount() - 1; j++) {
          row.add(j, x * x);
        }
        writer.write(row);
      }
    }
    return file;
  }

  @Test
  void nanosecondsInParquetAreLeftOutAsDates() throws IOException {
    Path file =
        parquetWith(
            "required int64 at (TIMESTAMP(NANOS,false)); required int64 clock"
                + " (TIME(NANOS,false));");
    Finished run = Finished.run(scratch, "fit --label y --data", file);
    assertThat(run.x()).containsExactly(new double[] {1, 2}, within(1e-12));
    assertThat(run.warnings()).contains("'at' is left out: it holds dates", "'clock' is left out");
    assertThat(Finished.run(scratch, "fit --label y --drop at,clock --data", file).warnings())
        .doesNotContain("left out");
    Outputs.of("predict --model", run.folder(), "--data", file, "--out", scratch.resolve("p"))
        .exits(0);
  }

  @Test
  void aFileWithNanosecondsAloneIsReadToo() throws IOException {
    Path file = parquetWith("optional int64 at (TIMESTAMP(NANOS,true));");
    assertThat(Finished.run(scratch, "fit --label y --data", file).solution())
        .containsOnlyKeys("(intercept)", "x");
  }

  private static byte[] packed(String codec, String... members) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    for (String member : members) {
      try (OutputStream out =
          new CompressorStreamFactory().createCompressorOutputStream(codec, bytes)) {
        out.write(member.getBytes(StandardCharsets.UTF_8));
      } catch (CompressorException e) { // With Spark 3.5 this is no IOException.
        throw new IOException(e);
      }
    }
    return bytes.toByteArray();
  }

  @ParameterizedTest
  @ValueSource(strings = {"gz", "bzip2", "xz", "zstd", "lz4-framed"})
  void everyMemberOfAPackedFileIsReadAndACutOneIsRefused(String codec) throws IOException {
    byte[] whole = packed(codec, ROWS, "3,7\n", "4,9\n");
    assertRows(Texts.write(scratch, "whole", whole), 5);
    Outputs.of("fit --data", Texts.write(scratch, "cut", Arrays.copyOf(whole, whole.length - 10)))
        .refuses("cut");
    assertRows(
        Texts.write(scratch, "json", packed(codec, "{\"x\":0,\"y\":1}\n", "{\"y\":3,\"x\":1}\n")),
        2);
  }

  @ParameterizedTest
  @ValueSource(strings = {"deflate", "snappy", "lz4"})
  void textThatSparkHasPackedIsRead(String codec) {
    line(0)
        .write()
        .option("header", true)
        .option("compression", codec)
        .csv(scratch.resolve("t").toString());
    assertRows(scratch.resolve("t"), 3);
  }

  private Path zip(String... names) throws IOException {
    try (ZipOutputStream out =
        new ZipOutputStream(Files.newOutputStream(scratch.resolve("t.zip")))) {
      for (String name : names) {
        out.putNextEntry(new ZipEntry(name));
        out.write(name.endsWith("/") ? new byte[0] : ROWS.getBytes(StandardCharsets.UTF_8));
      }
    }
    return scratch.resolve("t.zip");
  }

  @Test
  void aZipIsReadIfItHoldsOneFile() throws IOException {
    assertRows(zip("d/", "d/t.csv", "__MACOSX/d/._t.csv"), 3);
    Outputs.of("fit --data", zip("a.csv", "b.csv")).refuses("several files", "b.csv");
    Outputs.of("fit --data", zip("[Content_Types].xml", "xl/workbook.xml")).refuses("spreadsheet");
  }

  /** Local files whose streams, like those of some object stores, never have bytes available. */
  public static final class Trickling extends RawLocalFileSystem {
    @Override
    public URI getUri() {
      return URI.create("trickle:///");
    }

    @Override
    public FSDataInputStream open(org.apache.hadoop.fs.Path path, int bufferSize)
        throws IOException {
      return new FSDataInputStream(
          new ForwardingInput(super.open(path, bufferSize)) {
            @Override
            public int read(byte[] bytes, int from, int most) throws IOException {
              return super.read(bytes, from, Math.min(1, most));
            }
          });
    }
  }

  @Test
  void aStreamWithNothingAvailableHasNotEnded() throws IOException {
    Spark.context().hadoopConfiguration().set("fs.trickle.impl", Trickling.class.getName());
    assertRows(
        "trickle://" + Texts.write(scratch, "t.gz", packed("gz", ROWS, "3,7\n", "4,9\n")), 5);
  }
}
