package dev.descent.input.features;

import dev.descent.input.batch.BatchRecords;
import dev.descent.input.batch.ColumnReader;
import java.util.Arrays;
import java.util.List;

/**
 * The {@linkplain RowEncoder#cells cells} that a formula reads, for a few rows. They are read
 * column by column.
 */
final class CellTile {
  final double[][] cells;

  private final BatchRecords batch;
  private final int[] columns;

  /** Null for a number. */
  private final LevelCodes[] levels;

  private final boolean[] invalid;

  CellTile(Binding binding, BatchRecords batch, int rows) {
    this.batch = batch;
    columns = binding.features();
    List<Feature> features = binding.encoding().features();
    levels = new LevelCodes[columns.length];
    Arrays.setAll(
        levels,
        f ->
            features.get(f).isCategory()
                ? new LevelCodes(binding.levels().get(f), level -> level)
                : null);
    cells = new double[rows][columns.length];
    invalid = new boolean[rows];
  }

  /**
   * Moves to a row of the current batch, and returns its place in the tile. Rows must come in order
   * from 0.
   */
  int moveTo(int row) {
    int inTile = row % cells.length;
    if (inTile == 0) {
      Arrays.fill(invalid, false);
      for (int f = 0; f < columns.length; f++) {
        read(f, row, rowsFrom(row));
      }
    }
    batch.moveTo(row);
    return inTile;
  }

  /** Returns the number of rows in the tile that begins at this row. */
  int rowsFrom(int row) {
    return Math.min(cells.length, batch.rows() - row);
  }

  /** Returns whether a row has a cell that is missing, unknown or infinite. */
  boolean hasInvalidCell(int inTile) {
    return invalid[inTile];
  }

  private void read(int f, int first, int count) {
    ColumnReader column = batch.column(columns[f]);
    int[] levelOfCode = levels[f] == null ? null : levels[f].of(column);
    for (int i = 0; levelOfCode == null && i < count; i++) {
      cells[i][f] = column.number(first + i);
      invalid[i] |= !Double.isFinite(cells[i][f]);
    }
    for (int i = 0; levelOfCode != null && i < count; i++) {
      int level = levelOfCode[column.code(first + i) + 1];
      cells[i][f] = Math.max(0, level);
      invalid[i] |= level == LevelCodes.MISSING_OR_UNKNOWN;
    }
  }
}
