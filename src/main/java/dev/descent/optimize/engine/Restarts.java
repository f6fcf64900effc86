package dev.descent.optimize.engine;

import dev.descent.optimize.Options;
import dev.descent.optimize.Result;
import dev.descent.optimize.Status;
import dev.descent.optimize.StopRule;
import dev.descent.optimize.engine.problem.Diagnosis;
import dev.descent.optimize.engine.problem.Point;
import dev.descent.optimize.engine.problem.Problem;
import dev.descent.optimize.engine.problem.Verdict;
import java.util.Optional;

/**
 * Runs the loop, and restarts it for as long as it stops at a point that is no answer and there is
 * a way on: from a saddle, along a flat valley, off the domain's boundary, under a stronger
 * preconditioner, or with a scale estimated anew. An empty verdict means that a restart has been
 * prepared.
 */
final class Restarts {
  private final Loop loop;
  private final Problem problem;
  private final Options options;
  private final State state;
  private final StopRules rules;

  Restarts(Loop loop) {
    this.loop = loop;
    problem = loop.problem;
    options = loop.options;
    state = loop.state;
    rules = loop.policy.rules;
  }

  Result run(double[] start) {
    for (Stop stop = loop.begin(start); ; stop = loop.descend()) {
      if (stop instanceof Stop.Limit limit) {
        return loop.finish(limit.ending());
      }
      Optional<Verdict> end =
          stop instanceof Stop.Judged judged
              ? inspect(judged.verdict())
              : stop instanceof Stop.Failed failed
                  ? unlessStrengthened(failed.verdict())
                  : switchToBarrier(loop.barrier.lowerThan(state.point));
      if (end.isPresent()) {
        return loop.finish(end.get());
      }
    }
  }

  /**
   * Checks a verdict. A vanishing gradient may be a saddle or a maximum, and a stall may be at the
   * boundary of the domain. A planned run continues from a lower point, if one is found.
   */
  private Optional<Verdict> inspect(Verdict verdict) {
    if (verdict.status() == Status.STALLED && unlessStrengthened(verdict).isEmpty()) {
      return Optional.empty();
    }
    Optional<Diagnosis.Flaw> flaw =
        isStationary(verdict) ? problem.diagnosis().inspect(state.point) : Optional.empty();
    Verdict found = flaw.map(Diagnosis.Flaw::verdict).orElse(verdict);
    Optional<Point> escape = flaw.flatMap(Diagnosis.Flaw::escape);
    if (loop.algorithm.isPlanned() && loop.policy.hasIterationsLeft()) {
      if (escape.isPresent()) {
        rules.raiseReference(escape.get());
        loop.jumpTo(escape.get());
        return Optional.empty();
      }
      Optional<Point> inside =
          found.status() == Status.STALLED ? loop.barrier.lowerThan(state.point) : Optional.empty();
      if (inside.isPresent()) {
        return switchToBarrier(inside);
      }
    }
    if (found.status() == Status.CONVERGED) {
      return confirm(found);
    }
    // A lower point nearby may only mean that the rule held too early, after a steep start.
    boolean early = verdict.status() == Status.CONVERGED && escape.isPresent();
    return early && rules.remainingGradient(state).filter(this::useLocalReference).isPresent()
        ? Optional.empty()
        : Optional.of(found);
  }

  private boolean isStationary(Verdict verdict) {
    return verdict.status() == Status.STALLED
        || (verdict.status() == Status.CONVERGED
            && (options.stopRules().contains(StopRule.RESIDUAL)
                || options.stopRules().contains(StopRule.GRADIENT)
                || rules.relative(state.point.gradient()) < 1e-6));
  }

  /**
   * On an unsymmetric system a preconditioner can fail outright. The run then goes on from its
   * lowest point with the plan's next one, unless only rounding is in its way.
   */
  private Optional<Verdict> unlessStrengthened(Verdict failure) {
    boolean goesOn =
        problem.function().isUnsymmetricSystem()
            && problem.diagnosis().veto(state.point).isEmpty()
            && rules.backwardError(state.point) > StoppingPolicy.ROUNDING
            && problem.updater().strengthen(state.iteration + 1);
    if (!goesOn) {
      return Optional.of(failure);
    }
    loop.jumpTo(problem.function().evaluate(state.lowest.x(), state.precise));
    return problem.diagnosis().veto(state.point);
  }

  /**
   * Takes the point that the barrier method found. The run ends if the minimum is on the domain's
   * boundary.
   */
  private Optional<Verdict> switchToBarrier(Optional<Point> lower) {
    lower.ifPresent(loop::jumpTo);
    return problem.diagnosis().inspect(state.point).map(Diagnosis.Flaw::verdict);
  }

  /**
   * Confirms convergence, unless an estimated scale is still moving or the gradient is small only
   * relative to a huge first one.
   */
  private Optional<Verdict> confirm(Verdict converged) {
    Optional<double[]> next = problem.diagnosis().reestimate(state.point, options.tolerance());
    if (next.isPresent()) {
      loop.jumpTo(problem.function().evaluate(next.get(), state.precise));
      return Optional.empty();
    }
    Optional<Diagnosis.RemainingGradient> remaining = rules.remainingGradient(state);
    return remaining.filter(this::useLocalReference).isPresent()
        ? Optional.empty()
        : Optional.of(remaining.map(Diagnosis.RemainingGradient::verdict).orElse(converged));
  }

  /** Measures the gradient against those nearby from now on, and returns whether that is new. */
  private boolean useLocalReference(Diagnosis.RemainingGradient remaining) {
    boolean lowered = rules.lowerReference(remaining.usual());
    if (lowered) {
      loop.restartInPlace();
    }
    return lowered;
  }
}
