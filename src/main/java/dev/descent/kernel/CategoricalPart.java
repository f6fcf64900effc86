package dev.descent.kernel;

import dev.descent.base.Vec;
import java.util.Arrays;

/**
 * A run of columns of which each row has at most one: the indicators of a factor, or their products
 * with a number. A row's code is its column's place in the run, or {@link #NONE} for a base level.
 */
public final class CategoricalPart implements Part {
  private static final long serialVersionUID = 1L;

  public static final int NONE = -1;

  private final int first;
  private final int width;
  private final Codes codes;

  /** Null where all are 1. */
  private final double[] values;

  CategoricalPart(int first, int width, Codes codes, double[] values) {
    this.first = first;
    this.width = width;
    this.codes = codes;
    this.values = values;
  }

  public CategoricalColumns columns() {
    return new CategoricalColumns(first, width, values != null);
  }

  /** Returns the first column. */
  public int first() {
    return first;
  }

  /** Returns the number of columns. */
  public int width() {
    return width;
  }

  public boolean isValued() {
    return values != null;
  }

  public int code(int row) {
    return codes.get(row);
  }

  /** Writes the codes of the rows {@code [from, to)} to the start of an array. */
  public void copyCodes(int from, int to, int[] out) {
    codes.copy(from, to, out);
  }

  /** Returns the entry of a row that has a code. */
  public double value(int row) {
    return values == null ? 1 : values[row];
  }

  /** Returns each row's code plus 1 if that takes a byte and there are no values, and else null. */
  byte[] byteCodes() {
    return values == null ? codes.bytes : null;
  }

  CategoricalPart movedTo(int firstColumn) {
    return new CategoricalPart(firstColumn, width, codes, values);
  }

  CategoricalPart select(int[] rows) {
    int[] chosen = new int[rows.length];
    Arrays.setAll(chosen, k -> codes.get(rows[k]));
    return new CategoricalPart(
        first,
        width,
        Codes.of(chosen, rows.length, width),
        values == null ? null : Vec.gather(values, rows));
  }

  @Override
  public Product times(Kernel kernel, double[] x) {
    Product ofCodes = codes.lookUp(x, first, width);
    if (values == null) {
      return ofCodes;
    }
    double[] tile = new double[Math.min(values.length, Parts.TILE)];
    return (from, to, out, at) -> {
      for (int start = from; start < to; start += tile.length) {
        int count = Math.min(tile.length, to - start);
        Arrays.fill(tile, 0);
        ofCodes.add(start, start + count, tile, 0);
        for (int i = 0, shift = at + start - from; i < count; i++) {
          out[shift + i] += values[start + i] * tile[i];
        }
      }
    };
  }

  @Override
  public TransposedProduct transposedInto(Kernel kernel, double[] out) {
    TransposedProduct byCode = codes.sumInto(out, first, width);
    if (values == null) {
      return byCode;
    }
    double[] tile = new double[Math.min(values.length, Parts.TILE)];
    return new TransposedProduct() {
      @Override
      public void add(int from, int to, double[] v, int at) {
        for (int start = from; start < to; start += tile.length) {
          int count = Math.min(tile.length, to - start);
          for (int i = 0, shift = at + start - from; i < count; i++) {
            tile[i] = values[start + i] * v[shift + i];
          }
          byCode.add(start, start + count, tile, 0);
        }
      }

      @Override
      public void finish() {
        byCode.finish();
      }
    };
  }

  @Override
  public double dot(Kernel kernel, int row, double[] x) {
    int code = code(row);
    return code == NONE ? 0 : value(row) * x[first + code];
  }

  @Override
  public int entries() {
    return codes.present;
  }

  @Override
  public int length(int row) {
    return code(row) == NONE ? 0 : 1;
  }

  @Override
  public long bytes() {
    return codes.bytes() + (values == null ? 0 : 8L * values.length);
  }
}
