package dev.descent.optimize.engine.proximal;

import dev.descent.base.Shift;
import dev.descent.base.Vec;
import dev.descent.optimize.engine.problem.Box;
import dev.descent.optimize.engine.problem.ExplicitHessian;
import dev.descent.optimize.engine.problem.Point;
import dev.descent.optimize.engine.problem.ProximalTerm;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;

/**
 * The model that a proximal Newton step minimises over a working set: {@code g'd + d'Hd/2}, plus
 * the L1 penalty and the bounds. {@code H} is the preconditioner with any quasi-Newton corrections.
 */
public final class QuadraticModel {
  /** The tolerance for minimising a model whose Hessian is itself only approximate. */
  private static final double ROUGHLY = 0.02;

  private final ExplicitHessian explicitHessian;
  private final ProximalTerm proximalTerm;
  private final int[] set;
  private final int[] places;
  private final List<Shift> shifts;
  private final BfgsHessian bfgs;

  /**
   * Creates the model over the dense block and some more unknowns, which must include every
   * intercept.
   */
  public QuadraticModel(ExplicitHessian explicitHessian, ProximalTerm proximalTerm, BitSet moving) {
    this.explicitHessian = explicitHessian;
    BitSet rest = (BitSet) moving.clone();
    Arrays.stream(explicitHessian.dense().unknowns()).forEach(rest::clear);
    set =
        IntStream.concat(Arrays.stream(explicitHessian.dense().unknowns()), rest.stream())
            .toArray();
    places = new int[explicitHessian.diagonal().length];
    Arrays.fill(places, -1);
    IntStream.range(0, set.length).forEach(k -> places[set[k]] = k);
    shifts = explicitHessian.shifts().stream().map(shift -> shift.select(set)).toList();
    this.proximalTerm = proximalTerm.select(set);
    bfgs = new BfgsHessian(explicitHessian, set);
  }

  /**
   * Returns the step from a point in a box to the minimum there of a quadratic with this Hessian
   * and gradient.
   */
  public static double[] step(double[][] hessian, Box box, double[] x, double[] gradient) {
    return new QuadraticModel(
            ExplicitHessian.whole(hessian, List.of()), ProximalTerm.of(box), new BitSet())
        .stepFrom(new Point(x, 0, gradient));
  }

  /** Returns the working set. */
  public int[] set() {
    return set;
  }

  /** Multiplies the length of steps by a factor. */
  public void scaleStep(double factor) {
    bfgs.scale(1 / factor);
  }

  /** Rescales the Hessian to match a secant, unless it is exact. */
  public void scaleTo(Secant secant) {
    if (!explicitHessian.dense().isHessian()) {
      bfgs.scale(bfgs.secantScale(step(secant), change(secant)));
    }
  }

  public void update(Secant secant) {
    bfgs.update(step(secant), change(secant));
  }

  private double[] step(Secant secant) {
    return shifted(spread(secant.unknowns(), secant.s(), 0), Shift::centrePoint);
  }

  private double[] change(Secant secant) {
    return shifted(spread(secant.unknowns(), secant.y(), Double.NaN), Shift::centreGradient);
  }

  private double[] spread(int[] at, double[] values, double absent) {
    double[] local = new double[set.length];
    Arrays.fill(local, absent);
    for (int k = 0; k < at.length; k++) {
      if (places[at[k]] >= 0) {
        local[places[at[k]]] = values[k];
      }
    }
    return local;
  }

  private double[] shifted(double[] vector, BiConsumer<Shift, double[]> change) {
    shifts.forEach(shift -> change.accept(shift, vector));
    return vector;
  }

  /** Returns the step of all unknowns from a point to the model's minimum. */
  public double[] stepFrom(Point point) {
    double[] x = Vec.gather(point.x(), set);
    // A centred intercept has no penalty and no bound, so only its change counts.
    shifts.forEach(shift -> x[shift.intercept()] = 0);
    explicitHessian.factor().resetIfSmall();
    double[] to =
        new ActiveSet(
                bfgs,
                proximalTerm,
                x,
                shifted(Vec.gather(point.smoothGradient(), set), Shift::centreGradient))
            .minimise(
                explicitHessian.dense().isHessian() ? 1e-13 : set.length <= 200 ? 1e-6 : ROUGHLY);
    double[] local = shifted(Vec.minus(to, x), Shift::uncentrePoint);
    return Vec.scatter(local, set, new double[places.length]);
  }
}
