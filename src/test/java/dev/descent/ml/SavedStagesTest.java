package dev.descent.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.classification.LogisticRegressionModel;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.tuning.CrossValidatorModel;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Models that the estimators of release 1.2.0 saved, against what they predicted then. */
class SavedStagesTest {
  private static final String FILES = "src/test/resources/format-3/spark-ml/";

  @TempDir Path scratch;

  private final Dataset<Row> rows =
      Spark.session()
          .read()
          .option("header", true)
          .schema("id INT, a DOUBLE, b DOUBLE, w INT, shift DOUBLE, y DOUBLE, n INT, label INT")
          .csv(FILES + "rows.csv");

  private static void assertPredictsAsRecorded(String name, Transformer model, Dataset<Row> data) {
    List<Row> predicted = model.transform(data).collectAsList();
    assertThat(
            Texts.read(Path.of(FILES, "predictions.csv"))
                .lines()
                .map(line -> line.split(",", -1))
                .filter(cells -> cells[0].equals(name)))
        .isNotEmpty()
        .allSatisfy(
            cells -> {
              Object value = predicted.get(Integer.parseInt(cells[2])).getAs(cells[1]);
              assertThat(value instanceof Vector classes ? classes.apply(1) : (double) value)
                  .isCloseTo(Double.parseDouble(cells[3]), within(1e-13));
            });
  }

  @ParameterizedTest
  @ValueSource(strings = {"regressor", "poisson", "huber", "classifier"})
  void aPipelineLoadsAsMllibsClassesAndPredictsTheSame(String kind) {
    PipelineModel model = PipelineModel.load(FILES + "pipeline-" + kind);

    assertThat(model.stages()[1].getClass().getName()).startsWith("org.apache.spark.ml.");
    assertPredictsAsRecorded("pipeline-" + kind, model, rows);
  }

  @Test
  void aValidatorOfTheRegressorKeepsItsGridAndCanBeSavedAgain() throws IOException {
    Dataset<Row> data =
        new VectorAssembler()
            .setInputCols(new String[] {"a", "b"})
            .setOutputCol("x")
            .transform(rows);
    CrossValidatorModel.load(FILES + "validator-regressor").save(scratch + "/again");
    CrossValidatorModel model = CrossValidatorModel.load(scratch + "/again");

    assertPredictsAsRecorded("validator-regressor", model, data);
    assertThat(model.getEstimatorParamMaps()).hasSize(6);
    assertThatThrownBy(() -> model.getEstimator().fit(data))
        .hasMessageContaining("GeneralizedLinearRegression");
  }

  @Test
  void aValidatorOfTheClassifierPredictsTheSameAndItsEstimatorHasTheSameObjective() {
    CrossValidatorModel model = CrossValidatorModel.load(FILES + "validator-classifier");
    assertPredictsAsRecorded("validator-classifier", model, rows);

    LogisticRegressionModel best = last(model.bestModel());
    LogisticRegressionModel again =
        last(model.getEstimator().fit(rows, best.regParam().w(best.getRegParam())));
    assertThat(again.coefficients().toArray())
        .containsExactly(best.coefficients().toArray(), within(1e-5));
  }

  private static LogisticRegressionModel last(Transformer pipeline) {
    return (LogisticRegressionModel) ((PipelineModel) pipeline).stages()[1];
  }
}
