package dev.descent.preconditioner.system;

import dev.descent.optimize.engine.problem.Preconditioner;

/**
 * A preconditioner that solves with LU factors.
 *
 * @param singular whether they have shown the matrix to be singular, as far as doubles can tell
 */
public record Factors(Preconditioner inverse, Quality quality, boolean singular)
    implements Preconditioner {
  @Override
  public double[] solve(double[] residual) {
    return inverse.solve(residual);
  }

  @Override
  public boolean needsPrecision() {
    return quality == Quality.EXACT;
  }
}
