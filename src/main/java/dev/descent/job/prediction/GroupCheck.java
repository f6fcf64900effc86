package dev.descent.job.prediction;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.Words;
import dev.descent.input.batch.BatchRecords;
import dev.descent.input.batch.Tally;
import dev.descent.input.features.Binding;
import dev.descent.input.features.GroupKeys;
import dev.descent.input.features.RowEncoder;
import dev.descent.input.table.Table;
import dev.descent.input.text.Cell;
import dev.descent.rows.SerializedValue;
import dev.descent.scoring.groups.Cursor;
import dev.descent.scoring.groups.JoinedModels;
import dev.descent.spark.runtime.Jobs;
import dev.descent.spark.runtime.Shared;
import java.io.Serializable;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import org.apache.spark.api.java.JavaRDD;

/** Finds the rows that a model for each group cannot predict, before any row is predicted. */
final class GroupCheck {
  private GroupCheck() {}

  /**
   * The rows that lack the prediction of some label, each with the first of their groups.
   *
   * @param withoutModel those whose group has no model
   * @param undetermined those that their group's rows do not determine
   */
  private record Findings(Tally withoutModel, Tally undetermined) implements Serializable {}

  /** Warns of such rows, or refuses them. */
  static void run(PredictionInput input, GroupedModel model, NewLevels newLevels) {
    Table table = input.table();
    int[] labels = model.labels().stream().mapToInt(GroupedModel.Label::index).toArray();
    Prediction[] predictions = input.predictions().toArray(Prediction[]::new);
    List<String> by = model.by();
    Findings found;
    try (Shared<Binding> binding = new Shared<>(table.spark, input.binding())) {
      JavaRDD<SerializedValue<Findings>> ofPartitions =
          input
              .joined(Cursor.of(table, input.columns()))
              .map(
                  cursor ->
                      new SerializedValue<>(check(cursor, binding.get(), labels, predictions, by)));
      found =
          Jobs.serializedValues(ofPartitions, "find the groups' models").stream()
              .reduce(
                  new Findings(Tally.NONE, Tally.NONE),
                  (earlier, later) ->
                      new Findings(
                          earlier.withoutModel.plus(later.withoutModel),
                          earlier.undetermined.plus(later.undetermined)));
    }
    report(
        table,
        found.withoutModel,
        "is new, had no usable row in the fit, or has no minimum",
        newLevels);
    report(
        table,
        found.undetermined,
        "has not seen the row's level, or does not determine its prediction",
        newLevels);
  }

  private static void report(Table table, Tally rows, String cause, NewLevels newLevels) {
    if (rows.count() == 0) {
      return;
    }
    String place = rows.first().place().describe(table.storage);
    String group = rows.first().text().isEmpty() ? "the fit" : "the group " + rows.first().text();
    if (newLevels == NewLevels.ERROR) {
      throw invalid("%s: %s %s.", place, group, cause);
    }
    table.warn(
        "%s: %s %s. Such rows get no prediction (%s in all).",
        place, group, cause, Words.count(rows.count(), "row", "rows"));
  }

  private static Findings check(
      Cursor cursor, Binding binding, int[] labels, Prediction[] predictions, List<String> by) {
    BatchRecords cells = cursor.cells();
    JoinedModels models = cursor.joined().get(0).orElseThrow();
    RowEncoder encoder = new RowEncoder(binding, cells);
    long[] counts = new long[2];
    Cell[] firsts = new Cell[2];
    while (cells.nextBatch()) {
      for (EncodedRows some : EncodedRows.ofBatch(encoder::packBatch)) {
        BitSet counted = new BitSet();
        for (int k = 0; k < labels.length; k++) {
          double[] z = predictions[k].predictors().open(Optional.of(models)).apply(some)[0];
          for (int i = 0; i < z.length; i++) {
            if (Double.isNaN(z[i]) && !counted.get(i)) {
              counted.set(i);
              int row = some.rows()[i];
              int cause = models.hasModel(labels[k], row) ? 1 : 0;
              if (counts[cause]++ == 0) {
                cells.moveTo(row);
                firsts[cause] = new Cell(cells.place(), GroupKeys.describe(by, models.key(row)));
              }
            }
          }
        }
      }
    }
    return new Findings(new Tally(counts[0], firsts[0]), new Tally(counts[1], firsts[1]));
  }
}
