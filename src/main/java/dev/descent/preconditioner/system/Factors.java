package dev.descent.preconditioner.system;

import dev.descent.optimize.engine.problem.Preconditioner;

/** A preconditioner that solves with LU factors, and what those have shown of the matrix. */
public record Factors(Preconditioner inverse, Quality quality, Finding finding)
    implements Preconditioner {
  /** What the factors show, as far as doubles can tell. */
  public enum Finding {
    NOTHING,
    /** The matrix is singular in norm. Unequal units can cause that too, so a solve may succeed. */
    NULL_VECTOR,
    SINGULAR
  }

  @Override
  public double[] solve(double[] residual) {
    return inverse.solve(residual);
  }

  @Override
  public boolean needsPrecision() {
    return quality == Quality.EXACT;
  }
}
