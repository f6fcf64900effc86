package dev.descent.selection;

import dev.descent.base.Vec;
import dev.descent.optimize.Options;
import dev.descent.optimize.Result;
import dev.descent.optimize.engine.Loop;
import dev.descent.optimize.engine.problem.Problem;
import dev.descent.optimize.engine.problem.Snapshot;
import dev.descent.plan.Plan;
import dev.descent.plan.Planner;
import dev.descent.preconditioner.PreconditionerSchedule;
import dev.descent.problem.Penalty;
import dev.descent.problem.glm.GlmObjective;
import dev.descent.problem.glm.GlmProblem;
import dev.descent.rows.Rows;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** Fits each member with a loop of its own over the rows, and all of them in the same passes. */
final class PassFits implements FoldFits {
  /**
   * The tightest tolerance. A fold's coefficients are only scored, and this gives its held-out loss
   * about seven digits.
   */
  private static final double TOLERANCE = 1e-7;

  /** What a member holds for each unknown, with the memory of L-BFGS. */
  private static final int BYTES_AN_UNKNOWN = 900;

  /** What a member's sample of sparse rows takes, which is more than most dense ones do. */
  private static final long BYTES_OF_A_SAMPLE = 6_000_000;

  private static final String UPDATERS = "path.scalers";

  private final CrossValidationContext context;

  private final List<Rows> training;

  /** Each member's model over its rows, or null. It serves until more than the L1 size changes. */
  private final GlmProblem[] models;

  /** The problem that the loop solves for each of those models, or null until it is needed. */
  private final Problem[] problems;

  /**
   * The saved state of each member's preconditioner updater, or null. A new problem takes it over,
   * and so goes on with the preconditioner that the last one had moved up to.
   */
  private final Snapshot[] updaters;

  /** The L1 and L2 penalty of the plan to which those states belong. */
  private double[] plannedSizes = new double[0];

  private Penalty planned;
  private Plan plan;
  private int atOnce;

  PassFits(CrossValidationContext context) {
    this.context = context;
    training = context.training();
    models = new GlmProblem[context.members()];
    problems = new Problem[context.members()];
    updaters = new Snapshot[context.members()];
  }

  /** Returns what a member holds under the largest preconditioner that the plan may reach. */
  private double bytesOfAMember(GlmProblem glm) {
    double preconditioner =
        plan.stages().stream()
            .mapToDouble(stage -> stage.among(glm.factories()).orElseThrow().cost(1).memory())
            .max()
            .orElseThrow();
    // Half of a preconditioner's memory is needed only to build it, which few members do at once.
    return preconditioner / 2
        + (double) BYTES_AN_UNKNOWN * context.unknowns()
        + (double) Math.min(BYTES_OF_A_SAMPLE, context.rows().dataset().bytes());
  }

  @Override
  public List<Fitted> fit(Penalty penalty, List<SparseCoefficients> starts, Options options) {
    Options foldOptions = options.withTolerance(Math.max(TOLERANCE, options.tolerance()));
    if (planned == null
        || planned.l2() != penalty.l2()
        || (planned.l1() > 0) != (penalty.l1() > 0)
        || !planned.box().isSameAs(penalty.box())) {
      Arrays.fill(models, null);
      Arrays.fill(problems, null);
      // Plans for the path's first L1 penalty, so that a resumed run gets the same plan.
      planned = penalty.sized(penalty.l1() > 0 ? context.model().penalty().l1() : 0, penalty.l2());
      double[] sizes = {planned.l1(), planned.l2()};
      if (plan != null || !Arrays.equals(sizes, plannedSizes)) {
        Arrays.fill(updaters, null);
      }
      plannedSizes = sizes;
      GlmProblem whole = glm(context.rows());
      Planner planner = planner(context.rows(), whole);
      plan = planner.resume(planner.plan()).orElseThrow(); // Placed as a long run is.
      atOnce = context.atOnce(bytesOfAMember(whole));
      if (plan.site() == Plan.Site.ROWS_ON_DRIVER) {
        context.rows().gather();
      }
    }
    List<Fitted> fitted = new ArrayList<>();
    context.eachMember(atOnce, k -> fit(k, penalty, starts.get(k), foldOptions), fitted::add);
    return fitted;
  }

  private GlmProblem glm(Rows rows) {
    return new GlmProblem(rows, context.model().with(planned), context.classes(), Optional.empty());
  }

  /** Plans for one tolerance, so that it does not matter at which penalty a run began. */
  private Planner planner(Rows rows, GlmProblem glm) {
    return new Planner(
        Planner.Kind.of(context.model().with(planned), Planner.Kind.SQUARES),
        rows.dataset(),
        glm.factories(),
        context.rows().machine(),
        Options.defaults().withTolerance(TOLERANCE),
        context.placement());
  }

  private Problem prepare(int index, GlmProblem glm) {
    // Which preconditioners are available can depend on the rows.
    List<PreconditionerSchedule.Stage> stages =
        plan.stages().stream().allMatch(stage -> stage.among(glm.factories()).isPresent())
            ? plan.stages()
            : planner(training.get(index), glm).plan().stages();
    Problem problem = glm.problem(stages, plan.algorithm(), false);
    if (updaters[index] != null) {
      problem.updater().restore(updaters[index]);
    }
    return problem;
  }

  private Fitted fit(int index, Penalty penalty, SparseCoefficients start, Options options) {
    GlmProblem glm = models[index] == null ? glm(training.get(index)) : models[index];
    Problem base = problems[index] == null ? prepare(index, glm) : problems[index];
    if (atOnce >= context.members()) {
      models[index] = glm;
      problems[index] = base;
    }
    double l1Ratio = Vec.ratio(penalty.l1(), planned.l1());
    Problem problem = glm.proximalTerm().map(term -> base.with(term.times(l1Ratio))).orElse(base);
    double[] first =
        start.length() > 0
            ? start.dense()
            : glm.start().from(new double[context.layout().size()], true);
    Result result = Loop.run(problem, first, options, plan.algorithm());
    updaters[index] = new Snapshot();
    problem.updater().save(updaters[index]);
    double[] x = result.x();
    if (index == context.folds().count()) {
      return new Fitted(x, result, 0);
    }
    Rows heldOut = context.folds().heldOut(context.lockstep(), index);
    return new Fitted(
        x, result, GlmObjective.loss(heldOut, context.model(), context.classes(), x).value());
  }

  /** A model is kept for its sample of the rows, unless it has a scale that the fits have moved. */
  @Override
  public void dropUnsavedState() {
    Arrays.fill(problems, null);
    if (context.hasScale()) {
      Arrays.fill(models, null);
    }
  }

  @Override
  public void save(Snapshot snapshot) {
    snapshot.put(UPDATERS, plannedSizes);
    for (int k = 0; k < updaters.length; k++) {
      if (updaters[k] != null) {
        String prefix = UPDATERS + k + ".";
        updaters[k].arrays().forEach((name, values) -> snapshot.put(prefix + name, values));
      }
    }
  }

  @Override
  public void restore(Snapshot snapshot) {
    plannedSizes = snapshot.has(UPDATERS) ? snapshot.array(UPDATERS) : plannedSizes;
    for (int k = 0; k < updaters.length; k++) {
      String prefix = UPDATERS + k + ".";
      Snapshot saved = new Snapshot();
      snapshot.arrays().keySet().stream()
          .filter(name -> name.startsWith(prefix))
          .forEach(name -> saved.put(name.substring(prefix.length()), snapshot.array(name)));
      updaters[k] = saved.arrays().isEmpty() ? null : saved;
    }
  }
}
