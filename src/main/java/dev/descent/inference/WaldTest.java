package dev.descent.inference;

import dev.descent.base.Vec;
import dev.descent.kernel.gram.Factor;
import dev.descent.kernel.gram.Factorizations;
import dev.descent.kernel.gram.Triangle;
import org.apache.commons.math3.special.Gamma;

/**
 * The test that all coefficients of a term are zero: {@code b'V⁻¹b} against the chi-squared
 * distribution.
 *
 * @param freedom the number of the term's coefficients that the rows determine. If it is 0, the
 *     figures are NaN
 */
public record WaldTest(String term, int freedom, double chiSquare, double p) {
  /** Tests some estimates, and overwrites their covariance matrix. */
  static WaldTest of(String term, double[] estimates, Triangle covariance) {
    if (estimates.length == 0) {
      return new WaldTest(term, 0, Double.NaN, Double.NaN);
    }
    Factor factor = Factorizations.cholesky(covariance, 1e-11);
    int freedom = estimates.length - factor.dependent().length;
    double[] half = factor.halfSolve(estimates);
    double statistic = freedom == 0 ? Double.NaN : Vec.dot(half, half);
    return new WaldTest(
        term,
        freedom,
        statistic,
        Double.isFinite(statistic)
            ? Gamma.regularizedGammaQ(freedom / 2.0, statistic / 2)
            : Double.NaN);
  }
}
