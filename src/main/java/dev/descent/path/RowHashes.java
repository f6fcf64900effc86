package dev.descent.path;

import dev.descent.base.Vec;
import dev.descent.cluster.Fingerprint;
import dev.descent.cluster.PreparedRows;
import dev.descent.cluster.pass.Pass;
import dev.descent.cluster.pass.Passes;
import dev.descent.cluster.runtime.Iterators;
import dev.descent.kernel.Block;
import dev.descent.kernel.Digest;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Gives each row a hash of its content for its group, so that its fold does not depend on where it
 * stands.
 */
final class RowHashes {
  /** Copies of a row are told apart where they make up one in so many of all rows. */
  private static final int COMMON = 2_000;

  private RowHashes() {}

  static Block mark(Block block) {
    long[] hashes = new long[block.rows()];
    for (int i = 0; i < hashes.length; i++) {
      hashes[i] = Fingerprint.mix(Digest.ofRow(block, i)) | 1;
    }
    return block.withGroups(hashes);
  }

  private static long[] sorted(Iterator<Block> blocks) {
    LongStream.Builder hashes = LongStream.builder();
    blocks.forEachRemaining(
        block -> IntStream.range(0, block.rows()).forEach(i -> hashes.add(block.group(i))));
    long[] all = hashes.build().toArray();
    Arrays.sort(all);
    return all;
  }

  /**
   * Returns the hashes that are common in one partition, as any that is common in all rows is in
   * some.
   */
  private static long[] common(Iterator<Block> blocks) {
    long[] all = sorted(blocks);
    int least = Math.max(1, all.length / COMMON);
    return IntStream.rangeClosed(0, all.length - least)
        .filter(i -> all[i] == all[i + least - 1] && (i == 0 || all[i - 1] != all[i]))
        .mapToLong(i -> all[i])
        .toArray();
  }

  /**
   * Returns the rows with a hash of its own for each copy of a common row, if there are any.
   * Otherwise a table of a few factors would have all rows of one cell and one label held out
   * together. Which copy gets which hash makes no difference.
   */
  static Optional<PreparedRows> toldApart(PreparedRows rows) {
    long[] suspects =
        rows.collect("look for copies of rows", (partition, blocks) -> common(blocks)).stream()
            .flatMapToLong(Arrays::stream)
            .sorted()
            .distinct()
            .toArray();
    if (suspects.length == 0) {
      return Optional.empty();
    }
    double[] totals =
        rows.run(
            Passes.byRow(
                "count the copies",
                suspects.length,
                (block, i, row, out) -> count(suspects, block.group(i), out)));
    double least = Math.max(2, rows.census().rows() / (double) COMMON);
    long[] common =
        IntStream.range(0, suspects.length)
            .filter(k -> totals[k] >= least)
            .mapToLong(k -> suspects[k])
            .toArray();
    if (common.length == 0) {
      return Optional.empty();
    }
    Pass<Block> pass =
        Passes.byRow(
            "count the copies",
            common.length,
            (block, i, row, out) -> count(common, block.group(i), out));
    List<double[]> counts =
        rows.collect("number the copies", (partition, blocks) -> pass.over(blocks, 0));
    double[][] before = new double[counts.size()][common.length];
    IntStream.range(1, before.length)
        .forEach(p -> before[p] = Vec.plus(before[p - 1], 1, counts.get(p - 1)));
    return Optional.of(
        rows.derive(
            blocks ->
                blocks.mapPartitionsWithIndex(
                    (partition, own) -> numbered(own, common, before[partition].clone()), false),
            rows.names()));
  }

  /** Counts a hash if it is one of some, and returns how many of it came before. */
  private static long count(long[] some, long hash, double[] counts) {
    int at = Arrays.binarySearch(some, hash);
    return at < 0 ? 0 : (long) counts[at]++;
  }

  private static Iterator<Block> numbered(Iterator<Block> blocks, long[] common, double[] seen) {
    return Iterators.map(
        blocks,
        block -> {
          long[] hashes = new long[block.rows()];
          for (int i = 0; i < hashes.length; i++) {
            long copy = count(common, block.group(i), seen);
            hashes[i] = copy == 0 ? block.group(i) : Fingerprint.mix(block.group(i) + copy) | 1;
          }
          return block.withGroups(hashes);
        });
  }
}
