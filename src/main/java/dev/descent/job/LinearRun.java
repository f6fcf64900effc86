package dev.descent.job;

import dev.descent.base.Vec;
import dev.descent.formula.Effect;
import dev.descent.kernel.Kernel;
import dev.descent.optimize.Options;
import dev.descent.optimize.Result;
import dev.descent.optimize.engine.problem.Checkpoints;
import dev.descent.optimize.engine.problem.Problem;
import dev.descent.plan.Placement;
import dev.descent.plan.Plan;
import dev.descent.plan.Planner;
import dev.descent.preconditioner.PreconditionerFactory;
import dev.descent.problem.Coefficients;
import dev.descent.problem.Model;
import dev.descent.problem.effects.AbsorbedRows;
import dev.descent.problem.glm.Centring;
import dev.descent.problem.glm.GlmEstimate;
import dev.descent.problem.glm.GlmProblem;
import dev.descent.problem.system.Form;
import dev.descent.problem.system.LinearSystem;
import dev.descent.rows.Machine;
import dev.descent.rows.Rows;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;

/** Plans and runs the descent of a linear system or a GLM, for {@code solve} and {@code fit}. */
final class LinearRun {
  final Resumption resumption;
  private final Run run;
  private final Rows rows;

  /** The model with its penalty settled, and its start. */
  final PenaltySelection.Tuned tuned;

  /**
   * Settles the penalty and the start.
   *
   * @param job the start of the identity that a checkpoint stores
   */
  LinearRun(
      Run run,
      Rows rows,
      Model model,
      PenaltySelection selection,
      List<String> classes,
      Start from,
      String job) {
    this.run = run;
    this.rows = rows;

    int columns = rows.dataset().columns();
    Kernel.fallbackNotice().ifPresent(run.warnings::add);

    int predictors = model.layout(columns, classes.size()).predictors();
    Machine.requireRoom((long) columns * predictors, model.labelType(classes).sizePrefix());
    rows.machine().requireResults(columns, Math.max(predictors, model.intercept() ? 3 : 2));

    Coefficients start = from.of(model.zeros(columns, rows.names(), classes), run.warnings);

    gatherIfFree(rows);
    resumption =
        Resumption.of(
            run.settings,
            rows,
            model,
            run.settings.checkpoints().isEmpty()
                ? ""
                : job + ", " + model.identity() + selection.identity(),
            start.x());
    tuned =
        selection.tune(
            new PenaltySelection.Input(rows, model, start, run.settings, resumption.ofPath()));
    tuned.path().ifPresent(run::followPath);
  }

  /** In local mode gathering copies nothing, and then even the first passes need no Spark job. */
  private void gatherIfFree(Rows some) {
    if (run.settings.placement() != Placement.EXECUTORS && some.machine().sharesRows()) {
      some.gather();
    }
  }

  /** Computes something from a finished fit, while its rows are still held. */
  @FunctionalInterface
  interface Use<T> {
    T of(GlmEstimate estimate, AbsorbedRows absorbed);
  }

  /**
   * Fits the model. If its absorbed effects separate some rows, it drops those and begins again.
   *
   * @param sizes gives the number of levels in each column of an effect
   */
  <T> T fit(List<Effect> effects, Function<Effect, int[]> sizes, Use<T> use) {
    Fitter once =
        (placed, model, centring, isFirstAttempt) -> {
          GlmProblem glm = problem(placed, model, centring);
          // A checkpoint holds the unknowns of the first attempt, from which the others follow.
          descend(glm, placed, isFirstAttempt);
          return glm;
        };
    return fit(effects, sizes, once, use);
  }

  /**
   * Runs the loop over rows that are ready, once or more, and returns the problem of its last run.
   */
  @FunctionalInterface
  interface Fitter {
    GlmProblem fit(Rows placed, Model model, Optional<Centring> centring, boolean isFirstAttempt);
  }

  GlmProblem problem(Rows placed, Model model, Optional<Centring> centring) {
    return new GlmProblem(placed, model, tuned.start().layout().classes(), centring);
  }

  /** Does the same with another way to run the loop. */
  <T> T fit(List<Effect> effects, Function<Effect, int[]> sizes, Fitter fitter, Use<T> use) {
    try (AbsorbedRows absorbed = new AbsorbedRows(rows, effects, tuned.model().family())) {
      absorbed.absorb(sizes);
      for (boolean first = true; ; first = false) {
        Rows given = absorbed.rows();
        gatherIfFree(given);
        Model model = tuned.model().absorbing(effects.size(), given.dataset());
        // Absorbed effects have no mean, so far columns beside them are centred under any method.
        Optional<Centring> centring =
            Planner.mayCentre(run.settings.options()) || !effects.isEmpty()
                ? Centring.of(rows, model, given.dataset())
                : Optional.empty();
        try (Rows centred = centring.map(moving -> moving.apply(given)).orElse(null)) {
          Rows placed = centred == null ? given : centred;
          gatherIfFree(placed);
          GlmProblem glm = fitter.fit(placed, model, centring, first);
          if (glm.separationByEffects().isEmpty()) {
            run.skip(absorbed.singletons() + absorbed.separated());
            if (!run.settings.options().isTerse()) {
              run.warnings.addAll(absorbed.warnings());
              run.warnings.addAll(glm.warnings());
            }
            return use.of(glm.at(run.result().x()), absorbed);
          }
          absorbed.dropSeparated(glm.separationByEffects().get());
        }
      }
    }
  }

  /** Solves the rows as a square system. */
  Result solve(LinearSystem system) {
    Form form = system.isSymmetric() ? Form.SPD : Form.SQUARE;
    Planner.Kind kind =
        system.isSymmetric()
            ? Planner.Kind.of(tuned.model(), Planner.Kind.SYSTEM)
            : Planner.Kind.UNSYMMETRIC;
    Plan plan = plan(planner(kind, system.rows(), system.factories()), form, system.rows());
    return run.descend(
        system.problem(plan.stages()), plan, List.of(tuned.start().x()), resumption.of(form, plan));
  }

  /** Minimises the model over the rows. */
  Result minimise(GlmProblem glm, Rows placed) {
    Result result = descend(glm, placed, true);
    run.warnings.addAll(glm.warnings());
    return result;
  }

  private Result descend(GlmProblem glm, Rows placed, boolean savesCheckpoints) {
    return descend(
        glm,
        placed,
        run.settings.options(),
        () -> starts(glm),
        plan -> savesCheckpoints ? resumption.of(Form.LEAST_SQUARES, plan) : Checkpoints.NONE);
  }

  /** Plans the descent under the job's options, and runs it under these. */
  Result descend(
      GlmProblem glm,
      Rows placed,
      Options options,
      Supplier<List<double[]>> starts,
      Function<Plan, Checkpoints> checkpoints) {
    Supplier<PlanCache.Planned> afresh =
        () -> {
          Planner planner =
              planner(
                  Planner.Kind.of(tuned.model(), Planner.Kind.SQUARES), placed, glm.factories());
          return new PlanCache.Planned(
              plan(planner, Form.LEAST_SQUARES, placed), planner.hessianIsCheap());
        };
    PlanCache.Planned planned = run.plans.of(tuned.model(), placed, afresh);
    Plan plan = planned.plan();
    if (plan.site() == Plan.Site.GRAM_ON_DRIVER) {
      glm.keepGram();
    }
    Problem smooth = glm.problem(plan.stages(), plan.algorithm(), planned.hessianIsCheap());
    Problem problem = glm.proximalTerm().map(smooth::with).orElse(smooth);
    return run.descend(problem, plan, starts.get(), checkpoints.apply(plan), options);
  }

  /** Returns the start. If the user gave it, the usual start may follow as a second candidate. */
  List<double[]> starts(GlmProblem glm) {
    double[] given = tuned.start().x();
    boolean planned = Planner.mayImproveStart(run.settings.options());
    double[] first = glm.start().from(given, planned);
    if (tuned.path().isPresent() || Vec.largest(given) == 0) {
      return List.of(first);
    }
    glm.start().requireFeasible(given);
    return planned && !tuned.model().family().actsOnResidual()
        ? List.of(first, glm.start().usual())
        : List.of(first);
  }

  private Planner planner(Planner.Kind kind, Rows placed, List<PreconditionerFactory> factories) {
    return new Planner(
        kind,
        placed.dataset(),
        factories,
        placed.machine(),
        run.settings.options(),
        run.settings.placement());
  }

  private Plan plan(Planner planner, Form form, Rows placed) {
    Plan plan = resumption.plan(form).flatMap(planner::resume).orElseGet(planner::plan);
    if (plan.site() == Plan.Site.ROWS_ON_DRIVER) {
      placed.gather();
    }
    return plan;
  }
}
