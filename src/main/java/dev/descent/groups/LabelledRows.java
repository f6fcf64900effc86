package dev.descent.groups;

import dev.descent.base.Vec;
import dev.descent.kernel.Block;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Optional;

/** A block with its one or several labels. Kryo could not serialise a record. */
final class LabelledRows implements Serializable {
  private static final long serialVersionUID = 1L;

  final Block block;

  /** Each of several labels, with NaN where a row misses it, or none if the block has the label. */
  final double[][] labels;

  /**
   * If the rows {@linkplain Condenser stand for others}, how many each stands for, and the sum of
   * the logarithms of those rows' weights. Otherwise null.
   */
  private final long[] counts;

  private final double[] logWeights;

  LabelledRows(Block block, double[][] labels) {
    this(block, labels, null, null);
  }

  LabelledRows(Block block, double[][] labels, long[] counts, double[] logWeights) {
    this.block = block;
    this.labels = labels;
    this.counts = counts;
    this.logWeights = logWeights;
  }

  int size() {
    return block.rows();
  }

  int labelCount() {
    return Math.max(1, labels.length);
  }

  double label(int label, int row) {
    return labels.length == 0 ? block.label(row) : labels[label][row];
  }

  boolean isCondensed() {
    return counts != null;
  }

  long count(int row) {
    return counts == null ? 1 : counts[row];
  }

  double logWeight(int row) {
    return counts != null ? logWeights[row] : block.hasWeights() ? Math.log(block.weight(row)) : 0;
  }

  long bytes() {
    return block.bytes() + 8L * labels.length * size();
  }

  /** Returns some rows, which must be in ascending order. */
  LabelledRows select(int[] chosen) {
    if (chosen.length == size()) {
      return this;
    }
    double[][] moved = new double[labels.length][];
    Arrays.setAll(moved, k -> Vec.gather(labels[k], chosen));
    return counts == null
        ? new LabelledRows(block.select(chosen), moved)
        : new LabelledRows(
            block.select(chosen),
            moved,
            Arrays.stream(chosen).mapToLong(row -> counts[row]).toArray(),
            Vec.gather(logWeights, chosen));
  }

  /** Returns the rows that have a label, in ascending order. */
  int[] rowsWith(int label) {
    int[] rows = new int[size()];
    int count = 0;
    for (int i = 0; i < rows.length; i++) {
      rows[count] = i;
      count += Double.isNaN(label(label, i)) ? 0 : 1;
    }
    return count == rows.length ? rows : Arrays.copyOf(rows, count);
  }

  /**
   * Returns the rows that have a label, with it as their block's label, or nothing if no row has
   * it.
   */
  Optional<LabelledRows> of(int label) {
    if (labels.length == 0) {
      return Optional.of(this);
    }
    int[] rows = rowsWith(label);
    LabelledRows alone =
        new LabelledRows(block.withLabels(labels[label]), new double[0][], counts, logWeights);
    return rows.length == 0 ? Optional.empty() : Optional.of(alone.select(rows));
  }
}
