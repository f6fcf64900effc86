package dev.descent.optimize;

import dev.descent.base.UsageException;
import java.time.Duration;
import java.util.Collections;
import java.util.EnumSet;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** How to run a descent. Immutable: each {@code with} method returns a changed copy. */
public final class Options {

  private Method method = Method.AUTO;
  private Step step = Step.AUTO;
  private Scaling scaling = Scaling.AUTO;
  private Set<StopRule> stopRules = EnumSet.of(StopRule.RESIDUAL);
  private double tolerance = 1e-10;
  private boolean best;
  private boolean terse;
  private Norm norm = Norm.L2;
  private OptionalLong maxIterations = OptionalLong.empty();
  private Optional<Duration> timeLimit = Optional.empty();
  private LineSearchSettings lineSearch = LineSearchSettings.DEFAULT;
  private Predicate<Iterate> stopWhen = iterate -> false;
  private Consumer<Iterate> observer = iterate -> {};

  private Options() {}

  /** The planner's choice of method, run until the relative residual is 1e-10. */
  public static Options defaults() {
    return new Options();
  }

  private Options with(Consumer<Options> change) {
    Options copy = new Options();
    copy.method = method;
    copy.step = step;
    copy.scaling = scaling;
    copy.stopRules = stopRules;
    copy.tolerance = tolerance;
    copy.best = best;
    copy.terse = terse;
    copy.norm = norm;
    copy.maxIterations = maxIterations;
    copy.timeLimit = timeLimit;
    copy.lineSearch = lineSearch;
    copy.stopWhen = stopWhen;
    copy.observer = observer;
    change.accept(copy);
    return copy;
  }

  /** Selects the textbook algorithm with this direction, and by default no preconditioner. */
  public Options withMethod(Method method) {
    return with(copy -> copy.method = Objects.requireNonNull(method));
  }

  /** Selects the textbook algorithm with this step, and by default steepest descent. */
  public Options withStep(Step step) {
    return with(copy -> copy.step = Objects.requireNonNull(step));
  }

  /** Names the preconditioner. */
  public Options withScaling(Scaling scaling) {
    return with(copy -> copy.scaling = Objects.requireNonNull(scaling));
  }

  /** Converges as soon as any of these rules holds. */
  public Options withStopRules(StopRule first, StopRule... others) {
    return with(copy -> copy.stopRules = EnumSet.of(first, others));
  }

  /** Sets the threshold of the stop rules. One that doubles cannot reach ends as stalled. */
  public Options withTolerance(double tolerance) {
    if (!(tolerance >= 0 && Double.isFinite(tolerance))) {
      throw new UsageException("The tolerance must be zero or more, not " + tolerance + ".");
    }
    return with(
        copy -> {
          copy.tolerance = tolerance;
          copy.best = false;
        });
  }

  /** Goes on until rounding ends all progress, which then counts as converged. */
  public Options withBestTolerance() {
    return withTolerance(0).with(copy -> copy.best = true);
  }

  /** Sets the norm of the stop rules. */
  public Options withNorm(Norm norm) {
    return with(copy -> copy.norm = Objects.requireNonNull(norm));
  }

  /** Ends as {@link Status#ITERATION_LIMIT} after this many steps. */
  public Options withMaxIterations(long iterations) {
    if (iterations < 0) {
      throw new UsageException("The iteration limit must be zero or more, not " + iterations + ".");
    }
    return with(copy -> copy.maxIterations = OptionalLong.of(iterations));
  }

  /** Ends as {@link Status#TIME_LIMIT} at the first iterate after this much time in the loop. */
  public Options withTimeLimit(Duration limit) {
    if (limit.isNegative()) {
      throw new UsageException("The time limit must be zero or more.");
    }
    return with(copy -> copy.timeLimit = Optional.of(limit));
  }

  /** Tunes the line search. */
  public Options withLineSearch(LineSearchSettings settings) {
    return with(copy -> copy.lineSearch = Objects.requireNonNull(settings));
  }

  /**
   * Adds the caller's own rule. It sees each iterate, and ends the run as {@link Status#STOPPED}.
   */
  public Options withStopWhen(Predicate<Iterate> rule) {
    return with(copy -> copy.stopWhen = stopWhen.or(rule));
  }

  /** Adds an observer. It sees the start and each iterate. */
  public Options withObserver(Consumer<Iterate> next) {
    return with(copy -> copy.observer = observer.andThen(next));
  }

  /** Returns the direction. */
  public Method method() {
    return method;
  }

  /** Returns the step. */
  public Step step() {
    return step;
  }

  /** Returns the preconditioner. */
  public Scaling scaling() {
    return scaling;
  }

  /** Returns the rules of which any one means convergence. */
  public Set<StopRule> stopRules() {
    return Collections.unmodifiableSet(stopRules);
  }

  /** Returns the threshold of the stop rules, which is 0 for the best tolerance. */
  public double tolerance() {
    return tolerance;
  }

  /** Returns whether the run goes on until rounding ends all progress. */
  public boolean isBestTolerance() {
    return best;
  }

  /** Returns the norm of the stop rules. */
  public Norm norm() {
    return norm;
  }

  /** Returns whether a method or a step is named, which turns the planner off. */
  public boolean isTextbook() {
    return method != Method.AUTO || !step.equals(Step.AUTO);
  }

  @Internal
  public OptionalLong maxIterations() {
    return maxIterations;
  }

  @Internal
  public Optional<Duration> timeLimit() {
    return timeLimit;
  }

  /** Returns what is left of any time limit, which may be zero. */
  @Internal
  public Optional<Duration> timeLeft(long spentNanos) {
    return timeLimit
        .map(limit -> limit.minusNanos(spentNanos))
        .map(left -> left.isNegative() ? Duration.ZERO : left);
  }

  @Internal
  public LineSearchSettings lineSearch() {
    return lineSearch;
  }

  @Internal
  public Predicate<Iterate> stopWhen() {
    return stopWhen;
  }

  @Internal
  public Consumer<Iterate> observer() {
    return observer;
  }

  /**
   * Returns the options for one of very many small runs. It leaves out what only the report of a
   * single run shows, such as the estimate of the condition number.
   */
  @Internal
  public Options terse() {
    return with(copy -> copy.terse = true);
  }

  @Internal
  public boolean isTerse() {
    return terse;
  }
}
