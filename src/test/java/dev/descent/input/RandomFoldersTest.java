package dev.descent.input;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.testing.Finished;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import org.apache.commons.math3.stat.regression.SimpleRegression;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Folders whose parts were each saved in another way give the fit of Commons Math. */
class RandomFoldersTest {
  private static final List<String> ITEMS =
      List.of("# 2 pencil", "#10", "# 7", "ink", "Łódź", "東京");

  @TempDir Path scratch;

  private final SimpleRegression judge = new SimpleRegression();
  private Random random;

  private <T> T any(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  /** Returns rows whose numbers every numeric type holds exactly. */
  private List<Map<String, String>> rows() {
    List<Map<String, String>> rows = new ArrayList<>();
    for (int i = random.nextInt(3, 30); i > 0; i--) {
      int x = random.nextInt(-50, 50);
      int y = x + random.nextInt(40);
      judge.addData(x, y);
      rows.add(Map.of("item", any(ITEMS), "x", Integer.toString(x), "y", Integer.toString(y)));
    }
    return rows;
  }

  private void assertFit() {
    Finished run = Finished.run(scratch, "fit --label y --features x --data", scratch.resolve("t"));
    assertThat(run.count("rows")).isEqualTo(judge.getN());
    assertThat(run.x())
        .containsExactly(new double[] {judge.getIntercept(), judge.getSlope()}, within(1e-9));
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12})
  void text(int seed) {
    random = new Random(7919L * seed);
    String delimiter = any(List.of(",", ";", "\t", "|"));
    for (int part = 0; part < 3; part++) {
      List<String> names =
          any(
              List.of(
                  List.of("item", "x", "y"), List.of("item", "y", "x"), List.of("x", "item", "y")));
      List<String> lines = new ArrayList<>(List.of(String.join(delimiter, names)));
      for (Map<String, String> row : rows()) {
        lines.add(names.stream().map(row::get).collect(Collectors.joining(delimiter)));
        if (random.nextInt(8) == 0) {
          lines.add(
              any(List.of("# checked", String.join(delimiter, "# counted", " by hand", " twice"))));
        }
      }
      Charset charset = Charset.forName(any(List.of("UTF-8", "UTF-16LE", "UTF-16BE")));
      String mark = charset.name().equals("UTF-8") && random.nextBoolean() ? "" : "\uFEFF";
      byte[] bytes = (mark + String.join(any(List.of("\n", "\r\n")), lines)).getBytes(charset);
      Texts.write(scratch, "t/part-" + part, random.nextBoolean() ? bytes : Texts.gzip(bytes));
    }
    assertFit();
  }

  @ParameterizedTest
  @ValueSource(strings = {"parquet", "orc", "avro"})
  void typedFiles(String format) {
    random = new Random(format.hashCode());
    List<String> numbers = List.of("TINYINT", "INT", "BIGINT", "FLOAT", "DOUBLE", "DECIMAL(9, 2)");
    for (int part = 0; part < 4; part++) {
      List<String> columns =
          new ArrayList<>(
              List.of(
                  "CAST(x AS %s) AS x".formatted(any(numbers)),
                  "CAST(y AS %s) AS y".formatted(any(numbers)),
                  any(
                      List.of(
                          "item",
                          "length(item) AS item",
                          "DATE '2020-01-01' AS item",
                          "1 AS other"))));
      Collections.shuffle(columns, random);
      Spark.session()
          .createDataFrame(
              rows().stream()
                  .map(row -> RowFactory.create(row.get("item"), row.get("x"), row.get("y")))
                  .toList(),
              StructType.fromDDL("item STRING, x STRING, y STRING"))
          .selectExpr(columns.toArray(String[]::new))
          .write()
          .format(format)
          .save(scratch.resolve("t/day=" + part).toString());
    }
    assertFit();
  }
}
