package dev.descent.input.batch;

import java.util.Arrays;
import java.util.function.ToLongFunction;

/**
 * A function of a column's text, which is evaluated once for each entry of a partition's
 * dictionary.
 */
public final class CodeTable {
  private final ColumnReader cells;
  private final ToLongFunction<String> function;
  private final long ifMissing;
  private long[] values = new long[0];
  private int known;

  public CodeTable(ColumnReader cells, ToLongFunction<String> function, long ifMissing) {
    this.cells = cells;
    this.function = function;
    this.ifMissing = ifMissing;
  }

  /** Returns the function's value in a row of the current batch. */
  public long of(int row) {
    int code = cells.code(row);
    return code >= 0 && code < known ? values[code] : compute(row, code);
  }

  private long compute(int row, int code) {
    if (code < 0) {
      return cells.isMissing(row) ? ifMissing : function.applyAsLong(cells.text(row));
    }
    if (values.length < cells.entries()) {
      values = Arrays.copyOf(values, cells.entries() + cells.entries() / 2);
    }
    for (; known < cells.entries(); known++) {
      values[known] =
          cells.isMissingEntry(known) ? ifMissing : function.applyAsLong(cells.entry(known));
    }
    return values[code];
  }
}
