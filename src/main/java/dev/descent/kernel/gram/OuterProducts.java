package dev.descent.kernel.gram;

import dev.descent.kernel.Kernel;

/** Sums {@code vv'} over dense vectors, through the register-tiled kernel. */
public final class OuterProducts {
  private final Kernel kernel;
  private final Triangle sum;
  private final Panel panel;
  private final double[] padded;

  public OuterProducts(Kernel kernel, int length) {
    this.kernel = kernel;
    sum = new Triangle(length);
    panel = new Panel(sum.stride);
    padded = new double[sum.stride];
  }

  public void add(double[] vector) {
    System.arraycopy(vector, 0, padded, 0, sum.size);
    if (panel.add(padded, 0)) {
      panel.flush(kernel, 1, sum, 0);
    }
  }

  public Triangle finish() {
    panel.flush(kernel, 1, sum, 0);
    return sum;
  }
}
