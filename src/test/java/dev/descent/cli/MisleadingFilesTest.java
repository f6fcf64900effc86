package dev.descent.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Files that could be read in a plausible but wrong way. */
class MisleadingFilesTest {
  @TempDir Path scratch;

  private Finished fit(String rows, Object... options) {
    return Finished.run(
        scratch,
        Stream.concat(
                Stream.of("fit --data", Texts.write(scratch, "t.csv", rows.replace('|', '\n'))),
                Arrays.stream(options))
            .toArray());
  }

  private void parquet(String folder, String columns) {
    Spark.session()
        .range(3)
        .selectExpr(columns.split(", ", -1))
        .coalesce(1)
        .write()
        .parquet(scratch.resolve(folder).toString());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "0,1|3,1|5,2|9,4; 0",
        "2021,2022|3,1|5,2|9,4; 2021",
        "x,y|1,3|# 7,1000|2,5; y",
        "# name: a|# columns: 2|3 1|5 2; 1"
      })
  void headersOfNumbersAndCommentsAreNoRows(String rows, String label) {
    assertThat(fit(rows, "--label", label).converged().x())
        .containsExactly(new double[] {1, 2}, within(1e-12));
  }

  @Test
  void aLoneColumnKeepsItsSpacesAndItsMissingValues() {
    Path model = fit("city,y|New York,1|New York,1|San Diego,3|San Diego,3", "--label y").folder();
    Path data = Texts.write(scratch, "new.csv", "city\nSan Diego\n\"\"\nNew York\n");
    Outputs.of("predict --model", model, "--data", data, "--out", scratch.resolve("p")).exits(0);
    assertThat(
            Texts.list(scratch.resolve("p")).stream()
                .filter(file -> file.toString().endsWith(".csv"))
                .map(Texts::read))
        .containsExactly("city,prediction\nSan Diego,3.0\n,\nNew York,1.0\n");
  }

  @Test
  void parquetIsReadFromAllFoldersWithoutTheIndexOfPandas() {
    parquet("all", "id AS x, 2 * id AS y, id * id AS __index_level_0__");
    parquet("all/deeper", "id AS x, 2 * id AS y, id * id AS __index_level_0__");
    Finished run = Finished.run(scratch, "fit --label y --data", scratch.resolve("all"));
    assertThat(run.count("rows")).isEqualTo(6);
    assertThat(run.solution()).containsOnlyKeys("(intercept)", "x");
  }

  @Test
  void keyValueFoldersGiveAColumnOrAWarning() {
    parquet("all/g=a", "id AS x, id AS y");
    parquet("all/g=b", "id AS x, id + 3 AS y");
    assertThat(
            Finished.run(scratch, "fit --label y --data", scratch.resolve("all"))
                .solution()
                .get("g=b"))
        .isCloseTo(3, within(1e-12));
    assertThat(Finished.run(scratch, "fit --label y --data", scratch.resolve("all/*")).warnings())
        .contains("g=... give no column");
  }
}
