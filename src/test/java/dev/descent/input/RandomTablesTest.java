package dev.descent.input;

import static org.assertj.core.api.Assertions.assertThat;

import dev.descent.base.ColumnNames;
import dev.descent.family.Squared;
import dev.descent.formula.Formula;
import dev.descent.input.features.AuxiliaryColumns;
import dev.descent.input.features.BaseLevels;
import dev.descent.input.features.Roles;
import dev.descent.input.table.MissingRule;
import dev.descent.input.text.ReadOptions;
import dev.descent.kernel.Block;
import dev.descent.kernel.RowView;
import dev.descent.problem.Model;
import dev.descent.problem.Penalty;
import dev.descent.rows.Rows;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.UUID;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Random tables give the model matrix that plain code makes of them, however they are stored. */
class RandomTablesTest {
  private static final String SCHEMA =
      "x DOUBLE, n INT, k STRING, g BIGINT, s STRING, w DOUBLE, y DOUBLE";
  private static final Roles ROLES =
      new Roles(
          "",
          Roles.Selection.ALL,
          AuxiliaryColumns.of("w", ""),
          MissingRule.DEFAULT,
          Optional.of(Formula.parse("y ~ x + n + k + factor(g) + as.numeric(s)")),
          BaseLevels.DEFAULT);

  @TempDir Path scratch;

  /** Column g has codes that a double cannot tell apart, and s has numbers as text. */
  private static List<Object[]> table(SplittableRandom random) {
    int rows = random.nextInt(2_000, 12_000);
    int levels = random.nextBoolean() ? 5 : 400;
    double missing = random.nextBoolean() ? 0 : 0.02;
    List<Object[]> table = new ArrayList<>();
    for (int i = 0; i < rows; i++) {
      Object[] row = {
        random.nextGaussian(),
        random.nextInt(-3, 4),
        // Later rows bring new levels.
        "l\u00e9vel " + random.nextInt(1 + levels * i / rows),
        (1L << 60) + random.nextInt(3),
        Double.toString(random.nextInt(1_000) / 16.0),
        (double) random.nextInt(20),
        random.nextGaussian()
      };
      Arrays.setAll(row, j -> random.nextDouble() < missing ? null : row[j]);
      table.add(row);
    }
    return table;
  }

  /** Returns each usable row as its nonzero entries by name, with its label and weight. */
  private static List<Map<String, Double>> expected(List<Object[]> table) {
    return table.stream()
        .filter(row -> !Arrays.asList(row).contains(null) && (double) row[5] != 0)
        .map(
            row -> {
              Map<String, Double> entries =
                  new HashMap<>(
                      Map.of(
                          "x",
                          (Double) row[0],
                          "n",
                          (double) (int) row[1],
                          "k=" + row[2],
                          1.0,
                          "factor(g)=" + row[3],
                          1.0,
                          "as.numeric(s)",
                          Double.valueOf((String) row[4])));
              entries.values().removeIf(value -> value == 0);
              entries.putAll(Map.of("w", (Double) row[5], "y", (Double) row[6]));
              return entries;
            })
        .toList();
  }

  private static List<Map<String, Double>> read(Origin origin, Roles roles) {
    try (TrainingData data =
            TrainingData.read(
                Spark.context(),
                origin,
                ReadOptions.AUTO,
                roles,
                Model.of(new Squared(), Penalty.NONE, false),
                Optional.empty());
        Rows prepared = data.prepare(0)) {
      prepared.gather();
      ColumnNames names = data.names();
      List<Map<String, Double>> rows = new ArrayList<>();
      Set<String> seen = new HashSet<>();
      for (Block block : prepared.blocks()) {
        for (int i = 0; i < block.rows(); i++) {
          Map<String, Double> entries = new HashMap<>();
          RowView row = block.row(i);
          IntStream.range(0, row.size())
              .filter(k -> row.value(k) != 0)
              .forEach(k -> entries.put(names.apply(row.column(k)), row.value(k)));
          seen.addAll(entries.keySet());
          entries.putAll(Map.of("w", block.weight(i), "y", block.label(i)));
          rows.add(entries);
        }
      }
      assertThat(seen)
          .as("no column for a level of skipped rows")
          .hasSize(prepared.dataset().columns());
      return rows;
    }
  }

  private Origin stored(List<Object[]> table, String form) {
    if (form.equals("csv")) {
      return new Origin.Files(
          Texts.table(scratch, "x,n,k,g,s,w,y", table.size(), i -> Arrays.asList(table.get(i)))
              .toString());
    }
    Dataset<Row> frame =
        Spark.session()
            .createDataFrame(
                Spark.context().parallelize(table, 3).map(RowFactory::create),
                StructType.fromDDL(SCHEMA));
    if (form.equals("frame")) {
      return new Origin.Frame(frame);
    }
    Path folder = scratch.resolve(UUID.randomUUID().toString());
    // Small row groups have a dictionary each, and a small dictionary overflows within its group.
    frame
        .write()
        .format(form.equals("orc") ? "orc" : "parquet")
        .option("parquet.enable.dictionary", !form.equals("plain"))
        .option("parquet.block.size", form.equals("groups") ? 20_000 : 1 << 27)
        .option("parquet.page.size", 2_000)
        .option("parquet.dictionary.page.size", form.equals("overflow") ? 1_500 : 1 << 20)
        .save(folder.toString());
    return new Origin.Files(folder.toString());
  }

  @ParameterizedTest
  @ValueSource(strings = {"csv", "frame", "orc", "parquet", "plain", "groups", "overflow"})
  void theRowsAreThoseOfPlainCode(String form) {
    for (int seed = 0; seed < 3; seed++) {
      List<Object[]> table = table(new SplittableRandom(form.hashCode() + seed));
      assertThat(read(stored(table, form), ROLES)).as("seed %d", seed).isEqualTo(expected(table));
    }
  }

  @ParameterizedTest
  @CsvSource({"csv, 1", "parquet, 1", "csv, 0", "parquet, 0"})
  void aTableOfNumbersKeepsItsRowsWhetherOrNotOneIsSkipped(String form, double lastWeight) {
    List<Object[]> table =
        IntStream.range(0, 30_000)
            .mapToObj(
                i ->
                    new Object[] {
                      Math.sin(i + 1),
                      1 + i % 9,
                      "k",
                      0L,
                      "1",
                      i == 29_999 ? lastWeight : 2.0,
                      Math.cos(i)
                    })
            .toList();
    List<Map<String, Double>> expected = expected(table);
    expected.forEach(row -> row.keySet().retainAll(Set.of("x", "n", "w", "y")));
    Roles roles =
        new Roles(
            "y",
            new Roles.Selection(List.of("n", "x"), List.of(), List.of(), false),
            ROLES.auxiliary(),
            MissingRule.DEFAULT,
            Optional.empty(),
            BaseLevels.FIRST);
    assertThat(read(stored(table, form), roles)).isEqualTo(expected);
  }
}
