package dev.descent.kernel.gram;

import dev.descent.base.Vec;
import dev.descent.kernel.Block;
import dev.descent.kernel.Kernel;
import dev.descent.kernel.RowView;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Collections;

/**
 * How a stored row {@code a} enters a Gram matrix: as {@code [1, a - shift]} with an intercept,
 * else as it is. Only columns whose mean exceeds their spread are shifted. Those are mostly
 * nonzero, so sparse rows stay sparse, and the others lose no digits to their mean.
 */
public record Design(boolean intercept, double[] shift) implements Serializable {
  /** Returns the length of a row, with the intercept's entry. */
  public int width() {
    return shift.length + first();
  }

  /** Returns the index of the first stored column. */
  public int first() {
    return intercept ? 1 : 0;
  }

  /** Writes a row, times a factor. */
  public void expand(Kernel kernel, Block block, int row, double factor, double[] out) {
    if (intercept) {
      out[0] = factor;
    }
    if (block.isDense()) {
      block.centre(kernel, row, shift, factor, out, first());
      return;
    }
    for (int j = 0; j < shift.length; j++) {
      out[first() + j] = -shift[j] * factor;
    }
    RowView entries = block.row(row);
    for (int k = 0; k < entries.size(); k++) {
      out[first() + entries.column(k)] = (entries.value(k) - shift[entries.column(k)]) * factor;
    }
  }

  /** Maps a gradient, whose intercept comes last, to the shifted columns. */
  public double[] gradientIn(double[] gradient) {
    if (!intercept) {
      return gradient;
    }
    double[] shifted = new double[width()];
    shifted[0] = gradient[shift.length];
    for (int j = 0; j < shift.length; j++) {
      shifted[j + 1] = Math.fma(-shift[j], shifted[0], gradient[j]);
    }
    return shifted;
  }

  /** Undoes {@link #gradientIn}. */
  public double[] gradientOut(double[] shifted) {
    if (!intercept) {
      return shifted;
    }
    double[] gradient = new double[width()];
    gradient[shift.length] = shifted[0];
    for (int j = 0; j < shift.length; j++) {
      gradient[j] = Math.fma(shift[j], shifted[0], shifted[j + 1]);
    }
    return gradient;
  }

  /** Maps coefficients, whose intercept comes last, to those of the shifted columns. */
  public double[] pointIn(double[] x) {
    if (!intercept) {
      return x;
    }
    double[] shifted = new double[width()];
    System.arraycopy(x, 0, shifted, 1, shift.length);
    shifted[0] = x[shift.length] + Vec.dot(shift, x);
    return shifted;
  }

  /** Undoes {@link #pointIn}. */
  public double[] pointOut(double[] shifted) {
    if (!intercept) {
      return shifted;
    }
    double[] x = Arrays.copyOfRange(shifted, 1, width() + 1);
    x[shift.length] = shifted[0] - Vec.dot(shift, x);
    return x;
  }

  /**
   * Returns a Gram matrix of shifted columns, times a factor, with any intercept moved to the end.
   */
  public double[][] interceptLast(Triangle gram, double factor) {
    double[][] rows = gram.symmetric(factor);
    Collections.rotate(Arrays.asList(rows), -first());
    for (int i = 0; intercept && i < rows.length; i++) {
      double own = rows[i][0];
      System.arraycopy(rows[i], 1, rows[i], 0, shift.length);
      rows[i][shift.length] = own;
    }
    return rows;
  }
}
