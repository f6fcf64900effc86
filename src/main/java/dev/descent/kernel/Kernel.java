package dev.descent.kernel;

import java.util.Optional;

/** The dense hot loops. Each version adds in a fixed order, so its results are reproducible. */
public interface Kernel {
  /** Columns in one strip of a Gram panel. */
  int STRIP = 16;

  /** Doubles in a line of the cache. */
  int LINE = 8;

  /** Returns the fastest version that this JVM can run. The choice is never serialised. */
  static Kernel best() {
    return KernelChoice.BEST;
  }

  /** Returns why {@link #best} is the plain version, where it is. */
  static Optional<String> fallbackNotice() {
    return KernelChoice.NOTICE;
  }

  /** Returns the name that a summary shows. */
  String name();

  /**
   * For each row {@code i} in {@code [from, to)} of a row-major matrix, adds {@code f(i, a_i'x)
   * a_i} to {@code out}. Memory is the limit, so each row is used twice while it is in the cache.
   */
  void fused(double[] a, int columns, int from, int to, double[] x, RowFunction f, double[] out);

  /** Adds the products of rows {@code [from, to)} with x to {@code out}, from an index on. */
  default void multiply(
      double[] a, int columns, int from, int to, double[] x, double[] out, int at) {
    for (int i = from; i < to; i++) {
      out[at + i - from] += dot(a, i * columns, x, 0, columns);
    }
  }

  /** Adds rows {@code [from, to)} to {@code out}, times the factors from an index on. */
  default void addRows(
      double[] a, int columns, int from, int to, double[] factors, int at, double[] out) {
    for (int i = from; i < to; i++) {
      axpy(factors[at + i - from], a, i * columns, out, 0, columns);
    }
  }

  /** Returns the dot product of two slices of {@code length} entries. */
  double dot(double[] a, int aFrom, double[] b, int bFrom, int length);

  /** Adds {@code factor} times a slice of {@code x} to a slice of {@code y}. */
  void axpy(double factor, double[] x, int xFrom, double[] y, int yFrom, int length);

  /**
   * Sets {@code out[j]} to the sum over k of {@code factors[k] table[starts[k] + j]}. The length of
   * {@code out} must be a multiple of {@link #LINE}.
   */
  void sumRuns(double[] table, int[] starts, double[] factors, int count, double[] out);

  /**
   * Adds {@code factors[k] vector[j]} to {@code table[starts[k] + offset + j]} for all k and j. The
   * length of {@code vector} must be a multiple of {@link #LINE}.
   */
  void addToRuns(
      double[] table, int offset, int[] starts, double[] factors, int count, double[] vector);

  /** Writes {@code factor (a - shift)} for a slice of {@code a} into {@code out}. */
  void centre(double[] a, int aFrom, double[] shift, double factor, double[] out, int outFrom);

  /** With {@code d = a - shift} for a slice of {@code a}, adds {@code w d} and {@code w d²}. */
  void moments(
      double[] a, int aFrom, double[] shift, double weight, double[] sums, double[] squares);

  /**
   * Adds {@code sign left'right} to a square tile of {@code c}, where {@code left} and {@code
   * right} are strips of {@code depth} rows.
   *
   * @param columns how many of the tile's columns are needed
   * @param upper true if only its upper triangle is
   */
  void gramTile(
      double[] left,
      double[] right,
      int depth,
      double sign,
      double[] c,
      int at,
      int stride,
      int columns,
      boolean upper);
}
