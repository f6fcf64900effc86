package dev.descent.input.table;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.input.batch.CellKey;
import dev.descent.input.batch.SourceRecords;
import dev.descent.input.batch.Tally;
import dev.descent.input.batch.VectorCell;
import dev.descent.input.text.Cells;
import dev.descent.input.text.Markers;
import dev.descent.input.text.Numerals;
import dev.descent.input.text.SourceLocation;
import dev.descent.spark.internals.RowCondition;
import dev.descent.spark.runtime.Storage;
import java.io.Serializable;
import java.util.List;
import java.util.function.Predicate;
import org.apache.commons.lang3.ArrayUtils;
import org.apache.spark.TaskContext;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.unsafe.types.UTF8String;

/** The rows of a text file for which a condition holds. They keep their line numbers. */
final class SelectedRecords implements SourceRecords {
  /**
   * A condition, and how to give it the cells.
   *
   * @param numeric for each column, true if the condition sees it as doubles, and false if as text
   */
  record Condition(
      RowCondition sql, List<Column> columns, boolean[] numeric, Markers markers, Storage storage)
      implements Serializable {}

  private final SourceRecords source;
  private final Condition condition;
  private final int[] read;
  private final double[] missingNumbers;
  private final Predicate<InternalRow> test;
  private final InternalRow cells;

  SelectedRecords(SourceRecords source, Condition condition) {
    this.source = source;
    this.condition = condition;
    read = condition.sql.columns();
    missingNumbers = condition.markers.numbers();
    test = condition.sql.open(TaskContext.getPartitionId());
    cells = new GenericInternalRow(condition.numeric.length);
  }

  @Override
  public boolean next() {
    while (source.next()) {
      for (int j : read) {
        cells.update(j, cell(j));
      }
      if (holds()) {
        return true;
      }
    }
    return false;
  }

  private boolean holds() {
    try {
      return test.test(cells);
    } catch (RuntimeException e) {
      throw invalid(
          "%s: --where fails on this row: %s",
          place().describe(condition.storage),
          String.valueOf(e.getMessage()).lines().findFirst().orElse(""));
    }
  }

  private Object cell(int column) {
    double number = condition.numeric[column] ? source.number(column) : Double.NaN;
    if (!Double.isNaN(number)) {
      return ArrayUtils.contains(missingNumbers, number) ? null : number;
    }
    String text = source.text(column);
    if (condition.markers.match(text) || (condition.numeric[column] && Cells.isPlaceholder(text))) {
      return null;
    }
    if (condition.numeric[column]) {
      throw Table.cellError(
          condition.storage,
          place(),
          condition.columns.get(column).name(),
          SourceLocation.quote(text)
              + " is not a number, and --where reads this column as numbers");
    }
    return UTF8String.fromString(text);
  }

  @Override
  public double number(int column) {
    return source.number(column);
  }

  @Override
  public Numerals.Spelling spelling(int column) {
    return source.spelling(column);
  }

  @Override
  public boolean isTypedAsText(int column) {
    return source.isTypedAsText(column);
  }

  @Override
  public String text(int column) {
    return source.text(column);
  }

  @Override
  public VectorCell vector(int column) {
    return source.vector(column);
  }

  @Override
  public void key(int column, CellKey key) {
    source.key(column, key);
  }

  @Override
  public SourceLocation place() {
    return source.place();
  }

  @Override
  public InternalRow row() {
    return source.row();
  }

  @Override
  public long bytesRead() {
    return source.bytesRead();
  }

  @Override
  public boolean overran() {
    return source.overran();
  }

  @Override
  public Tally footers() {
    return source.footers();
  }
}
