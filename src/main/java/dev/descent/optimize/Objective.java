package dev.descent.optimize;

/** A smooth function to minimise. */
@FunctionalInterface
public interface Objective {
  /**
   * Computes the value and the gradient at a point.
   *
   * @param x the point
   * @param gradient arrives as zeros and receives the gradient
   * @return the value; NaN or infinity outside the domain, which makes a line search step shorter
   */
  double evaluate(double[] x, double[] gradient);
}
