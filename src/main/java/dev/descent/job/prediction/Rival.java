package dev.descent.job.prediction;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.Vec;
import dev.descent.base.Words;
import dev.descent.family.Family;
import dev.descent.family.LabelType;
import dev.descent.family.LinkFunction;
import dev.descent.input.batch.ColumnRule;
import dev.descent.input.features.Binding;
import dev.descent.input.features.Encoding;
import dev.descent.input.features.Feature;
import dev.descent.input.table.Table;
import dev.descent.input.text.SourceLocation;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/**
 * The other model of {@code evaluate --against}, whose predictions are put in the first one's
 * terms.
 *
 * @param order for each of the first model's classes, its index among this one's
 */
record Rival(Binding binding, Prediction prediction, int[] order) implements Serializable {

  /** Refuses two models whose predictions cannot be compared. */
  static void requireComparable(TrainedModel model, TrainedModel other) {
    Encoding first = model.labelled();
    Encoding second = other.labelled();
    if (!first.label().equalsIgnoreCase(second.label())) {
      throw invalid(
          "The model predicts %s, and that of --against predicts %s. Only models of one label can"
              + " be compared.",
          SourceLocation.quote(first.label()), SourceLocation.quote(second.label()));
    }
    List<String> classes = classesOf(first);
    List<String> others = classesOf(second);
    if (!Set.copyOf(classes).equals(Set.copyOf(others))) {
      Function<Encoding, String> kind =
          encoding ->
              encoding.classes().isEmpty()
                  ? "a number"
                  : "the classes "
                      + Words.list(encoding.classes().size(), 8, encoding.classes()::get);
      throw invalid(
          "The model predicts %s, and that of --against predicts %s, so they cannot be compared.",
          kind.apply(first), kind.apply(second));
    }
    if (!model.rules().options().markers().equals(other.rules().options().markers())) {
      throw invalid(
          "The two models were fitted with different --na, so they do not read the same values. Fit"
              + " one of them again.");
    }
  }

  /** The mean of a number serves as the probability of 1, as in a linear probability model. */
  private static List<String> classesOf(Encoding encoding) {
    UnaryOperator<String> name =
        level ->
            level.equalsIgnoreCase("true") ? "1" : level.equalsIgnoreCase("false") ? "0" : level;
    return encoding.classes().isEmpty()
        ? List.of("0", "1")
        : encoding.classes().stream().map(name).toList();
  }

  /**
   * Prepares a table that the first model has opened. A column that both read keeps the first one's
   * rule, and gains what the other needs.
   */
  static void adopt(Table table, Encoding first, TrainedModel other) {
    Map<Integer, ColumnRule> before =
        first.columns().stream()
            .map(table::find)
            .distinct()
            .collect(Collectors.toMap(j -> j, table::rule));
    Set<Integer> categories =
        first.features().stream()
            .filter(Feature::isCategory)
            .map(feature -> table.find(feature.column()))
            .collect(Collectors.toSet());
    Encoding second = other.labelled().withoutLabel();
    PredictionInput.adopt(table, other.rules(), second);
    before.forEach(
        (column, earlier) -> {
          ColumnRule wanted = table.rule(column);
          if (earlier.isTime() != wanted.isTime()
              || (earlier.isTime() && !earlier.equals(wanted))) {
            throw invalid(
                "The two models read the times in column %s differently. Fit both on the same kind"
                    + " of data.",
                table.quoted(column));
          }
          table.setRule(
              column,
              (earlier.hasNumbers() ? earlier : earlier.with(wanted.numbers()))
                  .with((categories.contains(column) ? earlier : wanted).levels()));
        });
    second.columns().forEach(name -> table.include(table.find(name)));
  }

  static Rival of(Encoding first, PredictionInput checked) {
    List<String> classes = classesOf(checked.binding().encoding());
    return new Rival(
        checked.binding(),
        checked.prediction(),
        classesOf(first).stream().mapToInt(classes::indexOf).toArray());
  }

  /** Returns the loss of this model's prediction for a row, by the loss of the first. */
  double loss(Prediction first, double label, double[] predictors) {
    Family family = first.family();
    boolean single =
        !(first.labelType() instanceof LabelType.Multiclass)
            && !(prediction.labelType() instanceof LabelType.Multiclass);
    if (single && order[0] == 0) {
      LinkFunction link = prediction.family().linkFunction();
      return family.loss(
          label,
          link.equals(family.linkFunction())
              ? predictors[0]
              : link.to(family.linkFunction(), predictors[0]).predictor());
    }
    double[] means = prediction.labelType().means(prediction.family().linkFunction(), predictors);
    double[] probabilities =
        Vec.gather(means.length == 1 ? new double[] {1 - means[0], means[0]} : means, order);
    return first.labelType() instanceof LabelType.Multiclass
        ? -Math.log(probabilities[(int) label])
        : family.loss(label, family.link(probabilities[1]));
  }
}
