package dev.descent.inference;

import dev.descent.base.ColumnNames;
import dev.descent.base.Vec;
import dev.descent.base.Words;
import dev.descent.family.Family;
import dev.descent.family.LikelihoodSums;
import dev.descent.inference.StandardErrors.NullDistribution;
import dev.descent.kernel.gram.Triangle;
import dev.descent.preconditioner.Cost;
import dev.descent.preconditioner.elimination.Elimination;
import dev.descent.problem.Coefficients;
import dev.descent.problem.effects.Sampling;
import dev.descent.problem.glm.GlmEstimate;
import dev.descent.problem.glm.GlmObjective;
import dev.descent.problem.glm.optimum.Optimum;
import dev.descent.rows.Rows;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.commons.lang3.ArrayUtils;

/** Computes standard errors and measures of fit for a fitted model. */
public final class PostEstimation {
  /** A sandwich below this share of the classical variance is rounding and lack of convergence. */
  private static final double DEGENERATE = 1e-10;

  final GlmEstimate estimate;
  final Optimum optimum;
  private final Sampling sampling;

  /** The number of estimated coefficients, with any absorbed effects. */
  private int rank;

  private Optimum.Predictions predictions;
  private boolean skipsCovariance;

  /** Gives the covariance matrix of some entries of x, once there are standard errors. */
  Function<int[], Triangle> covarianceOf;

  public PostEstimation(GlmEstimate estimate) {
    this(estimate, Sampling.clustered(0));
  }

  public PostEstimation(GlmEstimate estimate, Sampling sampling) {
    this.estimate = estimate;
    this.sampling = sampling;
    optimum = Optimum.of(estimate);
    rank =
        (int) Math.min(estimate.rank() - sampling.redundant(), estimate.hessian().dataset().rows());
  }

  /** Has the standard errors come without their covariance matrix. */
  public void skipCovariance() {
    skipsCovariance = true;
  }

  Optimum.Predictions predictions() {
    predictions = predictions == null ? optimum.predictions(rank) : predictions;
    return predictions;
  }

  /**
   * Returns whether there is quasi-complete separation, under which only some coefficients are
   * finite.
   */
  public boolean isPartlyFinite() {
    return !estimate.diverging().isEmpty()
        && estimate.diverging().cardinality() < estimate.x().length;
  }

  /** Returns the cost of classical errors. */
  public Cost costOfErrors() {
    return costOfErrors(optimum);
  }

  /** Returns that cost for the columns beside wide factors, if the model has such factors. */
  public Optional<Cost> costOfNarrowErrors() {
    return Optimum.eliminated(estimate).map(PostEstimation::costOfErrors);
  }

  private static Cost costOfErrors(Optimum basis) {
    Cost matrix = basis.cost();
    Cost.Build build = matrix.build();
    // Each variance is a triangular solve, at a tenth of the speed of the tiled kernel.
    double solves = 4 * Math.pow(basis.entries().length, 3);
    return new Cost(
        0,
        0,
        matrix.memory(),
        new Cost.Build(
            build.passes(),
            build.flops(),
            build.resultBytes(),
            build.returnedBytes(),
            build.driverFlops() + solves));
  }

  /**
   * Returns the diagonal of the inverse information, which is NaN where the rows determine no
   * coefficient.
   */
  public double[] inverseInformation() {
    return new Covariance(optimum, optimum.matrices(false).information(), Optional.empty())
        .variances().stream().mapToDouble(Covariance.Variance::classical).toArray();
  }

  /**
   * Returns the standard errors of an unpenalised fit. A sandwich is multiplied by {@code G / (G -
   * 1) (n - 1) / (n - k)} for G clusters, n rows and k coefficients. Without clusters that is HC1
   * of MacKinnon and White (1985).
   */
  public StandardErrors standardErrors(StandardErrorKind kind, IntFunction<String> names) {
    return standardErrors(optimum, kind, names);
  }

  /** Does the same with the wide factors eliminated, whose levels then get no standard errors. */
  public StandardErrors narrowStandardErrors(StandardErrorKind kind, IntFunction<String> names) {
    Optimum narrow = Optimum.eliminated(estimate).orElseThrow();
    return narrow.entries().length == 0
        ? StandardErrors.none(
            estimate.reported() == 0
                ? "there is no coefficient"
                : "all coefficients are levels of wide factors")
        : narrow.isAccurate()
            ? standardErrors(narrow, kind, names)
            : StandardErrors.none("partialling out the factors did not converge");
  }

  private StandardErrors standardErrors(
      Optimum basis, StandardErrorKind kind, IntFunction<String> names) {
    if (kind != StandardErrorKind.AUTO) {
      return compute(basis, kind, "", names);
    }
    StandardErrors classical = compute(basis, StandardErrorKind.CLASSICAL, "", names);
    return overdispersion()
        .filter(any -> classical.hasErrors())
        .map(why -> compute(basis, StandardErrorKind.ROBUST, " because " + why, names))
        .orElse(classical);
  }

  private Optional<String> overdispersion() {
    return new ModelChecks(estimate, predictions()).overdispersion(rank);
  }

  private StandardErrors compute(
      Optimum basis, StandardErrorKind kind, String reason, IntFunction<String> names) {
    boolean clustered = kind == StandardErrorKind.CLUSTERED;
    long rows = estimate.hessian().dataset().rows();
    Optimum.Matrices matrices = basis.matrices(kind == StandardErrorKind.ROBUST);
    Optional<ClusterScores> clusters =
        clustered
            ? Optional.of(
                ClusterScores.of(
                    estimate.hessian().rows(),
                    basis.scores(),
                    basis.entries().length,
                    sampling.ways()))
            : Optional.empty();
    Covariance covariance =
        new Covariance(
            basis, matrices.information(), clusters.map(ClusterScores::sum).or(matrices::scores));
    int eliminated = estimate.x().length - basis.entries().length;
    int[] dependentLevels = basis.otherDependent();
    // Under separation, rounding decides whether a diverging column still has any information.
    if (!isPartlyFinite()) {
      rank =
          covariance.rank()
              + (eliminated == 0 ? 0 : eliminated - dependentLevels.length - sampling.redundant());
    }
    OptionalDouble dispersion = estimate.family().dispersion(predictions().sums());
    double freedom = (double) (rows - rank);
    if (freedom <= 0 && (dispersion.isPresent() || kind != StandardErrorKind.CLASSICAL)) {
      return StandardErrors.none("there are no more rows than coefficients");
    }
    double groups = (double) clusters.map(ClusterScores::clusters).orElse(rows);
    if (clustered && groups < 2) {
      return StandardErrors.none("all rows are in one cluster");
    }
    Optional<String> flat = new ModelChecks(estimate, predictions()).lackOfCurvature(rank);
    if (flat.isPresent()) {
      return StandardErrors.none(flat.get());
    }

    double factor =
        kind == StandardErrorKind.CLASSICAL
            ? dispersion.orElse(1)
            : groups / (groups - 1) * (double) (rows - 1) / (freedom + sampling.nested());
    String title =
        clustered
            ? (sampling.ways() > 1 ? "clustered in two ways, with at least " : "robust over ")
                + Words.count((long) groups, "cluster", "clusters")
            : kind == StandardErrorKind.ROBUST ? "robust (HC1)" + reason : "classical";
    boolean exact =
        estimate.family().residualNorm(estimate.totals())
            <= 1e-14
                * estimate.hessian().dataset().largestLabel()
                * Math.sqrt(estimate.totals().weight());
    List<Covariance.Variance> variances = new ArrayList<>(covariance.variances());
    covarianceOf = entries -> covariance.of(entries, factor);
    BitSet degenerate = new BitSet();
    List<String> warnings = new ArrayList<>();
    Optional<ClippedCovariance> clipped =
        clustered && sampling.ways() > 1
            ? ClippedCovariance.of(covariance, variances)
            : Optional.empty();
    if (clipped.isPresent()) {
      clipped.get().replace(variances);
      covarianceOf = entries -> clipped.get().of(entries, factor);
      warnings.add(
          "The two-way clustered covariance matrix had negative eigenvalues, which were set to"
              + " zero. There may be too few clusters.");
    }
    if (kind == StandardErrorKind.CLASSICAL) {
      overdispersion()
          .map(
              why ->
                  "Classical standard errors assume a dispersion of 1, but "
                      + why
                      + ". Use --errors robust.")
          .ifPresent(warnings::add);
    } else if (!exact) {
      double least = DEGENERATE * dispersion.orElse(predictions().sums().deviance() / freedom);
      IntStream.range(0, variances.size())
          .filter(j -> !estimate.diverging().get(j))
          .filter(j -> variances.get(j).chosen() <= least * variances.get(j).classical())
          .forEach(degenerate::set);
      doubtAboutSandwich(clustered, (long) groups, covariance.rank(), degenerate, names)
          .ifPresent(warnings::add);
    }
    BitSet uncovered = new BitSet();
    uncovered.set(0, variances.size());
    for (int j : ArrayUtils.addAll(basis.entries(), dependentLevels)) {
      uncovered.clear(j);
    }
    degenerate.or(uncovered);
    degenerate.or(estimate.diverging().get(0, variances.size()));
    long degrees = clustered ? (long) groups - 1 : rows - rank;
    return new StandardErrors(
        kind,
        Vec.of(variances.size(), j -> Math.sqrt(factor * variances.get(j).chosen())),
        degenerate,
        dispersion.isPresent()
            ? NullDistribution.student((double) degrees)
            : NullDistribution.NORMAL,
        title
            + (dispersion.isPresent()
                ? ", with t tests on " + Words.count(degrees, "degree", "degrees") + " of freedom"
                : ", with z tests")
            + (isPartlyFinite() ? "; only for the coefficients that have a finite limit" : "")
            + (uncovered.isEmpty() ? "" : "; not for the levels of wide factors")
            + (sampling.exact() || eliminated == 0
                ? ""
                : "; the number of parameters K is an upper bound")
            + (exact ? "; the fit is exact, so they are only rounding" : ""),
        List.copyOf(warnings),
        skipsCovariance
            ? CovarianceMatrix.NONE
            : CovarianceMatrix.of(
                basis.entries(),
                j -> !degenerate.get(j) && (clipped.isEmpty() || variances.get(j).classical() > 0),
                covarianceOf,
                covariance.meat().map(any -> entries -> covariance.classical().of(entries, 1)),
                entries ->
                    // Two ways of clustering give a difference of matrices, which may have no root.
                    clustered && sampling.ways() > 1 && !covariance.isDefinite()
                        ? Optional.empty()
                        : Optional.of(covariance.root(entries, factor))));
  }

  /**
   * Returns a warning if a column singles out one cluster or row. The fit makes its score zero, so
   * the sandwich misses that variance.
   */
  private Optional<String> doubtAboutSandwich(
      boolean clustered,
      long groups,
      int coefficients,
      BitSet degenerate,
      IntFunction<String> names) {
    int[] lacking = degenerate.stream().toArray();
    if (lacking.length > 0) {
      String fitted = clustered ? "the mean of each cluster" : "the rows";
      String remedy =
          clustered
              ? "A column that is constant within clusters needs several clusters for each of its"
                  + " values."
              : "Merge levels that have few rows.";
      return Optional.of(
          "There is no standard error for %s: the columns fit %s concerned exactly, which leaves no variation to estimate one from. %s"
              .formatted(
                  Words.list(lacking.length, 8, k -> names.apply(lacking[k])), fitted, remedy));
    }
    return clustered && groups <= coefficients
        ? Optional.of(
            "There are only %s for %s. The standard errors of columns that are constant within clusters, such as the clusters' own levels, may be far too small."
                .formatted(
                    Words.count(groups, "cluster", "clusters"),
                    Words.count(coefficients, "coefficient", "coefficients")))
        : Optional.empty();
  }

  /** Returns the covariance matrix of some entries of x, under the errors just computed. */
  Triangle covariance(int[] entries) {
    return covarianceOf.apply(entries);
  }

  /** Tests each term, over those of its coefficients that have one of the errors just computed. */
  public List<WaldTest> tests(
      List<ColumnNames.TermSpan> terms, Coefficients fitted, StandardErrors errors) {
    List<WaldTest> tests = new ArrayList<>();
    for (ColumnNames.TermSpan term : errors.hasErrors() ? terms : List.<ColumnNames.TermSpan>of()) {
      int[] known =
          IntStream.range(term.first(), term.first() + term.width())
              .flatMap(fitted.layout()::entriesOf)
              .filter(j -> errors.error(j) > 0)
              .toArray();
      Triangle matrix =
          known.length == 1
              ? Triangle.of(new double[][] {{Math.pow(errors.errors()[known[0]], 2)}})
              : covariance(known);
      tests.add(WaldTest.of(term.name(), Vec.gather(fitted.x(), known), matrix));
    }
    return tests;
  }

  /** Returns a warning if the predictions of amounts over exposures miss the actual total. */
  public Optional<String> imbalance() {
    return estimate.hessian().dataset().offsets() && estimate.family().hasDeviance()
        ? new ModelChecks(estimate, predictions()).imbalance()
        : Optional.empty();
  }

  /**
   * Returns the measures of fit by name. A penalised fit has no AIC, since its degrees of freedom
   * are not known.
   */
  public Map<String, Double> measures(boolean penalised) {
    Family family = estimate.family();
    Map<String, Double> measures = new LinkedHashMap<>(family.measures(estimate.totals()));
    if (family.hasDeviance()) {
      LikelihoodSums sums = predictions().sums();
      predictions()
          .ranking()
          .filter(any -> optimum.ranksAllRows())
          .ifPresent(ranking -> measures.put("auc", ranking.auc()));
      measures.put("deviance", sums.deviance());
      measures.put("nullDeviance", Math.max(0, 2 * (predictions().nullLoss() - sums.perfect())));
      measures.put("aic", penalised ? Double.NaN : family.aic(sums));
      measures.put("dispersion", family.dispersion(sums).orElse(1));
    }
    if (estimate.model().effects() > 0 && family.isQuadratic()) {
      measures.put("withinR2", 1 - estimate.totals().loss() / lossOfEffects());
    }
    return measures;
  }

  /** Returns the least squared error of the absorbed effects alone, in one pass. */
  private double lossOfEffects() {
    Elimination elimination = estimate.elimination().orElseThrow();
    double[] slopes = Vec.gather(estimate.x(), elimination.wide().narrowUnknowns());
    double[] x = Vec.minus(estimate.x(), elimination.factorization().columns().direction(slopes));
    return GlmObjective.loss(estimate.hessian().rows(), estimate.model(), 0, x).value();
  }

  /** Returns the rows that were fitted. */
  public Rows rows() {
    return estimate.hessian().rows();
  }

  /** Returns whether the model has absorbed effects. */
  public boolean absorbs() {
    return estimate.model().effects() > 0;
  }
}
