package dev.descent.family;

import java.util.Optional;

/**
 * Huber's "proposal 2" (Robust Statistics, 1981), which also estimates the errors' scale {@code s}.
 * The loss is {@code huber(r) / s + c s}, with a threshold that is a multiple of {@code s}. It is
 * jointly convex in the coefficients and the scale.
 *
 * @param least a lower limit of the scale, which keeps the loss finite
 * @param highestFloor limits the floor that {@link #slope} puts under the scale, or is 0 for none
 */
public record ScaledHuber(
    double threshold,
    double constant,
    Penalised penalised,
    double size,
    double least,
    double highestFloor)
    implements Family {
  /** Residuals below this share of the predictor count as an exact fit. */
  private static final double RESOLUTION = 1e-7;

  /** What a penalty is added to. */
  public enum Penalised {
    /**
     * This loss, as in MLlib. Relative to Huber's loss, the penalty is then multiplied by the
     * scale.
     */
    SCALED_LOSS,
    /** Huber's loss with the threshold that the scale gives. */
    HUBER_LOSS
  }

  /** Creates MLlib's objective from {@code c} and the threshold in units of the scale. */
  public ScaledHuber(double threshold, double constant) {
    this(threshold, constant, Penalised.SCALED_LOSS, 1, 0, 0);
  }

  /**
   * Returns the default. Its {@code c} is half the mean square of a clipped standard normal
   * variable, which makes the scale consistent for normal errors.
   */
  static ScaledHuber usual() {
    double limit = new Huber().delta();
    double outside = 2 * Link.PROBIT.mean(-limit);
    double density = Link.PROBIT.slope(limit);
    return new ScaledHuber(
        limit,
        (1 - outside - 2 * limit * density + limit * limit * outside) / 2,
        Penalised.HUBER_LOSS,
        1,
        0,
        0);
  }

  @Override
  public String name() {
    return "huber";
  }

  @Override
  public Optional<ScaleParameter> scale(double mean, double variance) {
    double deviation = Math.sqrt(variance);
    double rounding = Math.max(1e-150, 1e-14 * Math.hypot(mean, deviation));
    // Labels that are further from zero than 1e4 deviations have been centred.
    double spread = deviation + Math.min(1e-3 * Math.abs(mean), 10 * deviation);
    double highest = penalised == Penalised.HUBER_LOSS ? RESOLUTION * spread : 0;
    // Proposal 2 sets the mean square of the clipped residuals to 2c times the square of the scale.
    ScaleParameter.Equation equation =
        (log, meanSquare) ->
            Math.log(Math.max(rounding, Math.sqrt(meanSquare / (2 * constant)) - rounding)) - log;
    return Optional.of(
        new ScaleParameter(
            Math.log(deviation + 1e6 * rounding),
            log ->
                new ScaledHuber(
                    threshold, constant, penalised, Math.exp(log) + rounding, rounding, highest),
            log -> new Huber(threshold * (Math.exp(log) + rounding)),
            Optional.of(equation).filter(any -> penalised == Penalised.HUBER_LOSS)));
  }

  @Override
  public double slope(double y, double z, double weight, Sums sums) {
    double clipped = Math.max(-threshold, Math.min(threshold, (z - y) / size));
    double bySize = constant - clipped * clipped / 2;
    // Where most rows fit exactly, the scale would fall until the gradient was only rounding. A
    // barrier of about c floor² / s stops it near the floor. That follows the predictor, since
    // outliers can inflate the labels' spread by any amount.
    double floor = Math.min(RESOLUTION * Math.abs(z), highestFloor);
    double ratio = floor / (size + floor / 10);
    sums.loss += weight * (clipped * (z - y) + size * bySize + constant * floor * ratio);
    sums.scaleDerivative += weight * (size - least) * (bySize - constant * ratio * ratio);
    return floor < highestFloor
        ? clipped + Math.copySign(RESOLUTION, z) * constant * ratio * (2 - ratio / 10)
        : clipped;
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
