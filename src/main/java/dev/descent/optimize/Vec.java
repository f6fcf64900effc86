package dev.descent.optimize;

import java.util.Arrays;
import java.util.Random;

/** Arithmetic on the driver's vectors. No method changes its arguments. */
@Internal
public final class Vec {
  /** The spacing of doubles at 1. */
  public static final double EPSILON = 0x1p-52;

  private Vec() {}

  /** Returns {@code a'b}. */
  public static double dot(double[] a, double[] b) {
    // Two sums, so that an addition need not wait for the one before.
    double even = 0;
    double odd = 0;
    int i = 0;
    for (; i + 1 < a.length; i += 2) {
      even += a[i] * b[i];
      odd += a[i + 1] * b[i + 1];
    }
    return even + odd + (i < a.length ? a[i] * b[i] : 0);
  }

  /** Returns {@code a + factor b}. */
  public static double[] plus(double[] a, double factor, double[] b) {
    double[] sum = new double[a.length];
    for (int i = 0; i < sum.length; i++) {
      sum[i] = a[i] + factor * b[i];
    }
    return sum;
  }

  /** Returns {@code a - b}. */
  public static double[] minus(double[] a, double[] b) {
    return plus(a, -1, b);
  }

  /** Returns {@code factor a}. */
  public static double[] times(double factor, double[] a) {
    double[] product = new double[a.length];
    for (int i = 0; i < product.length; i++) {
      product[i] = factor * a[i];
    }
    return product;
  }

  /** Returns the product entry by entry. */
  public static double[] times(double[] a, double[] b) {
    double[] product = new double[a.length];
    for (int i = 0; i < product.length; i++) {
      product[i] = a[i] * b[i];
    }
    return product;
  }

  /** Returns a vector of length 1 that points in no special direction, the same for each seed. */
  public static double[] random(int length, long seed) {
    Random random = new Random(seed);
    double[] vector = new double[length];
    Arrays.setAll(vector, i -> (0.5 + random.nextDouble()) * (random.nextBoolean() ? 1 : -1));
    return times(1 / Norm.L2.of(vector), vector);
  }

  /** Returns whether every entry is finite. */
  public static boolean isFinite(double[] a) {
    return Double.isFinite(Norm.MAX.of(a));
  }

  /** Returns {@code part / whole}, with 0 / 0 as 0. */
  static double ratio(double part, double whole) {
    return part == 0 ? 0 : part / whole;
  }
}
