package dev.descent.problem.effects;

import dev.descent.base.Vec;
import dev.descent.kernel.Block;
import dev.descent.kernel.Kernel;
import dev.descent.spark.runtime.Heap;
import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Where the unknowns of a model with absorbed effects lie: first the columns' coefficients, then
 * the levels of each effect. It multiplies by the model matrix {@code [X D]}, where D has an
 * indicator for each level.
 *
 * @param starts the index of each effect's first level, followed by the number of unknowns
 */
public record EffectLayout(int[] starts) implements Serializable {
  static EffectLayout of(int columns, int[] levels) {
    Heap.require(8.0 * 24 * Arrays.stream(levels).asDoubleStream().sum(), "The absorbed effects");
    int[] starts = new int[levels.length + 1];
    Arrays.setAll(starts, f -> f == 0 ? columns : Math.addExact(starts[f - 1], levels[f - 1]));
    return new EffectLayout(starts);
  }

  public int columns() {
    return starts[0];
  }

  public int effects() {
    return starts.length - 1;
  }

  public int size() {
    return starts[effects()];
  }

  public int levels(int effect) {
    return starts[effect + 1] - starts[effect];
  }

  /** Returns the effects in descending order of their numbers of levels. */
  public int[] bySize() {
    return Vec.largestFirst(Vec.of(effects(), this::levels), effects());
  }

  /** Returns one effect's part of a vector. */
  public double[] part(double[] x, int effect) {
    return Arrays.copyOfRange(x, starts[effect], starts[effect + 1]);
  }

  /** Returns {@code [X D] x} for the rows of a block. */
  double[] times(Block block, double[] x) {
    boolean hasSlopes = IntStream.range(0, columns()).anyMatch(j -> x[j] != 0);
    double[] z = hasSlopes ? block.times(Kernel.best(), x) : new double[block.rows()];
    for (int effect = 0; effect < effects(); effect++) {
      gather(block.levels(effect), x, starts[effect], z);
    }
    return z;
  }

  /** Returns that with the rows' offsets. */
  double[] predictors(Block block, double[] x) {
    double[] z = times(block, x);
    for (int i = 0; block.hasOffsets() && i < z.length; i++) {
      z[i] += block.offset(i);
    }
    return z;
  }

  /** Adds {@code D'v} to the effects' part of a vector. */
  void addToLevels(Block block, double[] v, double[] out) {
    for (int effect = 0; effect < effects(); effect++) {
      scatter(block.levels(effect), v, starts[effect], out);
    }
  }

  /** Adds {@code X'v} to the columns' part of a vector. */
  void addToColumns(Block block, double[] v, double[] out) {
    if (columns() > 0) {
      block.fused(Kernel.best(), 0, v.length, new double[columns()], (i, dot) -> v[i], out);
    }
  }

  // One effect at a time, so that the cache misses of successive rows overlap.
  private static void gather(long[] levels, double[] x, int start, double[] z) {
    for (int i = 0; i < z.length; i++) {
      z[i] += x[start + (int) levels[i]];
    }
  }

  static void scatter(long[] levels, double[] v, int start, double[] out) {
    for (int i = 0; i < v.length; i++) {
      out[start + (int) levels[i]] += v[i];
    }
  }
}
