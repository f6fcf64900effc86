package dev.descent.optimize.engine;

import dev.descent.base.Vec;
import dev.descent.optimize.Options;
import dev.descent.optimize.StopRule;
import dev.descent.optimize.engine.problem.Point;
import dev.descent.optimize.engine.problem.Preconditioner;
import dev.descent.optimize.engine.problem.Problem;
import dev.descent.optimize.engine.problem.ProblemNorms;
import dev.descent.optimize.engine.problem.Quadratic;
import java.util.Set;

/** Estimates the forward error of {@code x}, which a small gradient alone does not bound. */
record ErrorEstimate(
    Problem problem, Options options, Algorithm algorithm, StopRules rules, RitzValues ritzValues) {
  /** Where progress ends above this relative size, the cause is not rounding. */
  static final double NEAR_ROUNDING = 1e-7;

  /** Estimates the relative error in x. */
  double error(State state) {
    ProblemNorms norms = problem.norms();
    Point point = state.point;
    if (state.preconditioner.quality() != Preconditioner.Quality.ROUGH) {
      return norms.relativeChange(state.newtonStep(), point);
    }
    if (problem.function().quadratic().filter(Quadratic::isSymmetric).isPresent()) {
      return rules.residual(point) * (state.iteration == 0 ? 1 : ritzValues.condition());
    }
    // The last step alone says nothing at a warm start, or after a line search has cut it short.
    double bySteps =
        Math.max(
            norms.relativeChange(Vec.minus(point.x(), state.previous.x()), point),
            norms.relativeChange(state.preconditionedGradient(), point));
    return Math.max(bySteps, norms.hiddenError(point));
  }

  /** Returns whether the error is small enough. A small gradient alone can hide a wrong x. */
  boolean suffices(State state) {
    double tolerance = options.tolerance();
    double target =
        switch (state.preconditioner.quality()) {
          // One more pass gains many digits, and with precise gradients all that remain.
          case EXACT ->
              tolerance * (state.precise && algorithm.refines() ? Math.min(tolerance, 1e-5) : 1e-5);
          case CLOSE -> tolerance;
          // The estimate tends to be too large.
          case ROUGH -> Math.max(tolerance, Math.sqrt(tolerance) / 10);
        };
    return !options.stopRules().equals(Set.of(StopRule.RESIDUAL))
        || algorithm.safeguards() == Safeguards.NONE
        || error(state) <= target;
  }

  /** Returns the relative distance from x to a stationary point, or NaN if it is unknown. */
  double distance(State state) {
    ProblemNorms norms = problem.norms();
    if (!problem.function().offersPrecision()
        || state.preconditioner.quality() == Preconditioner.Quality.ROUGH) {
      return Vec.ratio(
          norms.measure(state.point.gradient(), options.norm()),
          norms.sensitivity(state.point, options.norm()));
    }
    // Once progress ends, the rounding of the largest unknown limits the accuracy of those coupled
    // to it.
    return rules.isSystem()
        ? error(state)
        : Math.min(
            error(state),
            Vec.ratio(norms.length(state.newtonStep()), norms.length(state.point.x())));
  }
}
