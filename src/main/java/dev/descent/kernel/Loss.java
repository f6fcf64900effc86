package dev.descent.kernel;

import java.io.Serializable;
import java.util.Locale;

/**
 * What one row with label {@code y} and linear predictor {@code z} adds to the objective.
 *
 * @param delta where the Huber loss turns from square to linear
 */
public record Loss(Kind kind, double delta) implements Serializable {
  /** {@code (y - z)² / 2}. */
  public static final Loss SQUARED = new Loss(Kind.SQUARED, Double.NaN);

  /** The usual Huber threshold for errors of unit size. */
  public static final double DEFAULT_DELTA = 1.345;

  /** Beyond this predictor, a probability or a rate is as good as 0 or 1. */
  private static final double SATURATED = 10;

  /** Keeps a Hessian definite, and is still nothing beside the square of a huge outlier. */
  private static final double LEAST_CURVATURE = 1e-100;

  /** A row that is far off still has a slope, and so must not vanish from the Hessian. */
  private static final double LEAST_WHERE_WRONG = 1e-10;

  /** The families. */
  public enum Kind {
    SQUARED,
    LOGISTIC,
    POISSON,
    HUBER;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** Checks the threshold, and drops it where it means nothing. */
  public Loss {
    if (kind != Kind.HUBER) {
      delta = Double.NaN;
    } else if (!(delta > 0 && Double.isFinite(delta))) {
      throw new IllegalArgumentException(
          "The Huber delta must be a positive number, not " + delta + ".");
    }
  }

  /** Sums over rows that are gathered beside the gradient. */
  public static final class Sums {
    /** The weighted loss. */
    public double loss;

    /** The weighted derivative, which is the intercept's gradient. */
    public double derivative;

    /** The weight of the misclassified rows, or for Huber the weighted squared error. */
    public double error;

    /** The number of rows whose probability or rate is as good as 0 or 1. */
    public double saturated;
  }

  /** Adds a row to the sums, and returns its weighted derivative with respect to {@code z}. */
  public double add(double y, double z, double weight, Sums sums) {
    if (weight == 0) {
      return 0;
    }
    double derivative =
        switch (kind) {
          case SQUARED -> {
            sums.loss += weight * (z - y) * (z - y) / 2;
            yield z - y;
          }
          case LOGISTIC -> logistic(y, z, weight, sums);
          case POISSON -> {
            double rate = Math.exp(z);
            sums.loss += weight * (rate - y * z);
            sums.saturated += z < -SATURATED ? 1 : 0;
            yield rate - y;
          }
          case HUBER -> {
            double clipped = Math.max(-delta, Math.min(delta, z - y));
            sums.loss += weight * clipped * (z - y - clipped / 2);
            sums.error += weight * (z - y) * (z - y);
            yield clipped;
          }
        };
    sums.derivative += weight * derivative;
    return weight * derivative;
  }

  /** Works on the margin, with an exponent that is never positive, so that nothing overflows. */
  private static double logistic(double y, double z, double weight, Sums sums) {
    double sign = 2 * y - 1;
    double margin = sign * z;
    double e = Math.exp(-Math.abs(margin));
    double u = 1 + e;
    double inverse = 1 / u;
    // log1p(e), through the logarithm that the JIT has an instruction sequence for.
    double softplus = Math.log(u) - (u - 1 - e) * inverse;
    double wrong = margin > 0 ? 0 : 1;
    sums.loss += weight * (softplus - wrong * margin);
    sums.error += weight * wrong;
    sums.saturated += margin > SATURATED ? 1 : 0;
    return -sign * (wrong + (1 - wrong) * e) * inverse;
  }

  /** Returns a positive stand-in for the second derivative with respect to {@code z}. */
  public double curvature(double y, double z) {
    return switch (kind) {
      case SQUARED -> 1;
      case LOGISTIC -> {
        double e = Math.exp(-Math.abs(z));
        yield Math.max(
            (2 * y - 1) * z > 0 ? LEAST_CURVATURE : LEAST_WHERE_WRONG, e / ((1 + e) * (1 + e)));
      }
      case POISSON ->
          Math.max(y == 0 ? LEAST_CURVATURE : LEAST_WHERE_WRONG * y, Math.exp(Math.min(z, 300)));
      // An outlier has none, but too few rows may lie within delta to span the columns.
      case HUBER -> Math.abs(z - y) <= delta ? 1 : 0.02 * delta / Math.abs(z - y);
    };
  }

  /** Returns the expected label. */
  public double mean(double z) {
    return switch (kind) {
      case SQUARED, HUBER -> z;
      case LOGISTIC -> 1 / (1 + Math.exp(-z));
      case POISSON -> Math.exp(z);
    };
  }
}
