package dev.descent.ml;

import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.util.DefaultParamsWritable;

/** The setters that both estimators share. Each returns the estimator, of type {@code E}. */
public interface DescentEstimator<E extends DescentEstimator<E>>
    extends DescentParams, DefaultParamsWritable {
  /** Sets {@link #maxIter}. */
  default E setMaxIter(int value) {
    return with(maxIter(), value);
  }

  /** Sets {@link #tol}. */
  default E setTol(double value) {
    return with(tol(), value);
  }

  /** Sets {@link #regParam}. */
  default E setRegParam(double value) {
    return with(regParam(), value);
  }

  /** Sets {@link #fitIntercept}. */
  default E setFitIntercept(boolean value) {
    return with(fitIntercept(), value);
  }

  /** Sets {@link #weightCol}. */
  default E setWeightCol(String value) {
    return with(weightCol(), value);
  }

  /** Sets {@link #allowUnconverged}. */
  default E setAllowUnconverged(boolean value) {
    return with(allowUnconverged(), value);
  }

  @SuppressWarnings("unchecked") // An estimator names itself as E.
  private <T> E with(Param<T> param, T value) {
    return (E) set(param, value);
  }
}
