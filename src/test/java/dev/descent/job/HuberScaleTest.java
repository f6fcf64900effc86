package dev.descent.job;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.testing.Finished;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Huber's threshold follows the scale of the residuals, unless it is given. */
class HuberScaleTest {
  @TempDir Path scratch;

  private final Random random = new Random(5);

  private Finished fit(Path data, String options) {
    return Finished.run(scratch, "fit --label y --loss huber --data", data, options).converged();
  }

  /** The outliers pull the slope of least squares from 1 to about 6. */
  @ParameterizedTest
  @ValueSource(doubles = {1e-4, 1, 1e4})
  void outliersAreDiscountedInAnyUnits(double unit) {
    Path data =
        Texts.table(
            scratch,
            "x,y",
            400,
            i ->
                List.of(
                    i % 2, unit * (i % 2 + 0.02 * random.nextGaussian() + (i % 20 == 1 ? 50 : 0))));
    assertThat(fit(data, "").x()[1] / unit).isCloseTo(1, within(0.015));
  }

  @Test
  void aHugeCodeForAMissingLabelDoesNotWidenTheThreshold() {
    Path data =
        Texts.table(
            scratch,
            "x,y",
            400,
            i ->
                List.of(
                    i % 2, i % 100 == 1 ? 9_999_999_999.0 : i % 2 + 0.02 * random.nextGaussian()));
    assertThat(fit(data, "").x()[1]).isCloseTo(1, within(0.01));
  }

  @ParameterizedTest
  @CsvSource({"1, 3", "0.9, 3", "0.75, 3", "0.9, 300", "0.9, 3e4", "0.8, 3e6", "1, 3e6"})
  void aPlaneThatMostRowsLieOnIsFound(double share, double level) {
    Path data =
        Texts.table(
            scratch,
            "x,u,y",
            300,
            i -> {
              double x = random.nextGaussian();
              double error = random.nextDouble() < share ? 0 : 5 * random.nextGaussian();
              return List.of(x, i % 7, level + 2 * x + 0.1 * (i % 7) + error);
            });
    assertThat(fit(data, "").x()).containsExactly(new double[] {level, 2, 0.1}, within(1e-5));
    assertThat(fit(data, "--l1 1e-3,1e-5 --l2 1e-6").x()[1]).isCloseTo(2, within(1e-3));
  }
}
