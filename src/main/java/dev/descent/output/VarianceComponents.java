package dev.descent.output;

import dev.descent.base.Vec;
import dev.descent.base.Words;
import dev.descent.formula.PenalisedColumns;
import dev.descent.formula.Term;
import dev.descent.problem.Coefficients;
import dev.descent.problem.reml.Posterior;
import dev.descent.problem.reml.Variance;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.Stream;

/**
 * What a fit has estimated of its random effects and smooths.
 *
 * @param dispersion the REML estimate, unless the loss fixes it at 1
 * @param hasResidual whether that is the variance of a residual
 * @param edf the effective degrees of freedom of the whole model
 * @param probes the number of random vectors that estimate the traces, or 0 if those are exact
 * @param all the coefficients with the random effects
 */
public record VarianceComponents(
    List<Variance> terms,
    OptionalDouble dispersion,
    boolean hasResidual,
    double edf,
    int probes,
    List<RandomEffect> effects,
    Coefficients all) {
  /**
   * One random effect, with each level's value and conditional standard deviation, which may be
   * NaN.
   */
  public record RandomEffect(
      Variance variance, List<String> levels, double[] values, double[] deviations) {
    public String name() {
      return variance.term().name();
    }
  }

  /** A line of {@code variances.csv}. The deviation of a smooth is NaN. */
  public record Line(String term, long levels, double deviation, double edf) {
    public String levelsText() {
      return Double.isNaN(deviation) ? "" : String.format(Locale.ROOT, "%,d", levels);
    }

    public String deviationText() {
      return Double.isNaN(deviation) ? "" : Words.number(deviation, 4);
    }

    public String edfText() {
      return String.format(Locale.ROOT, "%,.2f", edf);
    }
  }

  public static VarianceComponents of(
      Posterior posterior, Coefficients all, List<Term> terms, boolean hasResidual) {
    Iterator<Term> random = terms.stream().filter(Term::isRandom).iterator();
    double[] deviations = posterior.conditionalDeviations();
    List<RandomEffect> effects = new ArrayList<>();
    for (Variance variance : posterior.variances()) {
      PenalisedColumns term = variance.term();
      if (term.isRandom()) {
        effects.add(
            new RandomEffect(
                variance,
                random.next().groups(),
                Arrays.copyOfRange(all.x(), term.first(), term.end()),
                Arrays.copyOfRange(deviations, term.first(), term.end())));
      }
    }
    return new VarianceComponents(
        posterior.variances(),
        posterior.dispersion(),
        hasResidual,
        posterior.edf(),
        posterior.probes(),
        effects,
        all);
  }

  /** Returns the values of all random effects, end to end. */
  public double[] values() {
    return Vec.join(effects.stream().map(RandomEffect::values).toList());
  }

  /** Returns a line for each term, and one for any residual of so many rows. */
  public List<Line> lines(long rows) {
    return Stream.concat(
            terms.stream()
                .map(
                    variance ->
                        new Line(
                            variance.term().name(),
                            variance.term().width(),
                            variance.deviation(),
                            variance.edf())),
            Stream.of(
                    new Line(
                        "residual", rows, Math.sqrt(dispersion.orElse(1)), (double) rows - edf))
                .filter(any -> hasResidual))
        .toList();
  }

  /** Returns the largest relative error that the probes leave in a deviation. */
  public double monteCarloError() {
    return terms.stream().mapToDouble(Variance::monteCarloError).max().orElse(0);
  }

  /** Says how they were estimated. */
  public String method() {
    String degrees = Words.number(edf, 4);
    return (hasResidual ? "REML" : "REML in Laplace's approximation")
        + (probes == 0
            ? ", with exact traces"
            : ", with traces from %s probes, whose Monte Carlo error is at most %s%% of a deviation"
                .formatted(probes, Words.number(100 * monteCarloError(), 2)))
        + "; "
        + degrees
        + (degrees.equals("1") ? " effective degree" : " effective degrees")
        + " of freedom";
  }

  /** Says which dispersion serves what, for a loss that has two estimates of it. */
  public Optional<String> dispersions() {
    return hasResidual || dispersion.isEmpty()
        ? Optional.empty()
        : Optional.of(
            "REML's, %s, for the deviations; Pearson's for the standard errors, as in mgcv"
                .formatted(Words.number(dispersion.getAsDouble(), 4)));
  }

  /**
   * Returns whether a column belongs to a smooth, whose single coefficients mean nothing to a
   * reader.
   */
  public boolean isOfSmooth(int column) {
    return terms.stream()
        .map(Variance::term)
        .anyMatch(term -> !term.isRandom() && term.has(column));
  }
}
