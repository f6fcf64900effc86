package dev.descent.kernel;

/**
 * Sums the entries of {@code A'WA} near its diagonal, at about the cost of two passes. The result
 * has a run of two strips for each column, from the start of the column's own strip.
 */
public final class Band {
  private static final int RUN = 2 * Kernel.STRIP;

  private final Kernel kernel;
  private final Design design;
  private final double[] row;
  private final Panel panel;
  private final double[] sums;

  /** Takes each column's mean, which is subtracted. */
  public Band(Kernel kernel, double[] means) {
    this.kernel = kernel;
    design = new Design(false, means);
    sums = new double[length(means.length)];
    row = new double[sums.length / RUN];
    panel = new Panel(row.length);
  }

  /** Returns the length of the result. */
  public static int length(int columns) {
    return Triangle.padded(columns) * RUN;
  }

  /** Returns an entry of a result, for {@code first <= second <= first + STRIP}. */
  public static double entry(double[] sums, int first, int second) {
    return sums[first * RUN + second - (first & -Kernel.STRIP)];
  }

  /** Adds a block's rows. */
  public void add(Block block) {
    for (int i = 0; i < block.rows; i++) {
      design.expand(kernel, block, i, Math.sqrt(block.weight(i)), row);
      if (panel.add(row, 0)) {
        panel.flushBand(kernel, sums);
      }
    }
  }

  /** Returns the sums of all rows so far. */
  public double[] finish() {
    panel.flushBand(kernel, sums);
    return sums;
  }
}
