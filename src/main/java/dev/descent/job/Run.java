package dev.descent.job;

import dev.descent.base.ColumnNames;
import dev.descent.base.Vec;
import dev.descent.input.TrainingData;
import dev.descent.kernel.Block;
import dev.descent.optimize.Options;
import dev.descent.optimize.Result;
import dev.descent.optimize.engine.Loop;
import dev.descent.optimize.engine.function.FunctionPlan;
import dev.descent.optimize.engine.problem.Checkpoints;
import dev.descent.optimize.engine.problem.Evaluator;
import dev.descent.optimize.engine.problem.Point;
import dev.descent.optimize.engine.problem.Problem;
import dev.descent.optimize.engine.problem.Verdict;
import dev.descent.output.RunReport;
import dev.descent.output.Surface;
import dev.descent.plan.Placement;
import dev.descent.plan.Plan;
import dev.descent.problem.Coefficients;
import dev.descent.problem.system.Form;
import dev.descent.rows.ExecutorKernels;
import dev.descent.rows.PassCounter;
import dev.descent.rows.Rows;
import dev.descent.selection.PenaltyPath;
import dev.descent.spark.CachedBlocks;
import dev.descent.spark.runtime.Sentinel;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;
import org.apache.spark.SparkContext;
import org.apache.spark.api.java.JavaRDD;

/**
 * The runner of every job. It caches the rows, runs the loop, and reports times, passes and
 * warnings.
 */
final class Run {
  /** The most rows for which the report gets a grid of objective values. */
  private static final long ROWS_FOR_GRID = 20_000;

  /**
   * An expression costs far more for each byte than a linear model, so only few rows are gathered.
   */
  private static final long GATHER_BYTES = 256 << 10;

  final Settings settings;
  final PlanCache plans;
  final List<String> warnings = new ArrayList<>();
  private final String command;
  private final Map<String, Double> seconds = new LinkedHashMap<>();
  private long lapStart = System.nanoTime();

  /** The passes made before this run, or counted by the loop itself. */
  private long counted = PassCounter.soFar();

  private long rows;
  private long skipped;
  private Optional<Verdict> cut = Optional.empty();
  private Optional<ExecutorKernels> kernels = Optional.empty();
  private Plan plan;
  private Result result;
  private Optional<Surface> surface = Optional.empty();

  Run(String command, Settings settings) {
    this(command, settings, new PlanCache());
  }

  Run(String command, Settings settings, PlanCache plans) {
    this.plans = plans;
    this.command = command;
    this.settings = settings;
  }

  /** Adds the time since the last call to a phase. */
  void lap(String phase) {
    long now = System.nanoTime();
    seconds.merge(phase, (now - lapStart) / 1e9, Double::sum);
    lapStart = now;
  }

  private void firstLap(String phase) {
    if (!seconds.containsKey(phase)) {
      lap(phase);
    }
  }

  /** Caches some rows, and runs a job over them that Spark can cancel. */
  RunReport over(JavaRDD<Block> blocks, ColumnNames names, Function<Rows, RunReport> job) {
    try (Rows prepared = CachedBlocks.of(blocks, settings.partitions(), names)) {
      return over(prepared, () -> job.apply(prepared));
    }
  }

  /** Reads and caches a table, and runs a job over it. */
  RunReport over(Supplier<TrainingData> table, BiFunction<TrainingData, Rows, RunReport> job) {

    try (TrainingData data = table.get();
        Rows prepared = data.prepare(settings.partitions())) {
      warnings.addAll(data.warnings());
      skipped = data.skipped(prepared.dataset().rows());
      return over(prepared, () -> job.apply(data, prepared));
    }
  }

  /** Runs a job that Spark can cancel, over blocks that are already cached. */
  <T> T over(Rows prepared, Supplier<T> job) {
    kernels = prepared.kernels();
    rows = prepared.dataset().rows();
    lap("read");
    return prepared.cancellable(job);
  }

  /** Does the same over cached rows of any type. */
  <T> T over(SparkContext spark, long count, Supplier<T> job) {
    rows = count;
    lap("read");
    return Sentinel.guard(spark, job);
  }

  /** Counts some of the cached rows as skipped. */
  void skip(long count) {
    rows -= count;
    skipped += count;
  }

  /**
   * Returns where a general function is evaluated, given whether its rows are few enough to gather.
   */
  Plan.Site site(boolean few) {
    boolean gathers =
        settings.placement() == Placement.AUTO ? few : settings.placement() == Placement.DRIVER;
    return gathers ? Plan.Site.ROWS_ON_DRIVER : Plan.Site.EXECUTORS;
  }

  /** Returns where an expression is evaluated, and gathers its rows if that is the driver. */
  Plan.Site place(Rows prepared, boolean freeToGather) {
    Plan.Site site = site(freeToGather || prepared.dataset().bytes() <= GATHER_BYTES);
    if (site == Plan.Site.ROWS_ON_DRIVER) {
      prepared.gather();
    }
    return site;
  }

  /**
   * Records the regularisation path that chose the penalty. If a limit cut the path short, the run
   * ends with that status.
   */
  void followPath(PenaltyPath path) {
    lap("path");
    warnings.addAll(path.warnings());
    cut = path.cut();
  }

  /** Minimises a general function. It saves no checkpoints unless it is given a resumption. */
  Result descend(
      FunctionPlan chosen,
      Plan.Site site,
      int partitions,
      double[] start,
      Optional<Resumption> resumption) {
    kernels = Optional.empty(); // A general function uses none.
    Plan ofFunction = Plan.of(chosen, site, partitions);
    return descend(
        chosen.problem(),
        ofFunction,
        List.of(start),
        resumption.map(saved -> saved.of(Form.LEAST_SQUARES, ofFunction)).orElse(Checkpoints.NONE));
  }

  /** Runs the loop from the first of some starts, or from the second if that is lower. */
  Result descend(Problem problem, Plan chosen, List<double[]> starts, Checkpoints checkpoints) {
    return descend(problem, chosen, starts, checkpoints, settings.options());
  }

  /** Does the same under other options than the job's. */
  Result descend(
      Problem problem, Plan chosen, List<double[]> starts, Checkpoints checkpoints, Options given) {
    plan = chosen;
    settings.progress().plan(plan);
    Surface.Tracer tracer = new Surface.Tracer();
    boolean traced =
        settings.detail() == Settings.Detail.PLOTS
            && starts.get(0).length == 2
            && (rows <= ROWS_FOR_GRID || problem.function().quadratic().isPresent());
    Options observed = given.withObserver(iterate -> firstLap("prepare"));
    long onPath = (long) (1e9 * seconds.getOrDefault("path", 0.0));
    Options options = observed.timeLeft(onPath).map(observed::withTimeLimit).orElse(observed);
    long before = PassCounter.soFar();
    long earlierAttempt = result == null ? 0 : result.passes();
    result =
        Loop.run(
                problem,
                starts,
                traced ? options.withObserver(tracer) : options,
                plan.algorithm(),
                cut.isPresent() ? Checkpoints.NONE : checkpoints)
            .plusPasses(earlierAttempt);
    result = cut.map(verdict -> result.endedAs(verdict.status(), verdict.message())).orElse(result);
    counted += PassCounter.soFar() - before;
    lap("iterate");
    plan = problem.updater().describeSwitch().map(chosen::noting).orElse(chosen);
    if (traced) {
      surface =
          Optional.of(
              tracer.finish(result.x(), points -> values(problem.function(), result.x(), points)));
    }
    return result;
  }

  private static double[] values(Evaluator function, double[] centre, List<double[]> points) {
    if (function.quadratic().isEmpty()) {
      return function.evaluate(points, false).stream().mapToDouble(Point::value).toArray();
    }
    Point at = function.evaluate(centre, false);
    double[] first = function.quadratic().get().times(new double[] {1, 0}).vector();
    double[] second = function.quadratic().get().times(new double[] {0, 1}).vector();
    ToDoubleFunction<double[]> quadratic =
        d -> d[0] * Vec.dot(first, d) + d[1] * Vec.dot(second, d);
    return points.stream()
        .map(x -> Vec.minus(x, centre))
        .mapToDouble(d -> at.value() + Vec.dot(at.gradient(), d) + quadratic.applyAsDouble(d) / 2)
        .toArray();
  }

  /** Overrules the verdict of the last descent. */
  void endAs(Verdict verdict) {
    result = result.endedAs(verdict.status(), verdict.message());
  }

  /** Changes the result of the last descent. */
  void amend(UnaryOperator<Result> change) {
    result = change.apply(result);
  }

  Result result() {
    return result;
  }

  Plan plan() {
    return plan;
  }

  /** Returns the report of the last descent, for a job other than a fit. */
  RunReport report(String problem, Coefficients unknowns, double residualNorm) {
    return report(problem, unknowns, residualNorm, Optional.empty());
  }

  /** Returns the report of a fit, and counts the time since the descent as that of assessing it. */
  RunReport report(
      String problem, Coefficients unknowns, double residualNorm, RunReport.FitDetails fit) {
    lap("assess");
    return report(problem, unknowns, residualNorm, Optional.of(fit));
  }

  private RunReport report(
      String problem,
      Coefficients unknowns,
      double residualNorm,
      Optional<RunReport.FitDetails> fit) {
    // The job may have given the same notice for the driver.
    kernels
        .flatMap(ExecutorKernels::fallbackNotice)
        .filter(notice -> !warnings.contains(notice))
        .ifPresent(warnings::add);
    // An estimated scale is no coefficient.
    result = result.leading(unknowns.x().length);
    return new RunReport(
        command,
        problem,
        settings.options(),
        plan,
        kernels.map(ExecutorKernels::names),
        result.plusPasses(PassCounter.soFar() - counted),
        unknowns.with(result.x()),
        rows,
        skipped,
        residualNorm,
        fit,
        List.copyOf(warnings),
        seconds,
        surface.filter(any -> unknowns.x().length == 2));
  }
}
