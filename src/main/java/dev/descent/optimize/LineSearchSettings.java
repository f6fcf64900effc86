package dev.descent.optimize;

import dev.descent.base.UsageException;

/**
 * Controls the line search behind {@link Step#WOLFE}, and behind {@link Step#EXACT} on a function
 * that is not quadratic.
 *
 * @param firstStep the first trial step of the first iteration; 0 derives it from the problem
 * @param growth the factor by which a trial step grows until the minimum is bracketed
 * @param cutoff a function that still falls at this distance, in multiples of {@code max(1, ‖x‖)},
 *     counts as unbounded
 * @param tolerance an exact search ends once the slope has shrunk to this share of its first value
 */
public record LineSearchSettings(double firstStep, double growth, double cutoff, double tolerance) {
  /** A derived first step, growth 4, cut-off 1e50 and tolerance 1e-9. */
  public static final LineSearchSettings DEFAULT = new LineSearchSettings(0, 4, 1e50, 1e-9);

  /** Checks the ranges. */
  public LineSearchSettings {
    if (!(firstStep >= 0 && growth > 1 && cutoff > 0 && tolerance > 0 && tolerance < 1)) {
      throw new UsageException(
          "A line search needs firstStep >= 0, growth > 1, cutoff > 0 and 0 < tolerance < 1.");
    }
  }
}
