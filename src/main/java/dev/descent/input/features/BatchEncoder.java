package dev.descent.input.features;

import dev.descent.input.batch.BatchRecords;
import dev.descent.input.table.RowCounts;
import dev.descent.kernel.Block;
import dev.descent.kernel.BlockBuilder;
import dev.descent.spark.runtime.Iterators;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.ObjIntConsumer;

/** Packs the batches of one partition into blocks. */
final class BatchEncoder {
  private final Binding binding;
  private final BatchRecords batches;
  private final RowEncoder encoder;
  private int nextRow;
  private long rows;
  private long usable;

  BatchEncoder(Binding binding, BatchRecords batches) {
    this.binding = binding;
    this.batches = batches;
    encoder = new RowEncoder(binding, batches);
  }

  /** Returns the blocks. After the last, it fails unless the row counts are as expected. */
  Iterator<Block> blocks(RowCounts expected, String table, int partition) {
    Iterator<Block> blocks =
        encoder.hasOnlyNumbers()
            ? Iterators.flatMap(Iterators.generate(this::nextOfNumbers), own -> own)
            : BlockBuilder.pack(rowByRow());
    return Iterators.generate(
        () -> {
          if (blocks.hasNext()) {
            Block block = blocks.next();
            usable += block.rows();
            return Optional.of(block);
          }
          expected.require(table, partition, rows, usable);
          return Optional.empty();
        });
  }

  /** Returns a source of all rows, whose blocks may span batches. */
  private BlockBuilder.Source rowByRow() {
    ObjIntConsumer<BlockBuilder> packRow = rowPacker();
    return builder -> {
      if (nextRow == batches.rows()) {
        return nextBatch();
      }
      packRow.accept(builder, nextRow++);
      return true;
    };
  }

  private ObjIntConsumer<BlockBuilder> rowPacker() {
    if (!encoder.hasScalarFeatures()) {
      return (builder, row) -> {
        batches.moveTo(row);
        encoder.pack(builder);
      };
    }
    return binding.encoding().matrix() == null
        ? new TileEncoder(binding, batches, encoder)::pack
        : new TermTileEncoder(binding, batches, encoder)::pack;
  }

  private boolean nextBatch() {
    boolean more = batches.nextBatch();
    rows += more ? batches.rows() : 0;
    nextRow = 0;
    return more;
  }

  private void packLabel(BlockBuilder builder) {
    if (encoder.readLabel()) {
      builder.beginDense(0);
      encoder.end(builder);
    }
  }

  /**
   * Returns the blocks of the next batch. They share its matrix if that holds just their entries.
   */
  private Optional<Iterator<Block>> nextOfNumbers() {
    if (!nextBatch()) {
      return Optional.empty();
    }
    Optional<double[]> matrix =
        batches
            .matrix(binding.features())
            .filter(values -> !BlockBuilder.looksSparse(values, values.length));
    if (matrix.isPresent()) {
      Iterator<Block> labels = packBatch(this::packLabel);
      Block block = labels.hasNext() ? labels.next() : null;
      if (block != null && block.rows() == batches.rows()) {
        return Optional.of(
            List.of(block.withEntries(binding.features().length, matrix.get())).iterator());
      }
    }
    return Optional.of(packBatch(encoder::pack));
  }

  private Iterator<Block> packBatch(Consumer<BlockBuilder> packRow) {
    nextRow = 0;
    return BlockBuilder.pack(
        builder -> {
          if (nextRow == batches.rows()) {
            return false;
          }
          batches.moveTo(nextRow++);
          packRow.accept(builder);
          return true;
        });
  }
}
