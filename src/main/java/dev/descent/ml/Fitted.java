package dev.descent.ml;

import dev.descent.family.Family;
import dev.descent.family.Huber;
import dev.descent.input.TrainingData;
import dev.descent.input.features.Roles;
import dev.descent.job.Fit;
import dev.descent.job.Restraints;
import dev.descent.job.Settings;
import dev.descent.model.Model;
import dev.descent.model.Penalty;
import dev.descent.optimize.HistoryRow;
import dev.descent.optimize.Options;
import dev.descent.optimize.Result;
import dev.descent.output.RunReport;
import dev.descent.plan.Placement;
import java.io.Serializable;
import java.util.Optional;
import org.apache.spark.ml.linalg.BLAS;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.Params;
import org.apache.spark.sql.Dataset;
import org.slf4j.LoggerFactory;

/** What a fit has learnt, which is the same for both kinds of model. */
record Fitted(Vector coefficients, double intercept, DescentSummary summary)
    implements Serializable {
  static void setDefaults(DescentParams params) {
    params.setDefault(params.tol(), Options.defaults().tolerance());
    params.setDefault(params.regParam(), 0.0);
    params.setDefault(params.fitIntercept(), true);
    params.setDefault(params.allowUnconverged(), false);
    if (params instanceof DescentClassifierParams classifier) {
      params.setDefault(classifier.probabilityCol(), "probability");
      params.setDefault(classifier.threshold(), 0.5);
    }
    if (params instanceof DescentRegressorParams regressor) {
      params.setDefault(regressor.loss(), "squared");
      params.setDefault(regressor.huberDelta(), new Huber().delta());
    }
  }

  /** Returns a column's name, or an empty one if it is unset. */
  static String column(Params params, Param<String> name) {
    return params.isDefined(name) ? params.getOrDefault(name) : "";
  }

  static Fitted train(
      DescentParams params,
      Dataset<?> data,
      String features,
      String label,
      String offset,
      Family family) {
    Options options = Options.defaults().withTolerance(params.getTol());
    options =
        params.isDefined(params.maxIter())
            ? options.withMaxIterations(params.getMaxIter())
            : options;
    Settings settings = Settings.plain(options, Placement.AUTO, 0, Optional.empty());
    Model model = Model.of(family, new Penalty(params.getRegParam()), params.getFitIntercept());
    Roles roles = new Roles(label, column(params, params.weightCol()), offset);
    RunReport report =
        new Fit(model, Restraints.NONE, settings)
            .run(() -> TrainingData.ofVectors(data, features, roles, family));
    Result result = report.result();
    if (!result.converged() && !params.getAllowUnconverged()) {
      throw new IllegalStateException(
          ("The fit ended as %s Here --l2 is regParam and --max-iterations is maxIter; set"
                  + " allowUnconverged to get the model anyway.")
              .formatted(result));
    }
    report.warnings().forEach(LoggerFactory.getLogger(Fitted.class)::warn);
    return new Fitted(
        Vectors.dense(report.coefficients().slopes()),
        report.coefficients().intercept(),
        new DescentSummary(
            result.status(),
            result.message(),
            result.iterations(),
            result.passes(),
            result.history().stream().mapToDouble(HistoryRow::objective).toArray(),
            report.warnings().toArray(String[]::new)));
  }

  double predictor(Vector features) {
    return BLAS.dot(features, coefficients) + intercept;
  }
}
