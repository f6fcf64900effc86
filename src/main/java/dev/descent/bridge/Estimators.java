package dev.descent.bridge;

import dev.descent.ml.adapter.TrainingResult;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.classification.LogisticRegression;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.param.Params;
import org.apache.spark.ml.regression.GeneralizedLinearRegression;
import org.apache.spark.ml.regression.LinearRegression;
import org.apache.spark.sql.Dataset;

/**
 * Fits with Descent what the params of an estimator of MLlib describe. Python keeps MLlib's own
 * estimator, so that what it saves loads anywhere.
 */
final class Estimators {
  private Estimators() {}

  /** Returns Descent's estimator with the same identifier and params. */
  static Estimator<?> counterpart(Params mllib) {
    Estimator<?> replacement;
    if (mllib instanceof LogisticRegression) {
      replacement = new dev.descent.ml.classification.LogisticRegression(mllib.uid());
    } else if (mllib instanceof LinearRegression) {
      replacement = new dev.descent.ml.regression.LinearRegression(mllib.uid());
    } else {
      replacement =
          new dev.descent.ml.regression.GeneralizedLinearRegression(
              ((GeneralizedLinearRegression) mllib).uid());
    }
    return mllib.copyValues(replacement, ParamMap.empty());
  }

  /** Returns a reply with MLlib's model, and how its fit ended. */
  static Reply train(Params mllib, Dataset<?> data) {
    AtomicReference<TrainingResult> reported = new AtomicReference<>();
    Model<?> model = TrainingResult.reportedTo(reported::set, () -> counterpart(mllib).fit(data));
    TrainingResult result = reported.get();
    return Reply.of(result.warnings().stream().map(TrainingResult::inParams).toList())
        .put("status", result.ending().status().toString())
        .put("message", TrainingResult.inParams(result.ending().message()))
        .withValue(model);
  }
}
