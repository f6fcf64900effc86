package dev.descent.job;

import dev.descent.formula.PenalisedColumns;
import dev.descent.optimize.HistoryRow;
import dev.descent.optimize.Options;
import dev.descent.optimize.Scaling;
import dev.descent.optimize.Status;
import dev.descent.optimize.engine.problem.Checkpoints;
import dev.descent.optimize.engine.problem.Snapshot;
import dev.descent.optimize.engine.problem.Verdict;
import dev.descent.plan.Plan;
import dev.descent.preconditioner.mixed.MixedEquations;
import dev.descent.problem.Model;
import dev.descent.problem.glm.Centring;
import dev.descent.problem.glm.GlmProblem;
import dev.descent.problem.reml.Posterior;
import dev.descent.problem.reml.Reml;
import dev.descent.problem.system.Form;
import dev.descent.rows.Rows;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

/**
 * Runs the loop once for each set of strengths that {@link Reml} asks for. The runs share the
 * limits, one history and one series of checkpoints, and each change of the strengths counts as an
 * iteration.
 */
final class RemlRun implements LinearRun.Fitter {
  /** The first fit only gives the rows their first weights. */
  private static final double ROUGH_TOLERANCE = 1e-3;

  /** The criteria of later fits are compared, which takes this tolerance at least. */
  private static final double LOOSEST_TOLERANCE = 1e-8;

  private static final String HISTORY = "reml.history";
  private static final String IN_LOOP = "reml.inLoop";

  private final Run run;
  private final LinearRun linear;
  private final List<PenalisedColumns> terms;
  private final MixedEquations.Limits limits;
  private final long startNanos = System.nanoTime();
  private Reml reml;
  private Posterior posterior;

  /** The iterations of the finished runs. */
  private List<HistoryRow> history = List.of();

  /** The state of a run that a checkpoint has interrupted, until it is resumed. */
  private Optional<Snapshot> interrupted = Optional.empty();

  RemlRun(Run run, LinearRun linear, List<PenalisedColumns> terms, MixedEquations.Limits limits) {
    this.run = run;
    this.linear = linear;
    this.terms = terms;
    this.limits = limits;
  }

  /** Returns the posterior of a finished fit. */
  Posterior posterior() {
    return posterior;
  }

  @Override
  public GlmProblem fit(
      Rows placed, Model model, Optional<Centring> centring, boolean isFirstAttempt) {
    reml = new Reml(placed, model, terms, limits);
    linear.resumption.ofPath().latest().ifPresent(this::restore);
    Centring shift = centring.orElse(null);
    UnaryOperator<double[]> centred = x -> shift == null ? x : shift.in(x);
    while (true) {
      GlmProblem glm = linear.problem(placed, reml.model(), centring);
      if (!reml.isFirstAccurateFit()) {
        glm.skipSeparation();
      }
      Options given = run.settings.options();
      if (!given.isTextbook() && given.scaling() == Scaling.AUTO) {
        glm.preconditionBy(reml.preconditioner());
      }
      Supplier<List<double[]>> starts =
          () ->
              reml.start()
                  .map(x -> List.of(shift == null ? x : shift.out(x)))
                  .orElseGet(() -> linear.starts(glm));
      linear.descend(glm, placed, options(), starts, this::checkpoints);
      run.amend(result -> result.after(history));
      history = run.result().history();
      interrupted = Optional.empty();
      double[] x = centred.apply(run.result().x());
      Status status = run.result().status();
      if (status == Status.ITERATION_LIMIT || status == Status.TIME_LIMIT) {
        run.endAs(
            new Verdict(
                status,
                run.result().message()
                    + " The variances had not settled, so they are not estimates."));
      }
      boolean ends = status != Status.CONVERGED || endsAfterUpdate(x);
      run.lap("variances");
      if (ends) {
        posterior = reml.posterior(x);
        glm.observe(posterior.dependence());
        run.amend(result -> result.at(posterior.withZeros(result.x())));
        run.warnings.addAll(run.result().converged() ? posterior.warnings() : List.of());
        return glm;
      }
    }
  }

  private boolean endsAfterUpdate(double[] x) {
    Optional<Verdict> verdict = reml.update(x).or(this::limit);
    verdict.ifPresent(
        end ->
            run.endAs(
                end.status() == Status.CONVERGED
                    ? new Verdict(end.status(), run.result().message() + " " + end.message())
                    : end));
    return verdict.isPresent();
  }

  /** Returns the number of the iteration with which the next run starts. */
  private long nextIteration() {
    return history.isEmpty() ? 0 : history.get(history.size() - 1).iteration() + 1;
  }

  private Optional<Duration> timeLeft() {
    return run.settings.options().timeLeft(System.nanoTime() - startNanos);
  }

  /** Returns the options of the next run, with what is left of the limits. */
  private Options options() {
    Options given = run.settings.options();
    Options options =
        reml.start().isEmpty()
            ? given.withTolerance(ROUGH_TOLERANCE)
            : given.tolerance() > LOOSEST_TOLERANCE
                ? given.withTolerance(LOOSEST_TOLERANCE)
                : given;
    Options counted =
        given.maxIterations().isPresent()
            ? options.withMaxIterations(
                Math.max(0, given.maxIterations().getAsLong() - nextIteration()))
            : options;
    return timeLeft().map(counted::withTimeLimit).orElse(counted);
  }

  /** Returns the limit that allows no further run, and saves a checkpoint if there is one. */
  private Optional<Verdict> limit() {
    boolean counted =
        nextIteration() > run.settings.options().maxIterations().orElse(Long.MAX_VALUE);
    if (!counted && timeLeft().filter(Duration::isZero).isEmpty()) {
      return Optional.empty();
    }
    linear
        .resumption
        .of(Form.LEAST_SQUARES, run.plan())
        .offer(nextIteration(), true, () -> saved(new Snapshot()));
    return Optional.of(
        Verdict.of(
            counted ? Status.ITERATION_LIMIT : Status.TIME_LIMIT,
            "The variances had not settled where %1$s ended the run. Raise %1$s.",
            counted ? "--max-iterations" : "--time-limit"));
  }

  private Checkpoints checkpoints(Plan plan) {
    Checkpoints stored = linear.resumption.of(Form.LEAST_SQUARES, plan);
    if (interrupted.isEmpty()) {
      stored.offer(nextIteration(), false, () -> saved(new Snapshot()));
    }
    return new Checkpoints() {
      @Override
      public Optional<Snapshot> latest() {
        return interrupted;
      }

      @Override
      public boolean hasSamePlan() {
        return stored.hasSamePlan();
      }

      @Override
      public void offer(long iteration, boolean last, Supplier<Snapshot> state) {
        if (iteration > 0 || last || interrupted.isPresent()) {
          stored.offer(
              nextIteration() + iteration,
              last,
              () -> {
                Snapshot snapshot = saved(state.get());
                snapshot.put(IN_LOOP);
                return snapshot;
              });
        }
      }
    };
  }

  private Snapshot saved(Snapshot snapshot) {
    reml.save(snapshot);
    snapshot.putHistory(HISTORY, history);
    return snapshot;
  }

  private void restore(Snapshot snapshot) {
    reml.restore(snapshot);
    history = snapshot.history(HISTORY);
    interrupted = Optional.of(snapshot).filter(saved -> saved.has(IN_LOOP));
  }
}
