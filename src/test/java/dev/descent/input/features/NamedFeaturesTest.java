package dev.descent.input.features;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A column that is named as a feature, and has another role too. */
class NamedFeaturesTest {
  /** On y = 1 + 2x, plus 10 where g is 2 and 4 where it is 3. */
  private static final String ROWS =
      "g,x,y\n1,0,1\n1,1,3\n1,3,7\n2,2,15\n2,3,17\n2,5,21\n3,1,7\n3,4,13\n3,6,17\n";

  @TempDir Path scratch;

  private Finished fit(String rows, String options) {
    return Finished.run(scratch, "fit --label y --data", Texts.write(scratch, "t", rows), options)
        .converged();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '!',
      value = {
        "--categorical g --cluster g! 1! 10! 4",
        "--features g,x --categorical g --cluster g! 1! 10! 4",
        "--features x --categorical g! 1! 10! 4",
        "--categorical g --weight g! 1! 10! 4",
        "--categorical g --offset g! 0! 9! 2",
        "--categorical g --fold-column g --base first --l2 1e-11,1e-12! 1! 10! 4"
      })
  void itStaysAFeature(String options, double intercept, double second, double third) {
    var solution = fit(ROWS, options).solution();
    assertThat(Stream.of("(intercept)", "x", "g=2", "g=3").mapToDouble(solution::get).toArray())
        .containsExactly(new double[] {intercept, 2, second, third}, within(1e-6));
  }

  @Test
  void aClusterThatIsNotNamedIsNoFeature() {
    assertThat(fit(ROWS, "--cluster g").solution()).containsOnlyKeys("(intercept)", "x");
  }

  @Test
  void aCategoryThatIsAlsoTheExposureServesAsBothInAPrediction() {
    Finished run =
        fit("g,y\n1,2\n1,4\n2,10\n2,14\n", "--loss poisson --categorical g --exposure g");
    assertThat(run.x()).containsExactly(new double[] {Math.log(3), Math.log(2)}, within(1e-8));
    Path out = scratch.resolve("p");
    Outputs predicted =
        Outputs.of(
            "predict --out-format parquet --model",
            run.folder(),
            "--data",
            Texts.write(scratch, "new", "g,id\n2,a\n5,b\n"),
            "--out",
            out);
    assertThat(predicted.exits(0).err()).contains("has not seen: '5'");
    assertThat(Spark.session().read().parquet(out.toString()).first().getDouble(2))
        .isCloseTo(12, within(1e-7));
  }

  @Test
  void aCategoryThatIsAlsoTheWeightMustHoldNumbers() {
    Outputs.of(
            "fit --label y --categorical g --weight g --data",
            Texts.write(scratch, "t", ROWS + "heavy,1,3\n" + ROWS))
        .refuses("line 11, column 'g'", "'heavy' is not a number");
  }
}
