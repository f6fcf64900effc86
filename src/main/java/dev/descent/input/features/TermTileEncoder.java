package dev.descent.input.features;

import dev.descent.formula.RowExpander;
import dev.descent.input.batch.BatchRecords;
import dev.descent.kernel.BlockBuilder;

/**
 * Makes a formula's terms for a few rows at a time. A row with a missing, unknown or infinite value
 * goes to the {@link RowEncoder}.
 */
final class TermTileEncoder {
  private final RowEncoder encoder;
  private final RowExpander expander;
  private final CellTile tile;

  TermTileEncoder(Binding binding, BatchRecords batch, RowEncoder encoder) {
    this.encoder = encoder;
    expander = encoder.newExpander();
    tile = new CellTile(binding, batch, expander.capacity());
  }

  /** Packs a row of the current batch, unless it is skipped. Its rows must come in order from 0. */
  void pack(BlockBuilder builder, int row) {
    int inTile = tile.moveTo(row);
    if (inTile == 0) {
      expander.expand(tile.cells, tile.rowsFrom(row));
    }
    if (tile.hasInvalidCell(inTile) || !expander.isValid(inTile)) {
      encoder.pack(builder);
    } else if (encoder.readLabel()) {
      encoder.computeLabelAndOffset(tile.cells[inTile]);
      encoder.packTerms(tile.cells[inTile], expander, inTile, builder);
    }
  }
}
