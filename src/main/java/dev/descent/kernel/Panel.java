package dev.descent.kernel;

/**
 * A few rows cut into strips of columns, so that the Gram kernel reads two short runs of memory.
 */
final class Panel {
  /** Two strips of this many rows fit in the first-level cache. */
  static final int DEPTH = 128;

  private final double[][] strips;
  private int depth;

  Panel(int stride) {
    strips = new double[stride / Kernel.STRIP][DEPTH * Kernel.STRIP];
  }

  /** Adds a padded row, and returns whether the panel is now full. */
  boolean add(double[] row, int from) {
    for (int s = 0; s < strips.length; s++) {
      System.arraycopy(row, from + s * Kernel.STRIP, strips[s], depth * Kernel.STRIP, Kernel.STRIP);
    }
    return ++depth == DEPTH;
  }

  /** Adds {@code sign P'P} to a triangle from a row and column on, and empties the panel. */
  void flush(Kernel kernel, double sign, Triangle target, int from) {
    for (int s = from / Kernel.STRIP; s < strips.length && depth > 0; s++) {
      for (int t = s; t < strips.length; t++) {
        kernel.gramTile(
            strips[s],
            strips[t],
            depth,
            sign,
            target.entries,
            (s * target.stride + t) * Kernel.STRIP,
            target.stride);
      }
    }
    depth = 0;
  }

  /**
   * Adds each strip's products with itself and the next one to a {@link Band}, and empties the
   * panel.
   */
  void flushBand(Kernel kernel, double[] band) {
    int run = 2 * Kernel.STRIP;
    for (int s = 0; s < strips.length; s++) {
      for (int t = s; t <= s + 1 && t < strips.length; t++) {
        kernel.gramTile(
            strips[s], strips[t], depth, 1, band, (s * run + t - s) * Kernel.STRIP, run);
      }
    }
    depth = 0;
  }
}
