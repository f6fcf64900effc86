package dev.descent.kernel;

import java.util.Arrays;

/**
 * Gathers each column's weighted mean and sum of squared deviations in one pass. Sums run from a
 * value of the column itself and are merged by Chan's formula, so a large mean costs no digits.
 *
 * <p>The result holds a triple (weight, mean, squares) for each column, over its stored entries
 * only, which leaves the triple of an untouched column zero.
 */
public final class Moments {
  private final Kernel kernel;
  private final double[] merged;

  /** For sparse blocks, for each column: the first value, the weight, and the two sums from it. */
  private double[] running;

  /** Starts with no rows. */
  public Moments(Kernel kernel, int columns) {
    this.kernel = kernel;
    this.merged = new double[3 * columns];
  }

  /** Adds a block's rows. */
  public void add(Block block) {
    if (block.isDense()) {
      addDense(block);
    } else {
      addSparse(block);
    }
  }

  private void addDense(Block block) {
    int n = block.columns;
    int heaviest = 0;
    for (int i = 1; i < block.rows; i++) {
      heaviest = block.weight(i) > block.weight(heaviest) ? i : heaviest;
    }
    double[] first = Arrays.copyOfRange(block.values, heaviest * n, (heaviest + 1) * n);
    double[] sums = new double[n];
    double[] squares = new double[n];
    double weight = 0;
    for (int i = 0; i < block.rows; i++) {
      kernel.moments(block.values, i * n, first, block.weight(i), sums, squares);
      weight += block.weight(i);
    }
    for (int j = 0; j < n; j++) {
      include(j, first[j], weight, sums[j], squares[j]);
    }
  }

  private void addSparse(Block block) {
    if (running == null) {
      running = new double[4 * block.columns];
    }
    for (int i = 0; i < block.rows; i++) {
      double weight = block.weight(i);
      for (int k = block.starts[i]; k < block.starts[i + 1]; k++) {
        int at = 4 * block.indices[k];
        if (running[at + 1] == 0) {
          running[at] = block.values[k];
        }
        double d = block.values[k] - running[at];
        running[at + 1] += weight;
        running[at + 2] += weight * d;
        running[at + 3] += weight * d * d;
      }
    }
  }

  private void include(int column, double first, double weight, double sum, double squares) {
    if (weight > 0) {
      merge(
          merged,
          3 * column,
          weight,
          first + sum / weight,
          Math.max(0, squares - sum * (sum / weight)));
    }
  }

  /** Merges a group into the triple at index {@code at}. */
  public static void merge(double[] triples, int at, double weight, double mean, double squares) {
    if (weight > 0) {
      double share = weight / (triples[at] + weight);
      double gap = mean - triples[at + 1];
      triples[at + 2] += squares + triples[at] * share * gap * gap;
      triples[at + 1] += share * gap;
      triples[at] += weight;
    }
  }

  /** Returns the triples. */
  public double[] finish() {
    for (int at = 0; running != null && at < running.length; at += 4) {
      include(at / 4, running[at], running[at + 1], running[at + 2], running[at + 3]);
    }
    return merged;
  }

  /** Adds each column's weighted squares, for a model that centres nothing. */
  public static void addSquares(Kernel kernel, Block block, double[] squares) {
    double[] zeros = new double[block.isDense() ? block.columns : 0];
    double[] sums = zeros.clone();
    for (int i = 0; i < block.rows; i++) {
      double weight = block.weight(i);
      if (block.isDense()) {
        kernel.moments(block.values, i * block.columns, zeros, weight, sums, squares);
        continue;
      }
      for (int k = block.starts[i]; k < block.starts[i + 1]; k++) {
        // A square that underflows must not make its column look empty.
        squares[block.indices[k]] +=
            weight * (block.values[k] * block.values[k] + Double.MIN_NORMAL);
      }
    }
    for (int j = 0; j < sums.length; j++) {
      squares[j] += sums[j] == 0 ? 0 : Double.MIN_NORMAL;
    }
  }
}
