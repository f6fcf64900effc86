package dev.descent.job.prediction;

import dev.descent.kernel.Block;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;

/** A block, with the place of each of its rows in the batch that it comes from. */
record EncodedRows(Block block, int[] rows) {
  /** Packs the current batch, with a function that tells which rows it keeps. */
  static List<EncodedRows> ofBatch(Function<IntConsumer, List<Block>> pack) {
    IntStream.Builder kept = IntStream.builder();
    List<Block> blocks = pack.apply(kept);
    int[] rows = kept.build().toArray();
    List<EncodedRows> encoded = new ArrayList<>();
    int from = 0;
    for (Block block : blocks) {
      encoded.add(new EncodedRows(block, Arrays.copyOfRange(rows, from, from + block.rows())));
      from += block.rows();
    }
    return encoded;
  }
}
