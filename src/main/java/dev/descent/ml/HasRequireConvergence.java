package dev.descent.ml;

import org.apache.spark.ml.param.BooleanParam;
import org.apache.spark.ml.param.Params;

/** The one param that Descent adds to MLlib's estimators. */
public interface HasRequireConvergence extends Params {
  /**
   * Whether a fit that did not converge throws {@link IllegalStateException}, or logs a warning,
   * which is the default.
   */
  default BooleanParam requireConvergence() {
    return new BooleanParam(
        uid(),
        "requireConvergence",
        "whether a fit that did not converge fails, and gives no model");
  }

  /** Returns {@link #requireConvergence}. */
  default boolean getRequireConvergence() {
    return (Boolean) getOrDefault(requireConvergence());
  }
}
