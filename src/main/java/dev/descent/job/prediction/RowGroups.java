package dev.descent.job.prediction;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.input.batch.BatchRecords;
import dev.descent.input.batch.CodeTable;
import dev.descent.input.features.LevelIndex;
import dev.descent.input.table.ColumnProfile;
import dev.descent.input.table.Levels;
import dev.descent.input.table.Table;
import dev.descent.input.table.TableProfile;
import dev.descent.input.text.Cells;
import java.io.Serializable;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.Stream;
import org.apache.commons.lang3.ArrayUtils;

/**
 * The groups that the column of {@code --by} makes of a table's rows.
 *
 * @param column -1 if all rows are one group
 * @param names an empty name for the rows that miss a value, and then the values in sorted order
 */
public record RowGroups(int column, List<String> names, LevelIndex levels) implements Serializable {

  private static final RowGroups NONE = new RowGroups(-1, List.of(), null);

  /** Adds a column to the table's next reading, unless its name is empty. */
  static void keep(Table table, String by) {
    if (!by.isEmpty()) {
      int column = table.find(by);
      table.requireScalar(column, "the column of --by");
      table.keepText(column);
      table.include(column);
    }
  }

  /** Finds the values of a column that has been kept. */
  public static RowGroups of(Table table, String by) {
    if (by.isEmpty()) {
      return NONE;
    }
    int column = table.find(by);
    Levels levels = TableProfile.asText(table, new int[] {column}).profile(column).levels;
    if (levels.size() > ColumnProfile.MAX_LEVELS) {
      throw invalid(
          "%s: column %s has over 100,000 values, which are too many for --by. Make bands of it"
              + " with --sql.",
          table.name, table.quoted(column));
    }
    List<String> values = Cells.sorted(levels);
    return new RowGroups(
        column,
        Stream.concat(Stream.of(""), values.stream()).toList(),
        new LevelIndex(values, table.rule(column)));
  }

  /** Returns some of the table's columns, and this one. */
  public int[] beside(int[] columns) {
    return column < 0 ? columns : ArrayUtils.add(columns, column);
  }

  /** Returns the group of each row in a cursor's current batch, as an index among the names. */
  public IntUnaryOperator in(BatchRecords rows) {
    if (column < 0) {
      return row -> 0;
    }
    CodeTable groups = new CodeTable(rows.column(column), text -> 1L + levels.of(text), 0);
    return row -> (int) groups.of(row);
  }
}
