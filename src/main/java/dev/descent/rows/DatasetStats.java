package dev.descent.rows;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.kernel.Block;
import dev.descent.kernel.CategoricalColumns;
import dev.descent.optimize.InvalidInputException;
import java.util.Iterator;
import java.util.List;

/**
 * The size of the data and the moments of its labels.
 *
 * @param firstRows the index of each partition's first row, followed by the number of rows
 * @param categorical the categorical parts, which all blocks share
 * @param rowPairs the sum over rows of their squared number of entries
 * @param labels the labels' total weight, weighted mean and sum of squared deviations
 * @param largestLabel the largest absolute label
 * @param sparse whether some block has a sparse part
 */
public record DatasetStats(
    long[] firstRows,
    int columns,
    List<CategoricalColumns> categorical,
    long[] partitionEntries,
    long[] partitionBytes,
    long[] partitionHashes,
    double rowPairs,
    double[] labels,
    double largestLabel,
    boolean sparse,
    boolean offsets,
    boolean weights) {
  public static final String NO_ROWS = "The data has no usable rows.";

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
    return sum(partitionEntries);
  }

  public long bytes() {
    return sum(partitionBytes);
  }

  private static long sum(long[] counts) {
    long sum = 0;
    for (long count : counts) {
      sum += count;
    }
    return sum;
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

  /** Returns the statistics of rows that stand for a larger number of others. */
  public DatasetStats countedAs(long count) {
    long[] starts = firstRows.clone();
    starts[partitions()] = count;
    return new DatasetStats(
        starts,
        columns,
        categorical,
        partitionEntries,
        partitionBytes,
        partitionHashes,
        rowPairs,
        labels,
        largestLabel,
        sparse,
        offsets,
        weights);
  }

  DatasetStats reweighted(double[] newLabels) {
    return with(newLabels, largestLabel, true);
  }

  DatasetStats withLabels(LabelStats moved) {
    return with(moved.moments(), moved.largest(), weights);
  }

  private DatasetStats with(double[] newLabels, double largest, boolean weighted) {
    return new DatasetStats(
        firstRows,
        columns,
        categorical,
        partitionEntries,
        partitionBytes,
        partitionHashes,
        rowPairs,
        newLabels,
        largest,
        sparse,
        offsets,
        weighted);
  }

  /** Returns the error for rows of two lengths. */
  public static InvalidInputException unequalRows(int one, int other) {
    return invalid("The rows differ in length: some have %d entries and some %d.", one, other);
  }

  /** Returns the statistics of one partition, for {@link #of} to combine. */
  public static PartitionStats measure(Iterator<Block> blocks) {
    PartitionStats stats = PartitionStats.EMPTY;
    while (blocks.hasNext()) {
      stats = stats.plus(PartitionStats.of(blocks.next()));
    }
    return stats;
  }

  /** Combines the statistics of all partitions. */
  public static DatasetStats of(List<PartitionStats> partitions) {
    PartitionStats all = PartitionStats.EMPTY;
    long[] firstRows = new long[partitions.size() + 1];
    long[] entries = new long[partitions.size()];
    long[] bytes = new long[entries.length];
    long[] hashes = new long[entries.length];
    for (int p = 0; p < entries.length; p++) {
      PartitionStats partition = partitions.get(p);
      all = all.plus(partition);
      firstRows[p + 1] = all.rows();
      entries[p] = partition.entries();
      bytes[p] = partition.bytes();
      hashes[p] = partition.hash();
    }
    if (all.rows() == 0) {
      throw new InvalidInputException(NO_ROWS);
    }

    return new DatasetStats(
        firstRows,
        all.columns(),
        all.categorical(),
        entries,
        bytes,
        hashes,
        all.rowPairs(),
        all.labels().moments(),
        all.labels().largest(),
        all.sparse(),
        all.offsets(),
        all.weights());
  }
}
