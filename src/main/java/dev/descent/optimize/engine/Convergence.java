package dev.descent.optimize.engine;

import dev.descent.base.Vec;
import dev.descent.optimize.Options;
import dev.descent.optimize.Status;
import dev.descent.optimize.StopRule;
import dev.descent.optimize.engine.problem.Evaluator;
import dev.descent.optimize.engine.problem.Preconditioner;
import dev.descent.optimize.engine.problem.Verdict;
import java.util.Optional;

/** Decides whether a run has converged. No other class gives that status. */
record Convergence(Evaluator function, Options options, StopRules rules, ErrorEstimate accuracy) {
  private static final double HARDLY_FALLEN = 1e-4;

  /**
   * The backward error of a system's exact solution after rounding to doubles is at most about
   * this.
   */
  static final double ROUNDING = 1e-14;

  /** Judges a point at which a stopping rule holds, which may be an accident of rounding. */
  Optional<Verdict> byRule(StopRule rule, State state) {
    if (options.isBestTolerance()) {
      return converged("%s, so nothing is left to gain.", rules.describe(rule, state));
    }
    if (rules.resolvable(rule, state)) {
      return withinTolerance(rule, state);
    }
    return whenStalled(state).or(() -> Optional.of(Stall.belowRounding(options.tolerance())));
  }

  /**
   * Accepts a point at which progress has ended, if it is as accurate as asked although no rule
   * holds.
   */
  Optional<Verdict> whenStalled(State state) {
    double residual = rules.relative(state.point.gradient());
    if (function.offersPrecision() && residual > HARDLY_FALLEN) {
      return Optional.empty(); // A huge x makes any relative error look small.
    }
    double error = accuracy.distance(state);
    double backward = rules.backwardError(state.point);
    double tolerance = options.tolerance();
    boolean rounding =
        Math.max(residual, backward) <= ErrorEstimate.NEAR_ROUNDING
            || error <= ErrorEstimate.NEAR_ROUNDING;
    if (rounding && options.isBestTolerance()) {
      return converged("%s, and rounding has ended all progress.", rules.describeProgress(state));
    }
    if (rounding && rules.metByZeroStep(state.point)) {
      return converged("No step is left to take, which meets the tolerance %s.", tolerance);
    }
    if (!options.stopRules().contains(StopRule.RESIDUAL)) {
      return Optional.empty();
    }
    // Only the backward error is above the tolerance, and rounding prevents a smaller one.
    if (backward <= ErrorEstimate.NEAR_ROUNDING
        && residual <= tolerance
        && rules.met(state).isEmpty()) {
      return withinTolerance(StopRule.RESIDUAL, state);
    }
    // With cancellation or a warm start, even the correctly rounded solution has a larger gradient.
    if (rules.isSystem()) {
      boolean atRounding =
          backward > 0 && Math.max(backward, Vec.EPSILON) <= Math.min(tolerance, ROUNDING);
      if (!atRounding || options.isTextbook() || error > ErrorEstimate.NEAR_ROUNDING) {
        return Optional.empty();
      }
      return converged(
          "The backward error is %s, at the level of rounding and within the tolerance %s."
              + " Rounding keeps the relative residual at %s.",
          backward, tolerance, residual);
    }
    return Math.max(error, Vec.EPSILON) <= Math.min(tolerance, allowance(state))
        ? converged(
            "Relative to the curvature the gradient is %s, within the tolerance %s. Rounding"
                + " keeps the plain relative gradient at %s.",
            error, tolerance, residual)
        : Optional.empty();
  }

  /**
   * Returns the allowed error. It is stricter without a Newton step, since a small gradient may
   * then hide a large error.
   */
  private double allowance(State state) {
    boolean byGradient =
        function.offersPrecision()
            && state.preconditioner.quality() == Preconditioner.Quality.ROUGH;
    return byGradient ? 10 * ROUNDING : 1;
  }

  private Optional<Verdict> withinTolerance(StopRule rule, State state) {
    return converged(
        "%s, within the tolerance %s.", rules.describe(rule, state), options.tolerance());
  }

  private static Optional<Verdict> converged(String format, Object... values) {
    return Optional.of(Verdict.of(Status.CONVERGED, format, values));
  }
}
