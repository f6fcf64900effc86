package dev.descent.output;

import static dev.descent.optimize.Verdict.figure;

import dev.descent.kernel.Kernel;
import dev.descent.optimize.Result;
import dev.descent.problem.Outcome;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/** The sentences that the printed summary and the report share. */
public final class Wording {
  private static final Map<String, String> MEASURES =
      Map.of(
          "rmse",
          "RMSE",
          "r2",
          "R²",
          "logLoss",
          "log-loss",
          "accuracy",
          "accuracy",
          "deviance",
          "deviance");

  private Wording() {}

  /** Says how the run ended. */
  public static String headline(Result result) {
    String iterations = count(result.iterations(), "iteration", "iterations");
    return result.converged()
        ? "Converged in " + iterations + "."
        : "Not converged: " + result.status() + " after " + iterations + ".";
  }

  /** Returns the main facts by their captions. */
  public static Map<String, String> facts(Answer answer) {
    Outcome outcome = answer.outcome();
    Result result = answer.result();
    boolean data = outcome.rows() > 0;
    boolean function = answer.command().equals("minimize");
    Map<String, String> facts = new LinkedHashMap<>();
    facts.put(
        "Problem",
        outcome.problem()
            + (data ? ", " + count(outcome.rows(), "row", "rows") : "")
            + (answer.model().isPresent() || answer.rowsSkipped() > 0
                ? String.format(Locale.ROOT, " used, %,d skipped", answer.rowsSkipped())
                : "")
            + ", "
            + (function
                ? count(answer.columns(), "unknown", "unknowns")
                : count(answer.columns(), "column", "columns")));
    answer
        .model()
        .filter(model -> !model.path("classes").isEmpty())
        .ifPresent(
            model ->
                facts.put(
                    "Predicts",
                    "the probability that "
                        + model.path("label").asText()
                        + " is "
                        + model.path("classes").path(1).asText()));
    facts.put("Plan", outcome.plan().toString());
    if (!function) {
      facts.put("Kernel", Kernel.best().name());
    }
    facts.put(
        "Work",
        (data
                ? count(result.passes(), "pass", "passes")
                    + " over "
                    + count(outcome.plan().partitions(), "partition", "partitions")
                : count(result.passes(), "evaluation", "evaluations"))
            + String.format(Locale.ROOT, ", %.2f s", answer.seconds()));
    facts.put(
        "Objective",
        number(result.value(), 10)
            + ", gradient norm "
            + figure(result.gradientNorm())
            + (Double.isNaN(outcome.residualNorm())
                ? ""
                : ", residual norm " + number(outcome.residualNorm(), 8)));
    result
        .conditionEstimate()
        .ifPresent(condition -> facts.put("Condition", "about " + figure(condition)));
    if (!outcome.quality().isEmpty()) {
      facts.put(
          "Fit",
          outcome.quality().entrySet().stream()
              .filter(measure -> Double.isFinite(measure.getValue()))
              .map(measure -> MEASURES.get(measure.getKey()) + " " + number(measure.getValue(), 6))
              .collect(Collectors.joining(", ")));
    }
    return facts;
  }

  /** Writes a number to so many digits, without trailing zeros. */
  public static String number(double value, int digits) {
    if (!Double.isFinite(value)) {
      return Double.toString(value);
    }
    BigDecimal rounded = new BigDecimal(value, new MathContext(digits)).stripTrailingZeros();
    int exponent = rounded.precision() - rounded.scale() - 1;
    return exponent >= -5 && exponent < Math.max(digits, 6)
        ? rounded.toPlainString()
        : rounded.movePointLeft(exponent).stripTrailingZeros().toPlainString() + "e" + exponent;
  }

  /** Writes a count with its noun. */
  public static String count(long count, String one, String many) {
    return String.format(Locale.ROOT, "%,d %s", count, count == 1 ? one : many);
  }
}
