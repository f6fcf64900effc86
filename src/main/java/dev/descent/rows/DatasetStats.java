package dev.descent.rows;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.Vec;
import dev.descent.kernel.Block;
import dev.descent.kernel.Digest;
import dev.descent.kernel.Moments;
import dev.descent.optimize.InvalidInputException;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * The size of the data and the moments of its labels.
 *
 * @param firstRows the index of each partition's first row, followed by the number of rows
 * @param rowPairs the sum over rows of their squared number of entries
 * @param labels the labels' total weight, weighted mean and sum of squared deviations
 * @param largestLabel the largest absolute label
 */
public record DatasetStats(
    long[] firstRows,
    int columns,
    long[] partitionEntries,
    long[] partitionBytes,
    long[] partitionHashes,
    double rowPairs,
    double[] labels,
    double largestLabel,
    boolean offsets,
    boolean weights) {
  private static final int FIELDS = 12;

  /** Sums of hashes are kept to 52 bits, so that a double holds them exactly. */
  public static final long HASH_MASK = (1L << 52) - 1;

  public int partitions() {
    return firstRows.length - 1;
  }

  /** Returns about how many copies of a large result the driver gets from one pass. */
  public int partialResults() {
    return Math.min(partitions(), Pass.MOST_PARTIAL_RESULTS);
  }

  public long rows() {
    return firstRows[partitions()];
  }

  public long entries() {
    return Arrays.stream(partitionEntries).sum();
  }

  public long bytes() {
    return Arrays.stream(partitionBytes).sum();
  }

  public double weight() {
    return labels[0];
  }

  public double meanLabel() {
    return labels[1];
  }

  /** Returns the labels' weighted sum of squares, about their mean or else about zero. */
  public double labelSquares(boolean centred) {
    return labels[2] + (centred ? 0 : weight() * meanLabel() * meanLabel());
  }

  public double labelVariance() {
    return labels[2] / weight();
  }

  public boolean isDense() {
    return entries() > 0.9 * rows() * columns;
  }

  DatasetStats reweighted(double[] newLabels) {
    return new DatasetStats(
        firstRows,
        columns,
        partitionEntries,
        partitionBytes,
        partitionHashes,
        rowPairs,
        newLabels,
        largestLabel,
        offsets,
        true);
  }

  /** Returns the error for rows of two lengths. */
  public static InvalidInputException unequalRows(int one, int other) {
    return invalid("The rows differ in length: some have %d entries and some %d.", one, other);
  }

  /** Returns the statistics of one partition, for {@link #of} to combine. */
  public static double[] measure(Iterator<Block> blocks) {
    double[] out = new double[FIELDS];
    blocks.forEachRemaining(block -> add(block, out));
    return out;
  }

  /** Combines the statistics of all partitions. */
  public static DatasetStats of(List<double[]> measured) {
    double[] all = Vec.join(measured);
    int partitions = measured.size();
    IntFunction<long[]> field =
        k -> IntStream.range(0, partitions).mapToLong(p -> (long) all[p * FIELDS + k]).toArray();
    int[] widths =
        IntStream.range(0, partitions)
            .filter(p -> all[p * FIELDS] > 0)
            .map(p -> (int) all[p * FIELDS + 1])
            .distinct()
            .toArray();
    if (widths.length == 0) {
      throw new InvalidInputException("The data has no usable rows.");
    }
    if (widths.length > 1) {
      throw unequalRows(widths[0], widths[1]);
    }
    long[] firstRows = new long[partitions + 1];
    Arrays.setAll(firstRows, p -> p == 0 ? 0 : firstRows[p - 1] + (long) all[(p - 1) * FIELDS]);
    double[] labels = new double[3];
    double pairs = 0;
    double largest = 0;
    for (int at = 0; at < all.length; at += FIELDS) {
      pairs += all[at + 4];
      Moments.merge(labels, 0, all[at + 5], all[at + 6], all[at + 7]);
      largest = Math.max(largest, all[at + 8]);
    }
    return new DatasetStats(
        firstRows,
        widths[0],
        field.apply(2),
        field.apply(3),
        field.apply(11),
        pairs,
        labels,
        largest,
        Arrays.stream(field.apply(9)).sum() > 0,
        Arrays.stream(field.apply(10)).sum() > 0);
  }

  private static void add(Block block, double[] out) {
    out[0] += block.rows();
    out[1] = block.columns();
    out[2] += block.entries();
    out[3] += (double) block.bytes();
    out[9] += block.hasOffsets() ? 1 : 0;
    out[10] += block.hasWeights() ? 1 : 0;
    out[11] = (double) (((long) out[11] + Digest.of(block)) & HASH_MASK);
    double weight = 0;
    double sum = 0;
    for (int i = 0; i < block.rows(); i++) {
      double length = block.length(i);
      out[4] += length * length;
      weight += block.weight(i);
      sum += block.weight(i) * (block.label(i) - block.label(0));
      out[8] = Math.max(out[8], Math.abs(block.label(i)));
    }
    double mean = block.label(0) + sum / weight;
    double squares = 0;
    double rest = 0;
    for (int i = 0; i < block.rows(); i++) {
      double gap = block.label(i) - mean;
      squares += block.weight(i) * gap * gap;
      rest += block.weight(i) * gap;
    }
    // This correction removes the rounding error of centring on the first label.
    Moments.merge(out, 5, weight, mean + rest / weight, squares);
  }
}
