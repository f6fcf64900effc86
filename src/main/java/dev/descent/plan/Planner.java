package dev.descent.plan;

import static dev.descent.plan.Candidates.isExact;
import static dev.descent.plan.Candidates.quality;

import dev.descent.base.Words;
import dev.descent.optimize.Options;
import dev.descent.optimize.Scaling;
import dev.descent.optimize.StopRule;
import dev.descent.optimize.engine.Algorithm;
import dev.descent.optimize.engine.problem.Preconditioner.Quality;
import dev.descent.preconditioner.PreconditionerFactory;
import dev.descent.preconditioner.PreconditionerSchedule.Stage;
import dev.descent.problem.Model;
import dev.descent.rows.DatasetStats;
import dev.descent.rows.Machine;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Chooses the method, step, preconditioners and placement of a run by their estimated times. */
public final class Planner {
  /** Up to this many entries, double-double arithmetic costs no time that matters. */
  private static final long FEW_ENTRIES = 2_000_000;

  /** A guess at the passes of a textbook run. */
  static final int TEXTBOOK_PASSES = 300;

  /** A run with incomplete LU factors costs about so many iterations of the stage before it. */
  private static final double INCOMPLETE_LU_PASSES = 100;

  /** The cost of a stage to which no run switches for being slow. */
  private static final double ONLY_AFTER_FAILURE = 1e12;

  /** The kinds of problem. */
  public enum Kind {
    SYSTEM,
    /** A square system that is not taken for symmetric. */
    UNSYMMETRIC,
    SQUARES,
    /** Any objective that is not quadratic, which includes those with a proximal term. */
    LOSS;

    boolean isSystem() {
      return this == SYSTEM || this == UNSYMMETRIC;
    }

    /** Returns the kind of a model, or of the system that stands for it. */
    public static Kind of(Model model, Kind ifQuadratic) {
      return model.family().isQuadratic() && !model.penalty().isNonsmooth() ? ifQuadratic : LOSS;
    }
  }

  private final Kind kind;
  private final DatasetStats data;

  private final Options options;
  private final Prices prices;
  private final Placer placer;
  private final Candidates candidates;

  /** Prepares to choose among the preconditioners of a problem. */
  public Planner(
      Kind kind,
      DatasetStats data,
      List<PreconditionerFactory> factories,
      Machine machine,
      Options options,
      Placement placement) {
    this.kind = kind;
    this.data = data;

    this.options = options;
    prices = new Prices(kind, data, machine.unspilled());
    placer = new Placer(placement, new Prices(kind, data, machine));
    candidates = new Candidates(kind, data, factories, options, prices, placer);
  }

  /** Returns whether the columns may be centred. */
  public static boolean mayCentre(Options options) {
    return asksOnlyForTheAnswer(options);
  }

  /** Returns whether a system's rows may be scaled. */
  public static boolean mayEquilibrate(Options options) {
    return asksOnlyForTheAnswer(options);
  }

  /** Returns whether a system that is not definite may be solved as a square one. */
  public static boolean mayChangeForm(Options options) {
    return asksOnlyForTheAnswer(options);
  }

  /** Returns whether a run may begin at a better point than the given one. */
  public static boolean mayImproveStart(Options options) {
    return asksOnlyForTheAnswer(options);
  }

  /** A named method fixes the iterates, and the other stop rules fix the norm of the gradient. */
  private static boolean asksOnlyForTheAnswer(Options options) {
    return !options.isTextbook() && options.stopRules().equals(Set.of(StopRule.RESIDUAL));
  }

  /** Plans a run. */
  public Plan plan() {
    List<PreconditionerFactory> allowed = candidates.allowed();
    boolean asked = options.isTextbook() || options.scaling() != Scaling.AUTO;
    PreconditionerFactory first =
        allowed.size() == 1 ? allowed.get(0) : candidates.cheapest(allowed.stream());
    double passes =
        allowed.size() == 1 && !isExact(first)
            ? TEXTBOOK_PASSES
            : prices.passes(candidates.cost(first));
    List<Stage> stages = schedule(first, allowed);
    if (kind == Kind.UNSYMMETRIC && !options.isTextbook() && !isExact(first)) {
      stages = withFallbacks(stages);
    }
    boolean needsRows =
        stages.stream()
            .map(stage -> stage.among(candidates.factories).orElseThrow())
            .anyMatch(candidates::needsRowsOnDriver);
    Plan.Site site = placer.site(options.isTextbook() || needsRows ? TEXTBOOK_PASSES : passes);
    if (kind == Kind.SQUARES && candidates.exactFactory().isPresent()) {
      boolean slow = options.isTextbook() && !isExact(first) && data.entries() > FEW_ENTRIES / 20;
      site = placer.withGram(site, candidates.cost(candidates.exactFactory().get()), passes, slow);
    }
    String reason = (asked ? "as asked" : first.description().reason()) + placer.reason(site);
    double forecast = asked ? 0 : prices.run(candidates.cost(first), site);
    Algorithm algorithm = algorithm(first, site);
    if (kind == Kind.UNSYMMETRIC) {
      algorithm = algorithm.unsymmetric(directions(site));
      // Multigrid is on offer where the diagonal is dominant, and then Richardson's iteration
      // converges.
      if (!options.isTextbook()
          && options.scaling() != Scaling.NONE
          && candidates.factories.stream()
              .anyMatch(
                  factory -> factory.description().name().equals(Scaling.MULTILEVEL.toString()))) {
        algorithm = algorithm.accelerated();
      }
      reason +=
          algorithm.memory() == 0
              ? ""
              : ", and %s in %s"
                  .formatted(
                      Words.count(algorithm.memory(), "direction is kept", "directions are kept"),
                      Words.size(16.0 * algorithm.memory() * data.columns()));
    }
    return checked(algorithm, stages, site, forecast, reason);
  }

  /**
   * Returns how many directions an unsymmetric system keeps. Each takes two vectors, and together
   * they get at most a quarter of the heap. They save iterations, which matters more where each is
   * a Spark job.
   */
  private int directions(Plan.Site site) {
    int wanted = site == Plan.Site.EXECUTORS ? 16 : 5;
    return (int)
        Math.max(1, Math.min(wanted, prices.machine().memory() / 4 / (16L * data.columns())));
  }

  /** Returns the plan of a checkpoint, if this release has its preconditioners. */
  public Optional<Plan> resume(Plan saved) {
    if (!saved.stages().stream().allMatch(stage -> stage.among(candidates.factories).isPresent())) {
      return Optional.empty();
    }
    // Gathered rows give the bits of the executors, so the placement may change.
    boolean stays =
        saved.site() == Plan.Site.GRAM_ON_DRIVER && placer.placement() != Placement.EXECUTORS;
    Plan.Site site = stays ? saved.site() : placer.site(TEXTBOOK_PASSES);
    String reason = saved.reason().replaceFirst(";.*", "") + placer.reason(site);
    return Optional.of(checked(saved.algorithm(), saved.stages(), site, saved.seconds(), reason));
  }

  /** Returns whether a Hessian is cheap enough to build for a check alone. */
  public boolean hessianIsCheap() {
    return candidates
        .exactFactory()
        .filter(
            exact -> candidates.build(exact) < Math.max(1, 20 * prices.pass(Plan.Site.EXECUTORS)))
        .isPresent();
  }

  /** Lists the stages. Each is the cheapest preconditioner that may follow the one before. */
  private List<Stage> schedule(PreconditionerFactory first, List<PreconditionerFactory> allowed) {
    boolean cheap =
        quality(first) != Quality.ROUGH
            && candidates.build(first) < Math.max(4 * prices.pass(candidates.usualSite), 0.02);
    List<Stage> stages = new ArrayList<>();
    stages.add(
        new Stage(first.description().name(), first.description().size(), 0, cheap ? 1e-4 : 0.02));
    for (PreconditionerFactory last = first; allowed.size() > 1 && !isExact(last); ) {
      PreconditionerFactory before = last;
      last = candidates.cheapest(allowed.stream().filter(next -> follows(before, next)));
      if (last == null) {
        break;
      }
      double worth =
          prices.run(candidates.cost(last), candidates.usualSite)
              / prices.iteration(candidates.cost(before), candidates.usualSite);
      stages.add(stage(last, worth));
    }
    return stages;
  }

  /**
   * Adds the stages of an unsymmetric system that serve where the others fail: ever fuller
   * incomplete LU factors, until dense ones are cheaper. Without dense ones, the first stage gets
   * another turn, since it may only have been slow, and the normal equations come last.
   */
  private List<Stage> withFallbacks(List<Stage> usual) {
    Optional<PreconditionerFactory> dense =
        usual.get(usual.size() - 1).among(candidates.factories).filter(Candidates::isExact);
    List<Stage> stages =
        new ArrayList<>(usual.subList(0, usual.size() - (dense.isPresent() ? 1 : 0)));
    double limit = dense.map(candidates::build).orElse(Double.POSITIVE_INFINITY);
    List<PreconditionerFactory> fallbacks =
        candidates.factories.stream()
            .filter(PreconditionerFactory::isFallback)
            .filter(candidates::fits)
            .toList();
    List<Stage> incomplete =
        fallbacks.stream()
            .filter(factory -> factory.needsRowsOnDriver() && options.scaling() == Scaling.AUTO)
            .filter(factory -> candidates.build(factory) < limit)
            .map(factory -> stage(factory, INCOMPLETE_LU_PASSES))
            .toList();
    stages.addAll(incomplete);
    if (dense.isPresent()) {
      double worth = usual.get(usual.size() - 1).worth();
      stages.add(
          stage(dense.get(), Math.min(worth, incomplete.isEmpty() ? worth : INCOMPLETE_LU_PASSES)));
      return stages;
    }
    if (!incomplete.isEmpty()) {
      stages.add(stage(usual.get(0).among(candidates.factories).orElseThrow(), ONLY_AFTER_FAILURE));
    }
    fallbacks.stream()
        .filter(factory -> !factory.needsRowsOnDriver())
        .forEach(factory -> stages.add(stage(factory, ONLY_AFTER_FAILURE)));
    return stages;
  }

  private static Stage stage(PreconditionerFactory factory, double worth) {
    return new Stage(factory.description().name(), factory.description().size(), worth, 0.02);
  }

  private boolean follows(PreconditionerFactory before, PreconditionerFactory next) {
    if (quality(next) != Quality.ROUGH || quality(before) != Quality.ROUGH) {
      return isExact(next);
    }
    // A preconditioner that may not help must not slow each iteration much.
    return candidates.build(next) > 3 * candidates.build(before)
        && candidates.cost(next).iterations() <= 1.2 * candidates.cost(before).iterations()
        && (next.costsByPoint()
            || prices.iteration(candidates.cost(next), candidates.usualSite)
                < 3 * prices.iteration(candidates.cost(before), candidates.usualSite));
  }

  private Algorithm algorithm(PreconditionerFactory factory, Plan.Site site) {
    boolean quadratic = kind != Kind.LOSS;
    boolean precise = quadratic && (data.entries() <= FEW_ENTRIES || options.tolerance() < 1e-13);
    long limit =
        Math.max(
            site == Plan.Site.EXECUTORS ? 10_000 : 100_000, quadratic ? 10L * data.columns() : 0);
    if (options.isTextbook()) {
      return Algorithm.textbook(options, quadratic, precise, limit);
    }
    if (!quadratic) {
      return factory.solvesInPasses() ? Algorithm.newton(limit) : Algorithm.quasiNewton(limit);
    }
    return isExact(factory) && site != Plan.Site.GRAM_ON_DRIVER
        ? Algorithm.refinement(precise, limit)
        : Algorithm.conjugateGradients(precise, limit);
  }

  private Plan checked(
      Algorithm algorithm, List<Stage> stages, Plan.Site site, double seconds, String reason) {
    prices.machine().requireRoom(data.columns(), algorithm.method());
    return new Plan(algorithm, stages, site, data.partitions(), seconds, reason);
  }
}
