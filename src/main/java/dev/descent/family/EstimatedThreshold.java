package dev.descent.family;

import java.util.function.Supplier;

/** A robust loss whose threshold is a multiple of the errors' scale, which is estimated too. */
public interface EstimatedThreshold {
  /** The labels and the offsets of some rows. */
  record Sample(double[] labels, double[] offsets) {}

  /** Returns the threshold in units of the scale. */
  double threshold();

  /** Returns the loss for an unpenalised fit, given a way to get a sample of the rows. */
  Family unpenalised(Supplier<Sample> sample);
}
