package dev.descent.optimize.engine;

import dev.descent.optimize.Options;
import dev.descent.optimize.Scaling;
import dev.descent.optimize.Status;
import dev.descent.optimize.engine.problem.Evaluator;
import dev.descent.optimize.engine.problem.Verdict;

/** Explains why a run has stopped making progress short of its tolerance. */
record Stall(
    Evaluator function,
    Options options,
    Algorithm algorithm,
    StopRules rules,
    ErrorEstimate accuracy) {
  static Verdict belowRounding(double tolerance) {
    return Verdict.of(
        Status.STALLED,
        "The tolerance %s is below the rounding error of the gradient here. Try a larger --tol, or"
            + " --tol best.",
        tolerance);
  }

  static Verdict ofSquareSystem(String symptom, Options options) {
    return Verdict.of(
        Status.STALLED,
        "%s. %s If the matrix is singular, try --form least-squares.",
        symptom,
        options.isTextbook() || options.scaling() != Scaling.AUTO
            ? "Leave out --method, --step and --scaling, so that the planner chooses."
            : "Fuller LU factors may help, which need the rows on the driver and more"
                + " spark.driver.memory.");
  }

  Verdict at(State state) {
    double residual = rules.relative(state.point.gradient());
    if (algorithm.step().isFixed()
        && algorithm.safeguards() == Safeguards.NONE
        && residual > 1e-3) {
      return Verdict.of(
          Status.STALLED,
          "%s, and the step %s makes no progress. Try another size, or --step exact.",
          rules.describeProgress(state),
          algorithm.step().size());
    }
    if (function.isUnsymmetricSystem()) {
      if (rules.backwardError(state.point) > Convergence.ROUNDING) {
        return ofSquareSystem(rules.describeProgress(state) + ", and has stopped falling", options);
      }
      if (residual > ErrorEstimate.NEAR_ROUNDING) {
        return Verdict.of(
            Status.STALLED,
            "%s, and has stopped falling at the level of rounding. Try a larger --tol, or if the"
                + " matrix is singular, --form least-squares.",
            rules.describeProgress(state));
      }
    }
    if (algorithm.step().isFixed()
        || function.offersPrecision()
        || residual <= ErrorEstimate.NEAR_ROUNDING
        || accuracy.distance(state) <= ErrorEstimate.NEAR_ROUNDING) {
      return Verdict.of(
          Status.STALLED,
          "%s, and rounding has ended all progress. Try %s.",
          rules.describeProgress(state),
          options.isBestTolerance() ? "--scaling full" : "a larger --tol, or --tol best");
    }
    return Verdict.of(
        Status.LINE_SEARCH_FAILED,
        "No step lowers the objective, though the gradient norm is %s. Check the gradient, and that"
            + " the function is smooth and defined around this point.",
        options.norm().of(state.point.gradient()));
  }
}
