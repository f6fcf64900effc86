package dev.descent.preconditioner.multigrid;

import java.io.Serializable;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

/** Off-diagonal entries of a square matrix in coordinate form, as a task returns them. */
public final class Edges implements Serializable {
  private static final long serialVersionUID = 1L;

  private int[] ends = new int[32];
  private double[] values = new double[16];
  private int size;

  /** Receives an entry. */
  @FunctionalInterface
  public interface Visitor {
    void accept(int one, int other, double value);
  }

  public int size() {
    return size;
  }

  public void add(int one, int other, double value) {
    if (size == values.length) {
      ends = Arrays.copyOf(ends, 4 * size + 2);
      values = Arrays.copyOf(values, 2 * size + 1);
    }
    ends[2 * size] = one;
    ends[2 * size + 1] = other;
    values[size++] = value;
  }

  /** Visits the entries in the order in which they were added. */
  public void each(Visitor visitor) {
    for (int k = 0; k < size; k++) {
      visitor.accept(ends[2 * k], ends[2 * k + 1], values[k]);
    }
  }

  /** Returns these entries with duplicates summed. */
  public Edges summed() {
    long[] keys = new long[size];
    Arrays.setAll(keys, k -> ((long) ends[2 * k] << 32) | k);
    Arrays.sort(keys);
    Edges sums = new Edges();
    Map<Integer, Integer> places = new HashMap<>();
    for (long key : keys) {
      int k = (int) key;
      if (sums.size > 0 && sums.ends[2 * sums.size - 2] != ends[2 * k]) {
        places = new HashMap<>();
      }
      Integer place = places.putIfAbsent(ends[2 * k + 1], sums.size);
      if (place == null) {
        sums.add(ends[2 * k], ends[2 * k + 1], values[k]);
      } else {
        sums.values[place] += values[k];
      }
    }
    return sums.trimmed();
  }

  /** Releases unused capacity. */
  public Edges trimmed() {
    ends = Arrays.copyOf(ends, 2 * size);
    values = Arrays.copyOf(values, size);
    return this;
  }
}
