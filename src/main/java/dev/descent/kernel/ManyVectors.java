package dev.descent.kernel;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** {@link Block#fused} for several vectors, with one read of each row. It is not thread-safe. */
public final class ManyVectors {
  /** Dense rows go in tiles of this many entries, which stay in the first-level cache. */
  private static final int TILE_ENTRIES = 2_048;

  /** A large array's header takes two doubles of a cache line. This padding aligns the data. */
  private static final int PADDING = Kernel.LINE - 2;

  /** Beside categorical parts, up to this many dense columns are treated as sparse entries. */
  private static final int WIDEST_INTERLEAVED = 32;

  private final Kernel kernel;
  private final double[][] vectors;
  private final double[][] sums;
  private final int count;
  private final int stride;

  /**
   * For sparse rows: each column's entries of all vectors and then of all sums, side by side, so
   * that they are fetched together. Null until the first sparse block.
   */
  private double[] interleaved;

  /** Replaces a row's dot products by the factors with which the row is added to each sum. */
  @FunctionalInterface
  public interface Factors {
    void replace(int row, double[] products);
  }

  /** Starts with zero sums. The vectors have equal lengths, at least that of a row. */
  public ManyVectors(Kernel kernel, double[][] vectors) {
    this.kernel = kernel;
    this.vectors = vectors;
    count = vectors.length;
    stride = (count + Kernel.LINE - 1) & -Kernel.LINE;
    sums = new double[count][vectors[0].length];
  }

  public void add(Block block, Factors f) {
    if (block.parts.numeric instanceof DensePart dense
        && (block.isDense() || dense.width > WIDEST_INTERLEAVED)) {
      addDense(block, dense.width, f);
    } else {
      addInterleaved(block, f);
    }
  }

  private void addDense(Block block, int width, Factors f) {
    int most =
        Math.max(
            WideRows.STREAMS, Math.min(64, TILE_ENTRIES / Math.max(1, width)) & -WideRows.STREAMS);
    double[][] tile = new double[count][most];
    double[] ofRow = new double[count];
    List<Part.Product> products =
        Arrays.stream(vectors).map(x -> block.product(kernel, x)).toList();
    List<Part.TransposedProduct> transposed =
        Arrays.stream(sums).map(sum -> block.transposedProduct(kernel, sum)).toList();
    for (int first = 0; first < block.rows; first += most) {
      int end = Math.min(block.rows, first + most);
      for (int k = 0; k < count; k++) {
        Arrays.fill(tile[k], 0);
        products.get(k).add(first, end, tile[k], 0);
      }
      for (int i = 0; i < end - first; i++) {
        for (int k = 0; k < count; k++) {
          ofRow[k] = tile[k][i];
        }
        f.replace(first + i, ofRow);
        for (int k = 0; k < count; k++) {
          tile[k][i] = ofRow[k];
        }
      }
      for (int k = 0; k < count; k++) {
        transposed.get(k).add(first, end, tile[k], 0);
      }
    }
    transposed.forEach(Part.TransposedProduct::finish);
  }

  private int place(int column) {
    return PADDING + 2 * stride * column;
  }

  private void addInterleaved(Block block, Factors f) {
    if (interleaved == null) {
      interleaved = new double[place(block.columns)];
      for (int j = 0; j < block.columns; j++) {
        for (int k = 0; k < count; k++) {
          interleaved[place(j) + k] = vectors[k][j];
        }
      }
    }
    int longest =
        IntStream.range(0, block.rows).map(block.parts.numeric::length).max().orElse(0)
            + block.parts.categorical.length;
    int[] starts = new int[longest];
    double[] values = new double[longest];
    double[] lanes = new double[stride];
    double[] products = new double[count];
    for (int i = 0; i < block.rows; i++) {
      int size = list(block.parts, i, starts, values);
      kernel.sumRuns(interleaved, starts, values, size, lanes);
      System.arraycopy(lanes, 0, products, 0, count);
      f.replace(i, products);
      System.arraycopy(products, 0, lanes, 0, count);
      kernel.addToRuns(interleaved, stride, starts, values, size, lanes);
    }
  }

  /** Writes the place and the value of each entry of a row, and returns their number. */
  private int list(Parts parts, int row, int[] starts, double[] values) {
    int size = 0;
    if (parts.numeric instanceof DensePart dense) {
      for (; size < dense.width; size++) {
        starts[size] = place(dense.column(size));
        values[size] = dense.value(row, size);
      }
    } else {
      SparsePart sparse = (SparsePart) parts.numeric;
      for (Csr part : sparse.parts) {
        for (int e = part.start(row), end = part.end(row); e < end; e++, size++) {
          starts[size] = place(sparse.column(part.index(e)));
          values[size] = part.value(e);
        }
      }
    }
    for (CategoricalPart part : parts.categorical) {
      int code = part.code(row);
      starts[size] = place(part.first() + code);
      values[size] = part.value(row);
      size += ~code >>> 31;
    }
    return size;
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
