package dev.descent.analysis;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.Vec;
import dev.descent.formula.NullVector;
import dev.descent.inference.Estimability;
import dev.descent.inference.StandardErrors;
import dev.descent.inference.StandardErrors.NullDistribution;
import dev.descent.input.text.SourceLocation;
import dev.descent.job.prediction.TrainedModel;
import dev.descent.output.EstimateReport;
import dev.descent.scoring.ModelExpression;
import dev.descent.scoring.Uncertainty;
import dev.descent.scoring.Variances;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Gives a function of a model's coefficients its standard error, test and interval. */
final class DeltaMethod {
  private final Uncertainty uncertainty;
  private final Variances variances;
  private final NullDistribution distribution;

  private final Optional<Estimability> estimability;

  /** Refuses a model without a covariance matrix. */
  DeltaMethod(TrainedModel model, Optional<Double> level) {

    uncertainty = model.uncertainty();
    variances = uncertainty.variances();
    distribution = uncertainty.distribution(level);
    estimability =
        Optional.ofNullable(model.labelled().matrix().nullVector())
            .map(free -> estimability(free, model.expression().get()));
  }

  private static Estimability estimability(NullVector free, ModelExpression expression) {
    int first = expression.width() - expression.encoding().width();
    return Estimability.of(
        free,
        expression.encoding().names(),
        Arrays.copyOfRange(expression.coefficients(), first, expression.width()));
  }

  /** Returns whether the rows of the fit determine a function with this gradient. */
  private boolean isDetermined(double[] gradient) {
    if (estimability.isEmpty()) {
      return true;
    }

    int[] columns = Vec.indices(estimability.get().ofColumns().length, any -> true);
    int first = uncertainty.saved().json().path("model").path("intercept").asBoolean() ? 1 : 0;
    return IntStream.iterate(
            0, from -> from < uncertainty.names().size(), from -> from + first + columns.length)
        .allMatch(
            from ->
                estimability
                    .get()
                    .determines(
                        columns,
                        Arrays.copyOfRange(gradient, from + first, from + first + columns.length),
                        first * gradient[from]));
  }

  /**
   * Returns the estimate, and refuses one that has no standard error.
   *
   * @param what names the function at the start of a sentence
   */
  StandardErrors.Estimate estimate(String what, double value, double[] gradient) {
    if (!isDetermined(gradient)) {
      throw invalid(
          "%s is not determined by the data of the fit, because it involves columns that depend"
              + " on each other or were constant. Ask for a combination that the data determines,"
              + " or fit the model without such columns.",
          what);
    }
    Variances.Combination combination = variances.new Combination();
    for (int j = 0; j < gradient.length; j++) {
      if (gradient[j] != 0 && !variances.hasVariance(j)) {
        List<String> names = uncertainty.names();
        throw invalid(
            "%s depends on %s, for which the fit has no standard error. %s",
            what,
            j < names.size()
                ? SourceLocation.quote(names.get(j))
                : uncertainty.hasRandomEffects() ? "a random effect" : "the absorbed effects",
            uncertainty.isSeparated()
                ? Uncertainty.SEPARATION
                : "Leave it out, or change the model.");
      }
      combination.add(j, gradient[j]);
    }
    double variance = combination.variance();
    if (Double.isNaN(variance)) {
      throw invalid(
          "%s has a variance that is lost to rounding. Centre any column that lies far from zero,"
              + " as poly(x, 3) or scale(x) does, and fit again.",
          what);
    }
    return distribution.estimate(value, Math.sqrt(variance));
  }

  /** Returns the line of a function that has no estimate. */
  StandardErrors.Estimate none() {
    return distribution.estimate(Double.NaN, Double.NaN);
  }

  EstimateReport report(
      EstimateReport.Kind kind,
      List<EstimateReport.Line> lines,
      Optional<EstimateReport.Averaged> rows,
      List<String> warnings) {
    return new EstimateReport(
        kind, lines, rows, uncertainty.note(), distribution, List.copyOf(warnings));
  }
}
