package dev.descent.job;

import static dev.descent.optimize.InvalidInputException.invalid;

import com.fasterxml.jackson.databind.JsonNode;
import dev.descent.input.ReadingRules;
import dev.descent.input.features.Encoding;
import dev.descent.input.features.EncodingJson;
import dev.descent.job.export.SqlExport;
import dev.descent.optimize.InvalidInputException;
import dev.descent.optimize.Status;
import dev.descent.output.folder.SavedResult;
import dev.descent.problem.Coefficients;
import dev.descent.problem.Model;
import dev.descent.problem.Penalty;
import dev.descent.problem.curve.Curve;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/**
 * A fitted model as prediction needs it: how to read and encode a row, and what to make of it.
 *
 * @param labelled the encoding of rows with their labels and weights
 * @param sql writes the model as an expression in Spark SQL
 */
public record TrainedModel(
    Encoding labelled,
    ReadingRules rules,
    Prediction prediction,
    String status,
    Supplier<String> sql) {
  /**
   * Returns the model in the result of a fit.
   *
   * @param path where the result comes from, for messages
   */
  public static TrainedModel of(SavedResult saved, String path) {
    JsonNode model = saved.json().path("model");
    if (!model.isObject()) {
      throw invalid(
          "The result in %s comes from %s, and a prediction needs one from fit.",
          path, saved.json().path("command").asText());
    }
    Encoding encoding;
    ReadingRules rules;
    try {
      encoding = EncodingJson.read(model, saved.json().path("formatVersion").asInt());
      rules = ReadingRules.fromJson(model.path("reading"));
    } catch (IllegalArgumentException e) {
      throw new InvalidInputException("The model in " + path + " is damaged: " + e.getMessage(), e);
    }
    saved.verifyChecksum(path);
    double[] values = saved.solution().stream().mapToDouble(Coefficients.Entry::value).toArray();
    List<String> names = saved.solution().stream().map(Coefficients.Entry::name).toList();

    String status = saved.json().path("status").asText();
    Curve curve = new Curve(model.path("function").asText(), names);
    if (model.hasNonNull("function") && curve.columns().size() == encoding.width()) {
      return new TrainedModel(
          encoding,
          rules,
          Prediction.ofCurve(curve, values),
          status,
          () ->
              SqlExport.of(
                  encoding,
                  rules,
                  model.path("function").asText(),
                  saved.solution().stream()
                      .collect(
                          Collectors.toMap(Coefficients.Entry::name, Coefficients.Entry::value))));
    }
    // Only the names show whether a multinomial model has a baseline class.
    Model form = Model.of(encoding.family(), Penalty.NONE, model.path("intercept").asBoolean());
    for (Model own : List.of(form, form.withoutBaseline())) {
      if (own.layout(encoding.width(), encoding.classes().size()).size() == values.length) {
        Coefficients fitted =
            own.zeros(encoding.width(), encoding.names(), encoding.classes())
                .withInterceptFirst(values);
        if (fitted.entries().map(Coefficients.Entry::name).toList().equals(names)) {
          return new TrainedModel(
              encoding,
              rules,
              Prediction.ofGlm(encoding.family(), fitted, encoding.effects(), saved.effects()),
              status,
              () -> SqlExport.of(encoding.withoutLabel(), rules, fitted, saved.effects()));
        }
      }
    }
    throw invalid(
        "The model in %s is damaged: the names in solution.csv are not those that result.json"
            + " describes.",
        path);
  }

  /** Returns this model, and refuses it if its fit did not converge and that is not allowed. */
  public TrainedModel usable(boolean allowUnconverged) {
    if (!allowUnconverged && doubt().isPresent()) {
      throw invalid("%s Fit it again, or use it as it is with --allow-unconverged.", doubt().get());
    }
    return this;
  }

  /** Returns a warning if the fit did not converge. */
  public Optional<String> doubt() {
    return status.equals(Status.CONVERGED.toString())
        ? Optional.empty()
        : Optional.of("The model did not converge: its status is " + status + ".");
  }
}
