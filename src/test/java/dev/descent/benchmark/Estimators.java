package dev.descent.benchmark;

import dev.descent.base.Vec;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.spark.ml.classification.LogisticRegression;
import org.apache.spark.ml.classification.LogisticRegressionModel;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.regression.GeneralizedLinearRegression;
import org.apache.spark.ml.regression.LinearRegression;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * Fits a workload through MLlib's estimators, or through Descent's of the same names. Both make
 * their summaries.
 */
record Estimators(Workload workload, Dataset<Row> data, boolean ours) {
  boolean isGeneralised() {
    return workload.loss.equals("poisson") || workload.loss.equals("tweedie");
  }

  /** Counts iterations as passes. */
  Race.Attempt fit(String solver, double tolerance, int iterations) {
    boolean intercept = workload.hasIntercept();
    if (workload.classes() > 0) {
      var model =
          (ours ? new dev.descent.ml.classification.LogisticRegression() : new LogisticRegression())
              .setFitIntercept(intercept)
              .setRegParam(workload.l2)
              .setStandardization(workload.l2 == 0)
              .setTol(tolerance)
              .setMaxIter(iterations)
              .fit(data);
      return workload.classes() > 2
          ? againstFirst(model)
          : attempt(model.coefficients(), model.intercept(), model.summary().totalIterations());
    }
    if (isGeneralised()) {
      var estimator =
          (ours
                  ? new dev.descent.ml.regression.GeneralizedLinearRegression()
                  : new GeneralizedLinearRegression())
              .setFamily(workload.loss)
              .setTol(tolerance)
              .setMaxIter(iterations);
      var model =
          (workload == Workload.TWEEDIE
                  ? estimator.setVariancePower(1.5).setLinkPower(0)
                  : estimator)
              .fit(data);
      return attempt(model.coefficients(), model.intercept(), model.summary().numIterations());
    }
    var model =
        (ours ? new dev.descent.ml.regression.LinearRegression() : new LinearRegression())
            .setFitIntercept(intercept)
            .setSolver(solver)
            .setTol(tolerance)
            .setMaxIter(iterations)
            .fit(data);
    return attempt(
        model.coefficients(), model.intercept(), Math.max(1, model.summary().totalIterations()));
  }

  Race.Attempt attempt(Vector coefficients, double intercept, long passes) {
    return new Race.Attempt(
        Vec.join(
            List.of(
                coefficients.toArray(),
                workload.hasIntercept() ? new double[] {intercept} : new double[0])),
        passes);
  }

  /** MLlib gives each class coefficients, and Descent their differences from the first class's. */
  private static Race.Attempt againstFirst(LogisticRegressionModel model) {
    int columns = model.numFeatures();
    IntFunction<double[]> own =
        k ->
            Vec.of(
                columns + 1,
                j ->
                    j < columns
                        ? model.coefficientMatrix().apply(k, j)
                        : model.interceptVector().apply(k));
    return new Race.Attempt(
        Vec.join(
            IntStream.range(1, model.numClasses())
                .mapToObj(k -> Vec.minus(own.apply(k), own.apply(0)))
                .toList()),
        model.summary().totalIterations());
  }
}
