package dev.descent;

import dev.descent.job.prediction.TrainedModel;
import dev.descent.optimize.Result;
import dev.descent.output.GroupReport;
import dev.descent.output.JobReport;
import dev.descent.output.RunReport;
import dev.descent.output.VarianceComponents;
import dev.descent.output.folder.ResultFiles;
import dev.descent.output.folder.SavedResult;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The outcome of a run on Spark. Check {@link #converged()} before using the coefficients. */
public final class Solution {
  private final JobReport report;
  private final List<String> warnings;

  Solution(JobReport report, List<String> notices) {
    this.report = report;
    warnings =
        Stream.concat(notices.stream(), report.warnings().stream())
            .map(Request.SPELLING::of)
            .toList();
  }

  /** Returns whether the stop rule holds. */
  public boolean converged() {
    return report.converged();
  }

  private RunReport single() {
    if (report instanceof RunReport run) {
      return run;
    }
    throw new IllegalStateException(
        "This fit has a model for each group or label. See model().groups() and"
            + " model().groupCoefficients().");
  }

  /** Returns the status, message, history and counts. Its {@code x} has any intercept last. */
  public Result result() {
    Result result = single().result();
    return result.endedAs(result.status(), Request.SPELLING.of(result.message()));
  }

  /** Returns the unknowns, without any intercept. */
  public double[] x() {
    return single().coefficients().slopes();
  }

  /**
   * Returns the intercept, or 0 where there is none. A multinomial fit gives NaN, and has its
   * intercepts in {@link #coefficients}.
   */
  public double intercept() {
    return single().coefficients().intercept();
  }

  /** Returns the name of each entry of {@link #x()}. */
  public List<String> names() {
    return single().coefficients().ofColumns().mapToObj(single().coefficients()::name).toList();
  }

  /**
   * Returns the coefficients of a fit with their standard errors, any intercept first. The list is
   * empty for another job.
   */
  public List<Coefficient> coefficients() {
    return single()
        .coefficients()
        .order()
        .filter(any -> single().fit().isPresent())
        .mapToObj(j -> Coefficient.of(single().coefficients().name(j), single().estimate(j)))
        .toList();
  }

  /**
   * Returns the model of a fit, which predicts and can be saved.
   *
   * @throws IllegalStateException for a solution of {@code solve} or {@code minimize}
   */
  public FittedModel model() {
    ResultFiles files = TrainedModel.filesOf(report);
    if (report instanceof GroupReport) {
      return new FittedModel(SavedResult.of(files, "this solution"), "this solution", files);
    }
    if (single().fit().isEmpty()) {
      throw new IllegalStateException(
          "Only a fit has a model, and this is a solution of " + single().command() + ".");
    }
    return new FittedModel(SavedResult.of(single()), "this solution", files);
  }

  /** Says what standard errors a fit has, or why it has none. */
  public String errors() {
    return single()
        .fit()
        .map(fit -> Request.SPELLING.of(fit.standardErrors().note()))
        .orElse("none: this is no fit");
  }

  /**
   * Returns a fit's measures by their names in {@code result.json}, and any {@code theta} or {@code
   * huberDelta}.
   */
  public Map<String, Double> quality() {
    Map<String, Double> quality = new LinkedHashMap<>(single().quality());
    Stream.of("theta", "huberDelta")
        .filter(single().model()::hasNonNull)
        .forEach(name -> quality.put(name, single().model().get(name).asDouble()));
    return quality;
  }

  /** Returns a fit's L1 penalty, as given or as chosen, or NaN for another job. */
  public double l1() {
    return penalty("l1");
  }

  /** Returns a fit's L2 penalty, as given or as chosen, or NaN for another job. */
  public double l2() {
    return penalty("l2");
  }

  private double penalty(String name) {
    return single().fit().isPresent() ? single().model().path(name).asDouble() : Double.NaN;
  }

  /** Returns the penalties that cross-validation has tried, the strongest first, or none. */
  public List<PathPoint> path() {
    return single().path().stream()
        .flatMap(path -> path.steps().stream())
        .map(
            step -> new PathPoint(step.l1(), step.l2(), step.nonzeros(), step.loss(), step.error()))
        .toList();
  }

  /**
   * Returns a fit's random effects and smooths, and then any residual. The list is empty without
   * such terms.
   */
  public List<VarianceComponent> variances() {
    return single().variances().stream()
        .flatMap(variances -> variances.lines(rows()).stream())
        .map(
            line -> new VarianceComponent(line.term(), line.levels(), line.deviation(), line.edf()))
        .toList();
  }

  /**
   * Returns the value of each level of each random effect, by their names in {@code effects.csv}.
   */
  public Map<String, Map<String, Double>> randomEffects() {
    Map<String, Map<String, Double>> all = new LinkedHashMap<>();
    for (VarianceComponents.RandomEffect effect :
        single().variances().map(VarianceComponents::effects).orElse(List.of())) {
      Map<String, Double> values = all.computeIfAbsent(effect.name(), any -> new LinkedHashMap<>());
      IntStream.range(0, effect.values().length)
          .forEach(k -> values.put(effect.levels().get(k), effect.values()[k]));
    }
    return all;
  }

  /** Returns {@code ‖Ax - b‖}, or NaN where the problem has no residual. */
  public double residualNorm() {
    return single().residualNorm();
  }

  /** Returns the number of rows used. */
  public long rows() {
    return report instanceof GroupReport groups ? groups.counts().rows() : single().rows();
  }

  /** Returns the planner's choice and its reason, for a person to read. */
  public String plan() {
    return single().plan().toString();
  }

  /** Returns what else the caller should know, such as dependent columns or skipped rows. */
  public List<String> warnings() {
    return warnings;
  }

  @Override
  public String toString() {
    return report instanceof GroupReport
        ? report.status() + ". " + report.message()
        : result().toString();
  }
}
