package dev.descent.inference;

import dev.descent.base.Vec;
import dev.descent.formula.Coding;
import dev.descent.formula.PenalisedColumns;
import dev.descent.formula.Term;
import dev.descent.kernel.Kernel;
import dev.descent.kernel.gram.Triangle;
import dev.descent.problem.Coefficients;
import dev.descent.problem.glm.GlmEstimate;
import dev.descent.problem.glm.validation.Lift;
import dev.descent.rows.ColumnStats;
import dev.descent.rows.Rows;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Collects the {@link PlotData} of a linear model.
 *
 * @param given the rows before any centring
 * @param fitted the coefficients for those rows
 */
public record Diagnostics(PostEstimation post, Rows given, Coefficients fitted) {

  static boolean hasOnePredictor(Coefficients fitted) {
    return fitted.labelType().probabilityColumns().size() <= 1;
  }

  /** Returns the data of the plots. The terms are empty if the fit has no formula. */
  public PlotData plotData(
      List<Term> terms, StandardErrors errors, Estimability estimability, Optional<Lift> lift) {
    GlmEstimate estimate = post.estimate;
    ColumnStats stats = given.stats(true);
    double[] means = stats.means();
    BitSet indicators = new BitSet();
    for (int j = 0; j < means.length; j++) {
      double variance = stats.variances()[j];
      if (Math.abs(means[j] * (1 - means[j]) - variance) < 1e-9 * variance) {
        fitted.layout().entriesOf(j).forEach(indicators::set);
      }
    }
    double[] deviations =
        Arrays.stream((post.absorbs() ? stats : estimate.hessian().stats()).variances())
            .map(Math::sqrt)
            .toArray();
    return new PlotData(
        estimate.family().actsOnResidual() ? post.optimum.residuals() : new double[0],
        estimate.family().hasDeviance() ? post.predictions().ranking() : Optional.empty(),
        lift,
        fitted.layout().forEach(deviations),
        indicators,
        hasOnePredictor(fitted) ? splines(terms, means, errors) : List.of(),
        CurvePoint.listOf(terms, fitted, errors, estimability),
        Optional.empty());
  }

  private List<SplineCurve> splines(List<Term> terms, double[] means, StandardErrors errors) {
    List<SplineCurve> curves = new ArrayList<>();
    int first = 0;
    for (Term term : terms) {
      if (term.parts().size() == 1
          && term.parts().get(0).coding() instanceof Coding.Smooth smooth) {
        int[] columns = IntStream.range(first, first + term.width()).toArray();
        curves.add(
            SplineCurve.of(
                term.name(),
                smooth,
                Vec.gather(fitted.x(), columns),
                Vec.gather(means, columns),
                margin(columns, errors)));
      } else if (term.isPenalised() && !term.isRandom()) {
        curves.addAll(byLevel(term, first, errors));
      }
      first += term.width();
    }
    return curves;
  }

  /**
   * Draws a smooth for each level of its factor. Each has the mean 0 over the rows of all levels.
   */
  private List<SplineCurve> byLevel(Term term, int first, StandardErrors errors) {
    Coding.Smooth smooth = (Coding.Smooth) term.parts().get(0).coding();
    return PenalisedColumns.of(List.of(term)).stream()
        .map(
            level -> {
              int[] columns = IntStream.range(first + level.first(), first + level.end()).toArray();
              return SplineCurve.of(
                  level.name(),
                  smooth,
                  Vec.gather(fitted.x(), columns),
                  new double[columns.length],
                  margin(columns, errors));
            })
        .toList();
  }

  private ToDoubleFunction<double[]> margin(int[] columns, StandardErrors errors) {
    if (!Arrays.stream(columns).allMatch(j -> errors.error(j) > 0)) {
      return contrast -> Double.NaN;
    }
    Triangle covariance = post.covariance(columns);
    return contrast ->
        errors.distribution().critical()
            * Math.sqrt(Vec.dot(contrast, covariance.symmetricTimes(Kernel.best(), contrast)));
  }
}
