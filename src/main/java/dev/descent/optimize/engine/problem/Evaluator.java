package dev.descent.optimize.engine.problem;

import java.util.List;
import java.util.Optional;

/** Evaluates an objective and its gradient. */
public interface Evaluator {
  /**
   * Evaluates the function at several points, in one pass.
   *
   * @param precise asks for double-double arithmetic, where {@link #offersPrecision}
   */
  List<Point> evaluate(List<double[]> points, boolean precise);

  /** Evaluates the function at one point. */
  default Point evaluate(double[] x, boolean precise) {
    return evaluate(List.of(x), precise).get(0);
  }

  /** Returns whether a precise evaluation is better than a plain one. */
  default boolean offersPrecision() {
    return false;
  }

  /** Returns how many trial steps are worth sending through one pass. */
  default int trialsPerPass() {
    return 1;
  }

  /** Returns the number of passes so far. */
  long passes();

  /** The gradient of a sum of squares, and the Gauss-Newton approximation to its Hessian. */
  record GaussNewton(double[] gradient, double[][] matrix) {}

  /** Returns the Gauss-Newton matrix, in one pass, if the function is a sum of squares. */
  default Optional<GaussNewton> gaussNewton(double[] x) {
    return Optional.empty();
  }

  default boolean isUnsymmetricSystem() {
    return quadratic().filter(matrix -> !matrix.isSymmetric()).isPresent();
  }

  /** Returns the Hessian, where it is constant. */
  default Optional<Quadratic> quadratic() {
    return Optional.empty();
  }
}
