package dev.descent.spark.internals;

import dev.descent.base.Vec;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.commons.lang3.ArrayUtils;
import org.apache.commons.math3.distribution.TDistribution;
import org.apache.spark.ml.regression.LinearRegressionModel;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;

/**
 * MLlib's summary of a linear regression. Its metrics come from the cached rows, and its standard
 * errors are computed on demand.
 */
public final class LinearSummary extends LinearSummaryBase {
  private static final long serialVersionUID = 1L;

  private String predictionCol;
  private String labelCol;
  private String featuresCol;
  private String weightCol;
  private double[] coefficients;
  private boolean intercept;
  private RegressionErrors residuals;
  private double[] history;

  // These are transient because a model is sent to the executors with its summary.
  private transient Dataset<Row> predictions;
  private transient Supplier<Optional<double[]>> diagonal;

  private LinearSummary() {}

  /**
   * Sets the fields in place of a constructor. The scorer is the model with a prediction column.
   */
  void fill(
      LinearRegressionModel scorer,
      Dataset<?> data,
      RegressionErrors sizes,
      double[] objectives,
      Supplier<Optional<double[]>> inverse) {
    predictionCol = scorer.getPredictionCol();
    labelCol = scorer.getLabelCol();
    featuresCol = scorer.getFeaturesCol();
    weightCol = scorer.isDefined(scorer.weightCol()) ? scorer.getWeightCol() : "";
    intercept = scorer.getFitIntercept();
    double[] slopes = scorer.coefficients().toArray();
    coefficients = intercept ? ArrayUtils.add(slopes, scorer.intercept()) : slopes.clone();
    residuals = sizes;
    history = objectives;
    predictions = scorer.transform(data);
    diagonal = inverse;
  }

  @Override
  public Dataset<Row> predictions() {
    return predictions;
  }

  @Override
  public String predictionCol() {
    return predictionCol;
  }

  @Override
  public String labelCol() {
    return labelCol;
  }

  @Override
  public String featuresCol() {
    return featuresCol;
  }

  @Override
  public double[] objectiveHistory() {
    return history;
  }

  @Override
  public int totalIterations() {
    return history.length - 1;
  }

  @Override
  public double explainedVariance() {
    return residuals.explained();
  }

  @Override
  public double meanAbsoluteError() {
    return residuals.absolute();
  }

  @Override
  public double meanSquaredError() {
    return residuals.squared();
  }

  @Override
  public double rootMeanSquaredError() {
    return Math.sqrt(residuals.squared());
  }

  @Override
  public double r2() {
    return 1 - residuals.squared() / residuals.baseline();
  }

  @Override
  public double r2adj() {
    return 1
        - (1 - r2())
            * (double) (numInstances() - (intercept ? 1 : 0))
            / (double) degreesOfFreedom();
  }

  @Override
  public long numInstances() {
    return residuals.rows();
  }

  @Override
  public long degreesOfFreedom() {
    return numInstances() - coefficients.length;
  }

  private org.apache.spark.sql.Column residual() {
    return functions.col(labelCol).minus(functions.col(predictionCol));
  }

  @Override
  public Dataset<Row> residuals() {
    return predictions.select(residual().as("residuals"));
  }

  @Override
  public double[] devianceResiduals() {
    var weighted =
        weightCol.isEmpty() ? residual() : residual().multiply(functions.sqrt(weightCol));
    Row range = predictions.agg(functions.min(weighted), functions.max(weighted)).first();
    return new double[] {range.getDouble(0), range.getDouble(1)};
  }

  @SuppressWarnings("MissingOverride") // Spark has it from 4.1 on.
  public double[] coefficientArray() {
    return coefficients;
  }

  /** As in MLlib, an array of a single 0 means that there are no standard errors. */
  @SuppressWarnings("MissingOverride") // Spark has it from 4.1 on.
  public double[] diagInvAtWA() {
    return inverse().orElseGet(() -> new double[1]);
  }

  private Optional<double[]> inverse() {
    return diagonal == null ? Optional.empty() : diagonal.get();
  }

  @Override
  public double[] coefficientStandardErrors() {
    double variance = residuals.squared() * residuals.weight() / (double) degreesOfFreedom();
    Optional<double[]> inverse = inverse();
    if (inverse.isEmpty()) {
      throw new UnsupportedOperationException(
          "This model has no standard errors. They need the squared error, a solver other than"
              + " l-bfgs, no L1 penalty, and at most 16,000 columns of which none follows from"
              + " others.");
    }
    return Arrays.stream(inverse.get()).map(entry -> Math.sqrt(entry * variance)).toArray();
  }

  @Override
  public double[] tValues() {
    double[] standardErrors = coefficientStandardErrors();
    return Vec.of(standardErrors.length, j -> coefficients[j] / standardErrors[j]);
  }

  @Override
  public double[] pValues() {
    double[] statistics = tValues();
    TDistribution student = new TDistribution(null, (double) degreesOfFreedom());
    return Arrays.stream(statistics)
        .map(t -> 2 * student.cumulativeProbability(-Math.abs(t)))
        .toArray();
  }

  /** Names MLlib's class, by which PySpark's own tests recognise a summary. */
  @Override
  public String toString() {
    return "Descent's LinearRegressionTrainingSummary@" + Integer.toHexString(hashCode());
  }
}
