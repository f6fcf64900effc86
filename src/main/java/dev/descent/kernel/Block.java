package dev.descent.kernel;

import dev.descent.base.Vec;
import java.io.Serializable;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * Consecutive rows of a model matrix, with their labels. The matrix consists of any number of
 * {@link CategoricalPart}s, and of one dense or sparse {@link Part} for the other columns. Kryo
 * could not serialise a record.
 */
public final class Block implements Serializable {
  private static final long serialVersionUID = 4L;

  /** The role of the keys of the first absorbed effect. */
  public static final int FIRST_EFFECT = 2;

  /**
   * Up to this many columns, a loop down each column is faster than a kernel's loop along each row.
   */
  public static final int NARROW = 8;

  final int rows;
  final int columns;

  final Parts parts;

  private final double[] labels;

  /** Null where all are 1. */
  private final double[] weights;

  /** Null where all are 0. */
  private final double[] offsets;

  /**
   * Keys of the rows, by their role: a fold or a cluster, a second cluster, and then the level of
   * each absorbed effect. An array is null or absent where no row has such a key.
   */
  final long[][] keys;

  Block(Parts parts, double[] labels, double[] weights, double[] offsets, long[][] keys) {
    this.keys = keys;
    this.rows = labels.length;
    this.columns = parts.columns;
    this.parts = parts;
    this.labels = labels;
    this.weights = weights;
    this.offsets = offsets;
  }

  /** Returns a vector as a block of one column. */
  public static Block column(double[] entries) {
    return new Block(
        new Parts(1, new DensePart(entries.length, 1, entries)),
        new double[entries.length],
        null,
        null,
        new long[0][]);
  }

  /**
   * Returns rows of dense, row-major entries.
   *
   * @param weights null if all are 1
   * @param offsets null if all are 0
   */
  public static Block dense(
      int width, double[] entries, double[] labels, double[] weights, double[] offsets) {
    Parts parts = new Parts(width, new DensePart(labels.length, width, entries));
    return new Block(parts, labels, weights, offsets, new long[0][]);
  }

  /** Returns the same labels, weights, offsets and keys with other dense, row-major entries. */
  public Block withEntries(int width, double[] entries) {
    return with(new Parts(width, new DensePart(rows, width, entries)));
  }

  Block with(Parts replacement) {
    return new Block(replacement, labels, weights, offsets, keys);
  }

  /** Returns the categorical parts, in the order of their columns. */
  public List<CategoricalPart> categorical() {
    return List.of(parts.categorical);
  }

  /**
   * Returns each row's code among the columns of a factor, whether or not they are a categorical
   * part.
   */
  public int[] codesAmong(int first, int width) {
    return parts.codesAmong(rows, first, width);
  }

  /** Returns the columns outside some categorical parts, numbered from 0. No entry is copied. */
  public Block withoutCategorical(IntPredicate isDropped) {
    return with(parts.without(isDropped));
  }

  /** Returns the columns of some categorical parts, numbered from 0. No entry is copied. */
  public Block onlyCategorical(IntPredicate isKept) {
    return with(parts.categoricalOnly(rows, isKept));
  }

  /**
   * Returns these rows with one more categorical part, after all other columns.
   *
   * @param values each row's entry, or null if all are 1
   */
  public Block appendCategorical(int width, int[] codes, double[] values) {
    CategoricalPart[] all = Arrays.copyOf(parts.categorical, parts.categorical.length + 1);
    all[all.length - 1] = new CategoricalPart(columns, width, Codes.of(codes, rows, width), values);
    return with(new Parts(Math.addExact(columns, width), parts.numeric, all));
  }

  /** Returns the same rows with other labels. */
  public Block withLabels(double[] replacement) {
    return new Block(parts, replacement, weights, offsets, keys);
  }

  /** Returns the same rows with other weights. */
  public Block withWeights(double[] replacement) {
    return new Block(parts, labels, replacement, offsets, keys);
  }

  /** Returns the same rows in other groups. */
  public Block withGroups(long[] replacement) {
    return withKeys(0, replacement);
  }

  /** Returns the same rows with other keys in one role. */
  public Block withKeys(int role, long[] replacement) {
    long[][] all = Arrays.copyOf(keys, Math.max(keys.length, role + 1));
    all[role] = replacement;
    return new Block(parts, labels, weights, offsets, all);
  }

  /** Returns the same rows without the keys of absorbed effects. */
  public Block withoutEffects() {
    return new Block(parts, labels, weights, offsets, Arrays.copyOf(keys, FIRST_EFFECT));
  }

  public int rows() {
    return rows;
  }

  public int columns() {
    return columns;
  }

  /** Returns whether one dense part has all columns. */
  public boolean isDense() {
    return parts.numeric instanceof DensePart && parts.categorical.length == 0;
  }

  /** Returns whether the columns outside the categorical parts are stored by their nonzeros. */
  public boolean hasSparsePart() {
    return parts.numeric instanceof SparsePart;
  }

  public double label(int row) {
    return labels[row];
  }

  public double weight(int row) {
    return weights == null ? 1 : weights[row];
  }

  public double offset(int row) {
    return offsets == null ? 0 : offsets[row];
  }

  /** Returns the key of a row's group, or 0 if it has none. */
  public long group(int row) {
    return key(0, row);
  }

  /** Returns a row's key in one role, or 0 if it has none. */
  public long key(int role, int row) {
    return role < keys.length && keys[role] != null ? keys[role][row] : 0;
  }

  /** Returns the number of absorbed effects. */
  public int effects() {
    return Math.max(0, keys.length - FIRST_EFFECT);
  }

  /** Returns each row's level of an absorbed effect. The caller must not change them. */
  public long[] levels(int effect) {
    return keys[FIRST_EFFECT + effect];
  }

  public boolean hasWeights() {
    return weights != null;
  }

  public boolean hasOffsets() {
    return offsets != null;
  }

  /** Returns the number of stored entries. */
  public int entries() {
    int entries = parts.numeric.entries();
    for (Part part : parts.categorical) {
      entries += part.entries();
    }
    return entries;
  }

  /** Returns the number of a row's stored entries. */
  public int length(int row) {
    return parts.length(row);
  }

  /** Returns a row's entries. */
  public RowView row(int row) {
    return parts.row(row);
  }

  /**
   * Writes a row's nonzeros in the order of their columns, and returns their number. The arrays
   * need a place for each column.
   */
  public int copyNonzeros(int row, int[] indices, double[] values) {
    return parts.copyNonzeros(row, indices, values);
  }

  /**
   * Returns the sum over the rows of their squared number of stored entries, or a close estimate.
   */
  public double rowPairs() {
    double ofCodes = (double) (entries() - parts.numeric.entries()) / rows;
    double pairs = 0;
    for (int i = 0; i < rows; i++) {
      double length = parts.numeric.length(i) + ofCodes;
      pairs += length * length;
    }
    return pairs;
  }

  /** Returns the memory that the arrays take. */
  public long bytes() {
    long perRow = 1L + (weights == null ? 0 : 1) + (offsets == null ? 0 : 1);
    for (long[] ofRole : keys) {
      perRow += ofRole == null ? 0 : 1;
    }
    long bytes = parts.numeric.bytes() + 8 * perRow * rows;
    for (Part part : parts.categorical) {
      bytes += part.bytes();
    }
    return bytes;
  }

  /** Returns {@code a_row'x}. */
  public double dot(Kernel kernel, int row, double[] x) {
    return parts.dot(kernel, row, x);
  }

  /** Writes {@code factor (a_row - shift)} of a dense block into {@code out}, from an index on. */
  public void centre(Kernel kernel, int row, double[] shift, double factor, double[] out, int at) {
    ((DensePart) parts.numeric).centre(kernel, row, shift, factor, out, at);
  }

  /** Returns {@code Ax}. */
  public double[] times(Kernel kernel, double[] x) {
    double[] dots = new double[rows];
    multiply(kernel, 0, rows, x, dots, 0);
    return dots;
  }

  /**
   * Adds {@code a_i'x} for the rows {@code [from, to)} to {@code out}, from index {@code at} on.
   */
  public void multiply(Kernel kernel, int from, int to, double[] x, double[] out, int at) {
    product(kernel, x).add(from, to, out, at);
  }

  /** Prepares {@code Ax}, for a caller that goes over the rows in tiles. */
  public Part.Product product(Kernel kernel, double[] x) {
    return parts.times(kernel, x);
  }

  /** Adds {@code A'v} to {@code out}. */
  public void addTransposed(Kernel kernel, double[] v, double[] out) {
    Part.TransposedProduct product = transposedProduct(kernel, out);
    product.add(0, rows, v, 0);
    product.finish();
  }

  /** Prepares to add {@code A'v} to {@code out}, for a caller that goes over the rows in tiles. */
  public Part.TransposedProduct transposedProduct(Kernel kernel, double[] out) {
    return parts.transposedInto(kernel, out);
  }

  /** Marks the columns that have an entry, or that may have one. */
  public void markColumns(BitSet marks) {
    if (parts.numeric instanceof SparsePart sparse) {
      for (Csr part : sparse.parts) {
        IntStream.range(0, part.size()).forEach(k -> marks.set(sparse.column(part.index(k))));
      }
      categorical().forEach(part -> marks.set(part.first(), part.first() + part.width()));
    } else {
      marks.set(0, columns);
    }
  }

  /** Returns the intercept, which is the coefficient after the columns', or 0 if there is none. */
  public double intercept(double[] x) {
    return x.length > columns ? x[columns] : 0;
  }

  /** Returns {@code a_row'x} with the intercept and the row's offset. */
  public double predictor(Kernel kernel, int row, double[] x) {
    return dot(kernel, row, x) + intercept(x) + offset(row);
  }

  /**
   * For each row {@code i} in {@code [from, to)}, adds {@code f(i, a_i'x) a_i} to {@code out}. Each
   * call on a block that is not dense sets up tables, so one call for all rows is fastest.
   */
  public void fused(Kernel kernel, int from, int to, double[] x, RowFunction f, double[] out) {
    parts.fused(kernel, from, to, x, f, out);
  }

  /** Returns the rows in {@code [from, to)}. */
  public Block slice(int from, int to) {
    return to - from == rows ? this : reordered(IntStream.range(from, to).toArray());
  }

  /** Returns the rows at some indices, which must ascend. */
  public Block select(int[] chosen) {
    return chosen.length == rows ? this : reordered(chosen);
  }

  /** Returns the rows at some indices, in that order. Dense and categorical parts stay so. */
  public Block reordered(int[] chosen) {
    long[][] moved = new long[keys.length][];
    for (int role = 0; role < keys.length; role++) {
      long[] ofRole = keys[role];
      moved[role] =
          ofRole == null ? null : Arrays.stream(chosen).mapToLong(row -> ofRole[row]).toArray();
    }
    UnaryOperator<double[]> move = values -> values == null ? null : Vec.gather(values, chosen);
    return new Block(
        PartCopies.select(parts, chosen),
        move.apply(labels),
        move.apply(weights),
        move.apply(offsets),
        moved);
  }

  /**
   * Returns the rows with a shift subtracted from each column. A dense part is not copied. A
   * categorical part with a shifted column joins the numeric columns.
   */
  public Block minus(double[] shift) {
    return with(PartCopies.minus(parts, rows, shift));
  }

  /** Does the same, at no cost, for a shift that is zero outside a dense part. */
  public Block minusInDensePart(double[] shift) {
    return with(new Parts(columns, ((DensePart) parts.numeric).minus(shift), parts.categorical));
  }

  /** Returns the rows with constants subtracted from the labels and the offsets. */
  public Block minus(double label, double offset) {
    if (label == 0 && offset == 0) {
      return this;
    }
    double[] newOffsets = offsets == null ? null : Vec.of(rows, i -> offsets[i] - offset);
    return new Block(parts, Vec.of(rows, i -> labels[i] - label), weights, newOffsets, keys);
  }

  /**
   * Returns the rows with their entries and labels multiplied by a factor for each, in one part.
   */
  public Block scaled(IntToDoubleFunction factors) {
    return BlockBuilder.whole(
        rows,
        (builder, i) -> {
          RowView row = row(i);
          builder.beginSparse(columns, row.size());
          double factor = factors.applyAsDouble(i);
          IntStream.range(0, row.size())
              .forEach(k -> builder.add(row.column(k), factor * row.value(k)));
          builder.end(factor * label(i), weight(i), offset(i));
        });
  }

  /** Returns all entries, zeros too, row after row. */
  public double[] toArray() {
    if (parts.numeric instanceof DensePart dense && isDense()) {
      return Arrays.copyOf(dense.values(), rows * columns);
    }
    double[] all = new double[rows * columns];
    if (parts.numeric instanceof DensePart dense) {
      for (int j = 0; j < dense.width; j++) {
        for (int i = 0, at = dense.column(j); i < rows; i++, at += columns) {
          all[at] = dense.value(i, j);
        }
      }
    } else {
      for (int i = 0; i < rows; i++) {
        RowView row = parts.numeric.row(i);
        for (int k = 0; k < row.size(); k++) {
          all[i * columns + row.column(k)] = row.value(k);
        }
      }
    }
    for (CategoricalPart part : parts.categorical) {
      for (int i = 0; i < rows; i++) {
        int code = part.code(i);
        if (code != CategoricalPart.NONE) {
          all[i * columns + part.first() + code] = part.value(i);
        }
      }
    }
    return all;
  }
}
