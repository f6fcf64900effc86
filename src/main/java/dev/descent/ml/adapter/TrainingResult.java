package dev.descent.ml.adapter;

import dev.descent.base.Vec;
import dev.descent.optimize.HistoryRow;
import dev.descent.optimize.Result;
import dev.descent.optimize.Status;
import dev.descent.output.RunReport;
import dev.descent.problem.Coefficients;
import dev.descent.problem.Model;
import dev.descent.problem.glm.GlmEstimate;
import dev.descent.problem.glm.MinimumNormSolution;
import dev.descent.spark.internals.SparkInternals;
import dev.descent.spec.Spelling;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What a fit has found, and how it ended.
 *
 * @param model with any scale as it was estimated
 * @param found the coefficients, with zeros for linearly dependent columns
 * @param minimumNorm the minimum-norm coefficients that predict the same
 * @param history the objective at the start and at each iterate
 */
public record TrainingResult(
    Model model,
    Coefficients found,
    Coefficients minimumNorm,
    Termination ending,
    double[] history,
    List<String> warnings) {
  private static final Logger LOG = LoggerFactory.getLogger(TrainingResult.class);
  private static final ThreadLocal<Consumer<TrainingResult>> LISTENER = new ThreadLocal<>();

  /** Why a fit ended, and what it took. */
  public record Termination(Status status, String message, long iterations) {
    @Override
    public String toString() {
      return "%s after %d iterations. %s".formatted(status, iterations, message);
    }
  }

  static TrainingResult of(Model model, GlmEstimate estimate, RunReport report) {
    Result result = report.result();
    return new TrainingResult(
        model.with(estimate.family()),
        report.coefficients(),
        MinimumNormSolution.of(estimate, report.coefficients()),
        new Termination(result.status(), result.message(), result.iterations()),
        result.history().stream().mapToDouble(HistoryRow::objective).toArray(),
        report.warnings());
  }

  /** Returns the result of labels that leave nothing to fit but an intercept. */
  public static TrainingResult interceptOnly(
      Model model, int columns, double intercept, Status status, String message) {
    Coefficients constant =
        Coefficients.zeros(columns, model.intercept(), Integer::toString)
            .with(Vec.of(columns + (model.intercept() ? 1 : 0), j -> j < columns ? 0 : intercept));
    return new TrainingResult(
        model,
        constant,
        constant,
        new Termination(status, message, 0),
        new double[] {0},
        List.of());
  }

  public boolean converged() {
    return ending.status == Status.CONVERGED;
  }

  /** Returns this result as the continuation of another. */
  public TrainingResult after(TrainingResult earlier) {
    long iterations = earlier.ending.iterations + ending.iterations;
    return with(new Termination(ending.status, ending.message, iterations));
  }

  /** Returns this result with another status. */
  public TrainingResult endedAs(Status status, String message) {
    return with(new Termination(status, message, ending.iterations));
  }

  private TrainingResult with(Termination other) {
    return new TrainingResult(model, found, minimumNorm, other, history, warnings);
  }

  /** Runs an estimator on this thread, and gives its result to a listener in place of the log. */
  public static <R> R reportedTo(Consumer<TrainingResult> listener, Supplier<R> fit) {
    LISTENER.set(listener);
    try {
      return fit.get();
    } finally {
      LISTENER.remove();
    }
  }

  /**
   * Logs the warnings. A fit that has not converged is logged too, or throws if convergence is
   * required.
   */
  public TrainingResult logged(String estimator, boolean convergenceRequired) {
    String verdict = inParams("The fit of %s ended as %s".formatted(estimator, ending));
    if (!converged() && convergenceRequired) {
      throw new IllegalStateException(verdict);
    }
    if (LISTENER.get() != null) {
      LISTENER.get().accept(this);
      return this;
    }
    warnings.forEach(warning -> warn(estimator + ": " + inParams(warning)));
    if (!converged()) {
      LOG.warn("{} To make this an error, call setRequireConvergence(true).", verdict);
      SparkInternals.warnConnectClient(verdict);
    }
    return this;
  }

  private static void warn(String warning) {
    LOG.warn("{}", warning);
    SparkInternals.warnConnectClient(warning);
  }

  /** Puts a message in the words of MLlib, whose estimators have no start value. */
  public static String inParams(String text) {
    return Spelling.MLLIB
        .of(text)
        .replace("Their coefficients stay at the start value; drop", "Drop");
  }
}
