package dev.descent.job;

import static dev.descent.base.Words.figure;

import dev.descent.base.UsageException;
import dev.descent.base.Vec;
import dev.descent.family.Squared;
import dev.descent.input.Equations;
import dev.descent.optimize.Norm;
import dev.descent.optimize.Result;
import dev.descent.optimize.Status;
import dev.descent.output.RunReport;
import dev.descent.plan.Planner;
import dev.descent.problem.Bounds;
import dev.descent.problem.Model;
import dev.descent.problem.Penalty;
import dev.descent.problem.glm.GlmEstimate;
import dev.descent.problem.glm.GlmProblem;
import dev.descent.problem.glm.GradientPass;
import dev.descent.problem.system.Equilibration;
import dev.descent.problem.system.Form;
import dev.descent.problem.system.RowScaling;
import dev.descent.problem.system.SpdSystem;
import dev.descent.problem.system.SquareMatrixStats;
import dev.descent.problem.system.SquareSystem;
import dev.descent.rows.DatasetStats;
import dev.descent.spark.PreparedRows;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Supplier;

/** Solves {@code Ax = b}, as a symmetric system, as an unsymmetric one or by least squares. */
public record Solve(Form form, Penalty penalty, Bounds bounds, Start start, Settings settings) {
  /** Rounding cannot explain a stall above this relative residual. */
  private static final double FAR_FROM_SOLVED = 1e-4;

  /** A system whose least relative residual is below this has an x that meets every row. */
  private static final double CONSISTENT = 1e-7;

  /** Refuses a penalty that the form cannot have. */
  public Solve {
    if (form == Form.SPD && penalty.l1() > 0) {
      throw new UsageException("--l1 is for least squares, and not for --form spd.");
    }
    if (form == Form.SQUARE && !(penalty.isZero() && bounds.equals(Bounds.NONE))) {
      throw new UsageException(
          "--form square takes no penalty and no bounds. Those are for least squares.");
    }
    form = penalty.l1() > 0 ? Form.LEAST_SQUARES : form;
  }

  /** Returns the name of an entry of x. */
  static String numbered(int index) {
    return Integer.toString(index + 1);
  }

  /** Reads the equations, and solves them. */
  public RunReport run(Supplier<Equations> source) {
    Run run = new Run("solve", settings);
    Equations equations = source.get();
    run.warnings.addAll(equations.warnings());

    return run.over(equations.blocks(), Solve::numbered, rows -> solve(run, rows));
  }

  private RunReport solve(Run run, PreparedRows rows) {
    PenaltyScope scope = new PenaltyScope(List.of(), bounds);
    LinearRun linear =
        new LinearRun(
            run, rows, Model.leastSquares(penalty), scope, List.of(), start, "form " + form);
    Optional<RunReport> report =
        form.inspect(rows).flatMap(stats -> asSquare(run, linear, rows, stats));
    if (report.isPresent()) {
      return report.get();
    }
    double residual = equilibrated(run, linear, rows).orElseGet(() -> leastSquares(linear, rows));
    return run.report("least squares", linear.tuned.start(), residual);
  }

  /** Minimises the residual of some rows, and returns its norm. */
  private static double leastSquares(LinearRun linear, PreparedRows rows) {
    GlmProblem squares = new GlmProblem(rows, linear.tuned.model());
    GlmEstimate answer = squares.at(linear.minimise(squares, rows).x());
    return answer.family().residualNorm(answer.totals());
  }

  /**
   * Solves rows of very unequal size as rows of equal size, and returns the norm of their own
   * residual. It returns nothing if that does not apply, or if no x meets all rows, since their
   * sizes then matter.
   */
  private OptionalDouble equilibrated(Run run, LinearRun linear, PreparedRows rows) {
    DatasetStats dataset = rows.dataset();
    if (dataset.rows() > dataset.columns()
        || !penalty.isZero()
        || !Planner.mayCentre(settings.options())) {
      return OptionalDouble.empty();
    }
    rows.stats(false); // This refuses entries whose squares overflow.
    try (PreparedRows equal = Equilibration.of(rows).orElse(null)) {
      if (equal == null) {
        return OptionalDouble.empty();
      }
      int warnings = run.warnings.size();
      double left = leastSquares(linear, equal) / Math.sqrt(equal.dataset().labelSquares(false));
      Result result = run.result();
      boolean cutShort =
          result.status() == Status.ITERATION_LIMIT || result.status() == Status.TIME_LIMIT;
      if (!cutShort && left > Math.max(CONSISTENT, 100 * settings.options().tolerance())) {
        run.warnings.subList(warnings, run.warnings.size()).clear();
        return OptionalDouble.empty();
      }
      run.warnings.add(
          "The rows differ widely in size, so each was divided by its norm. The objective and its"
              + " gradient are those of the scaled rows.");
      double[] sums =
          rows.run(
              new GradientPass(
                  new Squared(), dataset.columns(), new double[][] {result.x()}, false, true));
      return OptionalDouble.of(Math.sqrt(2 * sums[2 * (dataset.columns() + 1)]));
    }
  }

  /** Solves a square system as such, or else says why it goes to least squares. */
  private Optional<RunReport> asSquare(
      Run run, LinearRun linear, PreparedRows rows, SquareMatrixStats stats) {
    Penalty bounded = linear.tuned.model().penalty();
    if (form == Form.SPD) {
      return asSystem(run, linear, new SpdSystem(rows, stats, bounded));
    }
    // A penalty, a named method and the other stop rules all have their meaning for least squares.
    boolean plain = bounded.isNone() && Planner.mayCentre(settings.options());
    if (form == Form.SQUARE || (stats.asymmetricRow() >= 0 && plain)) {
      return asUnsymmetric(run, linear, rows, stats);
    }
    if (stats.obstacle().isPresent() || linear.resumption.isOfLeastSquares()) {
      return giveUp(run, stats.obstacle().orElse("symmetric but not positive definite"));
    }
    if (stats.hasSign(1)) {
      return asSystem(run, linear, new SpdSystem(rows, stats, bounded));
    }
    if (!penalty.isZero()) {
      return giveUp(run, "negative on its diagonal, where --l2 would work against it");
    }
    try (PreparedRows negated = rows.negated()) {
      run.warnings.add("The matrix has a negative diagonal, so -Ax = -b was taken in its place.");
      return asSystem(run, linear, new SpdSystem(negated, stats.negated(), bounded));
    }
  }

  private Optional<RunReport> asSystem(Run run, LinearRun linear, SpdSystem system) {
    Result result = linear.solve(system);
    boolean inconsistent =
        result.status() == Status.STALLED
            && (system.isSingular() || result.relativeResidual() > FAR_FROM_SOLVED)
            && !settings.options().step().isFixed();
    if (form == Form.AUTO && (result.status() == Status.NOT_POSITIVE_DEFINITE || inconsistent)) {
      return giveUp(
          run,
          inconsistent
              ? "singular or nearly so, and no x was found that gives b"
              : "symmetric but not positive definite");
    }
    system.warning().ifPresent(run.warnings::add);
    boolean exact = system.inconsistency() <= Math.max(settings.options().tolerance(), 1e-14);
    if (!exact) {
      run.warnings.add(
          ("No x gives all of b, so this is the least-squares answer. It leaves %s of b's norm, and"
                  + " the relative residual is that of the rest.")
              .formatted(figure(system.inconsistency())));
    }
    double gradient =
        settings.options().norm() == Norm.L2 && bounds.equals(Bounds.NONE)
            ? result.gradientNorm()
            : Vec.norm(system.evaluate(result.x(), true).gradient());
    String problem = exact ? "SPD system" : "least squares";
    return Optional.of(run.report(problem, linear.tuned.start(), system.residualNorm(gradient)));
  }

  private Optional<RunReport> asUnsymmetric(
      Run run, LinearRun linear, PreparedRows rows, SquareMatrixStats stats) {
    boolean planned = !settings.options().isTextbook();
    if (planned
        && (stats.balanced() || Arrays.stream(stats.rowSizes()).anyMatch(size -> size == 0))) {
      return giveUp(run, "singular");
    }
    if (linear.resumption.isOfLeastSquares()) {
      return giveUp(run, "singular, or too hard for the square form, as an earlier run has found");
    }
    Optional<RowScaling> scaling =
        RowScaling.of(stats).filter(any -> Planner.mayCentre(settings.options()));
    try (PreparedRows scaled = scaling.map(own -> own.apply(rows)).orElse(null)) {
      if (scaled != null && rows.areGathered()) {
        scaled.gather();
      }
      SquareSystem system =
          scaled == null
              ? new SquareSystem(rows, stats, scaling)
              : new SquareSystem(scaled, SquareMatrixStats.of(scaled), scaling);
      Result result = linear.solve(system);
      boolean failed = result.status() == Status.STALLED || result.status() == Status.DIVERGED;
      if (planned
          && failed
          && (system.isSingular()
              || result.relativeResidual() > FAR_FROM_SOLVED
              || !system.isSolvedToRounding(result.x()))) {
        return giveUp(
            run,
            system.isSingular()
                ? "singular"
                : "singular, or too hard for the square form, whose residual stopped falling");
      }
      double residual =
          settings.options().norm() == Norm.L2
              ? result.gradientNorm()
              : system.residualNorm(result.x());
      return Optional.of(run.report("square system", linear.tuned.start(), residual));
    }
  }

  private static Optional<RunReport> giveUp(Run run, String why) {
    run.warnings.add("The matrix is %s, so it was solved as least squares.".formatted(why));
    return Optional.empty();
  }
}
