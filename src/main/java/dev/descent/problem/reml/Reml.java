package dev.descent.problem.reml;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.Vec;
import dev.descent.base.Words;
import dev.descent.family.LaplaceTerms;
import dev.descent.family.Likelihood;
import dev.descent.formula.PenalisedColumns;
import dev.descent.kernel.CategoricalColumns;
import dev.descent.optimize.Status;
import dev.descent.optimize.engine.problem.Snapshot;
import dev.descent.optimize.engine.problem.Stateful;
import dev.descent.optimize.engine.problem.Verdict;
import dev.descent.preconditioner.LossCurvature;
import dev.descent.preconditioner.PreconditionerFactory;
import dev.descent.preconditioner.mixed.MixedEquations;
import dev.descent.problem.Model;
import dev.descent.problem.glm.GlmObjective;
import dev.descent.rows.DatasetStats;
import dev.descent.rows.Rows;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * The outer iteration. The caller fits the coefficients under the present strengths with the loop,
 * and hands them in. The {@link Criterion} near that fit is then minimised on the driver, which
 * gives the next strengths and a start for the loop. All coefficients are those of the rows as they
 * are held, after any centring.
 */
public final class Reml implements Stateful {
  private static final int MOST_FITS = 100;

  /** The criterion has levelled off where its derivative by a log variance is smaller. */
  private static final double LEVEL = 1e-3;

  private static final String SAVED = "reml";

  private final Rows rows;
  private final Model model;
  private final Strengths usual;
  private final MixedEquations equations;
  private final Dispersion dispersion;
  private final StrengthAcceleration acceleration = new StrengthAcceleration();
  private final WeightTerm weightTerm;

  /** The usual range, extended for each term that has pressed against its end. */
  private Strengths range;

  private double[] strengths;
  private double[] start;
  private int fits;

  /** The trial at the latest fit, and at the lowest that was accurate. */
  private Trial latest;

  private Trial lowest;

  /** Takes a model without a penalty, whose family has {@link LaplaceTerms}. */
  public Reml(Rows rows, Model model, List<PenalisedColumns> terms, MixedEquations.Limits limits) {
    this.rows = rows;
    this.model = model;
    usual = Strengths.of(terms, rows, model);
    range = usual;
    dispersion = new Dispersion(rows, model.family());
    requireResiduals();
    equations = new MixedEquations(rows, terms, model.family(), model.intercept(), limits);
    weightTerm = new WeightTerm(range.unknowns());
    strengths = range.first();
  }

  private void requireResiduals() {
    DatasetStats data = rows.dataset();
    if (!dispersion.isDetermined(range.unpenalised())) {
      throw invalid(
          "There are too few rows to estimate variances beside %s. Use fewer terms.",
          Words.count(range.unpenalised(), "unpenalised coefficient", "unpenalised coefficients"));
    }
    for (PenalisedColumns term : range.terms()) {
      boolean hasOnes =
          data.categorical().contains(new CategoricalColumns(term.first(), term.width(), false));
      if (model.family().isQuadratic()
          && !data.weights()
          && hasOnes
          && term.width() == data.rows()) {
        throw invalid(
            "The random effect %s has a level for each row, so its variance cannot be told from the"
                + " residual's. Leave it out.",
            term.written());
      }
    }
  }

  /** Returns the model under the present strengths. */
  public Model model() {
    return model.with(
        model.penalty().with(range.penalty(strengths, model.divisor(rows.dataset()))));
  }

  /** Returns the preconditioner of that model. */
  public PreconditionerFactory preconditioner() {
    return equations.preconditioner(range.ridge(strengths), model.divisor(rows.dataset()));
  }

  /** Returns where its fit should start. The first fit has no such point, and may be rough. */
  public Optional<double[]> start() {
    return Optional.ofNullable(start);
  }

  /**
   * Returns whether the next fit is the one that finds any separation, which no strength changes.
   */
  public boolean isFirstAccurateFit() {
    return fits == 1;
  }

  /** Takes the fit under the present strengths, and returns a verdict or else changes them. */
  public Optional<Verdict> update(double[] x) {
    boolean isRough = fits++ == 0;
    boolean isEarly = fits <= 2;
    Supplier<Criterion> near = near(x);
    Criterion criterion = near.get();
    latest = criterion.atFit();
    range =
        range.extended(
            k ->
                isCutOff(k)
                    && range.least()[k] == usual.least()[k]
                    && equations.allowsWeakPenalty(range.terms().get(k)));
    NewtonStep step = new NewtonStep(latest, range);
    if (!isRough
        && !isQuadratic()
        && (weightTerm.isStale(latest, step) || !(isEarly || weightTerm.isKnown()))) {
      weightTerm.compute(equations, model.family(), range, strengths, x);
      criterion = near.get();
      latest = criterion.atFit();
      step = new NewtonStep(latest, range);
    }
    boolean isAccurate = !isRough && (isQuadratic() || weightTerm.isKnown());
    if (!equations.inverse(range.ridge(strengths)).isAccurate()) {
      return Optional.of(
          Verdict.of(
              Status.STALLED,
              "The solves for the random effects did not converge, so their variances are not"
                  + " known. Leave out a term that nearly repeats another."));
    }
    StrengthSearch search =
        new StrengthSearch(criterion, latest, range, isQuadratic(), rows::checkCancellation);
    if (lowest != null && !latest.improvesOn(lowest)) {
      retreat();
    } else if (isAccurate && step.isNegligible()) {
      Optional<Trial> lower = search.lowerWithCurves();
      if (lower.isEmpty()) {
        return settled();
      }
      lowest = latest;
      strengths = lower.get().strengths();
      start = lower.get().x();
    } else {
      lowest = isAccurate ? latest : null;
      Trial next = search.minimise(latest);
      if (isAccurate && Arrays.equals(next.strengths(), strengths)) {
        return step.gain() <= StrengthSearch.NO_GAIN ? settled() : unsettled(step);
      }
      strengths =
          !isAccurate || isQuadratic()
              ? next.strengths()
              : acceleration.next(latest, next.strengths(), range);
      start = equations.isStaleAt(next.x()) ? x : next.x();
    }
    if (fits < MOST_FITS) {
      return Optional.empty();
    }
    strengths = latest.strengths();
    return step.gain() <= StrengthSearch.NO_GAIN ? settled() : unsettled(step);
  }

  private boolean isQuadratic() {
    return model.family().isQuadratic();
  }

  /**
   * Returns whether the end of the range keeps a variance from growing. If the criterion levels off
   * there instead, the dispersion is as good as zero, and the variance is right.
   */
  private boolean isCutOff(int term) {
    return latest.strengths()[term] == range.least()[term]
        && latest.slopes().get(term).derivative() < -LEVEL;
  }

  private Optional<Verdict> settled() {
    return IntStream.range(0, range.size())
        .filter(this::isCutOff)
        .mapToObj(
            k ->
                Verdict.of(
                    Status.STALLED,
                    "The noise is too small beside %s for their variances to be estimated together."
                        + " Make the term an ordinary one, without a penalty.",
                    range.terms().get(k).written()))
        .findFirst()
        .or(
            () ->
                Optional.of(
                    Verdict.of(
                        Status.CONVERGED,
                        "The variances have settled after %s.",
                        Words.count(fits, "fit", "fits"))));
  }

  private Optional<Verdict> unsettled(NewtonStep step) {
    return Optional.of(
        Verdict.of(
            Status.STALLED,
            "The variances have not settled after %s, and the restricted log-likelihood may still"
                + " rise by %s. Leave out a term that nearly repeats another, or that fits the"
                + " labels exactly.",
            Words.count(fits, "fit", "fits"),
            step.gain()));
  }

  /**
   * Reads the rows at a fit. The result gives the criterion near it, with the latest {@link
   * WeightTerm}.
   */
  private Supplier<Criterion> near(double[] x) {
    equations.weighAt(x);
    GlmObjective.Total loss = GlmObjective.loss(rows, model, 0, x);
    double[] gradient = Arrays.copyOf(loss.gradient(), x.length);
    return () ->
        new Criterion(
            range,
            equations,
            dispersion,
            new Criterion.Expansion(strengths, x, loss.value(), gradient, weightTerm.gradient()));
  }

  /** Goes halfway back to the lowest fit, after one that was worse. */
  private void retreat() {
    acceleration.forget();
    strengths =
        Vec.of(
            range.size(),
            k -> {
              double share = lowest.slopes().get(k).share();
              double change = lowest.strengths()[k] / latest.strengths()[k] - 1;
              return range.clamp(
                  k, lowest.strengths()[k] / (1 + change / (1 + Math.sqrt(1 + share * change))));
            });
    start = lowest.x();
  }

  /**
   * Returns what is known of the coefficients and the variances at a fit under the present
   * strengths.
   */
  public Posterior posterior(double[] x) {
    if (latest == null || !Arrays.equals(latest.strengths(), strengths)) {
      latest = near(x).get().atFit();
    }
    if (!model.family().laplaceTerms().orElseThrow().canonicalLink()) {
      equations.weigh(information(model.family()), x);
    }
    return new Posterior(range, latest, equations, dispersion.isEstimated());
  }

  private static LossCurvature information(Likelihood family) {
    return family::information;
  }

  @Override
  public void save(Snapshot snapshot) {
    snapshot.put(SAVED, fits);
    snapshot.put(SAVED + ".strengths", strengths);
    if (!Arrays.equals(range.least(), usual.least())) {
      snapshot.put(SAVED + ".least", range.least());
    }
    start().ifPresent(x -> snapshot.put(SAVED + ".start", x));
    equations.weighedAt().ifPresent(x -> snapshot.put(SAVED + ".weighedAt", x));
    if (lowest != null) {
      lowest.save(snapshot, SAVED + ".lowest");
    }
    acceleration.save(snapshot);
    weightTerm.save(snapshot);
  }

  @Override
  public void restore(Snapshot snapshot) {
    fits = (int) snapshot.number(SAVED);
    strengths = snapshot.array(SAVED + ".strengths");
    range =
        snapshot.has(SAVED + ".least") ? usual.withLeast(snapshot.array(SAVED + ".least")) : usual;
    start = snapshot.has(SAVED + ".start") ? snapshot.array(SAVED + ".start") : null;
    if (snapshot.has(SAVED + ".weighedAt")) {
      equations.weighAt(snapshot.array(SAVED + ".weighedAt"));
    }
    lowest = snapshot.has(SAVED + ".lowest") ? Trial.restore(snapshot, SAVED + ".lowest") : null;
    acceleration.restore(snapshot);
    weightTerm.restore(snapshot);
  }
}
