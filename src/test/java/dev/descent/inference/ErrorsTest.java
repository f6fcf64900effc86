package dev.descent.inference;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.descent.Coefficient;
import dev.descent.Descent;
import dev.descent.Solution;
import dev.descent.base.Vec;
import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.math3.stat.regression.OLSMultipleLinearRegression;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Standard errors and measures, against Commons Math and against what can be counted. */
class ErrorsTest {
  private static final int ROWS = 60;

  @TempDir Path scratch;

  private final double[][] a = new double[ROWS][];
  private final double[] y = new double[ROWS];

  ErrorsTest() {
    Random random = new Random(4);
    Arrays.setAll(a, i -> new double[] {random.nextInt(20), random.nextInt(9) - 4});
    Arrays.setAll(y, i -> 1 + a[i][0] - a[i][1] + random.nextGaussian());
  }

  private Finished fit(String header, IntFunction<String> row, String options) {
    String text =
        IntStream.range(0, ROWS)
            .mapToObj(row)
            .collect(Collectors.joining("\n", header + "\n", "\n"));
    return Finished.run(
        scratch, "fit --label y --data", Texts.write(scratch, "t.csv", text), options);
  }

  private Finished fit(String options) {
    return fit("a,b,y", i -> a[i][0] + "," + a[i][1] + "," + y[i], options);
  }

  private double[] expected() {
    OLSMultipleLinearRegression regression = new OLSMultipleLinearRegression();
    regression.newSampleData(y, a);
    return regression.estimateRegressionParametersStandardErrors();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "--scaling diagonal --partitions 3 --placement executors",
        "--loss huber --huber-delta 100"
      })
  void classicalErrorsDoNotDependOnTheWayToTheMinimum(String options) {
    assertThat(fit(options).converged().errors()).containsExactly(expected(), within(1e-9));
  }

  @Test
  void aColumnFarFromZeroKeepsItsError() {
    double[] errors =
        fit("a,b,y", i -> (a[i][0] + 1e12) + "," + a[i][1] + "," + y[i], "").converged().errors();
    assertThat(errors[1]).isCloseTo(expected()[1], within(1e-10));
    assertThat(errors[0]).isCloseTo(1e12 * errors[1], within(100.0));
  }

  @Test
  void dependentColumnsGetNoneAndLeaveTheOthersTheirs() {
    IntFunction<String> row = i -> a[i][0] + "," + a[i][1] + "," + 2 * a[i][1] + "," + y[i];
    Finished run = fit("a,b,twice,y", row, "");
    assertThat(Arrays.copyOf(run.errors(), 3)).containsExactly(expected(), within(1e-9));
    assertThat(run.errors()[3]).isNaN();
    // Here the two share their effect, so neither coefficient is that of a fit without the other.
    double[] shared = fit("a,b,twice,y", row, "--scaling diagonal").errors();
    assertThat(shared[1]).isCloseTo(expected()[1], within(1e-9));
    assertThat(shared[2]).isNaN();
  }

  @Test
  void clustersOfOneRowAreRobustErrorsAndRepeatedRowsAddNothing() {
    double[] robust = fit("--errors robust").errors();
    assertThat(
            fit(
                    "id,a,b,y",
                    i -> "r" + i + "," + a[i][0] + "," + a[i][1] + "," + y[i],
                    "--cluster id --partitions 7")
                .errors())
        .containsExactly(robust, within(1e-12));
    Finished twice =
        fit(
            "id,a,b,y",
            i -> (i + "," + a[i][0] + "," + a[i][1] + "," + y[i] + "\n").repeat(2),
            "--cluster id --partitions 7");
    assertThat(twice.errors())
        .containsExactly(Vec.times(Math.sqrt(57.0 / 59 * 119 / 117), robust), within(1e-12));
  }

  @ParameterizedTest
  @ValueSource(strings = {"--errors classical", "--errors robust", "--loss huber --errors robust"})
  void errorsTakeAtMostTwoMorePasses(String options) {
    String none = options.replaceFirst("\\w+$", "none");
    assertThat(fit(options).count("passes") - fit(none).count("passes")).isBetween(0L, 2L);
  }

  @ParameterizedTest
  @CsvSource({
    "--l2 0.1, a penalty",
    "--step 1e-4 --max-iterations 2, did not converge",
    "--errors none, as asked"
  })
  void aFitWithoutErrorsSaysWhy(String options, String words) {
    Finished run = fit(options);
    assertThat(run.outputs().out()).containsPattern("Errors +none: .*" + words);
    assertThat(Arrays.stream(run.errors())).hasSize(3).allMatch(error -> error.isNaN());
  }

  @Test
  void aModelThatIsTooWideSaysSo() {
    Finished run =
        Finished.run(
            scratch,
            "fit --errors classical --data",
            Texts.write(scratch, "t", "1 1:1\n2 20000:1\n4 2:1\n"));
    assertThat(run.warnings()).contains("too wide");
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 1_000})
  void theAucCountsThePairsThatAreInOrder(int copies) {
    Finished run =
        fit(
                "a,y",
                i -> (a[i][0] + "," + (y[i] > 10 ? 1 : 0) + "\n").repeat(copies),
                "--loss logistic")
            .converged();
    double wins = 0;
    double pairs = 0;
    for (int i = 0; i < ROWS; i++) {
      for (int k = 0; k < ROWS; k++) {
        pairs += y[i] > 10 && y[k] <= 10 ? 1 : 0;
        wins += y[i] > 10 && y[k] <= 10 ? (1 + Math.signum(a[i][0] - a[k][0])) / 2 : 0;
      }
    }
    assertThat(run.json().at("/quality/auc").asDouble()).isCloseTo(wins / pairs, within(1e-12));
  }

  @Test
  void theNullDevianceIsThatOfAFitWithOffsetsAlone() {
    IntFunction<String> row = i -> a[i][0] + "," + a[i][1] / 3 + "," + (y[i] > 10 ? 1 : 0);
    JsonNode full = fit("a,o,y", row, "--loss logistic --offset o").json();
    JsonNode empty = fit("a,o,y", row, "--loss logistic --offset o --drop a").json();
    assertThat(full.at("/quality/nullDeviance").asDouble())
        .isCloseTo(empty.at("/quality/deviance").asDouble(), within(1e-8));
  }

  @Test
  void aUsersOwnFileOfCoefficientsStays() {
    Path theirs = Texts.write(scratch, "r/coefficients.csv", "term,beta\n");
    assertThat(
            Outputs.of("fit --label STACKLOSS --data data/stackloss.csv --out", theirs.getParent())
                .exits(0)
                .err())
        .contains("not Descent's");
    assertThat(theirs).hasContent("term,beta");
  }

  @Test
  void theFacadeGivesErrorsAndMeasures() {
    Dataset<Row> rows = Spark.session().read().option("header", true).csv("data/stackloss.csv");
    Solution fit = Descent.create().fit(rows, "STACKLOSS");
    // Brownlee's regression, as R prints it
    assertThat(fit.coefficients().stream().mapToDouble(Coefficient::standardError).toArray())
        .containsExactly(new double[] {11.8960, 0.1349, 0.3680, 0.1563}, within(5e-5));
    assertThat(fit.quality().get("dispersion")).isCloseTo(3.243 * 3.243, within(5e-3));
    assertThat(fit.errors()).contains("17 degrees");
  }
}
