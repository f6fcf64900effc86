package dev.descent.inference;

import dev.descent.base.ColumnNames;
import dev.descent.base.Vec;
import dev.descent.family.Family;
import dev.descent.family.LikelihoodSums;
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
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** Computes standard errors and measures of fit for a fitted model. */
public final class PostEstimation {

  final GlmEstimate estimate;
  final Optimum optimum;
  final Sampling sampling;

  /** The number of estimated coefficients, with any absorbed effects. */
  private int rank;

  private Optimum.Predictions predictions;
  boolean skipsCovariance;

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

  /** Returns the standard errors of an unpenalised fit. */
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

  Optional<String> overdispersion() {
    return new ModelChecks(estimate, predictions()).overdispersion(rank);
  }

  private StandardErrors compute(
      Optimum basis, StandardErrorKind kind, String reason, IntFunction<String> names) {
    ErrorEstimator estimator = new ErrorEstimator(this, basis, kind);
    // Under separation, rounding decides whether a diverging column still has any information.
    if (!isPartlyFinite()) {
      rank = estimator.rank();
    }
    return estimator.errors(rank, reason, names);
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
