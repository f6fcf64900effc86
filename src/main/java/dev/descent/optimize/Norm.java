package dev.descent.optimize;

import java.util.Locale;

/** The norm in which stop rules measure a vector. */
public enum Norm {
  /** The Euclidean norm. */
  L2,
  /** The largest absolute entry. */
  MAX;

  /** Returns the norm of a vector, without overflow or underflow on the way. */
  public double of(double[] vector) {
    if (this == L2) {
      double squares = Vec.dot(vector, vector);
      if (squares > 1e-280 && squares < 1e280) {
        return Math.sqrt(squares);
      }
    }
    double largest = 0;
    for (double entry : vector) {
      largest = Math.max(largest, Math.abs(entry));
    }
    if (this == MAX || largest == 0 || !Double.isFinite(largest)) {
      return largest;
    }
    double sum = 0;
    for (double entry : vector) {
      sum += (entry / largest) * (entry / largest);
    }
    return largest * Math.sqrt(sum);
  }

  /** Returns the name used on the command line. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
