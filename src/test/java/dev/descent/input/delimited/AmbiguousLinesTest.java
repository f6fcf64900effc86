package dev.descent.input.delimited;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Lines that could be rows, comments or a header. All rows lie on y = 1 + 2x. */
class AmbiguousLinesTest {
  @TempDir Path scratch;

  private Path file(String lines) {
    return Texts.write(scratch, "t.csv", lines.replace('|', '\n'));
  }

  private Finished assertRows(String lines, int rows) {
    String columns = lines.contains("x") ? "--label y --features x" : "--label 3 --features 2";
    Finished run = Finished.run(scratch, "fit --data", file(lines), columns).converged();
    assertThat(run.x()).containsExactly(new double[] {1, 2}, within(1e-10));
    assertThat(run.count("rows")).isEqualTo(rows);
    return run;
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "item,x,y|ink,0,1|# 2 pencil,1,3|pad,2,5|# 8 screw,4,9",
        "item,x,y|# 2 pencil,0,1|# 8 screw,1,3|pad,2,5|#,4,9",
        "item;x;y|# 1;0;1|# 2;1;3|# 3;2;5|# 4;4;9",
        "# item,x,y|# 2 pencil,0,1|ink,1,3|pad,2,5|# 8 screw,4,9",
        "# 2 pencil,0,1|# 8 screw,1,3|pad,2,5|ink,4,9",
        "# 1\t0\t1|# 2\t1\t3|# 3\t2\t5|# 4\t4\t9",
        "#ff0000,0,1|#00ff00,1,3|#0000ff,2,5|#ffffff,4,9",
        "# Stock|\"# 2 pencil\",0,1|ink,1,3|# Paper|pad,2,5|ink,4,9",
        "item,x,y|101,0,1|# 2 pencil,1,3|103,2,5|104,4,9"
      })
  void aLineWithTheTablesCellsIsARowThoughItBeginsWithAHash(String lines) {
    assertThat(assertRows(lines, 4).warnings()).isEqualTo("[]");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '!',
      value = {
        "x,y|0,1|# 7,1000|1,3|# 8,1000|#  9,1000|# 1,0|2,5! line 3: 4 lines",
        "x y|0 1|1 3|# 7 1000|2 5! line 4: 1 line",
        "item,x,y|ink,0,1|# counted again, by hand, in May|pad,1,3|pen,2,5! line 3: 1 line",
        "item,x,y|ink,0,1|pad,1,3|# 2 pencil,7|pen,2,5! line 4: 1 line",
        "# 1,7,1000|2,0,1|3,1,3|4,2,5! line 1: 1 line",
        "# Position,52,13|item,x,y|ink,0,1|pad,1,3|pen,2,5! 1 line above the table"
      })
  void aCommentThatResemblesARowIsCounted(String lines, String warning) {
    assertThat(assertRows(lines, 3).warnings()).contains(warning);
  }

  @Test
  void aRowWithAHashAndAMissingValueIsSkippedLikeAnyOther() {
    assertThat(assertRows("item,x,y|ink,0,1|# 2 pencil,NA,3|pad,1,3|pen,2,5", 3).warnings())
        .contains("1 of 4 rows");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "2019,2020|1.5,4|2.5,6",
        "2023,2022,2021|1,2,3|4,5,7",
        "place,1990,1995|p,10,20|q,30,45|r,35,60",
        "place,2020|p,1.5|q,3",
        "0,1|1.5,3|2.5,5"
      })
  void aFirstRowThatCouldBeAHeaderIsRefusedUntilAnOptionSaysWhich(String lines) {
    Path data = file(lines);
    Outputs.of("fit --data", data).refuses("t.csv, line 1", "--header or --no-header");
    assertThat(Finished.run(scratch, "fit --no-header --l2 1 --data", data).count("rows"))
        .isEqualTo(lines.split("\\|", -1).length);
  }

  @Test
  void yearsAboveYearsAreARow() {
    Path data = file("1901,1950|1920,1988|1935,2018");
    assertThat(Finished.run(scratch, "fit --data", data).x())
        .containsExactly(new double[] {-1852, 2}, within(1e-6));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '!',
      value = {"1,2,3|4,5,6|7,8,10! 6|15|25", "0,1,2|1,0,1|2,1,0! 3|2|3"})
  void aPlainMatrixNeedsNoOption(String matrix, String sums) {
    Path rhs = Texts.write(scratch, "b.csv", sums.replace('|', '\n'));
    assertThat(Finished.run(scratch, "solve --matrix", file(matrix), "--rhs", rhs).x())
        .containsExactly(new double[] {1, 1, 1}, within(1e-6));
  }
}
