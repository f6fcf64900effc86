package dev.descent.optimize.engine;

import static dev.descent.base.Words.figure;

import dev.descent.optimize.Iterate;
import dev.descent.optimize.Method;
import dev.descent.optimize.Options;
import dev.descent.optimize.Status;
import dev.descent.optimize.engine.problem.Verdict;
import java.time.Duration;
import java.util.Optional;

/** Ends a run at the iteration limit, the time limit or the caller's own stop rule. */
final class Limits {
  private static final double ILL_CONDITIONED = 100;

  /** A limit below this many iterations would also end the run on a well-conditioned problem. */
  private static final int LONG_RUN = 20;

  private final Options options;
  private final Algorithm algorithm;
  private final long startNanos = System.nanoTime();

  Limits(Options options, Algorithm algorithm) {
    this.options = options;
    this.algorithm = algorithm;
  }

  Duration elapsed() {
    return Duration.ofNanos(System.nanoTime() - startNanos);
  }

  long maxIterations() {
    return options.maxIterations().orElse(algorithm.maxIterations());
  }

  /** Returns a verdict whose message only names the limit, for {@link #explain} to complete. */
  Optional<Verdict> reached(Iterate iterate) {
    if (options.stopWhen().test(iterate)) {
      return Optional.of(new Verdict(Status.STOPPED, "the caller's rule"));
    }
    if (iterate.iteration() >= maxIterations()) {
      return Optional.of(new Verdict(Status.ITERATION_LIMIT, "--max-iterations"));
    }
    return options
        .timeLimit()
        .filter(limit -> elapsed().compareTo(limit) >= 0)
        .map(limit -> new Verdict(Status.TIME_LIMIT, "--time-limit"));
  }

  /**
   * Adds how far the run is from its stop rule, and what to try. Other verdicts stay as they are.
   *
   * @param condition the condition number of the preconditioned Hessian, or NaN
   */
  Verdict explain(Verdict verdict, String progress, double condition, long iterations) {
    String limit = verdict.message();
    String cause =
        condition > ILL_CONDITIONED && iterations >= LONG_RUN
            ? "; the problem is ill-conditioned, with a condition number of at least "
                + figure(condition)
            : "";
    String other =
        algorithm.method() == Method.STEEPEST ? "--method cg --scaling diagonal" : "--scaling full";
    String alternatives =
        algorithm.safeguards() == Safeguards.NONE
            ? ", try " + other + ", or leave out --method and --step so that the planner chooses"
            : "";
    return switch (verdict.status()) {
      case STOPPED -> Verdict.of(Status.STOPPED, "%s where %s ended the run.", progress, limit);
      case ITERATION_LIMIT, TIME_LIMIT ->
          Verdict.of(
              verdict.status(),
              "%s where %s ended the run%s. Raise %2$s%s.",
              progress,
              limit,
              cause,
              alternatives);
      default -> verdict;
    };
  }
}
