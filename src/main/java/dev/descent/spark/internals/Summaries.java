package dev.descent.spark.internals;

import java.lang.reflect.Modifier;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.spark.ml.classification.BinaryLogisticRegressionTrainingSummaryImpl;
import org.apache.spark.ml.classification.LogisticRegressionModel;
import org.apache.spark.ml.classification.LogisticRegressionTrainingSummary;
import org.apache.spark.ml.classification.LogisticRegressionTrainingSummaryImpl;
import org.apache.spark.ml.regression.GeneralizedLinearRegressionModel;
import org.apache.spark.ml.regression.LinearRegressionModel;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.objenesis.ObjenesisStd;
import scala.Option;

/** Attaches training summaries to MLlib's models, for which Spark has no public API. */
public final class Summaries {
  private Summaries() {}

  /**
   * Attaches the summary of a linear regression.
   *
   * @param history the objective at each iteration
   * @param diagonal gives the diagonal of {@code (A'WA)⁻¹}, for standard errors
   */
  public static LinearRegressionModel add(
      LinearRegressionModel model,
      Dataset<?> data,
      RegressionErrors residuals,
      double[] history,
      Supplier<Optional<double[]>> diagonal) {
    known(
        () -> {
          LinearSummary summary = blank(LinearSummary.class);
          summary.fill(
              model.findSummaryModelAndPredictionCol()._1(), data, residuals, history, diagonal);
          model.setSummary(Option.apply(summary));
        });
    return model;
  }

  public static GeneralizedLinearRegressionModel add(
      GeneralizedLinearRegressionModel model,
      Dataset<?> data,
      long iterations,
      Supplier<Optional<double[]>> diagonal) {
    double[] entries = new double[model.numFeatures() + (model.getFitIntercept() ? 1 : 0)];
    known(
        () ->
            model.setSummary(
                Option.apply(
                    new GeneralizedSummary(data, model, entries, (int) iterations, diagonal))));
    return model;
  }

  public static LogisticRegressionModel add(
      LogisticRegressionModel model, Dataset<?> data, double[] history) {
    known(
        () -> {
          var scorer = model.findSummaryModel();
          Dataset<Row> scored = scorer._1().transform(data);
          String weight = model.isDefined(model.weightCol()) ? model.getWeightCol() : "weightCol";
          String label = model.getLabelCol();
          String features = model.getFeaturesCol();
          LogisticRegressionTrainingSummary summary =
              model.numClasses() <= 2
                  ? new BinaryLogisticRegressionTrainingSummaryImpl(
                      scored, scorer._2(), scorer._3(), label, features, weight, history)
                  : new LogisticRegressionTrainingSummaryImpl(
                      scored, scorer._2(), scorer._3(), label, features, weight, history);
          model.setSummary(Option.apply(summary));
        });
    return model;
  }

  /**
   * Makes an object without running a constructor, provided that it inherits no method of Spark's,
   * which would find its fields empty.
   */
  static <T> T blank(Class<T> type) {
    for (java.lang.reflect.Method method : type.getMethods()) {
      Class<?> owner = method.getDeclaringClass();
      if (owner.getName().startsWith("org.apache.spark.")
          && !owner.isInterface()
          && !Modifier.isStatic(method.getModifiers())) {
        throw unknown(new AbstractMethodError(method.toString()));
      }
    }
    return new ObjenesisStd(false).newInstance(type);
  }

  private static void known(Runnable work) {
    try {
      work.run();
    } catch (IncompatibleClassChangeError | NoClassDefFoundError e) {
      throw unknown(e);
    }
  }

  private static UnsupportedOperationException unknown(LinkageError cause) {
    return new UnsupportedOperationException(
        "Descent does not know the training summaries of Spark %s, only those of 3.5 to 4.3: %s. Use a newer Descent, or Descent.fit."
            .formatted(org.apache.spark.package$.MODULE$.SPARK_VERSION(), cause.getMessage()),
        cause);
  }
}
