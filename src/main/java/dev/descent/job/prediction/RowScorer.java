package dev.descent.job.prediction;

import dev.descent.base.Iterators;
import dev.descent.base.Vec;
import dev.descent.input.batch.BatchRecords;
import dev.descent.input.features.Binding;
import dev.descent.input.features.LevelIndex;
import dev.descent.input.features.RowEncoder;
import dev.descent.input.features.RowState;
import dev.descent.input.table.MissingRule;
import dev.descent.input.table.Table;
import dev.descent.input.text.SourceLocation;
import dev.descent.kernel.Block;
import dev.descent.kernel.RowView;
import dev.descent.optimize.InvalidInputException;
import dev.descent.rows.Rows;
import dev.descent.scoring.Intervals;
import dev.descent.scoring.groups.Cursor;
import dev.descent.scoring.groups.JoinedModels;
import dev.descent.spark.runtime.Shared;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.catalyst.expressions.JoinedRow;
import org.apache.spark.unsafe.types.UTF8String;

/**
 * Appends the prediction columns to each row of a partition.
 *
 * @param parsed the input columns whose text is replaced by its number
 * @param numeric true if the name of a predicted class is replaced by any number that it spells
 * @param intervals null if none are asked for
 * @param weight the column of weights that a prediction interval reads, or -1
 * @param unchecked null if the rows have been checked, and else what to do with a bad one
 */
record RowScorer(
    Shared<Binding> binding,
    Shared<Prediction[]> predictions,
    int[] parsed,
    boolean numeric,
    Shared<Intervals> intervals,
    int weight,
    Unchecked unchecked)
    implements Table.RowScan<InternalRow> {

  /**
   * The rules for rows that no earlier pass has seen. One that cannot be scored gets null by
   * default.
   */
  record Unchecked(MissingRule missing, NewLevels newLevels) implements Serializable {
    private void refuse(InvalidInputException fault) {
      if (missing == MissingRule.ERROR) {
        throw fault;
      }
    }

    /** Says why a row has no prediction, if that is to be an error. */
    private void check(RowState state, Binding binding, BatchRecords cells) {
      boolean isRefused =
          state == RowState.MISSING
              ? missing == MissingRule.ERROR
              : state != RowState.KEPT && newLevels == NewLevels.ERROR;
      if (!isRefused) {
        return;
      }
      if (state == RowState.UNDETERMINED) {
        throw TermCheck.undetermined(cells.place().describe(binding.storage()));
      }
      if (state == RowState.MISSING) {
        requireValues(binding, cells);
      } else {
        requireKnownLevels(binding, cells);
      }
      throw TermCheck.unseen(cells.place().describe(binding.storage()));
    }

    private static void requireValues(Binding binding, BatchRecords cells) {
      for (int column : binding.columns()) {
        if (cells.isMissing(column, cells.row())) {
          throw Table.cellError(
              binding.storage(),
              cells.place(),
              binding.names().get(column),
              "the value is missing. Fill it in, or use --missing skip");
        }
      }
    }

    private static void requireKnownLevels(Binding binding, BatchRecords cells) {
      for (Map.Entry<String, LevelIndex> factor : binding.levels().entrySet()) {
        int column = binding.column(factor.getKey());
        if (binding.encoding().matrix().hasLevelsOf(factor.getKey())
            && !cells.isMissing(column, cells.row())
            && factor.getValue().of(cells.text(column)) < 0) {
          throw Table.cellError(
              binding.storage(),
              cells.place(),
              factor.getKey(),
              SourceLocation.quote(cells.text(column)) + " is a level that the model has not seen");
        }
      }
    }
  }

  @Override
  public Iterator<InternalRow> over(BatchRecords cells, Supplier<InternalRow> nextRow) {
    return over(new Cursor(cells, nextRow, List.of(Optional.empty())));
  }

  /** Scores a partition that has the models of any groups. */
  Iterator<InternalRow> over(Cursor cursor) {
    BatchRecords cells = cursor.cells();
    Supplier<InternalRow> nextRow = cursor.nextRow();
    Task task = new Task(cells, cursor.joined().get(0));
    return Iterators.flatMap(
        Iterators.generate(
            () -> cells.nextBatch() ? Optional.of(task.ofBatch(nextRow)) : Optional.empty()),
        List::iterator);
  }

  private final class Task {
    private final BatchRecords cells;
    private final Prediction[] models = predictions.get();
    private final List<Function<EncodedRows, double[][]>> predictors;
    private final Intervals.Rows ends = intervals == null ? null : intervals.get().new Rows();
    private final int width =
        Arrays.stream(models).mapToInt(model -> 1 + model.probabilities().size()).sum()
            + (intervals == null ? 0 : intervals.get().names().size());
    private final RowEncoder encoder;

    Task(BatchRecords cells, Optional<JoinedModels> groups) {
      this.cells = cells;
      predictors = Arrays.stream(models).map(model -> model.predictors().open(groups)).toList();
      encoder = new RowEncoder(binding.get(), cells);
    }

    List<InternalRow> ofBatch(Supplier<InternalRow> nextRow) {
      Object[][] added = predict();
      InternalRow[] rows = new InternalRow[added.length];
      for (int row = 0; row < rows.length; row++) {
        cells.moveTo(row);
        InternalRow input = nextRow.get();
        for (int j : parsed) {
          input.update(j, Double.isNaN(cells.number(j)) ? null : cells.number(j));
        }
        rows[row] = new JoinedRow(input, new GenericInternalRow(added[row]));
      }
      return Arrays.asList(rows);
    }

    /** Returns the new cells of each row in the current batch. */
    private Object[][] predict() {
      if (unchecked != null
          && (unchecked.missing == MissingRule.ERROR || unchecked.newLevels == NewLevels.ERROR)) {
        refuseBadRows();
      }
      Object[][] added = new Object[cells.rows()][width];
      for (EncodedRows some :
          EncodedRows.ofBatch(
              kept ->
                  unchecked == null
                      ? encoder.packBatch(kept)
                      : encoder.packBatch(kept, unchecked::refuse))) {
        for (int k = 0, at = 0; k < models.length; at += 1 + models[k++].probabilities().size()) {
          predict(models[k], predictors.get(k).apply(some), some, added, at);
        }
      }
      return added;
    }

    /** Writes one label's cells from some place on. */
    private void predict(
        Prediction model, double[][] z, EncodedRows some, Object[][] added, int at) {
      Block block = some.block();
      Iterator<RowView> gradients =
          ends == null
              ? null
              : Iterators.flatMap(
                  model.gradients().of(List.of(block).iterator()),
                  part -> Iterators.map(IntStream.range(0, part.rows()).iterator(), part::row));
      int probabilities = model.probabilities().size();
      boolean asNumber = numeric && model.isNumeric();
      for (int i = 0; i < block.rows(); i++) {
        double[] means = model.means(block, z, i);
        double[] interval =
            ends == null
                ? new double[0]
                : ends.of(
                    gradients.next(),
                    z[0][i] + block.offset(i),
                    means,
                    weight < 0 ? 1 : cells.column(weight).number(some.rows()[i]));
        if (Double.isNaN(Vec.sum(means)) || Double.isNaN(z[0][i])) {
          continue;
        }
        Object[] out = added[some.rows()[i]];
        Object value = model.labelType().prediction(means);
        out[at] =
            value instanceof String name
                ? (asNumber ? Double.valueOf(name) : UTF8String.fromString(name))
                : value;
        for (int k = 0; k < probabilities; k++) {
          out[at + 1 + k] = means[means.length - probabilities + k];
        }
        for (int k = 0; k < interval.length; k++) {
          out[at + 1 + probabilities + k] = Double.isNaN(interval[k]) ? null : interval[k];
        }
      }
    }

    private void refuseBadRows() {
      for (int row = 0; row < cells.rows(); row++) {
        RowState state;
        try {
          state = encoder.read(row);
        } catch (InvalidInputException fault) {
          unchecked.refuse(fault);
          continue;
        }
        cells.moveTo(row);
        unchecked.check(state, binding.get(), cells);
      }
    }
  }
}
