package dev.descent.selection;

import dev.descent.base.Vec;
import dev.descent.base.Words;
import dev.descent.optimize.InvalidInputException;
import dev.descent.optimize.Options;
import dev.descent.optimize.Status;
import dev.descent.optimize.StopRule;
import dev.descent.optimize.engine.problem.Box;
import dev.descent.optimize.engine.problem.Checkpoints;
import dev.descent.optimize.engine.problem.Snapshot;
import dev.descent.optimize.engine.problem.Verdict;
import dev.descent.plan.Placement;
import dev.descent.problem.Model;
import dev.descent.problem.Penalty;
import dev.descent.problem.glm.Centring;
import dev.descent.rows.Rows;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.DoubleSummaryStatistics;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.DoubleSupplier;
import java.util.function.IntPredicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** Fits a regularisation path from the strongest penalty down, and cross-validates each penalty. */
public final class PathSolver {
  /** A step keeps at most so many coefficients, which are enough to plot and to start from. */
  private static final int MOST_KEPT = 20_000;

  /** With fewer entries than this, the folds are always fitted to their full accuracy. */
  private static final long FEW_ENTRIES = 2_000_000;

  private static final double KKT_SHARE = 0.1;
  private static final double LOOSEST = 5e-4;

  private static final Set<Status> LIMITS = EnumSet.of(Status.ITERATION_LIMIT, Status.TIME_LIMIT);

  private final PenaltySearch search;
  private final Options options;
  private final Checkpoints checkpoints;
  private final Observer observer;
  private final long startNanos = System.nanoTime();
  private CrossValidationContext context;
  private FoldDraw draw = FoldDraw.INVARIANT;
  private Optional<Centring> centring = Optional.empty();

  /** Receives each penalty once it has been scored. */
  @FunctionalInterface
  public interface Observer {
    void show(PenaltyPath.Step step, int done, int planned);
  }

  /** Makes a solver whose folds keep to the tolerance and limits of the final fit's options. */
  public PathSolver(
      PenaltySearch search, Options options, Checkpoints checkpoints, Observer observer) {
    this.search = search;
    this.options = options;
    this.checkpoints = checkpoints;
    this.observer = observer;
  }

  public PenaltyPath run(Rows given, Model model, List<String> classes, Placement placement) {
    centring = Centring.of(given, model);
    draw = checkpoints.latest().flatMap(FoldDraw::of).orElse(draw);
    try (Rows distinct =
            search.column().isEmpty() ? given.numbered(draw.content(given, classes.size())) : null;
        Rows centred =
            centring.map(shift -> shift.apply(distinct == null ? given : distinct)).orElse(null)) {
      Rows rows = centred != null ? centred : distinct != null ? distinct : given;
      Folds folds = new Folds(rows, search, draw, model, classes);
      context = new CrossValidationContext(rows, model, classes.size(), folds, placement);
      boolean screens =
          model.penalty().l1() > 0
              && context.columns() > Screening.WORTHWHILE
              && !GramFits.suits(context);
      try (FoldFits fits = screens ? new Screening(context) : FoldFits.of(context)) {
        return solve(fits);
      }
    }
  }

  private PenaltyPath solve(FoldFits fits) {
    Optional<Snapshot> saved =
        checkpoints.latest().filter(state -> PathState.canResume(state, search));
    saved.ifPresent(fits::restore);
    PathState state = saved.map(PathState::restore).orElseGet(() -> begin(fits));
    Snapshot resumable = restart(state, fits);
    Optional<Verdict> cut = Optional.empty();
    while (!state.hasEnded(search)) {
      Snapshot latest = resumable;
      checkpoints.offer(state.steps.size(), cut.isPresent(), () -> latest);
      if (cut.isPresent()) {
        return finish(state, cut);
      }
      cut = advance(state, fits);
      if (cut.isEmpty() && state.isAtRestart()) {
        resumable = restart(state, fits);
      }
    }
    checkpoints.offer(state.steps.size(), true, () -> state.snapshot(draw));
    return finish(state, cut);
  }

  /** Returns a checkpoint from which another process continues with bitwise identical results. */
  private Snapshot restart(PathState state, FoldFits fits) {
    fits.dropUnsavedState();
    Snapshot snapshot = state.snapshot(draw);
    fits.save(snapshot);
    return snapshot;
  }

  private PathState begin(FoldFits fits) {
    List<SparseCoefficients> starts =
        new ArrayList<>(Collections.nCopies(context.members(), SparseCoefficients.NONE));
    DoubleSupplier lambdaMax =
        () -> {
          Penalty penalty = context.model().penalty();
          IntPredicate penalised =
              j -> context.columnOf(j) >= 0 && penalty.elasticNetPenalises(context.columnOf(j));
          Box box = penalty.box();
          int count = context.layout().size();
          Box pinned =
              new Box(
                  Vec.of(count, j -> penalised.test(j) ? box.clamp(j, 0) : box.low(j)),
                  Vec.of(count, j -> penalised.test(j) ? box.clamp(j, 0) : box.high(j)));
          List<FoldFits.Fitted> empty =
              fits.fit(
                  penalty.sized(0, 0).with(penalty.exempt(), pinned),
                  List.copyOf(starts),
                  foldOptions(0, Optional.empty()));
          IntStream.range(0, starts.size()).forEach(k -> starts.set(k, empty.get(k).x()));
          return Vec.largest(
              context.lambdaMaxOfEach(
                  fits.gradient(context, starts.get(context.folds().count()).dense()),
                  penalty.l1Factors(context.rows()),
                  box));
        };
    return new PathState(PenaltySequence.of(search, context, lambdaMax), starts);
  }

  private Optional<Duration> timeLeft() {
    return options.timeLeft(System.nanoTime() - startNanos);
  }

  /**
   * Returns the relative gradient to which the folds must be fitted at an L1 penalty, for the
   * choice not to depend on it. The first penalty of an automatic path is the size of the null
   * model's gradient, so this keeps the violation of the KKT conditions at a small share of the
   * penalty. It is 0 where full accuracy costs little.
   */
  private double foldTolerance(double l1, PathState state) {
    boolean costly = context.rows().dataset().entries() > FEW_ENTRIES && !GramFits.suits(context);
    return costly && search.l1().isAuto()
        ? Math.min(LOOSEST, KKT_SHARE * l1 / state.penalties.get(0)[0])
        : 0;
  }

  private Options foldOptions(double enough, Optional<Duration> time) {
    Options planned =
        Options.defaults()
            .withTolerance(
                Math.max(
                    enough,
                    options.stopRules().contains(StopRule.RESIDUAL) ? options.tolerance() : 0));
    Options counted =
        options.maxIterations().isPresent()
            ? planned.withMaxIterations(options.maxIterations().getAsLong())
            : planned;
    return time.map(counted::withTimeLimit).orElse(counted);
  }

  /** Fits the next penalty, or returns the limit that ended the path. */
  private Optional<Verdict> advance(PathState state, FoldFits fits) {
    double[] next = state.penalties.get(state.steps.size());
    List<FoldFits.Fitted> fitted =
        timeLeft().filter(Duration::isZero).isPresent()
            ? List.of()
            : fits.fit(
                context.model().penalty().sized(next[0], next[1]),
                state.starts(),
                foldOptions(foldTolerance(next[0], state), timeLeft()));
    Optional<Status> limit =
        fitted.isEmpty()
            ? Optional.of(Status.TIME_LIMIT)
            : fitted.stream()
                .map(fit -> fit.verdict().status())
                .filter(LIMITS::contains)
                .findFirst();
    if (limit.isPresent()) {
      return Optional.of(
          Verdict.of(
              limit.get(),
              "The path had done %s of its %s penalties where %s ended the folds' fits at %s, so"
                  + " the choice may not be the best. Raise %3$s.",
              state.steps.size(),
              state.penalties.size(),
              limit.get() == Status.TIME_LIMIT ? "--time-limit" : "--max-iterations",
              PenaltyPath.name(search, next[0], next[1])));
    }
    Optional<Verdict> unbounded =
        fitted.stream()
            .map(FoldFits.Fitted::verdict)
            .filter(verdict -> verdict.status() == Status.UNBOUNDED)
            .findFirst();
    if (unbounded.isPresent() && state.steps.isEmpty()) {
      throw InvalidInputException.invalid(
          "Even at %s, the rows that some fold trains on have no best fit. %s",
          PenaltyPath.name(search, next[0], next[1]), unbounded.get().message());
    }
    state.inexact.set(
        state.steps.size(),
        fitted.stream().anyMatch(fit -> fit.verdict().status() != Status.CONVERGED));
    PenaltyPath.Step step = scored(next, fitted, unbounded.isEmpty());
    state.add(step, fitted.stream().map(FoldFits.Fitted::x).toList());
    observer.show(step, state.steps.size(), state.penalties.size());
    return Optional.empty();
  }

  private PenaltyPath.Step scored(double[] penalty, List<FoldFits.Fitted> fitted, boolean finite) {
    Folds folds = context.folds();
    double weight = context.rows().dataset().weight();
    double loss =
        finite
            ? fitted.stream().limit(folds.count()).mapToDouble(FoldFits.Fitted::heldOut).sum()
                / weight
            : Double.NaN;
    double spread =
        Vec.sum(
                Vec.of(
                    folds.count(),
                    k ->
                        folds.weight(k)
                            * Math.pow(fitted.get(k).heldOut() / folds.weight(k) - loss, 2)))
            / weight;
    SparseCoefficients all = fitted.get(folds.count()).x();
    return new PenaltyPath.Step(
        penalty[0],
        penalty[1],
        Arrays.stream(all.indices()).filter(j -> context.columnOf(j) >= 0).count(),
        loss,
        Math.sqrt(spread / (folds.count() - 1)),
        kept(all));
  }

  /**
   * Returns the coefficients of the uncentred columns, or the largest effects if there are too
   * many.
   */
  private SparseCoefficients kept(SparseCoefficients fit) {
    double[] moved = Arrays.copyOf(fit.dense(), context.layout().size());
    double[] x = centring.map(shift -> shift.out(moved)).orElse(moved);
    if (fit.indices().length <= MOST_KEPT + 1) {
      return SparseCoefficients.of(x);
    }
    double[] variances = context.rows().stats(context.model().intercept()).variances();
    double[] effects =
        Vec.of(
            x.length,
            j ->
                context.columnOf(j) < 0
                    ? Double.MAX_VALUE
                    : x[j] * x[j] * variances[context.columnOf(j)]);
    return SparseCoefficients.of(x, Arrays.stream(Vec.largestFirst(effects, MOST_KEPT)).sorted());
  }

  private PenaltyPath finish(PathState state, Optional<Verdict> cut) {
    List<PenaltyPath.Step> steps = state.steps;
    int chosen = PenaltyPath.choose(steps, search.choose());
    List<String> warnings = new ArrayList<>();
    if (chosen < 0 && cut.isEmpty()) {
      throw InvalidInputException.invalid(
          "The held-out loss is not finite at any penalty: some held-out row lies outside the range"
              + " of the link. Use another --link.");
    }
    if (cut.isEmpty()) {
      atAnEnd("--l1", search.l1(), steps, chosen, PenaltyPath.Step::l1).ifPresent(warnings::add);
      atAnEnd("--l2", search.l2(), steps, chosen, PenaltyPath.Step::l2).ifPresent(warnings::add);
    }
    int[] inexact = state.inexact.stream().toArray();
    if (inexact.length > 0) {
      warnings.add(
          "Some fold's fit did not converge at %s, so the held-out loss there is less exact, or missing."
              .formatted(
                  Words.list(
                      inexact.length,
                      3,
                      k ->
                          PenaltyPath.name(
                              search, steps.get(inexact[k]).l1(), steps.get(inexact[k]).l2()))));
    }
    return new PenaltyPath(
        search, context.folds().count(), List.copyOf(steps), chosen, warnings, cut);
  }

  private Optional<String> atAnEnd(
      String option,
      PenaltyGrid sizes,
      List<PenaltyPath.Step> steps,
      int chosen,
      ToDoubleFunction<PenaltyPath.Step> size) {
    DoubleSummaryStatistics tried = steps.stream().mapToDouble(size).summaryStatistics();
    double value = size.applyAsDouble(steps.get(chosen));
    boolean weakest = value == tried.getMin();
    if (!(sizes.varies() && value > 0 && (weakest || value == tried.getMax()))) {
      return Optional.empty();
    }
    if (weakest && search.l1().isAuto() && search.l2().isAuto()) {
      return Optional.empty(); // That is the plain lasso or ridge, which is an ordinary choice.
    }
    String advice =
        weakest
            ? "a weaker penalty, or none, may be better still"
            : sizes.isAuto() || steps.get(chosen).nonzeros() == 0
                ? "no column seems to help"
                : "a stronger one may be better still";
    return Optional.of(
        "The chosen %s %s is at the end of the path, where it is %s, so %s."
            .formatted(option, Words.number(value, 6), weakest ? "weakest" : "strongest", advice));
  }
}
