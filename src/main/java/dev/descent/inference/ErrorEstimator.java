package dev.descent.inference;

import dev.descent.base.Vec;
import dev.descent.base.Words;
import dev.descent.inference.StandardErrors.NullDistribution;
import dev.descent.problem.effects.Sampling;
import dev.descent.problem.glm.GlmEstimate;
import dev.descent.problem.glm.optimum.Optimum;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.commons.lang3.ArrayUtils;

/**
 * Computes one kind of standard errors for an unpenalised fit. A sandwich is multiplied by {@code G
 * / (G - 1) (n - 1) / (n - k)} for G clusters, n rows and k coefficients. Without clusters that is
 * HC1 of MacKinnon and White (1985).
 */
final class ErrorEstimator {
  /** A sandwich below this share of the classical variance is rounding and lack of convergence. */
  private static final double DEGENERATE = 1e-10;

  private final PostEstimation fitted;
  private final GlmEstimate estimate;
  private final Sampling sampling;
  private final Optimum basis;
  private final StandardErrorKind kind;
  private final boolean clustered;
  private final long rows;

  /** The number of clusters, or else of rows. */
  private final long groups;

  private final Covariance covariance;

  /** Makes the passes for the information and for any sandwich, over the unknowns of a basis. */
  ErrorEstimator(PostEstimation fitted, Optimum basis, StandardErrorKind kind) {
    this.fitted = fitted;
    this.basis = basis;
    this.kind = kind;
    estimate = fitted.estimate;
    sampling = fitted.sampling;
    clustered = kind == StandardErrorKind.CLUSTERED;
    rows = fitted.rows().dataset().rows();
    Optimum.Matrices matrices = basis.matrices(kind == StandardErrorKind.ROBUST);
    Optional<ClusterScores> clusters =
        clustered
            ? Optional.of(
                ClusterScores.of(
                    fitted.rows(), basis.scores(), basis.entries().length, sampling.ways()))
            : Optional.empty();
    groups = clusters.map(ClusterScores::clusters).orElse(rows);
    covariance =
        new Covariance(
            basis, matrices.information(), clusters.map(ClusterScores::sum).or(matrices::scores));
  }

  /** Returns the number of parameters that the rows determine, with any eliminated levels. */
  int rank() {
    return covariance.rank()
        + (eliminated() == 0
            ? 0
            : eliminated() - basis.otherDependent().length - sampling.redundant());
  }

  private int eliminated() {
    return estimate.x().length - basis.entries().length;
  }

  private boolean isTwoWay() {
    return clustered && sampling.ways() > 1;
  }

  private OptionalDouble dispersion() {
    return estimate.family().dispersion(fitted.predictions().sums());
  }

  /**
   * Returns the errors for a model of so many parameters.
   *
   * @param reason follows the name of robust errors that the user has not asked for
   */
  StandardErrors errors(int rank, String reason, IntFunction<String> names) {
    Optional<String> obstacle = obstacle(rank);
    if (obstacle.isPresent()) {
      return StandardErrors.none(obstacle.get());
    }
    double factor = factor(rank);
    List<Covariance.Variance> variances = new ArrayList<>(covariance.variances());
    List<String> warnings = new ArrayList<>();
    Optional<ClippedCovariance> clipped =
        isTwoWay() ? ClippedCovariance.of(covariance, variances) : Optional.empty();
    fitted.covarianceOf = entries -> covariance.of(entries, factor);
    if (clipped.isPresent()) {
      clipped.get().replace(variances);
      fitted.covarianceOf = entries -> clipped.get().of(entries, factor);
      warnings.add(
          "The two-way clustered covariance matrix had negative eigenvalues, which were set to"
              + " zero. There may be too few clusters.");
    }

    BitSet lacking = new BitSet();
    if (kind == StandardErrorKind.CLASSICAL) {
      doubtAboutDispersion().ifPresent(warnings::add);
    } else if (!isExact()) {
      lacking.or(degenerate(variances, rank));
      doubtAboutSandwich(lacking, names).ifPresent(warnings::add);
    }
    BitSet uncovered = uncovered(variances.size());
    lacking.or(uncovered);
    lacking.or(estimate.diverging().get(0, variances.size()));

    long degrees = clustered ? groups - 1 : rows - rank;
    return new StandardErrors(
        kind,
        Vec.of(variances.size(), j -> Math.sqrt(factor * variances.get(j).chosen())),
        lacking,
        dispersion().isPresent()
            ? NullDistribution.student((double) degrees)
            : NullDistribution.NORMAL,
        note(reason, degrees, uncovered),
        List.copyOf(warnings),
        fitted.skipsCovariance
            ? CovarianceMatrix.NONE
            : CovarianceMatrix.of(
                basis.entries(),
                j -> !lacking.get(j) && (clipped.isEmpty() || variances.get(j).classical() > 0),
                fitted.covarianceOf,
                covariance.meat().map(any -> entries -> covariance.classical().of(entries, 1)),
                entries ->
                    // Two ways of clustering give a difference of matrices, which may have no root.
                    isTwoWay() && !covariance.isDefinite()
                        ? Optional.empty()
                        : Optional.of(covariance.root(entries, factor))));
  }

  private Optional<String> obstacle(int rank) {
    if (rows <= rank && (dispersion().isPresent() || kind != StandardErrorKind.CLASSICAL)) {
      return Optional.of("there are no more rows than coefficients");
    }
    return clustered && groups < 2
        ? Optional.of("all rows are in one cluster")
        : new ModelChecks(estimate, fitted.predictions()).lackOfCurvature(rank);
  }

  /** Returns the dispersion, or a sandwich's correction for a small sample. */
  private double factor(int rank) {
    return kind == StandardErrorKind.CLASSICAL
        ? dispersion().orElse(1)
        : (double) groups
            / (double) (groups - 1)
            * (double) (rows - 1)
            / (double) (rows - rank + sampling.nested());
  }

  /** Returns whether the residuals are only rounding. */
  private boolean isExact() {
    return estimate.family().residualNorm(estimate.totals())
        <= 1e-14 * fitted.rows().dataset().largestLabel() * Math.sqrt(estimate.totals().weight());
  }

  /** Returns the finite coefficients whose sandwich has vanished. */
  private BitSet degenerate(List<Covariance.Variance> variances, int rank) {
    double deviance = fitted.predictions().sums().deviance();
    double least = DEGENERATE * dispersion().orElse(deviance / (double) (rows - rank));
    BitSet degenerate = new BitSet();
    IntStream.range(0, variances.size())
        .filter(j -> !estimate.diverging().get(j))
        .filter(j -> variances.get(j).chosen() <= least * variances.get(j).classical())
        .forEach(degenerate::set);
    return degenerate;
  }

  /** Returns the independent levels of wide factors, among so many coefficients. */
  private BitSet uncovered(int coefficients) {
    BitSet uncovered = new BitSet();
    uncovered.set(0, coefficients);
    for (int j : ArrayUtils.addAll(basis.entries(), basis.otherDependent())) {
      uncovered.clear(j);
    }
    return uncovered;
  }

  private String note(String reason, long degrees, BitSet uncovered) {
    String title =
        clustered
            ? (isTwoWay() ? "clustered in two ways, with at least " : "robust over ")
                + Words.count(groups, "cluster", "clusters")
            : kind == StandardErrorKind.ROBUST ? "robust (HC1)" + reason : "classical";
    return title
        + (dispersion().isPresent()
            ? ", with t tests on " + Words.count(degrees, "degree", "degrees") + " of freedom"
            : ", with z tests")
        + (fitted.isPartlyFinite() ? "; only for the coefficients that have a finite limit" : "")
        + (uncovered.isEmpty() ? "" : "; not for the levels of wide factors")
        + (sampling.exact() || eliminated() == 0
            ? ""
            : "; the number of parameters K is an upper bound")
        + (isExact() ? "; the fit is exact, so they are only rounding" : "");
  }

  private Optional<String> doubtAboutDispersion() {
    return fitted
        .overdispersion()
        .map(
            "Classical standard errors assume a dispersion of 1, but %s. Use --errors robust."
                ::formatted);
  }

  /**
   * Returns a warning if a column singles out one cluster or row. The fit makes its score zero, so
   * the sandwich misses that variance.
   */
  private Optional<String> doubtAboutSandwich(BitSet degenerate, IntFunction<String> names) {
    int[] lacking = degenerate.stream().toArray();
    if (lacking.length > 0) {
      String exactly = clustered ? "the mean of each cluster" : "the rows";
      String remedy =
          clustered
              ? "A column that is constant within clusters needs several clusters for each of its"
                  + " values."
              : "Merge levels that have few rows.";
      return Optional.of(
          "There is no standard error for %s: the columns fit %s concerned exactly, which leaves no variation to estimate one from. %s"
              .formatted(
                  Words.list(lacking.length, 8, k -> names.apply(lacking[k])), exactly, remedy));
    }
    return clustered && groups <= covariance.rank()
        ? Optional.of(
            "There are only %s for %s. The standard errors of columns that are constant within clusters, such as the clusters' own levels, may be far too small."
                .formatted(
                    Words.count(groups, "cluster", "clusters"),
                    Words.count(covariance.rank(), "coefficient", "coefficients")))
        : Optional.empty();
  }
}
