package dev.descent.job.prediction;

import static dev.descent.optimize.InvalidInputException.invalid;

import com.fasterxml.jackson.databind.JsonNode;
import dev.descent.base.UsageException;
import dev.descent.base.Vec;
import dev.descent.base.Words;
import dev.descent.input.ReadingRules;
import dev.descent.input.features.Encoding;
import dev.descent.input.features.EncodingJson;
import dev.descent.input.text.SourceLocation;
import dev.descent.optimize.InvalidInputException;
import dev.descent.optimize.Status;
import dev.descent.output.GroupReport;
import dev.descent.output.JobReport;
import dev.descent.output.RunReport;
import dev.descent.output.folder.ResultFiles;
import dev.descent.output.folder.SavedResult;
import dev.descent.problem.Coefficients;
import dev.descent.problem.Model;
import dev.descent.problem.Penalty;
import dev.descent.problem.curve.Curve;
import dev.descent.scoring.ExpressionJson;
import dev.descent.scoring.ModelExpression;
import dev.descent.scoring.Uncertainty;
import dev.descent.spark.runtime.Storage;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * A fitted model as prediction needs it: how to read and encode a row, and what to make of it.
 *
 * @param labelled the encoding of rows with their labels and weights
 * @param expression compiles the model, each time into a graph of its own
 * @param groups present if there is a model for each group or label. The encoding and the
 *     prediction are then those of the first label
 */
public record TrainedModel(
    Encoding labelled,
    ReadingRules rules,
    Prediction prediction,
    String status,
    Supplier<ModelExpression> expression,
    Uncertainty uncertainty,
    Optional<GroupedModel> groups) {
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
      encoding = EncodingJson.read(model);
      rules = ReadingRules.fromJson(model.path("reading"));
      if (saved.hasGroups()) {
        return ofGroups(
            GroupedModel.of(saved),
            rules,
            saved.json().path("status").asText(),
            new Uncertainty(saved));
      }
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
          () -> ModelExpression.of(encoding.withoutLabel(), rules, curve, values),
          new Uncertainty(saved),
          Optional.empty());
    }
    // Random effects are the matrix's last columns, and absorbed ones have none.
    boolean hasRandom = encoding.matrix().randomColumns() > 0;
    double[] ofColumns = hasRandom ? Vec.join(List.of(values, saved.effects())) : values;
    double[] absorbed = hasRandom ? new double[0] : saved.effects();
    // Only the names show whether a multinomial model has a baseline class.
    Model form = Model.of(encoding.family(), Penalty.NONE, model.path("intercept").asBoolean());
    for (Model candidate : List.of(form, form.withoutBaseline())) {
      if (candidate.layout(encoding.width(), encoding.classes().size()).size()
          == ofColumns.length) {
        Coefficients fitted =
            candidate
                .zeros(encoding.width(), encoding.names(), encoding.classes())
                .withInterceptFirst(ofColumns);
        if (fitted
            .entries()
            .limit(values.length)
            .map(Coefficients.Entry::name)
            .toList()
            .equals(names)) {
          return new TrainedModel(
              encoding,
              rules,
              Prediction.ofGlm(encoding.family(), fitted, encoding.effects(), absorbed),
              status,
              () -> ModelExpression.of(encoding.withoutLabel(), rules, fitted, absorbed),
              new Uncertainty(saved),
              Optional.empty());
        }
      }
    }
    throw invalid(
        "The model in %s is damaged: the names in solution.csv are not those that result.json"
            + " describes.",
        path);
  }

  private static TrainedModel ofGroups(
      GroupedModel groups, ReadingRules rules, String status, Uncertainty uncertainty) {
    GroupedModel.Label first = groups.labels().get(0);
    Supplier<ModelExpression> none =
        () -> {
          throw needsSingle("An expression");
        };
    return new TrainedModel(
        first.encoding(),
        rules,
        first.prediction(),
        status,
        none,
        uncertainty,
        Optional.of(groups));
  }

  private static InvalidInputException needsSingle(String what) {
    return invalid(
        "%s needs a single model, and this fit has one for each group or label. Use its table of"
            + " coefficients, or fit one of them alone with --where.",
        what);
  }

  /** Refuses a model for each group or label, naming what cannot be done with it. */
  public TrainedModel requireSingle(String what) {
    if (groups.isPresent()) {
      throw needsSingle(what);
    }
    return this;
  }

  private List<String> labels() {
    return groups
        .map(each -> each.labels().stream().map(label -> label.encoding().label()).toList())
        .orElse(List.of(labelled.label()));
  }

  void requireOneLabel() {
    if (labels().size() > 1) {
      throw new UsageException(
          "The model has the labels %s, and an evaluation takes one. Name it with --label."
              .formatted(Words.list(labels().size(), 12, labels()::get)));
    }
  }

  /** Returns the model of one label, or this if the name is empty. */
  public TrainedModel ofLabel(String name) {
    if (name.isEmpty()) {
      return this;
    }
    int index = labels().indexOf(name);
    if (index < 0) {
      throw invalid(
          "The model has no label %s. It has %s.",
          SourceLocation.quote(name), Words.list(labels().size(), 12, labels()::get));
    }
    return groups
        .map(each -> ofGroups(each.only(each.labels().get(index)), rules, status, uncertainty))
        .orElse(this);
  }

  /** Returns the model in a result folder. */
  public static TrainedModel read(Storage storage, String path) {
    return of(SavedResult.read(storage, path), path);
  }

  /** Returns the files of a job, with the expression of any single model that it has fitted. */
  public static ResultFiles filesOf(JobReport job) {
    if (!(job instanceof RunReport report)) {
      return ResultFiles.of((GroupReport) job);
    }
    ResultFiles files = ResultFiles.of(report);
    return report.fit().isEmpty()
        ? files
        : withExpression(files, () -> SavedResult.of(report), "this fit");
  }

  /**
   * Adds a single model's expression to the files of a fit. It is compiled only if it is written.
   */
  public static ResultFiles withExpression(
      ResultFiles files, Supplier<SavedResult> saved, String path) {
    if (!files.tables().isEmpty()) {
      return files;
    }
    return files.with(
        ResultFiles.EXPRESSION,
        out -> {
          TrainedModel model = of(saved.get(), path);
          ExpressionJson.write(model.expression.get(), model.uncertainty, out);
        });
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
