package dev.descent.problem.reml;

import dev.descent.base.Vec;
import dev.descent.formula.PenalisedColumns;
import dev.descent.preconditioner.mixed.MixedEquations;
import dev.descent.preconditioner.mixed.MixedInverse;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Minus the restricted log-likelihood in Laplace's approximation (Wood, 2011), near one fit of the
 * coefficients. With the penalty {@code S}, it is {@code (deviance + x'Sx) / 2φ + log|H| / 2 -
 * log|S| / 2} and terms in φ alone.
 *
 * <p>The loss is replaced by its quadratic model there, and the change of the weights in {@code H}
 * by its linear one. So a trial needs no pass. The value and the derivatives are exact at the fit's
 * own strengths, and for least squares at any strengths.
 */
final class Criterion {
  /** The relative residuals of the solves for the coefficients, and of those for derivatives. */
  private static final double COEFFICIENT_TOLERANCE = 1e-4;

  private static final double DERIVATIVE_TOLERANCE = 1e-3;

  /** The error of a value from probes, far below what matters in a log-likelihood. */
  private static final double PROBE_ERROR = 1e-3;

  private final Strengths range;
  private final MixedEquations equations;
  private final Dispersion dispersion;
  private final Expansion around;

  /**
   * A fit of the coefficients.
   *
   * @param loss the summed loss, without the penalty
   * @param gradient that of the loss
   * @param ofWeights the gradient of {@code log|H|} by x, which PQL leaves out
   */
  record Expansion(
      double[] strengths, double[] x, double loss, double[] gradient, double[] ofWeights) {}

  /** Takes equations that have the weights of the fit. */
  Criterion(Strengths range, MixedEquations equations, Dispersion dispersion, Expansion around) {
    this.range = range;
    this.equations = equations;
    this.dispersion = dispersion;
    this.around = around;
  }

  /** Returns the trial of the fit's own strengths. */
  Trial atFit() {
    return at(around.strengths, around.x, around.gradient);
  }

  /**
   * Returns the trial of other strengths, whose coefficients are found from those of an earlier
   * one.
   */
  Trial at(double[] strengths, Trial earlier) {
    double[] start = earlier.x().clone();
    for (int k = 0; k < strengths.length; k++) {
      // Under a far larger strength, the old coefficients would have a huge penalty.
      double shrunk = shrinkage(earlier, k, strengths[k]);
      PenalisedColumns term = range.terms().get(k);
      for (int j = term.first(); j < term.end(); j++) {
        start[j] *= term.weight(j) > 0 ? shrunk : 1;
      }
    }
    return at(
        strengths,
        start,
        Vec.plus(around.gradient, 1, equations.times(Vec.minus(start, around.x))));
  }

  private static double shrinkage(Trial earlier, int term, double strength) {
    double ratio = Math.min(1, earlier.strengths()[term] / strength);
    return ratio / (1 + earlier.slopes().get(term).share() * (ratio - 1));
  }

  /** Takes one Newton step from a start, at which the model of the loss has this gradient. */
  private Trial at(double[] strengths, double[] start, double[] ofLoss) {
    double[] ridge = range.ridge(strengths);
    MixedInverse inverse = equations.inverse(ridge);
    double[] ofPenalty = Vec.times(ridge, start);
    double[] gradient = Vec.plus(ofLoss, 1, ofPenalty);
    List<double[]> solved =
        inverse.solve(List.of(gradient, around.ofWeights), COEFFICIENT_TOLERANCE);
    double[] x = Vec.minus(start, solved.get(0));
    double deviance =
        2 * (around.loss - dispersion.perfectLoss)
            + Vec.dot(Vec.plus(around.gradient, 1, ofLoss), Vec.minus(start, around.x))
            + Vec.dot(ofPenalty, start)
            - Vec.dot(gradient, solved.get(0));
    Dispersion.Profile profile =
        dispersion.profile(deviance, range.unpenalised() - equations.dependent().cardinality());
    double logDeterminants =
        inverse.logDeterminant() + Vec.dot(around.ofWeights, Vec.minus(x, around.x));
    for (int k = 0; k < strengths.length; k++) {
      logDeterminants -= range.terms().get(k).rank() * Math.log(strengths[k]);
    }
    double value = profile.value() + logDeterminants / 2;
    double sizes =
        Math.abs(profile.value())
            + Math.abs(logDeterminants)
            + (Math.abs(around.loss) + Math.abs(dispersion.perfectLoss)) / profile.dispersion();
    Derivatives derivatives = new Derivatives(inverse, ridge, x, profile);
    List<Trial.Slope> slopes =
        IntStream.range(0, strengths.length)
            .mapToObj(k -> derivatives.slope(k, solved.get(1)))
            .toList();
    return new Trial(
        strengths,
        x,
        profile.dispersion(),
        value,
        (inverse.isExact() ? 1e-8 + 1e-12 * sizes : PROBE_ERROR)
            + 1e-15 * dispersion.labelNorm / Math.sqrt(profile.dispersion()),
        slopes,
        derivatives.hessian(slopes));
  }

  /** The derivatives by the log variances, at the coefficients that some strengths give. */
  private final class Derivatives {
    private final MixedInverse inverse;
    private final double[] ridge;
    private final double[] x;
    private final Dispersion.Profile profile;
    private final double[] diagonal;

    /** {@code Sx}. */
    private final double[] penaltyGradient;

    Derivatives(MixedInverse inverse, double[] ridge, double[] x, Dispersion.Profile profile) {
      this.inverse = inverse;
      this.ridge = ridge;
      this.x = x;
      this.profile = profile;
      diagonal = inverse.diagonal();
      penaltyGradient = Vec.times(ridge, x);
    }

    private double dot(int term, double[] other) {
      return Vec.dot(
          penaltyGradient, other, range.terms().get(term).first(), range.terms().get(term).end());
    }

    /** Returns {@code x'Sx / 2φ} of one term. */
    private double penalty(int term) {
      return dot(term, x) / (2 * profile.dispersion());
    }

    /** Takes {@code H⁻¹} times the gradient of {@code log|H|}. */
    Trial.Slope slope(int k, double[] ofWeights) {
      PenalisedColumns term = range.terms().get(k);
      double edf = 0;
      double squares = 0;
      for (int j = term.first(); j < term.end(); j++) {
        double share = ridge[j] > 0 ? 1 - ridge[j] * diagonal[j] : 0;
        edf += share;
        squares += share * share;
      }
      double information = isNarrow(k) ? information(k, k) : squares / 2;
      return new Trial.Slope(
          edf / 2 - penalty(k) + dot(k, ofWeights) / 2,
          dot(k, ofWeights) / 2,
          edf,
          edf > 0 ? Math.max(1e-14, Math.min(1 - 1e-14, 2 * information / edf)) : 1e-14,
          information);
    }

    private boolean isNarrow(int term) {
      return inverse.isNarrow(range.terms().get(term).first());
    }

    /** Returns Fisher's information on two narrow terms. */
    private double information(int k, int l) {
      PenalisedColumns one = range.terms().get(k);
      PenalisedColumns other = range.terms().get(l);
      double sum = 0;
      for (int i = one.first(); i < one.end(); i++) {
        for (int j = other.first(); j < other.end(); j++) {
          double entry =
              (i == j && ridge[i] > 0 ? 1 : 0)
                  - Math.sqrt(ridge[i]) * Math.sqrt(ridge[j]) * inverse.entry(i, j);
          sum += entry * entry;
        }
      }
      return sum / 2;
    }

    /**
     * Narrow terms get the observed information. A wide one gets the average information of
     * Gilmour, Thompson and Cullis (1995), which needs no trace, and is close to it for many
     * levels.
     */
    double[][] hessian(List<Trial.Slope> slopes) {
      int count = slopes.size();
      List<double[]> changes =
          inverse.solve(
              range.terms().stream()
                  .map(
                      term ->
                          Vec.of(
                              x.length,
                              j -> j >= term.first() && j < term.end() ? penaltyGradient[j] : 0))
                  .toList(),
              DERIVATIVE_TOLERANCE);
      double[][] hessian = new double[count][count];
      for (int k = 0; k < count; k++) {
        for (int l = k; l < count; l++) {
          double entry =
              (k == l ? penalty(k) : 0) - dot(k, changes.get(l)) / (2 * profile.dispersion());
          if (isNarrow(k) && isNarrow(l)) {
            entry =
                2 * entry
                    - information(k, l)
                    + (k == l ? slopes.get(k).share() * slopes.get(k).derivative() : 0);
          }
          hessian[k][l] = hessian[l][k] = entry - penalty(k) * penalty(l) / profile.curvature();
        }
      }
      return hessian;
    }
  }
}
