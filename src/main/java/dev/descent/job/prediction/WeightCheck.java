package dev.descent.job.prediction;

import dev.descent.base.Words;
import dev.descent.input.batch.BatchRecords;
import dev.descent.input.batch.Tally;
import dev.descent.input.features.Binding;
import dev.descent.input.features.RowEncoder;
import dev.descent.input.features.RowState;
import dev.descent.input.table.Table;
import dev.descent.input.text.Cell;
import dev.descent.rows.SerializedValue;
import dev.descent.spark.runtime.Jobs;
import dev.descent.spark.runtime.Shared;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;

/** Finds the rows whose prediction interval is empty because they have no positive weight. */
final class WeightCheck {
  private WeightCheck() {}

  /** Warns of such rows. Those that get no prediction have a warning already. */
  static void run(PredictionInput input, AddedColumns added) {
    Table table = input.table();
    int weight = added.weight();
    try (Shared<Binding> binding = new Shared<>(table.spark, input.binding())) {
      JavaRDD<SerializedValue<Tally>> ofPartitions =
          table.scan(
              added.read(input),
              cells ->
                  List.of(new SerializedValue<>(count(binding.get(), cells, weight))).iterator());
      Tally rows =
          Jobs.serializedValues(ofPartitions, "check the weights").stream()
              .reduce(Tally.NONE, Tally::plus);
      if (rows.count() > 0) {
        table.warn(
            "There is no interval for %s, first at %s. That of a new label needs a positive"
                + " weight.",
            Words.count(rows.count(), "row", "rows"), rows.first().place().describe(table.storage));
      }
    }
  }

  private static Tally count(Binding binding, BatchRecords cells, int weight) {
    RowEncoder encoder = new RowEncoder(binding, cells);
    Tally found = Tally.NONE;
    while (cells.nextBatch()) {
      for (int row = 0; row < cells.rows(); row++) {
        if (encoder.read(row) == RowState.KEPT && !(cells.column(weight).number(row) > 0)) {
          cells.moveTo(row);
          found = found.plus(new Tally(1, new Cell(cells.place(), "")));
        }
      }
    }
    return found;
  }
}
