package dev.descent.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Reference;
import dev.descent.testing.Spark;
import java.nio.file.Path;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code fit}, {@code predict} and {@code minimize} on public data with known answers. */
class ReferenceFitTest {
  @TempDir Path scratch;

  private void assertFits(JsonNode expected, String options) {
    List<String> words = Outputs.arguments(expected.get("fit").asText());
    Finished run =
        Finished.run(
                scratch,
                "fit --data",
                Reference.file(words.get(1)),
                String.join(" ", words.subList(2, words.size())),
                "--base first",
                options)
            .converged();
    assertThat(run.solution().keySet())
        .containsExactlyElementsOf(() -> expected.get("solution").fieldNames());
    run.solution()
        .forEach(
            (name, value) -> {
              double truth = expected.get("solution").get(name).asDouble();
              assertThat(value)
                  .as("%s in %s", name, run.outputs().out())
                  .isCloseTo(
                      truth,
                      within(
                          1e-6
                                  * (options.contains("--method")
                                      ? Math.max(1, Math.abs(truth))
                                      : Math.abs(truth))
                              + 1e-12));
            });
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "--placement driver",
        "--placement executors --partitions 3",
        "--tol best",
        "--method lbfgs --scaling diagonal --tol 1e-12",
        "--method cg --scaling diagonal --tol 1e-12",
        "--method cg-fr --step exact --scaling diagonal --tol 1e-12",
        "--method steepest --step wolfe --scaling full --tol 1e-12"
      })
  void everyFitMatchesNewtonsMethodInNumPy(String options) {
    Reference.json("expected-fits.json").forEach(expected -> assertFits(expected, options));
    assertThat(
            Finished.run(
                    scratch,
                    "fit --label STACKLOSS --loss huber --huber-delta 3.28276033 --data",
                    Reference.file("csv/stackloss.csv"),
                    options)
                .converged()
                .x())
        .containsExactly(new double[] {-41.026547, 0.8293789, 0.9260907, -0.1278483}, within(1e-6));
  }

  @ParameterizedTest
  @ValueSource(strings = {"--method lbfgs", "--method cg", "--step wolfe"})
  void aWolfeIterationIsNormallyOnePass(String method) {
    Finished run =
        Finished.run(
            scratch,
            "fit --loss logistic --l2 0.001 --max-iterations 200 --data",
            Reference.file("libsvm/a1a.txt"),
            method);
    assertThat(run.count("iterations")).isGreaterThan(50);
    assertThat((double) run.count("passes")).isLessThan(1.35 * run.count("iterations") + 4);
  }

  @Test
  void aTableWithRunsOfSpacesAndNoHeaderIsRead() {
    Finished run =
        Finished.run(scratch, "fit --label 1 --data", Reference.file("csv/auto-mpg.data"))
            .converged();
    assertThat(run.count("rowsSkipped")).isEqualTo(6);
    assertThat(run.warnings()).contains("'9' is left out");
    assertThat(run.solution().keySet())
        .containsExactly("(intercept)", "2", "3", "4", "5", "6", "7", "8");
  }

  @Test
  void mushroomsArePredictedWithAPenaltyAndSeparableWithout() {
    Path train = Reference.file("libsvm/agaricus.txt.train");
    Finished.run(scratch, "fit --loss logistic --data", train).ends("unbounded");
    Finished model =
        Finished.run(scratch, "fit --loss logistic --l2 0.0001 --data", train).converged();
    Outputs.of(
            "predict --model",
            model.folder(),
            "--data",
            Reference.file("libsvm/agaricus.txt.test"),
            "--out",
            scratch.resolve("p"))
        .exits(0);
    Dataset<Row> predictions =
        Spark.session().read().option("header", true).csv(scratch.resolve("p").toString());
    assertThat(predictions.count()).isEqualTo(1611);
    assertThat(predictions.where("label = prediction").count()).isGreaterThan((long) (0.99 * 1611));
  }

  @Test
  void rareColumnsOfOneClassAreUnboundedWithoutAPenalty() {
    assertThat(
            Finished.run(scratch, "fit --loss logistic --data", Reference.file("libsvm/a1a.txt"))
                .ends("unbounded")
                .message())
        .contains("by column", "--l2");
  }

  @ParameterizedTest
  @CsvSource({
    "BoxBOD,",
    "Chwirut2,",
    "DanWood,",
    "Gauss1,",
    "Kirby2,",
    "Misra1a,",
    "Misra1c,",
    "Rat42,",
    "Roszman1,",
    "Thurber,",
    "Misra1a, --placement executors --partitions 3"
  })
  void nistsNonlinearSetsReachSixDigitsFromBothStarts(String name, String options) {
    JsonNode set = Reference.json("nist-nonlinear/certified.json").get(name);
    for (JsonNode start : set.get("starts")) {
      for (String tolerance : List.of("--tol best", "")) {
        Finished run =
            Finished.run(
                    scratch,
                    "minimize --function",
                    Outputs.one(set.get("function").asText()),
                    "--start",
                    start.asText(),
                    tolerance,
                    "--data",
                    Reference.file("nist-nonlinear/" + name + ".csv"),
                    options == null ? "" : options)
                .converged();
        assertThat(Reference.digits(run.x(), set.get("certified")))
            .as(run.outputs().out())
            .isGreaterThan(6);
      }
    }
  }
}
