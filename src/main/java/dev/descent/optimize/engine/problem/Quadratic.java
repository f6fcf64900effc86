package dev.descent.optimize.engine.problem;

/** A function with a constant Hessian {@code H}, or a square system with the matrix {@code H}. */
public interface Quadratic {
  /** {@code Hd} and {@code d'Hd}, which only a symmetric matrix gives. */
  record Product(double[] vector, double curvature) {}

  /** Multiplies by the Hessian, in one pass at most. */
  Product times(double[] direction);

  /**
   * Returns whether this is a system. If it is symmetric, the run has yet to confirm that it is
   * definite.
   */
  boolean isSystem();

  /**
   * Returns false for a system whose residual is no gradient, so that steps must minimise its norm.
   */
  default boolean isSymmetric() {
    return true;
  }

  /** Returns the iterations after which a gradient from the recurrence is computed afresh. */
  default int refreshInterval() {
    return 50;
  }
}
