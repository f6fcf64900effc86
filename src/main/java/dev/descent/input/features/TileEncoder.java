package dev.descent.input.features;

import dev.descent.base.Vec;
import dev.descent.input.batch.BatchRecords;
import dev.descent.input.batch.ColumnReader;
import dev.descent.kernel.BlockBuilder;
import java.util.Arrays;

/**
 * Encodes the numbers and categories of a few rows column by column, which is faster than cell by
 * cell. A row with a missing, unknown or infinite value goes to the {@link RowEncoder}.
 */
final class TileEncoder {
  private static final int ROWS = 128;

  private final Binding binding;
  private final BatchRecords batch;
  private final RowEncoder encoder;
  private final Feature[] features;

  /** Each feature's first column in the model matrix, followed by the number of columns. */
  private final int[] firstColumns;

  /** For each category, the column of each code. That of a baseline level is -1. */
  private final LevelCodes[] columnsOfCodes;

  /** One entry for each feature, row after row. */
  private final int[] columns;

  private final double[] values;
  private final boolean[] invalid = new boolean[ROWS];

  TileEncoder(Binding binding, BatchRecords batch, RowEncoder encoder) {
    this.binding = binding;
    this.batch = batch;
    this.encoder = encoder;
    features = binding.encoding().features().toArray(Feature[]::new);
    firstColumns = new int[features.length + 1];
    Arrays.setAll(firstColumns, f -> f == 0 ? 0 : firstColumns[f - 1] + features[f - 1].width());
    columnsOfCodes = new LevelCodes[features.length];
    Arrays.setAll(
        columnsOfCodes,
        f ->
            features[f].kind() == Feature.Kind.NUMBER
                ? null
                : new LevelCodes(
                    binding.levels().get(f),
                    level ->
                        level < features[f].first()
                            ? -1
                            : firstColumns[f] + level - features[f].first()));
    columns = new int[ROWS * features.length];
    Arrays.setAll(columns, k -> firstColumns[k % features.length]);
    values = Vec.of(columns.length, k -> 1);
  }

  /** Packs a row of the current batch, unless it is skipped. Its rows must come in order from 0. */
  void pack(BlockBuilder builder, int row) {
    int inTile = row % ROWS;
    if (inTile == 0) {
      encode(row, Math.min(ROWS, batch.rows() - row));
    }
    batch.moveTo(row);
    if (invalid[inTile]) {
      encoder.pack(builder);
    } else if (encoder.readLabel()) {
      builder.beginSparse(firstColumns[features.length], features.length);
      builder.add(columns, values, inTile * features.length, features.length);
      encoder.end(builder);
    }
  }

  private void encode(int first, int count) {
    Arrays.fill(invalid, false);
    for (int f = 0; f < features.length; f++) {
      ColumnReader cells = batch.column(binding.features()[f]);
      if (features[f].kind() == Feature.Kind.NUMBER) {
        encodeNumbers(cells, f, first, count);
      } else {
        encodeLevels(cells, columnsOfCodes[f].of(cells), f, first, count);
      }
    }
  }

  private void encodeNumbers(ColumnReader cells, int f, int first, int count) {
    for (int i = 0, at = f; i < count; i++, at += features.length) {
      values[at] = cells.number(first + i);
      if (!Double.isFinite(values[at])) {
        invalid[i] = true;
      }
    }
  }

  private void encodeLevels(ColumnReader cells, int[] columnOfCode, int f, int first, int count) {
    for (int i = 0, at = f; i < count; i++, at += features.length) {
      columns[at] = columnOfCode[cells.code(first + i) + 1];
      if (columns[at] == LevelCodes.MISSING_OR_UNKNOWN) {
        invalid[i] = true;
      }
    }
  }
}
