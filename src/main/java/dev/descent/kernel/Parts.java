package dev.descent.kernel;

import dev.descent.kernel.Part.Product;
import dev.descent.kernel.Part.TransposedProduct;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntPredicate;

/**
 * The matrix of a {@link Block}: categorical parts in the order of their columns, and one dense or
 * sparse part for all other columns.
 */
final class Parts implements Serializable {
  private static final long serialVersionUID = 1L;

  /** Products go over all parts for this many rows at a time, whose sums stay in the cache. */
  static final int TILE = 1_024;

  final int columns;
  final NumericPart numeric;
  final CategoricalPart[] categorical;

  Parts(int columns, NumericPart numeric, CategoricalPart... categorical) {
    this.columns = columns;
    this.numeric = numeric;
    this.categorical = categorical;
  }

  /** Returns the numeric part alone, with its columns numbered from 0. */
  Parts numericOnly() {
    return without(k -> true);
  }

  /** Puts categorical parts among these numeric columns, which move to the gaps between them. */
  Parts around(CategoricalPart... parts) {
    if (parts.length == 0) {
      return this;
    }
    int[] numericBefore = new int[parts.length];
    int[] added = new int[parts.length + 1];
    for (int k = 0; k < parts.length; k++) {
      numericBefore[k] = parts[k].first() - added[k];
      added[k + 1] = added[k] + parts[k].width();
    }
    return new Parts(
        Math.addExact(columns, added[parts.length]),
        numericBefore[0] == columns
            ? numeric
            : numeric.renumbered(j -> j + added[countUpTo(numericBefore, j)]),
        parts);
  }

  /** Returns how many of some ascending numbers are at most a limit. */
  private static int countUpTo(int[] ascending, int limit) {
    int count = 0;
    while (count < ascending.length && ascending[count] <= limit) {
      count++;
    }
    return count;
  }

  /** Leaves out some categorical parts. Later columns move up. */
  Parts without(IntPredicate isDropped) {
    if (categorical.length == 0) {
      return this;
    }
    int[] firsts = Arrays.stream(categorical).mapToInt(CategoricalPart::first).toArray();
    int[] removed = new int[categorical.length + 1];
    List<CategoricalPart> kept = new ArrayList<>();
    for (int k = 0, added = 0; k < categorical.length; k++) {
      removed[k + 1] = removed[k] + categorical[k].width();
      if (!isDropped.test(k)) {
        kept.add(categorical[k].movedTo(firsts[k] - removed[k] + added));
        added += categorical[k].width();
      }
    }
    int width = columns - removed[categorical.length];
    return new Parts(
            width,
            firsts[0] == width
                ? numeric
                : numeric.renumbered(j -> j - removed[countUpTo(firsts, j)]))
        .around(kept.toArray(CategoricalPart[]::new));
  }

  /** Returns some categorical parts alone, side by side. */
  Parts categoricalOnly(int rows, IntPredicate isKept) {
    List<CategoricalPart> kept = new ArrayList<>();
    int width = 0;
    for (int k = 0; k < categorical.length; k++) {
      if (isKept.test(k)) {
        kept.add(categorical[k].movedTo(width));
        width += categorical[k].width();
      }
    }
    return new Parts(
        width, new DensePart(rows, 0, new double[0]), kept.toArray(CategoricalPart[]::new));
  }

  int[] codesAmong(int rows, int first, int width) {
    int[] codes = new int[rows];
    for (CategoricalPart part : categorical) {
      if (part.first() == first && part.width() == width) {
        part.copyCodes(0, rows, codes);
        return codes;
      }
    }
    Arrays.fill(codes, CategoricalPart.NONE);
    for (int i = 0; i < rows && width > 0; i++) {
      RowView row = numeric.row(i);
      for (int k = 0; k < row.size() && row.column(k) < first + width; k++) {
        codes[i] = row.column(k) >= first && row.value(k) != 0 ? row.column(k) - first : codes[i];
      }
    }
    return codes;
  }

  int length(int row) {
    int length = numeric.length(row);
    for (CategoricalPart part : categorical) {
      length += part.length(row);
    }
    return length;
  }

  RowView row(int row) {
    if (categorical.length == 0) {
      return numeric.row(row);
    }
    int[] indices = new int[numeric.length(row) + categorical.length];
    double[] values = new double[indices.length];
    return new RowView(copyNonzeros(row, indices, values), 0, indices, values);
  }

  /**
   * See {@link Block#copyNonzeros}. The numeric entries start behind the places of the others, and
   * are merged forward.
   */
  int copyNonzeros(int row, int[] indices, double[] values) {
    int next = categorical.length;
    int end = next + numeric.length(row);
    numeric.copyRow(row, indices, values, next);
    int size = 0;
    for (int p = 0; p <= categorical.length; p++) {
      int before = p < categorical.length ? categorical[p].first() : columns;
      for (; next < end && indices[next] < before; next++) {
        if (values[next] != 0) {
          indices[size] = indices[next];
          values[size++] = values[next];
        }
      }
      int code = p < categorical.length ? categorical[p].code(row) : CategoricalPart.NONE;
      if (code != CategoricalPart.NONE && categorical[p].value(row) != 0) {
        indices[size] = before + code;
        values[size++] = categorical[p].value(row);
      }
    }
    return size;
  }

  double dot(Kernel kernel, int row, double[] x) {
    double sum = numeric.dot(kernel, row, x);
    for (CategoricalPart part : categorical) {
      sum += part.dot(kernel, row, x);
    }
    return sum;
  }

  /** Returns where the tile of a row ends. A sparse part's entries must stay in the cache too. */
  private int endOfTile(int row, int to) {
    int tile = numeric instanceof SparsePart ? Csr.TILE : TILE;
    return Math.min(to, (row & -tile) + tile);
  }

  /** Opens a product of each part, or of four small factors at once. */
  private <T> List<T> open(
      boolean withNumeric, Function<Part, T> ofOne, Function<FourFactors, T> ofFour) {
    List<T> products = new ArrayList<>();
    if (withNumeric) {
      products.add(ofOne.apply(numeric));
    }
    List<CategoricalPart> small = new ArrayList<>();
    for (CategoricalPart part : categorical) {
      if (part.byteCodes() == null) {
        products.add(ofOne.apply(part));
        continue;
      }
      small.add(part);
      if (small.size() == FourFactors.PARTS) {
        products.add(ofFour.apply(new FourFactors(List.copyOf(small))));
        small.clear();
      }
    }
    small.forEach(part -> products.add(ofOne.apply(part)));
    return products;
  }

  private Product times(Kernel kernel, boolean withNumeric, double[] x) {
    List<Product> products =
        open(withNumeric, part -> part.times(kernel, x), four -> four.times(x));
    return (from, to, out, at) -> {
      for (int start = from; start < to; start = endOfTile(start, to)) {
        for (Product product : products) {
          product.add(start, endOfTile(start, to), out, at + start - from);
        }
      }
    };
  }

  Product times(Kernel kernel, double[] x) {
    return times(kernel, true, x);
  }

  private TransposedProduct transposedInto(Kernel kernel, boolean withNumeric, double[] out) {
    List<TransposedProduct> products =
        open(
            withNumeric,
            part -> part.transposedInto(kernel, out),
            four -> four.transposedInto(out));
    return new TransposedProduct() {
      @Override
      public void add(int from, int to, double[] v, int at) {
        for (int start = from; start < to; start = endOfTile(start, to)) {
          for (TransposedProduct product : products) {
            product.add(start, endOfTile(start, to), v, at + start - from);
          }
        }
      }

      @Override
      public void finish() {
        for (TransposedProduct product : products) {
          product.finish();
        }
      }
    };
  }

  TransposedProduct transposedInto(Kernel kernel, double[] out) {
    return transposedInto(kernel, true, out);
  }

  /** See {@link Block#fused}. Wide dense rows go through the kernel, which reads them once. */
  void fused(Kernel kernel, int from, int to, double[] x, RowFunction f, double[] out) {
    if (numeric instanceof DensePart dense
        && categorical.length == 0
        && dense.width > Block.NARROW / 2) {
      dense.fused(kernel, from, to, x, f, out);
      return;
    }
    DensePart wide =
        numeric instanceof DensePart dense && dense.width > DensePart.BY_COLUMNS ? dense : null;
    Product product = times(kernel, wide == null, x);
    TransposedProduct transposed = transposedInto(kernel, wide == null, out);
    double[] tile = new double[TILE];
    for (int start = from; start < to; start = endOfTile(start, to)) {
      int first = start;
      int end = endOfTile(start, to);
      Arrays.fill(tile, 0, end - first, 0);
      product.add(first, end, tile, 0);
      if (wide == null) {
        apply(f, first, end, tile);
      } else {
        wide.fused(
            kernel,
            first,
            end,
            x,
            (i, dot) -> {
              tile[i - first] = f.apply(i, tile[i - first] + dot);
              return tile[i - first];
            },
            out);
      }
      transposed.add(first, end, tile, 0);
    }
    transposed.finish();
  }

  private static void apply(RowFunction f, int from, int to, double[] dots) {
    for (int i = from; i < to; i++) {
      dots[i - from] = f.apply(i, dots[i - from]);
    }
  }
}
