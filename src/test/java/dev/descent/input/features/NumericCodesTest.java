package dev.descent.input.features;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import org.apache.arrow.vector.ipc.WriteChannel;
import org.apache.arrow.vector.ipc.message.MessageSerializer;
import org.apache.arrow.vector.types.pojo.ArrowType;
import org.apache.arrow.vector.types.pojo.DictionaryEncoding;
import org.apache.arrow.vector.types.pojo.Field;
import org.apache.arrow.vector.types.pojo.FieldType;
import org.apache.arrow.vector.types.pojo.Schema;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.example.data.simple.SimpleGroup;
import org.apache.parquet.hadoop.ParquetWriter;
import org.apache.parquet.hadoop.example.ExampleParquetWriter;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.MessageTypeParser;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Numbers that are the codes of a category, and some that only look so. */
class NumericCodesTest {
  /** The three groups have the means 2, 7 and 3. */
  private static final String GROUPS = "k,y|A,1|A,3|B,6|B,8|C,2|C,4";

  @TempDir Path scratch;

  private Path file(String lines) {
    return Texts.write(scratch, "t.csv", lines.replace('|', '\n'));
  }

  private Path groups(String a, String b, String c) {
    return file(GROUPS.replace("A", a).replace("B", b).replace("C", c));
  }

  private Finished fit(Path data, String options) {
    return Finished.run(scratch, "fit --label y --data", data, options).converged();
  }

  private Path parquet(Map<String, String> notes, String... codes) throws IOException {
    Path file = scratch.resolve("t.parquet");
    MessageType type =
        MessageTypeParser.parseMessageType(
            "message row { optional binary k (STRING); optional double y; }");
    try (ParquetWriter<Group> writer =
        ExampleParquetWriter.builder(new org.apache.hadoop.fs.Path(file.toUri()))
            .withType(type)
            .withExtraMetaData(notes)
            .build()) {
      double[] labels = {1, 3, 6, 8, 2, 4};
      for (int i = 0; i < labels.length; i++) {
        writer.write(new SimpleGroup(type).append("k", codes[i / 2]).append("y", labels[i]));
      }
    }
    return file;
  }

  private static void assertGroups(Finished run, String second, String third) {
    assertThat(run.solution().keySet()).containsExactly("(intercept)", "k=" + second, "k=" + third);
    assertThat(run.x()).containsExactly(new double[] {2, 5, 1}, within(1e-12));
  }

  @ParameterizedTest
  @CsvSource({"\"004\", \"005\", \"020\"", "02134, 10001, 94110", "01, 02, X9"})
  void leadingZerosMakeACategory(String a, String b, String c) {
    Finished run = fit(groups(a, b, c), "");
    assertGroups(run, b.replace("\"", ""), c.replace("\"", ""));
    assertThat(run.warnings()).contains("'k' has leading zeros", "as a category");
  }

  @Test
  void leadingZerosInTypedTextMakeACategory() throws IOException {
    assertGroups(fit(parquet(Map.of(), "01", "02", "11"), "--features k"), "02", "11");
  }

  @Test
  void aCategoricalOfPandasIsACategory() throws IOException {
    String pandas = "{\"columns\": [{\"name\": \"k\", \"pandas_type\": \"categorical\"}]}";
    assertGroups(fit(parquet(Map.of("pandas", pandas), "1", "2", "3"), ""), "2", "3");
  }

  @Test
  void aDictionaryOfArrowIsACategory() throws IOException {
    FieldType factor =
        new FieldType(true, ArrowType.Utf8.INSTANCE, new DictionaryEncoding(0, false, null));
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    MessageSerializer.serialize(
        new WriteChannel(Channels.newChannel(bytes)),
        new Schema(List.of(new Field("k", factor, List.of()))));
    String schema = Base64.getEncoder().encodeToString(bytes.toByteArray());
    assertGroups(fit(parquet(Map.of("ARROW:schema", schema), "1", "2", "3"), ""), "2", "3");
  }

  @Test
  void aFewWholeNumbersAreAFactorAsStringsAndANumberWithAWarningInQuotes() throws IOException {
    assertGroups(fit(parquet(Map.of(), "1", "2", "3"), ""), "2", "3");
    Finished run = fit(groups("\"1\"", "\"2\"", "\"3\""), "");
    assertThat(run.x()).containsExactly(new double[] {3, 0.5}, within(1e-12));
    assertThat(run.warnings()).contains("'k' is text with a few whole numbers", "--categorical");
  }

  @Test
  void wholeNumbersGetNoWarningWhereNoneOrAllAreQuoted() {
    assertThat(fit(groups("1", "2", "3"), "").warnings()).isEqualTo("[]");
    assertThat(fit(file("k,y|1,1|2,3|3,4|1,2".replaceAll("\\w", "\"$0\"")), "").warnings())
        .isEqualTo("[]");
  }

  @ParameterizedTest
  @CsvSource({"1, 02, 3", "01, 02.0, 3.0e0"})
  void aStrayLeadingZeroLeavesANumber(String a, String b, String c) {
    assertThat(fit(groups(a, b, c), "").x()).containsExactly(new double[] {3, 0.5}, within(1e-12));
  }

  @Test
  void paddedNumbersThatAllDifferAreLeftOutUnlessTheyAreNamed() {
    Path data = file("id,x,y|001,3,3|002,1,5|004,4,9|007,1,15");
    assertThat(fit(data, "").solution()).containsOnlyKeys("(intercept)", "x");
    assertThat(fit(data, "--features id").x()).containsExactly(new double[] {1, 2}, within(1e-12));
  }

  @Test
  void aModelThatHasASlopeForTheColumnStillReadsItAsNumbers() {
    Path model = fit(groups("1", "2", "3"), "").folder();
    Path out = scratch.resolve("p");
    Outputs.of(
            "predict --out-format parquet --model",
            model,
            "--data",
            file("k|010|010"),
            "--out",
            out)
        .exits(0);
    assertThat(Spark.session().read().parquet(out.toString()).first().getDouble(1))
        .isCloseTo(8, within(1e-10));
  }
}
