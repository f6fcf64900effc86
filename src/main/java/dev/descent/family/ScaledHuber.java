package dev.descent.family;

import java.util.Optional;

/**
 * Huber's "proposal 2", which estimates the errors' scale {@code s} too: {@code huber(r) / s + c
 * s}, with a threshold that is a multiple of {@code s}. It is convex in the coefficients and the
 * scale together.
 *
 * @param least the part of the scale that stays, so that an exact fit has an end
 */
public record ScaledHuber(double threshold, double constant, double size, double least)
    implements Family {
  /** Takes the threshold in units of the scale, and {@code c}. */
  public ScaledHuber(double threshold, double constant) {
    this(threshold, constant, 1, 0);
  }

  /**
   * Returns the usual one. Its {@code c} is half the mean square of a clipped standard normal
   * number, so that normal errors get their deviation.
   */
  static ScaledHuber usual() {
    double limit = new Huber().delta();
    double outside = 2 * Link.PROBIT.mean(-limit);
    double density = Link.PROBIT.slope(limit);
    return new ScaledHuber(
        limit, (1 - outside - 2 * limit * density + limit * limit * outside) / 2);
  }

  @Override
  public String name() {
    return "huber";
  }

  @Override
  public Optional<Scale> scale(double mean, double variance) {
    double floor = Math.max(1e-150, 1e-14 * Math.hypot(mean, Math.sqrt(variance)));
    return Optional.of(
        new Scale(
            Math.log(Math.sqrt(variance) + 1e6 * floor),
            log -> new ScaledHuber(threshold, constant, Math.exp(log) + floor, floor),
            log -> new Huber(threshold * (Math.exp(log) + floor))));
  }

  @Override
  public double slope(double y, double z, double weight, Sums sums) {
    double clipped = Math.max(-threshold, Math.min(threshold, (z - y) / size));
    double bySize = constant - clipped * clipped / 2;
    sums.loss += weight * (clipped * (z - y) + size * bySize);
    sums.error += weight * (size - least) * bySize;
    return clipped;
  }

  @Override
  public double curvature(double y, double z) {
    return Math.abs(z - y) <= threshold * size ? 1 / size : 0.02 * threshold / Math.abs(z - y);
  }

  @Override
  public boolean actsOnResidual() {
    return true;
  }

  @Override
  public boolean startsAtZero() {
    return false;
  }

  @Override
  public double typicalCurvature(double meanLabel) {
    return 1 / size;
  }

  @Override
  public double typicalSlope(double largestLabel) {
    return Math.sqrt(size);
  }

  @Override
  public double steadyRange(double meanLabel) {
    return Math.sqrt(size);
  }
}
