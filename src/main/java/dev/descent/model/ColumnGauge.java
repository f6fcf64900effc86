package dev.descent.model;

import dev.descent.base.Vec;
import dev.descent.family.Family;
import dev.descent.optimize.Norm;
import dev.descent.optimize.engine.problem.Gauge;
import dev.descent.optimize.engine.problem.Point;
import dev.descent.scaling.Hessian;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * Measures a linear model with each column in its own unit, and gradients against that at an
 * origin.
 */
final class ColumnGauge implements Gauge {
  private final Family family;
  private final Hessian hessian;
  private final Supplier<double[]> origin;
  private final Function<double[], Point> evaluate;

  /** Later runs on the same problem need no pass for it. */
  private double atOrigin = Double.NaN;

  ColumnGauge(
      Family family,
      Hessian hessian,
      Supplier<double[]> origin,
      Function<double[], Point> evaluate) {
    this.family = family;
    this.hessian = hessian;
    this.origin = origin;
    this.evaluate = evaluate;
  }

  @Override
  public double measure(double[] gradient, Norm norm) {
    return norm.of(hessian.units().standardise(gradient));
  }

  @Override
  public double reference(Point start, Norm norm) {
    if (Double.isNaN(atOrigin)) {
      Point zero =
          Vec.largest(Vec.minus(start.x(), origin.get())) == 0
              ? start
              : evaluate.apply(origin.get());
      atOrigin = measure(zero.smooth(), norm);
    }
    // Where the origin is the answer its gradient is rounding noise, which no run can shrink
    // further.
    double least = 1e-4 * family.typicalSlope(hessian.census().largestLabel());
    double reference = Math.max(atOrigin, least);
    return reference > 0 && Double.isFinite(reference) ? reference : measure(start.smooth(), norm);
  }

  @Override
  public double length(double[] change) {
    return hessian.units().length(change);
  }

  @Override
  public double boldestStep(double[] x, double[] direction) {
    // An exponential's Newton step overshoots without bound, and each retreat costs a pass.
    return family.actsOnResidual()
        ? Double.POSITIVE_INFINITY
        : Math.max(30, 4 * length(x)) / length(direction);
  }

  @Override
  public double sensitivity(Point point, Norm norm) {
    // A column far from zero makes the intercept huge, and its last bit then shows in the gradient.
    if (hessian.units().hasFarColumn()) {
      return Math.abs(point.x()[hessian.census().columns()]);
    }
    // So does a label's, beside a gradient that the loss keeps small.
    return family.actsOnResidual() && !family.isQuadratic() ? length(point.x()) : Double.NaN;
  }
}
