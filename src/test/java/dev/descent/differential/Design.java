package dev.descent.differential;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * The design matrix with its columns scaled, and centred if there is an intercept. The judge's
 * unknowns belong to these columns, in the order of Descent's coefficients: for each predictor any
 * intercept, and then the slopes.
 */
final class Design {
  static final String INTERCEPT = "(intercept)";

  /**
   * A column of the design matrix.
   *
   * @param source the column of the file that it comes from
   */
  record Column(String name, String source, double[] values) {
    boolean isIndicator() {
      return !name.equals(source);
    }
  }

  final List<Column> columns = new ArrayList<>();
  final boolean intercept;
  final double[] centres;
  final double[] scales;
  final double[][] rows;

  Design(List<Column> features, boolean intercept) {
    this.intercept = intercept;
    double[] ones = Vectors.of(features.get(0).values().length, i -> 1);
    if (intercept) {
      columns.add(new Column(INTERCEPT, INTERCEPT, ones));
    }
    columns.addAll(features);
    centres = Vectors.of(width(), j -> intercept && j > 0 ? Vectors.mean(values(j), ones) : 0);
    scales = Vectors.of(width(), j -> Vectors.spread(values(j), centres[j], ones));
    rows = new double[ones.length][];
    Arrays.setAll(rows, i -> Vectors.of(width(), j -> (values(j)[i] - centres[j]) / scales[j]));
  }

  int width() {
    return columns.size();
  }

  double[] values(int column) {
    return columns.get(column).values();
  }

  boolean isIntercept(int unknown) {
    return intercept && unknown % width() == 0;
  }

  /** Converts coefficients, with an exact sum for each intercept, which loses {@code shift}. */
  double[] unknowns(double[] coefficients, double shift) {
    return Vectors.of(
        coefficients.length,
        j ->
            isIntercept(j)
                ? moved(coefficients, j, 1, shift)
                : coefficients[j] * scales[j % width()]);
  }

  /** Undoes {@link #unknowns}. */
  double[] coefficients(double[] unknowns, double shift) {
    double[] slopes = Vectors.of(unknowns.length, j -> unknowns[j] / scales[j % width()]);
    return Vectors.of(slopes.length, j -> isIntercept(j) ? moved(slopes, j, -1, shift) : slopes[j]);
  }

  private double moved(double[] coefficients, int at, int sign, double shift) {
    BigDecimal sum = new BigDecimal(coefficients[at]).subtract(new BigDecimal(sign * shift));
    for (int j = 1; j < width(); j++) {
      sum =
          sum.add(new BigDecimal(coefficients[at + j]).multiply(new BigDecimal(sign * centres[j])));
    }
    return sum.doubleValue();
  }
}
