package dev.descent.optimize.engine.function;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.UsageException;
import dev.descent.base.Vec;
import dev.descent.optimize.InvalidInputException;
import dev.descent.optimize.Options;
import dev.descent.optimize.Scaling;
import dev.descent.optimize.engine.Algorithm;
import dev.descent.optimize.engine.problem.Box;
import dev.descent.optimize.engine.problem.Diagnosis;
import dev.descent.optimize.engine.problem.Evaluator;
import dev.descent.optimize.engine.problem.PreconditionerUpdater;
import dev.descent.optimize.engine.problem.Problem;
import dev.descent.optimize.engine.problem.ProximalTerm;
import java.util.List;

/** The algorithm and preconditioner chosen for a general function, with its {@link Problem}. */
public record FunctionPlan(Problem problem, Algorithm algorithm, Scaling scaling, String reason) {
  /** Up to this many unknowns, a Hessian from gradient differences pays. */
  static final int FEW = 50;

  private static final int MOST_FOR_FULL = 500;

  /** Plans a run from a start, with the names of an expression's unknowns or none. */
  public static FunctionPlan of(
      Evaluator function, double[] start, List<String> names, Options options) {
    if (start.length == 0 || !Vec.isFinite(start)) {
      throw new InvalidInputException(
          "The start must have at least one entry, and all must be finite.");
    }
    long limit = function.trialsPerPass() == 1 ? 100_000 : 10_000;
    Algorithm algorithm = Algorithm.quasiNewton(limit);
    Scaling scaling =
        start.length <= FEW
            ? Scaling.FULL
            : start.length <= FiniteDifferenceHessian.MOST_APART ? Scaling.DIAGONAL : Scaling.NONE;
    String reason =
        start.length <= FEW
            ? "with few unknowns, a Hessian from gradient differences is cheap"
            : "it needs only values and gradients";
    if (options.isTextbook()) {
      algorithm = Algorithm.textbook(options, false, false, limit);
      scaling = Scaling.NONE;
      reason = "as asked";
    }
    if (options.scaling() != Scaling.AUTO) {
      scaling = options.scaling();
      reason = "as asked";
    }
    if (scaling == Scaling.MULTILEVEL) {
      throw new UsageException(
          "Multilevel scaling is for SPD systems, and not for a general function.");
    }
    if (scaling == Scaling.FULL && start.length > MOST_FOR_FULL) {
      throw invalid(
          "Full scaling of a general function takes at most %d unknowns, and this one has %d. Use"
              + " diagonal scaling.",
          MOST_FOR_FULL, start.length);
    }
    FunctionNorms norms = new FunctionNorms(function, start);
    PreconditionerUpdater updater =
        new FiniteDifferenceUpdater(function, norms, scaling, algorithm);
    Diagnosis diagnosis = new StationaryPoints(function, norms, names);
    return new FunctionPlan(
        new Problem(function, norms, updater, diagnosis), algorithm, scaling, reason);
  }

  /** Plans a run inside a box. */
  public static FunctionPlan within(
      Box box, Evaluator function, double[] start, List<String> names, Options options) {
    if (box.isNone()) {
      return of(function, start, names, options);
    }
    if (options.scaling() == Scaling.FULL) {
      throw new UsageException("A general function with bounds takes diagonal scaling, or none.");
    }
    BoundedDiagnosis bounded = new BoundedDiagnosis(function, box, box.clamp(start), names);
    FunctionPlan free = of(bounded.clamped(), bounded.start(), names, options);
    Scaling scaling = free.scaling == Scaling.FULL ? Scaling.DIAGONAL : free.scaling;
    FunctionNorms norms = new FunctionNorms(bounded.clamped(), bounded.start());
    PreconditionerUpdater updater =
        new FiniteDifferenceUpdater(bounded.clamped(), norms, scaling, free.algorithm);
    return new FunctionPlan(
        new Problem(function, norms, updater, bounded).with(ProximalTerm.of(box)),
        free.algorithm,
        scaling,
        options.isTextbook() ? free.reason : "proximal steps keep to the bounds");
  }
}
