package dev.descent.job;

import dev.descent.formula.NullVector;
import dev.descent.inference.PostEstimation;
import dev.descent.inference.PosteriorInference;
import dev.descent.inference.StandardErrors;
import dev.descent.optimize.Result;
import dev.descent.problem.Coefficients;
import dev.descent.problem.Model;
import dev.descent.problem.ParameterLayout;
import dev.descent.problem.Penalty;
import dev.descent.problem.effects.AbsorbedRows;
import dev.descent.problem.effects.Identification;
import dev.descent.problem.glm.GlmEstimate;
import dev.descent.problem.reml.Posterior;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/**
 * What follows from a fit that has ended, while its rows are still held. Nothing is computed until
 * it is asked for.
 */
public final class Assessment {
  final Fit job;
  final Run run;
  final PenaltySelection.Tuned tuned;
  final GlmEstimate estimate;

  /** Empty unless the fit has random effects or smooths. */
  final Optional<Posterior> posterior;

  private final AbsorbedRows absorbed;
  private final int groupings;
  private Identification identified;
  private PostEstimation fitted;
  private Optional<PosteriorInference> mixed;
  private StandardErrors errors;

  Assessment(
      Fit job,
      Run run,
      PenaltySelection.Tuned tuned,
      GlmEstimate estimate,
      AbsorbedRows absorbed,
      int groupings,
      Optional<Posterior> posterior) {
    this.posterior = posterior;
    this.job = job;
    this.run = run;
    this.tuned = tuned;
    this.estimate = estimate;
    this.absorbed = absorbed;
    this.groupings = groupings;
  }

  public Result result() {
    return run.result();
  }

  /** Returns the model, with any parameter of its loss at the estimate. */
  public Model model() {
    return estimate.model();
  }

  public AbsorbedRows absorbed() {
    return absorbed;
  }

  /** Returns the number of rows that were fitted. */
  public long rows() {
    return absorbed.rows().dataset().rows();
  }

  public Coefficients coefficients() {
    return tuned.start().with(Arrays.copyOf(result().x(), tuned.start().x().length));
  }

  /** Even a penalty of zero, once it has been chosen, spoils the usual errors. */
  Penalty penalty() {
    return tuned.path().isPresent() ? job.model().penalty() : estimate.model().penalty();
  }

  Identification identified() {
    if (identified == null) {
      identified = new Identification(estimate);
      identified.warning().ifPresent(run.warnings::add);
    }
    return identified;
  }

  PostEstimation fitted() {
    if (fitted == null) {
      fitted =
          new PostEstimation(estimate, identified().sampling(penalty().isNone() ? groupings : 0));
      if (job.settings().options().isTerse()) {
        fitted.skipCovariance();
      }
    }
    return fitted;
  }

  public StandardErrors errors() {
    if (errors == null) {
      mixed = posterior.map(known -> new PosteriorInference(fitted(), known));
      errors =
          mixed
              .map(known -> job.errors().of(run, fitted(), known))
              .orElseGet(() -> job.errors().of(run, fitted(), penalty(), tuned.start()::name));
    }
    return errors;
  }

  /** Returns the measures of fit by name. */
  public Map<String, Double> quality() {
    // The standard errors settle the rank.
    Objects.requireNonNull(errors());
    return mixed
        .map(PosteriorInference::measures)
        .orElseGet(() -> fitted().measures(!penalty().isNone()));
  }

  /**
   * Returns the coefficients that have no finite limit, if separation leaves some that have one.
   */
  public Optional<BitSet> diverging() {
    if (!fitted().isPartlyFinite()) {
      return Optional.empty();
    }
    // The intercept of the rows as they were read follows each column that was centred.
    BitSet all = (BitSet) estimate.diverging().clone();
    ParameterLayout layout = estimate.layout();
    double[] shift = estimate.centring().shift();
    estimate.diverging().stream()
        .filter(
            j -> layout.intercept() && layout.columnOf(j) >= 0 && shift[layout.columnOf(j)] != 0)
        .forEach(j -> all.set(j - j % layout.width() + layout.columns()));
    return Optional.of(all);
  }

  public Optional<NullVector> nullVector() {
    return identified().nullVector(absorbed);
  }

  /** Returns the value of each level of each absorbed effect. */
  public List<double[]> effectValues() {
    return absorbed.values(identified().graph().orElseThrow().normalised(result().x()));
  }
}
