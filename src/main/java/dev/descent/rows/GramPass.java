package dev.descent.rows;

import dev.descent.base.Vec;
import dev.descent.kernel.Block;
import dev.descent.kernel.ColumnSubset;
import dev.descent.kernel.Kernel;
import dev.descent.kernel.gram.Design;
import dev.descent.kernel.gram.Gram;
import dev.descent.kernel.gram.RowAccumulator;
import dev.descent.kernel.gram.Triangle;
import dev.descent.kernel.gram.Tsqr;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;

/**
 * Computes {@code A'WA} for one or several diagonal matrices {@code W} in one reading of the rows.
 * The result has a packed triangle for each {@code W}, one after the other.
 *
 * @param design describes the columns in use, which are all unless {@link #over} picks some
 * @param matrices the number of weights that each row has
 * @param sampling one row in this many is read, and its weights are multiplied by it
 * @param qr true if each triangle is the factor R with {@code R'R = A'WA}, computed by {@link Tsqr}
 */
public record GramPass(
    Design design, int matrices, Weights weights, ColumnSubset subset, int sampling, boolean qr)
    implements Pass<Block> {
  /** Gives a row's weight in each matrix. Rows whose own weight is zero are skipped. */
  @FunctionalInterface
  public interface Weights extends Serializable {
    /** Writes nonnegative weights to {@code out}, which starts as zeros. */
    void write(Block block, int row, double[] out);

    /** Returns whether there is one matrix, with the rows' weights as they are. */
    default boolean areUnchanged() {
      return false;
    }

    /** Returns the weights of all rows in a pass with one matrix. */
    default double[] of(Block block) {
      double[] all = new double[block.rows()];
      double[] one = new double[1];
      for (int i = 0; i < all.length; i++) {
        if (block.weight(i) > 0) {
          one[0] = 0;
          write(block, i, one);
          all[i] = one[0];
        }
      }
      return all;
    }
  }

  /** Returns the pass for Gram matrices of all rows and columns. */
  public static GramPass of(Design design, int matrices, Weights weights) {
    return new GramPass(design, matrices, weights, new ColumnSubset(new int[0]), 1, false);
  }

  /** Reads only these ascending columns, which are those that the design describes. */
  public GramPass over(int[] columns) {
    return new GramPass(design, matrices, weights, new ColumnSubset(columns), sampling, qr);
  }

  /** Reads a pseudo-random sample of one row in so many. */
  public GramPass sampled(int oneIn) {
    return new GramPass(design, matrices, weights, subset, oneIn, qr);
  }

  /** Computes R factors, which avoids squaring the condition number. */
  public GramPass byQr() {
    return new GramPass(design, matrices, weights, subset, sampling, true);
  }

  /** Runs the pass, and returns the triangle of the first matrix. */
  public Triangle run(Rows rows) {
    return unpack(rows.run(this), 0);
  }

  /** Returns one matrix's triangle from the result of the pass. */
  public Triangle unpack(double[] result, int matrix) {
    return Triangle.unpack(design.width(), result, matrix * Triangle.packedLength(design.width()));
  }

  @Override
  public Optional<double[]> from(RowSums sums) {
    return weights.areUnchanged() && !qr && design.shift().length == sums.products().columns()
        ? Optional.of(sums.products().gram(design).pack())
        : Optional.empty();
  }

  @Override
  public long length() {
    return (long) matrices * Triangle.packedLength(design.width());
  }

  @Override
  public String label() {
    return qr ? "QR factorisation" : "Gram matrix";
  }

  @Override
  public Work<Block> start(long firstRow) {
    RowAccumulator[] accumulators = new RowAccumulator[matrices];
    Arrays.setAll(
        accumulators,
        k ->
            qr
                ? new Tsqr(Kernel.best(), design, new Triangle(design.width()))
                : new Gram(Kernel.best(), design));
    long[] first = {firstRow};
    return new Work<>(
        block -> {
          add(block, Fingerprint.sample(block, first[0], 1.0 / sampling), accumulators);
          first[0] += block.rows();
        },
        () -> pack(k -> accumulators[k]));
  }

  private void add(Block block, int[] chosen, RowAccumulator[] accumulators) {
    boolean whole = chosen.length == 0 || design.shift().length == block.columns();
    if (chosen.length > 0
        && matrices == 1
        && whole
        && (!block.categorical().isEmpty() || Gram.isSmall(block))) {
      Block rows = block.select(chosen);
      accumulators[0].add(rows, Vec.times(sampling, weights.of(rows)));
      return;
    }
    Block source = whole ? block : subset.of(block, chosen);
    double[] ofRow = new double[matrices];
    for (int i = 0; i < chosen.length; i++) {
      weights.write(block, chosen[i], ofRow);
      for (int k = 0; k < ofRow.length; k++) {
        if (ofRow[k] != 0) {
          accumulators[k].add(source, whole ? chosen[i] : i, sampling * ofRow[k]);
          ofRow[k] = 0;
        }
      }
    }
  }

  @Override
  public Merger merger() {
    return qr ? this::stack : Merger.Entrywise.SUM;
  }

  private double[] stack(double[] total, double[] part) {
    return pack(
        k -> {
          Tsqr stacked = new Tsqr(Kernel.best(), design, unpack(total, k));
          stacked.add(unpack(part, k));
          return stacked;
        });
  }

  private double[] pack(IntFunction<RowAccumulator> accumulator) {
    List<double[]> packed = new ArrayList<>();
    for (int k = 0; k < matrices; k++) {
      packed.add(accumulator.apply(k).finish().pack());
    }
    return Vec.join(packed);
  }
}
