package dev.descent.bridge;

import dev.descent.spark.internals.StringParams;
import org.apache.spark.ml.Model;
import org.apache.spark.ml.classification.LogisticRegression;
import org.apache.spark.ml.classification.LogisticRegressionModel;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.param.Params;
import org.apache.spark.ml.regression.GeneralizedLinearRegression;
import org.apache.spark.ml.regression.GeneralizedLinearRegressionModel;
import org.apache.spark.ml.regression.LinearRegression;
import org.apache.spark.ml.regression.LinearRegressionModel;
import org.apache.spark.ml.util.MLWriter;
import org.apache.spark.sql.Dataset;

/**
 * An estimator that a Spark Connect server runs in place of MLlib's. It fits with Descent, and
 * saves itself as MLlib's class, which loads anywhere.
 */
public interface RemoteEstimator extends Params {
  /** The key under which the client polls for the status. A client without Descent sets none. */
  default Param<String> call() {
    return StringParams.of(uid(), "call", "the key of this fit");
  }

  default Model<?> fitWithDescent(Dataset<?> data) {
    if (!isSet(call())) {
      return Estimators.counterpart(this).fit(data);
    }
    return (Model<?>)
        RemoteCalls.run(getOrDefault(call()), any -> Estimators.train(this, data)).value();
  }

  /** Stands for MLlib's {@link LinearRegression}. */
  final class Linear extends LinearRegression implements RemoteEstimator {
    private static final long serialVersionUID = 1L;

    /** For Java's service loader. */
    public Linear() {}

    public Linear(String uid) {
      super(uid);
    }

    @Override
    public LinearRegressionModel fit(Dataset<?> data) {
      return (LinearRegressionModel) fitWithDescent(data);
    }

    @Override
    public MLWriter write() {
      return copyValues(new LinearRegression(uid()), ParamMap.empty()).write();
    }
  }

  /** Stands for MLlib's {@link GeneralizedLinearRegression}. */
  final class Generalized extends GeneralizedLinearRegression implements RemoteEstimator {
    private static final long serialVersionUID = 1L;

    /** For Java's service loader. */
    public Generalized() {}

    public Generalized(String uid) {
      super(uid);
    }

    @Override
    public GeneralizedLinearRegressionModel fit(Dataset<?> data) {
      return (GeneralizedLinearRegressionModel) fitWithDescent(data);
    }

    @Override
    public MLWriter write() {
      return copyValues(new GeneralizedLinearRegression(uid()), ParamMap.empty()).write();
    }
  }

  /** Stands for MLlib's {@link LogisticRegression}. */
  final class Logistic extends LogisticRegression implements RemoteEstimator {
    private static final long serialVersionUID = 1L;

    /** For Java's service loader. */
    public Logistic() {}

    public Logistic(String uid) {
      super(uid);
    }

    @Override
    public LogisticRegressionModel fit(Dataset<?> data) {
      return (LogisticRegressionModel) fitWithDescent(data);
    }

    @Override
    public MLWriter write() {
      return copyValues(new LogisticRegression(uid()), ParamMap.empty()).write();
    }
  }
}
