package dev.descent.kernel;

import dev.descent.base.Vec;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/** Columns that are stored row after row. A shift is subtracted as they are read. */
final class DensePart implements NumericPart {
  private static final long serialVersionUID = 1L;

  /** Shifted rows are copied in tiles of about this many entries, which stay in the cache. */
  private static final int SHIFTED_ENTRIES = 16 << 10;

  /**
   * Up to this width, products go down a few columns at a time. That needs no Vector API, which is
   * slow until the JIT has compiled it.
   */
  static final int BY_COLUMNS = 16;

  final int rows;
  final int width;
  private final double[] values;

  /** The block's column for each of these, or null where the two are the same. */
  private final int[] columns;

  /** Null where nothing is subtracted. */
  private final double[] shift;

  DensePart(int rows, int width, double[] values) {
    this(rows, width, values, null, null);
  }

  private DensePart(int rows, int width, double[] values, int[] columns, double[] shift) {
    this.rows = rows;
    this.width = width;
    this.values = values;
    this.columns = columns;
    this.shift = shift;
  }

  int column(int index) {
    return columns == null ? index : columns[index];
  }

  /** Returns the entry of a row in this part's own column of some index. */
  double value(int row, int index) {
    return shift == null ? values[row * width + index] : values[row * width + index] - shift[index];
  }

  /**
   * Returns the entries, row after row, which the caller must not change. The array may be longer.
   */
  double[] values() {
    return shift == null ? values : copy(Kernel.best(), 0, rows, new double[rows * width]);
  }

  /** Returns the entries before any shift, row after row. */
  double[] unshifted() {
    return values;
  }

  private double[] copy(Kernel kernel, int from, int to, double[] out) {
    for (int row = from; row < to; row++) {
      kernel.centre(values, row * width, shift, 1, out, (row - from) * width);
    }
    return out;
  }

  /** Writes {@code factor (a_row - centre)} for this part's own columns, from an index on. */
  void centre(Kernel kernel, int row, double[] centre, double factor, double[] out, int at) {
    if (shift == null) {
      kernel.centre(values, row * width, centre, factor, out, at);
    } else {
      kernel.centre(values, row * width, shift, 1, out, at);
      kernel.centre(out, at, centre, factor, out, at);
    }
  }

  /** Subtracts a shift, which has an entry for each column of the block. */
  DensePart minus(double[] ofBlock) {
    return new DensePart(rows, width, values(), columns, Vec.of(width, j -> ofBlock[column(j)]));
  }

  DensePart select(int[] chosen) {
    double[] entries = new double[chosen.length * width];
    for (int k = 0; k < chosen.length; k++) {
      for (int j = 0; j < width; j++) {
        entries[k * width + j] = values[chosen[k] * width + j];
      }
    }
    return new DensePart(chosen.length, width, entries, columns, shift);
  }

  @Override
  public DensePart renumbered(IntUnaryOperator column) {
    int[] moved = IntStream.range(0, width).map(j -> column.applyAsInt(column(j))).toArray();
    boolean same = width == 0 || moved[width - 1] == width - 1;
    return new DensePart(rows, width, values, same ? null : moved, shift);
  }

  @Override
  public RowView row(int row) {
    if (shift == null) {
      return new RowView(width, 0, columns, row * width, values);
    }
    double[] shifted = new double[width];
    copy(Kernel.best(), row, row + 1, shifted);
    return new RowView(width, 0, columns, shifted);
  }

  @Override
  public void copyRow(int row, int[] indices, double[] entries, int at) {
    System.arraycopy(values, row * width, entries, at, width);
    for (int j = 0; shift != null && j < width; j++) {
      entries[at + j] -= shift[j];
    }
    for (int j = 0; j < width; j++) {
      indices[at + j] = column(j);
    }
  }

  private double[] gathered(double[] x) {
    return columns == null ? x : Vec.gather(x, columns);
  }

  @Override
  public double dot(Kernel kernel, int row, double[] x) {
    if (columns == null && shift == null) {
      return kernel.dot(values, row * width, x, 0, width);
    }
    double sum = 0;
    for (int j = 0; j < width; j++) {
      sum += value(row, j) * x[column(j)];
    }
    return sum;
  }

  @Override
  public Product times(Kernel kernel, double[] x) {
    double[] local = gathered(x);
    if (width <= BY_COLUMNS) {
      DenseLoops loops = new DenseLoops(values, width, shift == null ? new double[width] : shift);
      return (from, to, out, at) -> loops.multiply(local, from, to - from, out, at);
    }
    if (shift == null) {
      return (from, to, out, at) -> kernel.multiply(values, width, from, to, local, out, at);
    }
    double[] shifted = new double[width];
    return (from, to, out, at) -> {
      for (int row = from; row < to; row++) {
        out[at + row - from] += kernel.dot(copy(kernel, row, row + 1, shifted), 0, local, 0, width);
      }
    };
  }

  @Override
  public TransposedProduct transposedInto(Kernel kernel, double[] out) {
    double[] sums = columns == null ? out : new double[width];
    double[] shifted = new double[shift == null ? 0 : width];
    DenseLoops loops = new DenseLoops(values, width, shift == null ? new double[width] : shift);
    return new TransposedProduct() {
      @Override
      public void add(int from, int to, double[] v, int at) {
        if (width <= BY_COLUMNS) {
          loops.addTransposed(v, at, from, to - from, sums);
        } else if (shift == null) {
          kernel.addRows(values, width, from, to, v, at, sums);
        } else {
          for (int row = from; row < to; row++) {
            kernel.axpy(v[at + row - from], copy(kernel, row, row + 1, shifted), 0, sums, 0, width);
          }
        }
      }

      @Override
      public void finish() {
        scatter(sums, out);
      }
    };
  }

  private void scatter(double[] sums, double[] out) {
    for (int j = 0; columns != null && j < width; j++) {
      out[columns[j]] += sums[j];
    }
  }

  /** See {@link Block#fused}. */
  void fused(Kernel kernel, int from, int to, double[] x, RowFunction f, double[] out) {
    double[] local = gathered(x);
    double[] sums = columns == null ? out : new double[width];
    if (shift == null) {
      kernel.fused(values, width, from, to, local, f, sums);
    } else {
      int most = Math.min(to - from, Math.max(WideRows.STREAMS, SHIFTED_ENTRIES / width));
      double[] tile = new double[most * width + Kernel.LINE];
      for (int start = from; start < to; start += most) {
        int first = start;
        int end = Math.min(to, start + most);
        kernel.fused(
            copy(kernel, first, end, tile),
            width,
            0,
            end - first,
            local,
            (i, dot) -> f.apply(first + i, dot),
            sums);
      }
    }
    scatter(sums, out);
  }

  @Override
  public int entries() {
    return rows * width;
  }

  @Override
  public int length(int row) {
    return width;
  }

  @Override
  public long bytes() {
    return 8L * values.length;
  }
}
