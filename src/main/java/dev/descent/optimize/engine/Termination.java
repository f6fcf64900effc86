package dev.descent.optimize.engine;

import dev.descent.base.Vec;
import dev.descent.optimize.Options;
import dev.descent.optimize.Status;
import dev.descent.optimize.StopRule;
import dev.descent.optimize.engine.problem.Diagnosis;
import dev.descent.optimize.engine.problem.Evaluator;
import dev.descent.optimize.engine.problem.Preconditioner;
import dev.descent.optimize.engine.problem.Problem;
import dev.descent.optimize.engine.problem.Snapshot;
import dev.descent.optimize.engine.problem.Stateful;
import dev.descent.optimize.engine.problem.Verdict;
import java.util.Optional;

/**
 * Decides when a run ends, and with which status. It trusts only gradients computed from the data.
 */
final class Termination implements Stateful {
  private static final int INSPECTION_INTERVAL = 16;

  private final Problem problem;
  private final Evaluator function;
  private final Options options;
  private final Algorithm algorithm;
  private final StopRules rules;
  private final ErrorEstimate accuracy;
  private final Convergence convergence;
  private final Stagnation stagnation = new Stagnation();
  private long freshIteration;
  private double freshResidual;

  /**
   * The number of iterations at which a rule held while the estimated error in x was still large.
   */
  private long inconclusive;

  Termination(
      Problem problem,
      Options options,
      Algorithm algorithm,
      StopRules rules,
      RitzValues ritzValues) {
    this.problem = problem;
    this.options = options;
    this.algorithm = algorithm;
    this.rules = rules;
    function = problem.function();
    accuracy = new ErrorEstimate(problem, options, algorithm, rules, ritzValues);
    convergence = new Convergence(function, options, rules, accuracy);
  }

  /** Judges the point that the run has just reached. */
  Optional<Verdict> afterStep(State state) {
    if (rules.met(state).isPresent()) {
      tighten(state);
    }
    if (!state.point.fresh()) {
      if (!refreshIsDue(state) && !(rules.met(state).isPresent() && accuracy.suffices(state))) {
        return Optional.empty();
      }
      refresh(state);
      return afterStep(state);
    }
    freshIteration = state.iteration;
    freshResidual = rules.residual(state.point);
    Optional<Verdict> veto = problem.diagnosis().veto(state.point);
    if (veto.isPresent()) {
      return veto;
    }
    Optional<StopRule> met = rules.met(state);
    if (met.isPresent() && (freshResidual == 0 || accuracy.suffices(state))) {
      return convergence.byRule(met.get(), state);
    }
    return divergence(state)
        .or(() -> hasEnded(state, met.isPresent()) ? whenStalled(state) : Optional.empty());
  }

  /** Tries to tighten the rules, and returns whether it did. Progress is then measured anew. */
  private boolean tighten(State state) {
    boolean changes = rules.tighten(state.point);
    if (changes) {
      freshResidual = rules.residual(state.point);
      stagnation.reset(state);
    }
    return changes;
  }

  /** Judges a point from which the step rule found no decrease. */
  Optional<Verdict> whenStuck(State state) {
    boolean triedAll = state.sinceRestart == 0 && state.point.fresh();
    state.restart();
    if (triedAll || algorithm.refines()) {
      return whenStalled(state);
    }
    stagnation.countFailure();
    if (!state.point.fresh()) {
      state.refresh();
    }
    return afterStep(state);
  }

  /** Records that the state has jumped, or is measured in a new way. */
  void reset(State state) {
    stagnation.reset(state);
  }

  private boolean refreshIsDue(State state) {
    int interval = function.quadratic().orElseThrow().refreshInterval();
    // Recomputing the residual spoils conjugacy, so conjugate gradients do it rarely.
    long due = algorithm.conjugate() ? 100L * interval : interval;
    double reach = state.preconditioner.quality() == Preconditioner.Quality.EXACT ? 1e-3 : 1e-14;
    double change = rules.residual(state.point) / freshResidual;
    return state.iteration - freshIteration >= due || change <= reach || change >= 1e10;
  }

  private void refresh(State state) {
    double[] recurred = state.point.gradient();
    state.refresh();
    double drift = rules.residual(Vec.minus(state.point.gradient(), recurred), state.point);
    double residual = rules.residual(state.point);
    if (drift > 0.25 * residual) {
      stagnation.countFailure();
      state.restart();
    } else if (algorithm.conjugate() && drift > 1e-3 * residual) {
      state.restart();
    }
  }

  /** Detects divergence to infinity, which shows as a small gradient with large steps. */
  private Optional<Verdict> divergence(State state) {
    double small = options.isBestTolerance() ? ErrorEstimate.NEAR_ROUNDING : options.tolerance();
    return rules.relative(state.point.gradient()) <= small
            && ++inconclusive % INSPECTION_INTERVAL == 0
        ? problem
            .diagnosis()
            .inspect(state.point)
            .map(Diagnosis.Flaw::verdict)
            .filter(verdict -> verdict.status() == Status.UNBOUNDED)
        : Optional.empty();
  }

  private boolean hasEnded(State state, boolean met) {
    boolean exact = state.preconditioner.quality() == Preconditioner.Quality.EXACT;
    stagnation.observe(
        state,
        exact ? problem.norms().length(state.preconditionedGradient()) : freshResidual,
        algorithm.refines() ? 0.5 : 1);
    if (!function.offersPrecision()
        && freshResidual < Vec.EPSILON
        && accuracy.error(state) < 1e-12) {
      // Towards a minimum at zero, ever smaller doubles would always count as progress.
      stagnation.countFailure();
    }
    return stagnation.ended(state, patience(state, met));
  }

  private long patience(State state, boolean met) {
    if (algorithm.refines()) {
      return state.iteration > 1 && (met || accuracy.error(state) < ErrorEstimate.NEAR_ROUNDING)
          ? 1
          : 3;
    }
    return met && state.preconditioner.quality() != Preconditioner.Quality.ROUGH
        ? 5
        : Math.max(30, state.iteration / 4);
  }

  /**
   * Progress has ended. Tries precise gradients and a better preconditioner, and else judges the
   * point as it is.
   */
  private Optional<Verdict> whenStalled(State state) {
    if (tighten(state)) {
      state.restart();
      return Optional.empty();
    }
    Optional<StopRule> met = rules.met(state);
    if (!state.precise
        && function.offersPrecision()
        && !(met.isPresent() && accuracy.error(state) <= options.tolerance())) {
      state.precise = true;
      state.refresh();
      state.restart();
      stagnation.reset(state);
      return afterStep(state);
    }
    // A residual that stops falling before it reaches rounding is that of a slow mode.
    boolean unsettled =
        function.isUnsymmetricSystem()
            && !accuracy.suffices(state)
            && rules.backwardError(state.point) > Convergence.ROUNDING
            && !options.isBestTolerance();
    return met.flatMap(rule -> convergence.byRule(rule, state))
        .or(() -> convergence.whenStalled(state))
        .filter(any -> !unsettled)
        .or(() -> Optional.of(new Stall(function, options, algorithm, rules, accuracy).at(state)));
  }

  @Override
  public void save(Snapshot snapshot) {
    snapshot.put("judge", (double) freshIteration, freshResidual, (double) inconclusive);
    stagnation.save(snapshot);
  }

  @Override
  public void restore(Snapshot snapshot) {
    double[] saved = snapshot.array("judge");
    freshIteration = (long) saved[0];
    freshResidual = saved[1];
    inconclusive = (long) saved[2];
    stagnation.restore(snapshot);
  }
}
