package dev.descent.input;

import dev.descent.preconditioner.FullHessian;
import dev.descent.rows.RowSums;

/**
 * Lets a fit of least squares work on sums that come from the reading, in place of cached rows.
 *
 * @param tolerance the relative error that the rounding of the sums may cause
 * @param readsAgain whether something after the fit is sure to need the rows
 */
public record OneScan(double tolerance, boolean readsAgain) {

  /** A smaller table costs nothing to cache. */
  static final long FEWEST_BYTES = 1 << 20;

  /**
   * Up to this many entries, a fit on the rows computes in double-double arithmetic, and its error
   * is about {@link #ERROR_OF_FEW}.
   */
  private static final long FEW_ENTRIES = 2_000_000;

  private static final double ERROR_OF_FEW = 1e-12;

  /** With a larger error, standard errors would have fewer digits than a fit on the rows gives. */
  private static final double LARGEST_ERROR = 2e-10;

  /** Returns whether the model is narrow, and its sums are as good as its rows. */
  boolean accepts(RowSums sums, boolean intercept) {
    int columns = sums.products().columns();
    double allowed =
        Math.min(tolerance, sums.rows() * columns <= FEW_ENTRIES ? ERROR_OF_FEW : LARGEST_ERROR);
    return columns < FullHessian.NARROW
        && sums.rows() > 0
        && sums.products().relativeError(intercept) <= allowed;
  }
}
