package dev.descent.kernel;

import dev.descent.kernel.Part.Product;
import dev.descent.kernel.Part.TransposedProduct;
import java.io.Serializable;

/**
 * Each row's code in 1, 2 or 4 bytes, and the hot loops over them. A code is stored plus 1, so that
 * a table whose first entry is 0 serves the rows without a code, and no branch is needed.
 */
final class Codes implements Serializable {
  private static final long serialVersionUID = 1L;

  private static final int BYTE_CODES = 1 << Byte.SIZE;

  /** Copying a table pays where there are this many rows for each of its entries. */
  private static final int ROWS_PER_ENTRY = 8;

  private final int rows;

  /** The number of rows that have a code. */
  final int present;

  /** Only one is not null. */
  final byte[] bytes;

  private final char[] chars;
  private final int[] ints;

  private Codes(int rows, int present, byte[] bytes, char[] chars, int[] ints) {
    this.rows = rows;
    this.present = present;
    this.bytes = bytes;
    this.chars = chars;
    this.ints = ints;
  }

  /** Copies codes that lie from -1 to {@code width - 1}. */
  static Codes of(int[] codes, int rows, int width) {
    int absent = 0;
    int outside = 0;
    for (int i = 0; i < rows; i++) {
      absent += codes[i] >>> 31;
      outside |= (codes[i] + 1) | (width - 1 - codes[i]);
    }
    if (outside < 0) {
      throw new IllegalArgumentException("A code lies outside its " + width + " columns.");
    }
    byte[] bytes = width < BYTE_CODES ? new byte[rows] : null;
    char[] chars = bytes == null && width <= Character.MAX_VALUE ? new char[rows] : null;
    int[] ints = bytes == null && chars == null ? new int[rows] : null;
    for (int i = 0; bytes != null && i < rows; i++) {
      bytes[i] = (byte) (codes[i] + 1);
    }
    for (int i = 0; chars != null && i < rows; i++) {
      chars[i] = (char) (codes[i] + 1);
    }
    for (int i = 0; ints != null && i < rows; i++) {
      ints[i] = codes[i] + 1;
    }
    return new Codes(rows, rows - absent, bytes, chars, ints);
  }

  int get(int row) {
    return (bytes != null ? bytes[row] & 0xFF : chars != null ? chars[row] : ints[row]) - 1;
  }

  void copy(int from, int to, int[] out) {
    int count = to - from;
    if (bytes != null) {
      for (int i = 0; i < count; i++) {
        out[i] = (bytes[from + i] & 0xFF) - 1;
      }
    } else if (chars != null) {
      for (int i = 0; i < count; i++) {
        out[i] = chars[from + i] - 1;
      }
    } else {
      for (int i = 0; i < count; i++) {
        out[i] = ints[from + i] - 1;
      }
    }
  }

  long bytes() {
    return (long) rows * (bytes != null ? 1 : chars != null ? 2 : 4);
  }

  private boolean needsTable(int width) {
    return bytes != null || (present < rows && (long) ROWS_PER_ENTRY * width <= rows);
  }

  /** Returns the product that looks up {@code x[first + code]}. */
  Product lookUp(double[] x, int first, int width) {
    if (needsTable(width)) {
      double[] table = new double[width + 1];
      System.arraycopy(x, first, table, 1, width);
      return (from, to, out, at) -> gather(table, 0, from, to - from, out, at);
    }
    if (present == rows) {
      return (from, to, out, at) -> gather(x, first - 1, from, to - from, out, at);
    }
    return (from, to, out, at) -> {
      for (int i = from; i < to; i++) {
        int code = get(i);
        out[at + i - from] += unlessNone(x[first + (code & ~(code >> 31))], code);
      }
    };
  }

  /** Returns a value, or 0 for a negative code, without a branch that would be hard to predict. */
  private static double unlessNone(double value, int code) {
    return Double.longBitsToDouble(Double.doubleToRawLongBits(value) & ~(long) (code >> 31));
  }

  private void gather(double[] table, int offset, int from, int count, double[] out, int at) {
    if (bytes != null) {
      for (int i = 0; i < count; i++) {
        out[at + i] += table[bytes[from + i] & 0xFF];
      }
    } else if (chars != null) {
      for (int i = 0; i < count; i++) {
        out[at + i] += table[offset + chars[from + i]];
      }
    } else {
      for (int i = 0; i < count; i++) {
        out[at + i] += table[offset + ints[from + i]];
      }
    }
  }

  /** Returns the transposed product that adds to {@code out[first + code]}. */
  TransposedProduct sumInto(double[] out, int first, int width) {
    if (needsTable(width)) {
      return new Table(out, first, width);
    }
    if (present == rows) {
      return (from, to, v, at) -> scatter(v, at, from, to - from, out, first - 1);
    }
    return (from, to, v, at) -> {
      for (int i = from; i < to; i++) {
        int code = get(i);
        out[first + (code & ~(code >> 31))] += unlessNone(v[at + i - from], code);
      }
    };
  }

  private void scatter(double[] v, int at, int from, int count, double[] table, int offset) {
    if (chars != null) {
      for (int i = 0; i < count; i++) {
        table[offset + chars[from + i]] += v[at + i];
      }
    } else {
      for (int i = 0; i < count; i++) {
        table[offset + ints[from + i]] += v[at + i];
      }
    }
  }

  /** Four consecutive rows add to different sums, so that none waits for the store before it. */
  private void scatterBytes(double[] v, int at, int from, int count, double[] sums) {
    int i = 0;
    for (; i + 3 < count; i += 4) {
      sums[4 * (bytes[from + i] & 0xFF)] += v[at + i];
      sums[4 * (bytes[from + i + 1] & 0xFF) + 1] += v[at + i + 1];
      sums[4 * (bytes[from + i + 2] & 0xFF) + 2] += v[at + i + 2];
      sums[4 * (bytes[from + i + 3] & 0xFF) + 3] += v[at + i + 3];
    }
    for (; i < count; i++) {
      sums[4 * (bytes[from + i] & 0xFF)] += v[at + i];
    }
  }

  /** Sums by stored code in a table of its own. */
  private final class Table implements TransposedProduct {
    private final double[] out;
    private final int first;
    private final int width;
    private final int ways = bytes != null ? 4 : 1;
    private final double[] sums;

    Table(double[] out, int first, int width) {
      this.out = out;
      this.first = first;
      this.width = width;
      sums = new double[ways * (width + 1)];
    }

    @Override
    public void add(int from, int to, double[] v, int at) {
      if (bytes != null) {
        scatterBytes(v, at, from, to - from, sums);
      } else {
        scatter(v, at, from, to - from, sums, 0);
      }
    }

    @Override
    public void finish() {
      for (int code = 0, at = ways; code < width; code++) {
        double sum = 0;
        for (int way = 0; way < ways; way++) {
          sum += sums[at++];
        }
        out[first + code] += sum;
      }
    }
  }
}
