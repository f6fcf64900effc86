package dev.descent.input;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Cells that are more than a plain number or a word. */
class CellsTest {
  @TempDir Path scratch;

  private Path file(String lines) {
    return Texts.write(scratch, "t.csv", lines.replace('|', '\n'));
  }

  private Finished fit(String lines, Object... options) {
    return Finished.run(
            scratch,
            Stream.concat(Stream.of("fit --label y --data", file(lines)), Arrays.stream(options))
                .toArray())
        .converged();
  }

  @ParameterizedTest
  @ValueSource(strings = {"***", ":", "..", "-", "#NULL!", "#DIV/0!", "\u2014", ": c", ".a", ".Z"})
  void aPlaceholderAmongNumbersIsMissing(String mark) {
    Finished run = fit("x,y|1,3|M,9|2,5|7,M|4,9".replace("M", mark));
    assertThat(run.x()).containsExactly(new double[] {1, 2}, within(1e-12));
    assertThat(run.count("rowsSkipped")).isEqualTo(2);
    assertThat(run.warnings())
        .containsOnlyOnce("read as a missing value")
        .contains("line 3, column 'x'", "2 cells in all");
  }

  @Test
  void aPlaceholderAmongTextIsALevel() {
    assertThat(fit("k,y|-,1|a,3|-,1|a,3").solution().get("k=a")).isCloseTo(2, within(1e-12));
  }

  @Test
  void namedMarkersReplaceTheUsualOnes() {
    assertThat(fit("k,y|EU,1|NA,5|EU,1|NA,5|,7", "--na", Outputs.one("")).solution().get("k=NA"))
        .isCloseTo(4, within(1e-12));
    assertThat(fit("x,y|1,3|-999.0,9|2,5|3,M|4,9", "--na -999,M").x())
        .containsExactly(new double[] {1, 2}, within(1e-12));
    Outputs.of("fit --label y --na M --data", file("x,y|1,3|2,5|NA,1|4,9"))
        .refuses("line 4", "'NA' is not a number");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '!',
      value = {
        "x,y|1,\"$32,458\"|2,\"$64,916\"! 32458! without its $",
        "x,y|1,-$5.50|2,($11.00)! -5.5! without its $",
        "x,y|1,12%|2,24 %|0,0! 12! 12% is 12",
        "x,y|1,\"(1,200)\"|2,\"(2,400)\"! -1200! negative",
        "x,y|1,(3)|-2,6! -3! negative",
        "x;y|1;1.200,50 €|2;2.401,00 €! 1200.5! without its €",
        "x,y|0,False|1,True|1,TRUE! 1! 1 for true",
        "x,y|0.5,\"1,000\"|0.25,500! 2000! with thousands, since column 'x' has '0.5'",
        "x;y|0,5;1.000|0,25;500! 2000! with thousands"
      })
  void aColumnOfDressedNumbersIsReadWithAWarning(String lines, double slope, String words) {
    Finished run = fit(lines);
    assertThat(run.x()).containsExactly(new double[] {0, slope}, within(1e-9));
    assertThat(run.warnings()).contains(words);
  }

  @Test
  void aColumnThatIsNotInUseMaySettleTheThousands() {
    assertThat(fit("x,n,y|1,\"2,076,894\",\"1,352\"|2,7,\"2,704\"", "--features x").x()[1])
        .isCloseTo(1352, within(1e-9));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '!',
      value = {
        "x,y|0.3,1|12%,2|0.5,3! line 3, column 'x': '12%'",
        "x,y|$3,1|€4,2|$5,3! line 3, column 'x': '€4'",
        "x,y|1,1|..,2|two,3|4,4|5,5! line 4, column 'x': 'two'",
        "x;y|1,459 €;1|1,519 €;2! --decimal",
        "x,y|22,1|125 b,2|120 e,3|37 b,4|93 p,5! line 3, column 'x': '125 b' is not a number",
        "x,y|01/02/2020,1|02/02/2020,2! line 2, column 'x': '01/02/2020' is a date",
        "x,y|,1|,2! column 'x' cannot be a feature: it is empty"
      })
  void aNamedColumnIsRefusedRatherThanGuessedOrLeftOut(String lines, String words) {
    Outputs.of("fit --label y --features x --data", file(lines)).refuses(words);
  }

  @Test
  void namedTextIsUsedThoughItDiffersInEachRow() {
    assertThat(fit("k,y|a,1|b,2|c,4", "--features k").x())
        .containsExactly(new double[] {1, 1, 3}, within(1e-12));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "2014061DT000000",
        "2014061D 08:30",
        "1DJUN2014",
        "Tue Jun 1D 08:30:00 UTC 2014",
        "2014-06-1D+02:00"
      })
  void datesAreLeftOutHoweverTheyAreWritten(String day) {
    String one = day.replace("1D", "10");
    String two = day.replace("1D", "11");
    Finished run = fit("d,x,y|%s,1,3|%s,2,5|%s,3,7|%s,5,11".formatted(one, two, one, two));
    assertThat(run.solution()).containsOnlyKeys("(intercept)", "x");
    assertThat(run.warnings()).contains("it holds dates");
  }

  @Test
  void anAccentIsOneLevelHoweverItIsStored() {
    Finished run = fit("k,y|Bar,1|Caf\u00E9,2|Cafe\u0301,4|Bar,1");
    assertThat(run.x()).containsExactly(new double[] {1, 2}, within(1e-12));
    assertThat(run.warnings()).isEqualTo("[]");
  }

  @ParameterizedTest
  @ValueSource(strings = {"new york", "NewYork", "New York.", "\uFF2Eew York"})
  void levelsThatNearlyAgreeArePointedOut(String twin) {
    assertThat(fit("k,y|New York,1|New York,2|T,4|T,5".replace("T", twin)).warnings())
        .contains("line 4", "are two levels");
  }
}
