package dev.descent.formula;

import dev.descent.base.Vec;
import java.io.Serializable;
import java.util.stream.IntStream;

/**
 * A random change of one predictor's coefficients that moves no predictor of the fit. The data
 * determines a combination of coefficients, such as a new row's predictor, only if that is
 * orthogonal to all such changes. A random one tells this with probability 1.
 *
 * @param indices the entries that are not zero, in ascending order: the columns, and then the
 *     levels of the absorbed effects
 * @param values those entries. A level with an infinite effect has an infinite one, since that
 *     effect alone decides a prediction
 * @param tolerance the largest product with a row that is only rounding error
 */
public record NullVector(int[] indices, double[] values, double intercept, double tolerance)
    implements Serializable {
  /** Keeps the entries that are not zero. */
  public static NullVector of(double[] vector, double intercept, double tolerance) {
    int[] indices = IntStream.range(0, vector.length).filter(j -> vector[j] != 0).toArray();
    return new NullVector(indices, Vec.gather(vector, indices), intercept, tolerance);
  }

  /** Returns all of so many entries, without the intercept's. */
  public double[] dense(int length) {
    return Vec.scatter(values, indices, new double[length]);
  }

  /** Returns whether the data determines a row that has this product with the vector. */
  public static boolean determines(double product, double tolerance) {
    return Math.abs(product) <= tolerance || Double.isInfinite(product);
  }
}
