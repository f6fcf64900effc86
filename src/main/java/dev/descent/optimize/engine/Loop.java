package dev.descent.optimize.engine;

import dev.descent.base.Cancellation;
import dev.descent.base.Vec;
import dev.descent.optimize.HistoryRow;
import dev.descent.optimize.Iterate;
import dev.descent.optimize.Method;
import dev.descent.optimize.Options;
import dev.descent.optimize.Result;
import dev.descent.optimize.Status;
import dev.descent.optimize.StopRule;
import dev.descent.optimize.engine.problem.Checkpoints;
import dev.descent.optimize.engine.problem.Coordinates;
import dev.descent.optimize.engine.problem.Diagnosis;
import dev.descent.optimize.engine.problem.Point;
import dev.descent.optimize.engine.problem.Preconditioner;
import dev.descent.optimize.engine.problem.Problem;
import dev.descent.optimize.engine.problem.Snapshot;
import dev.descent.optimize.engine.problem.Stateful;
import dev.descent.optimize.engine.problem.Verdict;
import java.util.List;
import java.util.Optional;

/** The one loop of every method: {@code x <- x + step * direction}. */
public final class Loop {
  private static final String CALLERS_X = "iterate";

  private final Problem problem;
  private final Options options;
  private final Algorithm algorithm;
  private final Checkpoints checkpoints;
  private final State state;
  private final RitzValues ritzValues;
  private final Direction direction;
  private final StepRule step;
  private final StopRules rules;
  private final Termination termination;
  private final History history = new History();
  private final Limits limits;
  private final BarrierMethod barrier;
  private double earlierSeconds;
  private long earlierPasses;
  private Optional<double[]> secondStart;

  private Loop(Problem problem, Options options, Algorithm algorithm, Checkpoints checkpoints) {
    this.problem = problem;
    this.options = options;
    this.algorithm = algorithm;
    this.checkpoints = checkpoints;
    earlierPasses = -problem.function().passes();
    limits = new Limits(options, algorithm);
    state = new State(problem, algorithm.precise());
    ritzValues = new RitzValues(algorithm);
    direction = Direction.of(algorithm, problem);
    step = StepRule.of(algorithm, problem, options, ritzValues);
    rules = new StopRules(problem, options);
    termination = new Termination(problem, options, algorithm, rules, ritzValues);
    barrier = new BarrierMethod(problem, algorithm);
  }

  /** Descends from a start, without checkpoints. */
  public static Result run(Problem problem, double[] start, Options options, Algorithm algorithm) {
    return run(problem, List.of(start), options, algorithm, Checkpoints.NONE);
  }

  /**
   * Descends from the latest checkpoint, or else from the first start. A second start is taken if
   * its objective is lower, because far from the minimum an exponential or saturated loss has no
   * usable curvature.
   */
  public static Result run(
      Problem problem,
      List<double[]> starts,
      Options options,
      Algorithm algorithm,
      Checkpoints checkpoints) {
    Loop loop = new Loop(problem, options, algorithm, checkpoints);
    loop.secondStart = starts.stream().skip(1).findFirst();
    return loop.descend(starts.get(0).clone());
  }

  private Result descend(double[] start) {
    Optional<Verdict> end = begin(start);
    while (end.isEmpty()) {
      end = limits.reached(current(history.last()));
      checkpoints.offer(state.iteration, end.isPresent(), this::snapshot);
      if (end.isEmpty()) {
        end = iterate();
      }
    }
    return finish(end.get());
  }

  private Optional<Verdict> iterate() {
    Optional<Point> lower =
        secondStart
            .filter(any -> state.iteration == 0)
            .map(x -> problem.function().evaluate(problem.coordinates().in(x), state.precise))
            .filter(point -> point.isFinite() && point.value() < state.point.value());
    if (lower.isPresent()) {
      jumpTo(lower.get());
      return Optional.empty();
    }
    while (true) {
      Cancellation.check();
      StepRule.Move move = step.take(state, direction.next(state));
      if (move instanceof StepRule.Taken taken) {
        return arrive(taken);
      }
      if (move instanceof StepRule.Failed failed) {
        return unlessStrengthened(failed.verdict());
      }
      if (!state.preconditionerIsFromHere() && problem.updater().wouldChange(state.point.x())) {
        state.renewPreconditioner();
        continue;
      }
      Optional<Verdict> verdict = termination.whenStuck(state);
      if (verdict.isPresent()) {
        return inspect(verdict.get());
      }
    }
  }

  private Optional<Verdict> arrive(StepRule.Taken taken) {
    if (problem.function().quadratic().isEmpty() && algorithm.method() == Method.STEEPEST) {
      ritzValues.observeIfQuadratic(state, taken);
    }
    state.advance(taken);
    double digitsLeft =
        Math.log10(rules.residual(state.point) / Math.max(options.tolerance(), 1e-16));
    if (problem.updater().needsRebuild(state.point.x(), state.iteration, digitsLeft)) {
      long remembered = state.sinceRestart;
      if (problem.function().isUnsymmetricSystem()) {
        state.returnToLowest();
      }
      state.renewPreconditioner();
      // The memory of L-BFGS is worth more than a new rough preconditioner.
      if (algorithm.refinesMemory()
          && state.preconditioner.quality() == Preconditioner.Quality.ROUGH) {
        state.sinceRestart = remembered;
      }
    } else if (algorithm.isAnderson() && Anderson.needsRestart(state)) {
      state.returnToLowest();
    }
    Optional<Verdict> verdict = review();
    return verdict.isEmpty() && barrier.jams(taken) && state.iteration < limits.maxIterations()
        ? leaveJam(barrier.lowerThan(state.point))
        : verdict;
  }

  private Optional<Verdict> review() {
    Optional<Verdict> verdict = termination.afterStep(state);
    publish();
    return verdict.flatMap(this::inspect);
  }

  /**
   * Checks a verdict. A vanishing gradient may be a saddle or a maximum, and a stall may be at the
   * boundary of the domain. A planned run continues from a lower point, if one is found.
   */
  private Optional<Verdict> inspect(Verdict verdict) {
    if (verdict.status() == Status.STALLED && unlessStrengthened(verdict).isEmpty()) {
      return Optional.empty();
    }
    boolean stationary =
        verdict.status() == Status.STALLED
            || (verdict.status() == Status.CONVERGED
                && (options.stopRules().contains(StopRule.RESIDUAL)
                    || options.stopRules().contains(StopRule.GRADIENT)
                    || rules.relative(state.point.gradient()) < 1e-6));
    Optional<Diagnosis.Flaw> flaw =
        stationary ? problem.diagnosis().inspect(state.point) : Optional.empty();
    Verdict found = flaw.map(Diagnosis.Flaw::verdict).orElse(verdict);
    boolean mayEscape =
        algorithm.safeguards() == Safeguards.ALL && state.iteration < limits.maxIterations();
    Optional<Point> escape = mayEscape ? flaw.flatMap(Diagnosis.Flaw::escape) : Optional.empty();
    if (escape.isPresent()) {
      rules.raiseReference(escape.get());
      jumpTo(escape.get());
      return Optional.empty();
    }
    Optional<Point> inside =
        mayEscape && found.status() == Status.STALLED
            ? barrier.lowerThan(state.point)
            : Optional.empty();
    if (inside.isPresent()) {
      return leaveJam(inside);
    }
    if (found.status() == Status.CONVERGED) {
      return confirm(found);
    }
    // A lower point nearby may only mean that the rule held too early, after a steep start.
    boolean early =
        verdict.status() == Status.CONVERGED && flaw.flatMap(Diagnosis.Flaw::escape).isPresent();
    return early && rules.remainingSlope(state).filter(this::useLocalReference).isPresent()
        ? Optional.empty()
        : Optional.of(found);
  }

  /**
   * On an unsymmetric system a preconditioner can fail outright. The run then goes on from its
   * lowest point with the plan's next one, unless only rounding is in its way.
   */
  private Optional<Verdict> unlessStrengthened(Verdict failure) {
    boolean goesOn =
        problem.function().isUnsymmetricSystem()
            && problem.diagnosis().veto(state.point).isEmpty()
            && rules.backwardError(state.point) > Convergence.ROUNDING
            && problem.updater().strengthen(state.iteration + 1);
    if (!goesOn) {
      return Optional.of(failure);
    }
    jumpTo(problem.function().evaluate(state.lowest.x(), state.precise));
    return problem.diagnosis().veto(state.point);
  }

  /** Switches to the barrier method. The run ends if the minimum is on the domain's boundary. */
  private Optional<Verdict> leaveJam(Optional<Point> lower) {
    lower.ifPresent(this::jumpTo);
    return problem.diagnosis().inspect(state.point).map(Diagnosis.Flaw::verdict);
  }

  private void jumpTo(Point other) {
    state.jumpTo(other);
    termination.reset(state);
    publish();
  }

  /**
   * Confirms convergence, unless an estimated scale is still moving or the gradient is small only
   * relative to a huge first one.
   */
  private Optional<Verdict> confirm(Verdict converged) {
    Optional<double[]> next = problem.diagnosis().reestimate(state.point, options.tolerance());
    if (next.isPresent()) {
      jumpTo(problem.function().evaluate(next.get(), state.precise));
      return Optional.empty();
    }
    Optional<Diagnosis.Slope> slope = rules.remainingSlope(state);
    return slope.filter(this::useLocalReference).isPresent()
        ? Optional.empty()
        : Optional.of(slope.map(Diagnosis.Slope::verdict).orElse(converged));
  }

  /**
   * Measures the gradient against the slope nearby from now on, and returns whether that is new.
   */
  private boolean useLocalReference(Diagnosis.Slope slope) {
    if (!rules.lowerReference(slope.usual())) {
      return false;
    }
    state.restart();
    termination.reset(state);
    history.add(row());
    return true;
  }

  private void publish() {
    history.add(row());
    options.observer().accept(current(history.last()));
  }

  private Optional<Verdict> begin(double[] start) {
    Optional<Snapshot> saved = checkpoints.latest();
    if (saved.isEmpty()) {
      state.start(problem.coordinates().in(start), 0);
      rules.start(state.point);
      return review();
    }
    resume(saved.get());
    return Optional.empty();
  }

  private void resume(Snapshot snapshot) {
    history.restore(snapshot);
    rules.restore(snapshot);
    boolean sameObjective = hasObjectiveOf(Point.restore(snapshot, "point"));
    if (checkpoints.hasSamePlan() && sameObjective) {
      parts().forEach(part -> part.restore(snapshot));
      state.restore(snapshot);
    } else {
      // The memory of the direction and of the step rule belongs to the previous preconditioner.
      double[] x = snapshot.array(snapshot.has(CALLERS_X) ? CALLERS_X : "point.x");
      state.start(problem.coordinates().in(x), history.last().iteration());
      if (!sameObjective) {
        rules.start(state.point);
      }
      termination.reset(state);
    }
    earlierSeconds = history.last().seconds();
    earlierPasses = (long) snapshot.number("passes") - problem.function().passes();
  }

  /**
   * Returns whether a checkpoint has this objective. Another release may have centred or scaled the
   * rows differently.
   */
  private boolean hasObjectiveOf(Point saved) {
    Point point = problem.function().evaluate(saved.x(), algorithm.precise());
    return rules.relative(Vec.minus(point.smoothGradient(), saved.smoothGradient()))
        <= 1e-8 + rules.relative(saved.gradient()) / 2;
  }

  private Snapshot snapshot() {
    Snapshot snapshot = new Snapshot();
    state.save(snapshot);
    history.save(snapshot);
    if (!problem.coordinates().equals(Coordinates.SAME)) {
      snapshot.put(CALLERS_X, problem.coordinates().out(state.point).x());
    }
    parts().forEach(part -> part.save(snapshot));
    snapshot.put("passes", (double) (earlierPasses + problem.function().passes()));
    return snapshot;
  }

  private List<Stateful> parts() {
    return List.of(problem.updater(), ritzValues, direction, step, rules, termination, barrier);
  }

  private HistoryRow row() {
    double[] gradient = state.point.gradient();
    return new HistoryRow(
        state.iteration,
        state.point.value(),
        options.norm().of(problem.coordinates().out(state.point).gradient()),
        rules.relative(gradient),
        state.stepSize,
        rules.stepLength(state),
        earlierSeconds + limits.elapsed().toNanos() / 1e9);
  }

  private Iterate current(HistoryRow row) {
    Point point = problem.coordinates().out(state.point);
    Point previous = problem.coordinates().out(state.previous);
    return new Iterate(row, point.x(), point.gradient(), previous.x(), previous.value());
  }

  private Result finish(Verdict verdict) {
    if (!state.point.fresh()) {
      state.refresh();
    }
    history.add(row());
    double noise =
        problem.function().quadratic().isEmpty()
            ? 0
            : 1e-10 * Math.abs(state.startValue - state.lowest.value());
    if (verdict.status() != Status.CONVERGED
        && algorithm.step().isFixed()
        && state.lowest.fresh()
        && state.point.value() > state.lowest.value() + noise) {
      state.point = state.lowest;
    }
    boolean rough = state.preconditioner.quality() == Preconditioner.Quality.ROUGH;
    double condition = rough ? ritzValues.condition() : state.preconditioner.condition();
    Verdict explained =
        limits.explain(
            verdict,
            rules.describeProgress(state),
            rough ? condition : Double.NaN,
            state.iteration);
    HistoryRow end = row();
    return new Result(
        explained.status(),
        explained.message(),
        current(end),
        history.rows(),
        end.gradientNorm(),
        condition,
        earlierPasses + problem.function().passes());
  }
}
