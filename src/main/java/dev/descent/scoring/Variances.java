package dev.descent.scoring;

import dev.descent.inference.CovarianceMatrix;
import dev.descent.kernel.Kernel;
import dev.descent.output.folder.SavedCovariance;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Gives the variance of a combination of a model's coefficients.
 *
 * @param places each coefficient's row in the matrix, or -1. A coefficient beyond the end has no
 *     row either
 * @param root as in {@link CovarianceMatrix}. Where there is one, it takes the matrix's place
 */
public record Variances(int[] places, double[][] matrix, double[][] root) implements Serializable {

  /**
   * A variance below this share of what perfectly correlated coefficients would give has lost all
   * but six digits to cancellation.
   */
  private static final double ROUNDING = 1e-10;

  static Variances of(SavedCovariance saved, List<String> names) {
    int[] places = new int[names.size()];
    int next = 0;
    for (int j = 0; j < places.length; j++) {
      places[j] =
          next < saved.names().size() && saved.names().get(next).equals(names.get(j)) ? next++ : -1;
    }
    // Any further rows are those of the random effects, which follow the solution.
    return new Variances(
        IntStream.concat(Arrays.stream(places), IntStream.range(next, saved.names().size()))
            .toArray(),
        saved.matrix(),
        saved.root());
  }

  private int placeOf(int coefficient) {
    return coefficient < places.length ? places[coefficient] : -1;
  }

  public boolean hasVariance(int coefficient) {
    int place = placeOf(coefficient);
    return place >= 0 && !Double.isNaN(matrix[place][place]);
  }

  /** A linear combination of coefficients. It is built up term by term, and can be used again. */
  public final class Combination {
    private int[] rows = new int[16];
    private double[] factors = new double[rows.length];
    private int size;

    /** The combination of the root's rows, if there is a root. */
    private final double[] ofRoot = new double[root.length == 0 ? 0 : root[0].length];

    public void clear() {
      size = 0;
      Arrays.fill(ofRoot, 0);
    }

    public void add(int coefficient, double factor) {
      if (factor == 0) {
        return;
      }
      int place = placeOf(coefficient);
      if (root.length > 0) {
        // A fused multiply-add would round otherwise than Python does.
        double[] row = root[Math.max(0, place)];
        double multiple = place < 0 ? Double.NaN : factor;
        for (int k = 0; k < row.length; k++) {
          ofRoot[k] += multiple * row[k];
        }
        return;
      }
      if (size == rows.length) {
        rows = Arrays.copyOf(rows, 2 * size);
        factors = Arrays.copyOf(factors, 2 * size);
      }
      rows[size] = Math.max(0, place);
      factors[size++] = place < 0 ? Double.NaN : factor;
    }

    double covariance(Combination other) {
      if (root.length > 0) {
        return Kernel.best().dot(ofRoot, 0, other.ofRoot, 0, ofRoot.length);
      }
      double sum = 0;
      for (int i = 0; i < size; i++) {
        for (int j = 0; j < other.size; j++) {
          sum += factors[i] * matrix[rows[i]][other.rows[j]] * other.factors[j];
        }
      }
      return sum;
    }

    /** Returns NaN if a coefficient has no variance, or if rounding has swamped the result. */
    public double variance() {
      if (root.length > 0) {
        return covariance(this);
      }
      double sum = 0;
      double bound = 0;
      for (int i = 0; i < size; i++) {
        double[] row = matrix[rows[i]];
        double before = 0;
        for (int j = 0; j < i; j++) {
          before += row[rows[j]] * factors[j];
        }
        sum += factors[i] * (2 * before + row[rows[i]] * factors[i]);
        bound += Math.abs(factors[i]) * Math.sqrt(row[rows[i]]);
      }
      return sum >= ROUNDING * bound * bound ? sum : Double.NaN;
    }
  }
}
