package dev.descent.selection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Which columns a penalty standardises. The columns are orthogonal, so each has a closed form. */
class StandardizeTest {
  @TempDir Path scratch;

  /** The column x has the deviation 0.001, and the indicator of g=b has 0.5. */
  private Path table() {
    Random random = new Random(2);
    return Texts.table(
        scratch,
        "x,g,y",
        200,
        i -> {
          int sign = i % 2 * 2 - 1;
          int level = i / 2 % 2;
          return List.of(
              0.001 * sign, "ab".charAt(level), 3 * sign + 2 * level + random.nextGaussian());
        });
  }

  private Finished fit(Path data, String options) {
    return Finished.run(scratch, "fit --label y --base first --data", data, options).converged();
  }

  @ParameterizedTest
  @CsvSource({
    "--l1 auto,                  0.001, 1,   1,     1",
    "--l2 auto,                  1,     1,   0.001, 1",
    "--l1 auto --l2 1e-6,        0.001, 1,   1,     1",
    "--l1 auto --standardize,    0.001, 0.5, 0.001, 0.5",
    "--l2 auto --no-standardize, 1,     1,   1,     1",
    "'--l1 1e-3,1e-4',           1,     1,   1,     1"
  })
  void autoStandardisesNumbersAndAGivenSizeDoesNot(
      String options, double lassoOfX, double lassoOfG, double ridgeOfX, double ridgeOfG) {
    Path data = table();
    double[] free = fit(data, "").x();
    Finished run = fit(data, options);
    double l1 = run.json().at("/model/l1").asDouble();
    double l2 = run.json().at("/model/l2").asDouble();
    assertThat(run.x()[1])
        .isCloseTo(
            (1e-6 * free[1] - l1 * lassoOfX) / (1e-6 + l2 * ridgeOfX * ridgeOfX), within(1e-4));
    assertThat(run.x()[2])
        .isCloseTo(
            (0.25 * free[2] - l1 * lassoOfG) / (0.25 + l2 * ridgeOfG * ridgeOfG), within(1e-7));
  }

  @Test
  void theTwoOptionsExcludeEachOther() {
    assertThat(
            Outputs.of("fit --l1 auto --standardize --no-standardize --data", table())
                .exits(2)
                .err())
        .contains("not both");
  }
}
