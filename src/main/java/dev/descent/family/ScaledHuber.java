package dev.descent.family;

import dev.descent.base.Vec;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.commons.math3.stat.descriptive.rank.Median;

/**
 * Huber's "proposal 2" (Robust Statistics, 1981), which also estimates the errors' scale {@code s}.
 * The loss is {@code huber(r) / s + c s}, with a threshold that is a multiple of {@code s}. It is
 * jointly convex in the coefficients and the scale.
 *
 * @param least a lower limit of the scale, without which an exact fit would have no minimum
 * @param barrier adds {@code c barrier² / s} to the loss, which keeps the scale above about this
 *     size
 */
public record ScaledHuber(
    double threshold,
    double constant,
    Penalised penalised,
    double size,
    double least,
    double barrier)
    implements Family, EstimatedThreshold {
  /** Residuals below this share of the labels' spread count as an exact fit. */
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
    double density = Link.PROBIT.meanDerivative(limit);
    return new ScaledHuber(
        limit,
        (1 - outside - 2 * limit * density + limit * limit * outside) / 2,
        Penalised.HUBER_LOSS,
        1,
        0,
        0);
  }

  /**
   * Returns this loss with a barrier that suits a sample of the labels. Where most rows fit
   * exactly, the scale would otherwise fall until the gradient was only rounding, and the run would
   * stall. The spread is a median, since outliers can inflate the variance by any amount.
   */
  @Override
  public Family unpenalised(Supplier<Sample> sample) {
    if (penalised == Penalised.SCALED_LOSS) {
      return this; // MLlib's objective has no barrier.
    }
    Sample rows = sample.get();
    double[] labels = Vec.minus(rows.labels(), rows.offsets());
    double centre = new Median().evaluate(labels);
    double[] gaps =
        Arrays.stream(labels).map(y -> Math.abs(y - centre)).filter(gap -> gap > 0).toArray();
    double spread = gaps.length == 0 ? 0 : new Median().evaluate(gaps);
    // Labels far from zero are rounded more coarsely, until they are so far that they are centred.
    double level = gaps.length == 0 ? 0 : Math.min(1e-3 * Math.abs(centre), 10 * spread);
    // No centring removes large offsets, so the scale must stay well above their rounding.
    double ofOffsets = 1e3 * Math.ulp(Vec.largest(rows.offsets()));
    return new ScaledHuber(
        threshold, constant, penalised, size, least, RESOLUTION * (spread + level) + ofOffsets);
  }

  @Override
  public String name() {
    return "huber";
  }

  @Override
  public Optional<ScaleParameter> scale(double mean, double variance) {
    double floor = Math.max(1e-150, 1e-14 * Math.hypot(mean, Math.sqrt(variance)));
    // Proposal 2 sets the mean square of the clipped residuals to 2c times the square of the scale.
    ScaleParameter.Equation equation =
        (log, meanSquare) ->
            Math.log(Math.max(floor, Math.sqrt(meanSquare / (2 * constant)) - floor)) - log;
    return Optional.of(
        new ScaleParameter(
            Math.log(Math.sqrt(variance) + 1e6 * floor),
            log ->
                new ScaledHuber(
                    threshold, constant, penalised, Math.exp(log) + floor, floor, barrier),
            log -> new Huber(threshold * (Math.exp(log) + floor)),
            Optional.of(equation).filter(any -> penalised == Penalised.HUBER_LOSS)));
  }

  @Override
  public double accumulate(double y, double z, double weight, Sums sums) {
    double clipped = Math.max(-threshold, Math.min(threshold, (z - y) / size));
    double bySize = constant - clipped * clipped / 2;
    double push = constant * (barrier / size) * (barrier / size);
    sums.loss += weight * (clipped * (z - y) + size * (bySize + push));
    sums.scaleDerivative += weight * (size - least) * (bySize - push);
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
  public double typicalDerivative(double largestLabel) {
    return Math.sqrt(size);
  }

  @Override
  public double steadyRange(double meanLabel) {
    return Math.sqrt(size);
  }
}
