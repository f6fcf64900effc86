package dev.descent.kernel;

/** Turns a row's dot product into the factor by which that row enters the gradient. */
@FunctionalInterface
public interface RowFunction {
  /** Is called once for each row, in an order that is fixed for each kernel. */
  double apply(int row, double dot);
}
