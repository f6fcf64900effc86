package dev.descent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.ml.DescentClassificationModel;
import dev.descent.ml.DescentRegressionModel;
import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.spark.ml.classification.LogisticRegressionModel;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.regression.LinearRegressionModel;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Files that release 1.0.0 wrote. Every later release must open them, so they are never rewritten.
 */
class FormatOneTest {
  private static final Path FILES = Path.of("src/test/resources/format-1");

  @TempDir Path scratch;

  @Test
  void aResultPredictsAndServesAsAStart() {
    Outputs.of(
            "predict --model",
            FILES.resolve("result"),
            "--data",
            FILES.resolve("table.csv"),
            "--out",
            scratch.resolve("p"))
        .exits(0);
    // Three of the four rows of kind b say yes.
    Row row =
        Spark.session()
            .read()
            .option("header", true)
            .csv(scratch.resolve("p").toString())
            .where("kind = 'b'")
            .first();
    assertThat(row.<String>getAs("prediction")).isEqualTo("yes");
    assertThat(Double.parseDouble(row.getAs("probability"))).isCloseTo(0.75, within(1e-9));
    assertThat(
            Finished.run(
                    scratch,
                    "fit --label y --loss logistic --data",
                    FILES.resolve("table.csv"),
                    "--start",
                    FILES.resolve("result"))
                .converged()
                .count("iterations"))
        .isZero();
  }

  @Test
  void savedModelsLoad() {
    LinearRegressionModel line =
        (LinearRegressionModel)
            DescentRegressionModel.read().load(FILES.resolve("regression-model").toString());
    assertThat(line.predict(Vectors.dense(10))).isCloseTo(21, within(1e-12));
    LogisticRegressionModel odds =
        (LogisticRegressionModel)
            DescentClassificationModel.read()
                .load(FILES.resolve("classification-model").toString());
    assertThat(odds.predictProbability(Vectors.dense(1)).apply(1)).isCloseTo(2 / 3.0, within(1e-9));
  }

  @ParameterizedTest
  @CsvSource({
    "cg, 3, solve --matrix data/heat.mtx --rhs data/heat-rhs.mtx --method cg",
    "fixed, 3, minimize --function x^2+3*y^2 --start x=1 --start y=1 --step 0.1",
    "lbfgs, 3, fit --label y --loss logistic --method lbfgs --data"
        + " src/test/resources/format-1/table.csv",
    "planned-solve, 1, solve --matrix data/heat.mtx --rhs data/heat-rhs.mtx",
    "planned-cg, 3, solve --matrix data/heat.mtx --rhs data/heat-rhs.mtx --scaling diagonal",
    "planned-fit, 3, fit --data data/randhie.csv --label mdvis --loss poisson"
  })
  void aCheckpointResumes(String name, int iteration, String command) throws IOException {
    Path saved = Texts.list(FILES.resolve("checkpoint-" + name)).get(0);
    Texts.write(scratch, "state/" + saved.getFileName(), Files.readAllBytes(saved));
    Finished resumed =
        Finished.run(scratch, command, "--checkpoint", scratch.resolve("state")).converged();
    assertThat(resumed.outputs().err())
        .contains("Resuming from the checkpoint of iteration " + iteration);
    assertThat(resumed.x()).containsExactly(Finished.run(scratch, command).x(), within(1e-7));
  }

  @Test
  void aNewerFormatIsRefusedByName() {
    Texts.write(scratch, "result.json", "{\"formatVersion\": 99}");
    Outputs.of("predict --data d --model", scratch, "--out", scratch.resolve("p"))
        .refuses("format version 99");
  }
}
