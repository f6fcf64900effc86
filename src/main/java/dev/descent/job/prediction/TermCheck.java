package dev.descent.job.prediction;

import dev.descent.input.batch.BatchRecords;
import dev.descent.input.batch.Tally;
import dev.descent.input.features.Binding;
import dev.descent.input.features.RowEncoder;
import dev.descent.input.features.RowState;
import dev.descent.input.table.Table;
import dev.descent.input.text.Cell;
import dev.descent.optimize.InvalidInputException;
import dev.descent.rows.SerializedValue;
import dev.descent.spark.runtime.Jobs;
import dev.descent.spark.runtime.Shared;
import java.io.Serializable;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** Checks the values that a formula computes from new rows, before any of them is predicted. */
final class TermCheck {
  static final String EXAMPLES =
      "It may combine levels that the fit never saw together, or vary a column that was constant or"
          + " dependent there.";

  private TermCheck() {}

  /** Returns the error for a row in a new level of a computed factor, given its place. */
  static InvalidInputException unseen(String place) {
    return InvalidInputException.invalid(
        "%s: the formula gives this row a level that the model has not seen.", place);
  }

  /** Returns the error for a row that the model does not determine, given its place. */
  static InvalidInputException undetermined(String place) {
    return InvalidInputException.invalid(
        "%s: the data of the fit does not determine this row's prediction. %s", place, EXAMPLES);
  }

  /**
   * What some rows have.
   *
   * @param missing those that are skipped for a missing value
   * @param unseen those in a level that the fit had not, such as a band that was empty or an
   *     effect's level that was dropped
   * @param undetermined those whose prediction the rows of the fit do not determine
   * @param error the first value outside a function's domain, or null
   */
  record Findings(Tally missing, Tally unseen, Tally undetermined, String error)
      implements Serializable {}

  /** Returns the findings of the whole table, up to its first error. */
  static Findings run(Table table, Binding binding) {
    try (Shared<Binding> strict = new Shared<>(table.spark, binding.with(Binding.Missing.SKIP))) {
      return Jobs.serializedValues(
              table.scan(
                  binding.columns(),
                  rows -> List.of(new SerializedValue<>(check(strict.get(), rows))).iterator()),
              "check the terms")
          .stream()
          .reduce(
              (earlier, later) ->
                  earlier.error != null
                      ? earlier
                      : new Findings(
                          earlier.missing.plus(later.missing),
                          earlier.unseen.plus(later.unseen),
                          earlier.undetermined.plus(later.undetermined),
                          later.error))
          .orElseThrow();
    }
  }

  private static Findings check(Binding binding, BatchRecords rows) {
    RowEncoder encoder = new RowEncoder(binding, rows);
    Map<RowState, Tally> counts =
        new EnumMap<>(
            Map.of(
                RowState.MISSING,
                Tally.NONE,
                RowState.NEW_DERIVED_LEVEL,
                Tally.NONE,
                RowState.UNDETERMINED,
                Tally.NONE));
    String error = null;
    try {
      while (rows.nextBatch()) {
        for (int row = 0; row < rows.rows(); row++) {
          RowState state = encoder.read(row);
          if (counts.containsKey(state)) {
            rows.moveTo(row);
            counts.merge(state, new Tally(1, new Cell(rows.place(), "")), Tally::plus);
          }
        }
      }
    } catch (InvalidInputException e) {
      error = e.getMessage();
    }
    return new Findings(
        counts.get(RowState.MISSING),
        counts.get(RowState.NEW_DERIVED_LEVEL),
        counts.get(RowState.UNDETERMINED),
        error);
  }
}
