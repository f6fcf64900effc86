package dev.descent.input;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.descent.Descent;
import dev.descent.testing.Finished;
import dev.descent.testing.Frames;
import dev.descent.testing.Outputs;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import org.apache.commons.lang3.StringUtils;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Tables that a fit refuses by default, because its result would mislead. */
class DoubtfulTablesTest {
  @TempDir Path scratch;

  private Path file(String rows) {
    return Texts.write(scratch, "t.csv", rows.replace('|', '\n'));
  }

  @Test
  void aTableWithAHeaderNeedsItsLabelNamed() {
    assertThat(Outputs.of("fit --data", file("y,id|1,1|3,2|4,3")).exits(2).err())
        .contains("--label", "'y'", "'id'");
    assertThat(Finished.run(scratch, "fit --data", file("Label,x|1,0|3,1|5,2")).x())
        .containsExactly(new double[] {1, 2}, within(1e-12));
    assertThat(Finished.run(scratch, "fit --data", file("0,1|1,3|2,5")).x())
        .containsExactly(new double[] {1, 2}, within(1e-12));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "name,x,y|a,1,3|b,2,5|c,4,9|Total,7,17; 5; Total",
        ",x,y|0,1,3|1,2,5|2,4,9|Total,7,17; 5; Total",
        "name,x,y|Grand total,7,17|a,1,3|b,2,5|c,4,9; 2; Grand total",
        "name,x,y|a,1,3|b,2,5|c,4,9|Gesamtergebnis,7,17; 5; Gesamtergebnis",
        "x,y,name|1,3,a|2,5,b|4,9,c|7,17,All; 5; All",
        "name,x,y|a,1,3|b,2,5|North total,3,8|c,4,9|d,5,11|South total,9,20; 4; North total"
      })
  void aRowOfTotalsIsRefused(String rows, int line, String caption) {
    Outputs.of("fit --formula y~x --data", file(rows))
        .refuses("line " + line, "'" + caption + "' is a row of totals", "--where");
  }

  @ParameterizedTest
  @ValueSource(strings = {"shop", ""})
  void theConditionThatTheRefusalOffersLeavesTheTotalOut(String name) {
    Path data = file(name + ",x,y|1,1,3|2,2,5|3,4,9|Total,7,17");
    String refusal = Outputs.of("fit --formula y~x --data", data).exits(3).err();
    Finished run =
        Finished.run(
            scratch,
            "fit --formula y~x --data",
            data,
            "--where",
            Outputs.one(StringUtils.substringBetween(refusal, "--where \"", "\"")));
    assertThat(run.x()).containsExactly(new double[] {1, 2}, within(1e-12));
  }

  @Test
  void aTotalIsFoundInAColumnOfADataFrameThatIsNotInUse() {
    Dataset<Row> rows =
        Frames.of(4, "IF(id < 3, string(id), 'Total') name", "id x", "array(3, -5, 9, 7)[id] y");
    assertThatThrownBy(() -> Descent.create().withFormula("y ~ x").fit(rows))
        .hasMessageContaining("row of totals");
  }

  @Test
  void aLevelCalledTotalIsAnOrdinaryOne() {
    Finished run =
        Finished.run(
                scratch,
                "fit --formula y~brand --data",
                file("brand,y|Total,3|Shell,4|Shell,2|Total,5|Esso,7|Esso,6"))
            .converged();
    assertThat(run.json().get("warnings")).isEmpty();
  }

  private Path days(String format, int rows, String... secondDay) {
    Path folder = scratch.resolve("days");
    Frames.of(40, "id x", "2 * id y").write().format(format).save(folder.resolve("1").toString());
    Frames.of(rows, secondDay).write().format(format).save(folder.resolve("2").toString());
    return folder;
  }

  @ParameterizedTest
  @CsvSource({
    "parquet, 3, id y",
    "json, 3, id y",
    "orc, 3, id y",
    "parquet, 40, id y;bigint(NULL) x"
  })
  void aColumnThatAWholeFileLacksIsRefusedUnlessSkippingIsAskedFor(
      String format, int rows, String columns) {
    Path folder = days(format, rows, columns.split(";", -1));
    Outputs.of("fit --formula y~x --data", folder)
        .refuses("days/2/part-", "column 'x'", "--missing skip");
    Finished run =
        Finished.run(scratch, "fit --formula y~x --missing skip --data", folder).converged();
    assertThat(run.count("rowsSkipped")).isEqualTo(rows);
    Outputs.of("evaluate --model", run.folder(), "--data", folder)
        .refuses("days/2/part-", "column 'x'");
  }

  @Test
  void aColumnWhoseTypesConflictIsRefusedOnlyIfItIsUsed() {
    Path folder = days("parquet", 3, "'a' x", "id y");
    Outputs.of("fit --formula y~x --data", folder)
        .refuses("column 'x' cannot be read", "days/1/part-", "days/2/part-");
    assertThat(Finished.run(scratch, "fit --formula y~1 --data", folder).count("rows"))
        .isEqualTo(43);
  }

  @Test
  void aSmallFileMayMissAValueInEachRow() {
    assertThat(
            Finished.run(
                    scratch,
                    "fit --formula y~x --data",
                    days("parquet", 2, "id y", "bigint(NULL) x"))
                .count("rowsSkipped"))
        .isEqualTo(2);
  }
}
