package dev.descent.optimize;

import java.util.Locale;

/** A test for convergence. */
public enum StopRule {
  /**
   * {@code ‖b - Ax‖ <= tol ‖b‖} for an SPD system. Otherwise the gradient relative to the gradient
   * at zero, with each column in its own unit, or for a general function to that at the start.
   */
  RESIDUAL,
  /** {@code ‖g‖ <= tol}. It depends on the units of the problem. */
  GRADIENT,
  /** {@code ‖x_k - x_(k-1)‖ <= tol}. A slow method meets it far from the minimum. */
  STEP,
  /** {@code f_(k-1) - f_k <= tol}. A slow method meets it far from the minimum. */
  DECREASE;

  /** Returns the name used on the command line. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
