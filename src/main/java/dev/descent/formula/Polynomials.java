package dev.descent.formula;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.Vec;
import dev.descent.expression.Syntax;
import java.util.Arrays;
import java.util.function.Function;

/**
 * Polynomials that are orthogonal over the data, as those of R's {@code poly}. They follow the
 * recurrence {@code p[k+1] = (x - centres[k]) p[k] - (squares[k] / squares[k-1]) p[k-1]}.
 *
 * @param squares each polynomial's sum of squares, from degree 0 on; none for the raw powers of x
 */
public record Polynomials(double[] centres, double[] squares) implements Basis {
  /** Checks a call, and returns how to fit it. */
  static Function<Values, Basis> of(Syntax.Call poly) {
    Arguments given = arguments(poly);
    int degree = given.whole("degree", 1, 20, 1);
    return given.truth("raw", false)
        ? values -> new Polynomials(new double[degree], new double[0])
        : values -> fit(poly, degree, values);
  }

  static Arguments arguments(Syntax.Call poly) {
    return new Arguments(poly, "x", "degree", "raw");
  }

  /** Finds the recurrence by the Stieltjes procedure. */
  private static Polynomials fit(Syntax.Call poly, int degree, Values values) {
    double[] x = values.sample();
    if (Arrays.stream(x).distinct().limit(degree + 1).count() <= degree) {
      throw invalid("%s needs more different values than its degree.", poly);
    }
    double[] centres = new double[degree];
    double[] squares = new double[degree + 1];
    double[] earlier = new double[x.length];
    double[] latest = Vec.of(x.length, i -> 1);
    squares[0] = x.length;
    for (int k = 0; k < degree; k++) {
      centres[k] = Vec.dot(Vec.times(latest, latest), x) / squares[k];
      double back = k == 0 ? 0 : squares[k] / squares[k - 1];
      for (int i = 0; i < x.length; i++) {
        double next = (x[i] - centres[k]) * latest[i] - back * earlier[i];
        earlier[i] = latest[i];
        latest[i] = next;
      }
      squares[k + 1] = Vec.dot(latest, latest);
    }
    return new Polynomials(centres, Vec.times((double) values.count() / x.length, squares));
  }

  @Override
  public int size() {
    return centres.length;
  }

  @Override
  public Pieces pieces() {
    double[][] p = new double[size() + 1][size() + 1];
    p[0][0] = 1;
    for (int k = 0; k < size(); k++) {
      Pieces.addProduct(p[k + 1], centres[0] - centres[k], 1, p[k]);
      if (k > 0 && squares.length > 0) {
        Pieces.addProduct(p[k + 1], -squares[k] / squares[k - 1], 0, p[k - 1]);
      }
    }
    double[][] scaled = new double[size()][];
    Arrays.setAll(
        scaled, k -> Vec.times(squares.length == 0 ? 1 : 1 / Math.sqrt(squares[k + 1]), p[k + 1]));
    return new Pieces(new double[0], new double[] {centres[0]}, new double[][][] {scaled});
  }
}
