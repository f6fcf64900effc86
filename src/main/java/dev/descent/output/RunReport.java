package dev.descent.output;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.descent.base.ColumnNames;
import dev.descent.base.Vec;
import dev.descent.family.LinkFunction;
import dev.descent.inference.LevelSummary;
import dev.descent.inference.PlotData;
import dev.descent.inference.StandardErrors;
import dev.descent.inference.WaldTest;
import dev.descent.optimize.Options;
import dev.descent.optimize.Result;
import dev.descent.optimize.Status;
import dev.descent.plan.Plan;
import dev.descent.problem.Coefficients;
import dev.descent.selection.PenaltyPath;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Everything that is known of a finished run. The public types and the result files present it.
 *
 * @param problem such as "least squares" or "logistic loss"
 * @param executorKernel the kernel of the executors, for a job that uses one
 * @param rows the rows used, or 0 for a function without data
 * @param residualNorm {@code ‖Ax - b‖}, weighted for a fit, or NaN where there is none
 * @param seconds the time of each phase by name
 * @param surface the objective around the path of two unknowns, if plots were requested
 */
public record RunReport(
    String command,
    String problem,
    Options options,
    Plan plan,
    Optional<String> executorKernel,
    Result result,
    Coefficients coefficients,
    long rows,
    long rowsSkipped,
    double residualNorm,
    Optional<FitDetails> fit,
    List<String> warnings,
    Map<String, Double> seconds,
    Optional<Surface> surface)
    implements JobReport {
  @Override
  public Status status() {
    return result.status();
  }

  @Override
  public String message() {
    return result.message();
  }

  /** Returns a fit's measures by name, or none for another job. */
  public Map<String, Double> quality() {
    return fit.map(FitDetails::quality).orElse(Map.of());
  }

  /** Returns the description of a fit's model, or a missing node for another job. */
  public JsonNode model() {
    return fit.map(FitDetails::model).orElse(MissingNode.getInstance());
  }

  public Optional<AbsorbedEffects> absorbed() {
    return fit.flatMap(fitted -> fitted.terms.absorbed);
  }

  public Optional<VarianceComponents> variances() {
    return fit.flatMap(fitted -> fitted.terms.variances);
  }

  /** Returns the values of all absorbed or random effects, end to end. */
  public double[] effects() {
    return absorbed()
        .map(AbsorbedEffects::values)
        .or(() -> variances().map(VarianceComponents::values))
        .orElse(new double[0]);
  }

  /** Returns the regularisation path of a fit that chose its penalty. */
  public Optional<PenaltyPath> path() {
    return fit.flatMap(FitDetails::path);
  }

  /** Returns an entry of a fit's x with its standard error, test and interval. */
  public StandardErrors.Estimate estimate(int index) {
    return fit.orElseThrow().standardErrors().of(index, coefficients.x()[index]);
  }

  /** Does the same for a level or a cell. That of the base is 0, without an interval. */
  public StandardErrors.Estimate estimate(LevelSummary level) {
    StandardErrors errors = fit.orElseThrow().standardErrors();
    int[] columns = level.columns();
    if (level.isBase() || level.known() == LevelSummary.Known.UNKNOWN) {
      return errors.distribution().estimate(level.isBase() ? 0 : Double.NaN, Double.NaN);
    }
    boolean determined = level.known() == LevelSummary.Known.DETERMINED;
    return determined && columns.length == 1
        ? estimate(columns[0])
        : errors.of(columns, Vec.of(columns.length, k -> 1), coefficients.x(), determined);
  }

  /** Returns whether the unknowns are a function's, and not the coefficients of columns. */
  public boolean isOfFunction() {
    return command.equals("minimize") || model().hasNonNull("function");
  }

  /** The terms of a linear model, with whatever tests and totals of levels have been computed. */
  public record Terms(
      List<ColumnNames.TermSpan> all,
      List<WaldTest> tests,
      List<LevelSummary> levels,
      Optional<AbsorbedEffects> absorbed,
      Optional<VarianceComponents> variances) {
    public static final Terms NONE =
        new Terms(List.of(), List.of(), List.of(), Optional.empty(), Optional.empty());
  }

  /**
   * The parts of a report that only a fit has.
   *
   * @param data the name of the data
   * @param model what {@code predict} needs besides the coefficients
   * @param quality measures of fit by name
   */
  public record FitDetails(
      String data,
      JsonNode model,
      LinkFunction link,
      Map<String, Double> quality,
      StandardErrors standardErrors,
      PlotData plotData,
      Optional<PenaltyPath> path,
      Terms terms) {
    /** Returns whether a penalty or a bound may hold coefficients at zero. */
    public boolean mayBeSparse() {
      return model.path("l1").asDouble() > 0
          || model.path("nonnegative").asBoolean()
          || !model.path("bounds").isEmpty();
    }

    public String label() {
      return model.path("label").asText();
    }
  }
}
