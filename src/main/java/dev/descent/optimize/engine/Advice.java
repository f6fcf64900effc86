package dev.descent.optimize.engine;

import static dev.descent.base.Words.figure;

import dev.descent.optimize.Options;
import dev.descent.optimize.Scaling;
import dev.descent.optimize.engine.problem.Ending;

/** What the message of an {@link Ending} suggests, given what the user has asked for. */
final class Advice {
  private static final double ILL_CONDITIONED = 100;

  /** A limit below this many iterations would also end the run on a well-conditioned problem. */
  private static final int LONG_RUN = 20;

  private Advice() {}

  /**
   * Names the cause of a slow run, if that is known.
   *
   * @param condition the condition number of the preconditioned Hessian, or NaN
   */
  static String onConditioning(double condition, long iterations) {
    return condition > ILL_CONDITIONED && iterations >= LONG_RUN
        ? "; the problem is ill-conditioned, with a condition number of at least "
            + figure(condition)
        : "";
  }

  /** Suggests a faster method than the one that the user has named. */
  static String onMethod(Options options, Algorithm algorithm) {
    String faster =
        algorithm.method() == Algorithm.Kind.STEEPEST
            ? "--method cg --scaling diagonal"
            : "--scaling full";
    return options.isTextbook()
        ? ", try " + faster + ", or leave out --method and --step so that the planner chooses"
        : "";
  }

  /** Suggests how an unsymmetric system may get a stronger preconditioner. */
  static String onPreconditioner(Options options) {
    return options.isTextbook() || options.scaling() != Scaling.AUTO
        ? "Leave out --method, --step and --scaling, so that the planner chooses."
        : "Fuller LU factors may help, which need the rows on the driver and more"
            + " spark.driver.memory.";
  }

  static String onRounding(Options options) {
    return options.isBestTolerance() ? "--scaling full" : "a larger --tol, or --tol best";
  }
}
