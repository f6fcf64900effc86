package dev.descent.rows;

import dev.descent.kernel.DoubleDouble;
import dev.descent.kernel.Moments;
import java.io.Serializable;
import java.util.Iterator;

/** How the partial results of a pass are combined. */
@FunctionalInterface
public interface Merger extends Serializable {
  /** The most children of a node in the tree that {@link #reduce} follows. */
  int FAN_IN = 16;

  /** Merges the result of later rows into that of earlier ones, which it may overwrite. */
  double[] merge(double[] total, double[] part);

  /**
   * Merges consecutive parts in a fixed tree: each 16 in their order, then each 16 of those
   * results, and so on. The executors follow the same tree, so rounding does not depend on where
   * parts are merged.
   */
  default double[] reduce(Iterator<double[]> parts) {
    return subtree(parts, Integer.MAX_VALUE);
  }

  private double[] subtree(Iterator<double[]> parts, int height) {
    double[] total = parts.next();
    for (int level = 0; level < height && parts.hasNext(); level++) {
      for (int child = 1; child < FAN_IN && parts.hasNext(); child++) {
        total = merge(total, subtree(parts, level));
      }
    }
    return total;
  }

  /** The mergers that work entry by entry, and so on any slice of a result as on the whole. */
  enum Entrywise implements Merger {
    SUM(1),
    /** Each entry is the high and the low part of a {@link DoubleDouble}. */
    DOUBLE_DOUBLE(2),
    /** Each entry is a triple of {@link Moments}. */
    MOMENTS(3);

    /** The numbers in an entry. */
    public final int width;

    Entrywise(int width) {
      this.width = width;
    }

    @Override
    public double[] merge(double[] total, double[] part) {
      switch (this) {
        case SUM -> {
          for (int at = 0; at < total.length; at++) {
            total[at] += part[at];
          }
        }
        case DOUBLE_DOUBLE -> {
          for (int at = 0; at < total.length; at += width) {
            DoubleDouble.add(total, at, part[at], part[at + 1]);
          }
        }
        case MOMENTS -> {
          for (int at = 0; at < total.length; at += width) {
            Moments.merge(total, at, part[at], part[at + 1], part[at + 2]);
          }
        }
      }
      return total;
    }
  }
}
