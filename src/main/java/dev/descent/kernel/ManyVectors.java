package dev.descent.kernel;

import java.util.stream.IntStream;

/**
 * Does for several vectors what {@link Block#fused} does for one, and reads each row once for them
 * all. One thread uses it.
 */
public final class ManyVectors {
  /** Dense rows go in tiles of so many entries, which stay in the first-level cache. */
  private static final int TILE_ENTRIES = 2_048;

  /**
   * A large array begins a line with its header of two doubles, so with this many more its runs lie
   * on lines.
   */
  private static final int PADDING = Kernel.LINE - 2;

  private final Kernel kernel;
  private final double[][] vectors;
  private final double[][] sums;
  private final int count;
  private final int stride;

  /**
   * For sparse rows, the vectors' entries of one column lie side by side, and then those of the
   * sums, which the processor so fetches along. Null until such rows come.
   */
  private double[] interleaved;

  /**
   * Replaces a row's products with the vectors by the factors with which the row is added to their
   * sums.
   */
  @FunctionalInterface
  public interface Factors {
    void replace(int row, double[] products);
  }

  /** Takes vectors of one length, which is at least that of a row. */
  public ManyVectors(Kernel kernel, double[][] vectors) {
    this.kernel = kernel;
    this.vectors = vectors;
    count = vectors.length;
    stride = (count + Kernel.LINE - 1) & -Kernel.LINE;
    sums = new double[count][vectors[0].length];
  }

  public void add(Block block, Factors f) {
    if (block.isDense()) {
      addDense(block, f);
    } else {
      addSparse(block, f);
    }
  }

  private void addDense(Block block, Factors f) {
    int n = block.columns;
    double[][] tile = new double[Math.max(4, Math.min(64, TILE_ENTRIES / Math.max(1, n)))][count];
    for (int first = 0; first < block.rows; first += tile.length) {
      int rows = Math.min(tile.length, block.rows - first);
      for (int k = 0; k < count; k++) {
        for (int i = 0; i < rows; i++) {
          tile[i][k] = kernel.dot(block.values, (first + i) * n, vectors[k], 0, n);
        }
      }
      for (int i = 0; i < rows; i++) {
        f.replace(first + i, tile[i]);
      }
      for (int k = 0; k < count; k++) {
        for (int i = 0; i < rows; i++) {
          kernel.axpy(tile[i][k], block.values, (first + i) * n, sums[k], 0, n);
        }
      }
    }
  }

  private int place(int column) {
    return PADDING + 2 * stride * column;
  }

  private void addSparse(Block block, Factors f) {
    if (interleaved == null) {
      interleaved = new double[place(block.columns)];
      for (int j = 0; j < block.columns; j++) {
        for (int k = 0; k < count; k++) {
          interleaved[place(j) + k] = vectors[k][j];
        }
      }
    }
    SparseRows sparse = block.sparse;
    int longest = IntStream.range(0, block.rows).map(sparse::length).max().orElse(0);
    int[] starts = new int[longest];
    double[] values = new double[longest];
    double[] lanes = new double[stride];
    double[] products = new double[count];
    for (int i = 0; i < block.rows; i++) {
      int size = 0;
      for (SparsePart part : sparse.parts) {
        for (int e = part.start(i), end = part.end(i); e < end; e++, size++) {
          starts[size] = place(sparse.column(part.index(e)));
          values[size] = part.value(e);
        }
      }
      kernel.sumRuns(interleaved, starts, values, size, lanes);
      System.arraycopy(lanes, 0, products, 0, count);
      f.replace(i, products);
      System.arraycopy(products, 0, lanes, 0, count);
      kernel.addToRuns(interleaved, stride, starts, values, size, lanes);
    }
  }

  /** Returns each vector's sum. */
  public double[][] finish() {
    for (int j = 0; interleaved != null && place(j) < interleaved.length; j++) {
      for (int k = 0; k < count; k++) {
        sums[k][j] += interleaved[place(j) + stride + k];
      }
    }
    return sums;
  }
}
