package dev.descent.inference;

import dev.descent.base.Vec;
import dev.descent.inference.StandardErrors.NullDistribution;
import dev.descent.kernel.gram.Triangle;
import dev.descent.problem.glm.GlmEstimate;
import dev.descent.problem.reml.Posterior;
import dev.descent.problem.reml.Variance;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * The standard errors and measures of a fit with random effects or smooths. They come from the
 * posterior covariance, as in mgcv, and take the estimated variances as known.
 */
public record PosteriorInference(PostEstimation fitted, Posterior posterior) {
  private double residualFreedom() {
    return (double) fitted.rows().dataset().rows() - posterior.edf();
  }

  /** Returns Pearson's estimate, which for least squares is REML's, unless the dispersion is 1. */
  private OptionalDouble dispersion() {
    return posterior.dispersion().isEmpty() || fitted.estimate.family().isQuadratic()
        ? posterior.dispersion()
        : OptionalDouble.of(fitted.predictions().sums().pearsonStatistic() / residualFreedom());
  }

  /**
   * Returns the errors of all but the random effects. The covariance matrix has those too, if they
   * are few.
   */
  public StandardErrors standardErrors() {
    OptionalDouble dispersion = dispersion();
    if (dispersion.isPresent() && !(residualFreedom() >= 1)) {
      return StandardErrors.none("the terms leave the residual no degree of freedom");
    }
    double factor = dispersion.orElse(1);
    GlmEstimate estimate = fitted.estimate;
    int size = estimate.x().length;
    int[] fixed =
        IntStream.range(0, size)
            .filter(
                j ->
                    posterior.variances().stream()
                        .map(Variance::term)
                        .noneMatch(term -> term.isRandom() && term.has(j)))
            .toArray();
    fitted.covarianceOf = entries -> matrix(entries, factor, posterior::inverse);
    double[] variances =
        Vec.of(fixed.length, k -> factor * uncentred(posterior::inverse, fixed[k], fixed[k]));
    NullDistribution distribution =
        dispersion.isPresent()
            ? NullDistribution.student(residualFreedom())
            : NullDistribution.NORMAL;
    List<String> warnings =
        dispersion.isPresent()
            ? List.of()
            : new ModelChecks(estimate, fitted.predictions())
                    .overdispersion((int) Math.round(posterior.edf()))
                    .map(
                        why ->
                            "The standard errors and variances assume a dispersion of 1, but "
                                + why
                                + ". Add a random effect with a level for each row, or for counts"
                                + " use --loss tweedie --power 1.")
                    .stream()
                    .toList();
    return new StandardErrors(
        StandardErrorKind.CLASSICAL,
        Vec.of(fixed.length, k -> variances[k] > 0 ? Math.sqrt(variances[k]) : Double.NaN),
        new BitSet(),
        distribution,
        "from the posterior covariance, with "
            + (dispersion.isPresent()
                ? String.format(
                    Locale.ROOT, "t tests on %,.1f degrees of freedom", residualFreedom())
                : "z tests"),
        warnings,
        fixed.length < size && size <= CovarianceMatrix.MOST_COEFFICIENTS
            ? ofAll(size, factor)
            : CovarianceMatrix.of(
                fixed,
                j -> true,
                fitted.covarianceOf,
                Optional.empty(),
                entries -> Optional.of(root(entries, factor, posterior::narrowRoot))));
  }

  private CovarianceMatrix ofAll(int size, double factor) {
    double[][] inverse = posterior.inverse();
    return CovarianceMatrix.of(
        IntStream.range(0, size).toArray(),
        j -> true,
        entries -> matrix(entries, factor, (a, b) -> inverse[Math.min(a, b)][Math.max(a, b)]),
        Optional.empty(),
        entries -> Optional.of(root(entries, factor, wholeRoot(inverse))));
  }

  private Triangle matrix(int[] entries, double factor, Entries centred) {
    return Triangle.of(
        Arrays.stream(entries)
            .mapToObj(i -> Vec.of(entries.length, k -> factor * uncentred(centred, i, entries[k])))
            .toArray(double[][]::new));
  }

  /** Extends the rows of {@code Q} by a root of {@code H⁻¹ - QQ'}, which only the levels have. */
  private IntFunction<double[]> wholeRoot(double[][] inverse) {
    int[] levels = Vec.indices(inverse.length, j -> !posterior.isNarrow(j));
    Triangle rest = new Triangle(levels.length);
    for (int i = 0; i < levels.length; i++) {
      for (int j = i; j < levels.length; j++) {
        rest.set(i, j, inverse[levels[i]][levels[j]] - posterior.inverse(levels[i], levels[j]));
      }
    }
    List<double[]> rows = Covariance.rootRows(rest, levels.length);
    return unknown -> {
      int level = Arrays.binarySearch(levels, unknown);
      return Vec.join(
          List.of(
              posterior.narrowRoot(unknown),
              Vec.of(levels.length, i -> level < 0 ? 0 : rows.get(i)[level])));
    };
  }

  /** Returns the rows of a root for the user's coefficients, given those for the centred ones. */
  private List<double[]> root(int[] entries, double factor, IntFunction<double[]> centred) {
    double[] shift = fitted.estimate.centring().shift();
    return Arrays.stream(entries)
        .mapToObj(
            entry -> {
              double[] row = centred.apply(entry);
              for (int j = 0; entry == shift.length && j < shift.length; j++) {
                row = shift[j] == 0 ? row : Vec.plus(row, -shift[j], centred.apply(j));
              }
              return Vec.times(Math.sqrt(factor), row);
            })
        .toList();
  }

  /** The entries of a matrix over the coefficients of the centred rows. */
  private interface Entries {
    double at(int one, int other);
  }

  /** Returns the entry for the user's coefficients, of which only the intercept differs. */
  private double uncentred(Entries centred, int one, int other) {
    return ofUser(i -> ofUser(j -> centred.at(i, j), other), one);
  }

  private double ofUser(IntToDoubleFunction centred, int index) {
    double[] shift = fitted.estimate.centring().shift();
    double value = centred.applyAsDouble(index);
    for (int j = 0; index == shift.length && j < shift.length; j++) {
      value -= shift[j] == 0 ? 0 : shift[j] * centred.applyAsDouble(j);
    }
    return value;
  }

  /** Returns the measures of fit by name, with the whole model's effective degrees of freedom. */
  public Map<String, Double> measures() {
    Map<String, Double> measures = fitted.measures(true);
    measures.put("dispersion", dispersion().orElse(1));
    measures.put("edf", posterior.edf());
    return measures;
  }
}
