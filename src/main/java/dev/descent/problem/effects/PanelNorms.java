package dev.descent.problem.effects;

import dev.descent.base.Vec;
import dev.descent.family.Family;
import dev.descent.family.Sums;
import dev.descent.kernel.gram.Factor;
import dev.descent.optimize.Norm;
import dev.descent.optimize.engine.problem.Point;
import dev.descent.optimize.engine.problem.ProblemNorms;
import dev.descent.rows.DatasetStats;
import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Measures gradients and steps as if each level's indicator and each projected column had a mean
 * square of 1. The error of a point is that of the coefficients alone, since some effects may have
 * no finite value.
 */
final class PanelNorms implements ProblemNorms {
  private final DatasetStats dataset;
  private final Family family;
  private final Projection projection;
  private final Factor schur;

  /**
   * The root mean square of each unknown's column, and its inverse, or zeros for one that is left
   * out.
   */
  private final double[] sizes;

  private final double[] inverses;

  /**
   * Takes the factor of the Schur complement and the levels' diagonal, under the rows' own weights.
   */
  PanelNorms(
      DatasetStats dataset, Family family, Projection projection, Factor schur, double[] diagonal) {
    this.dataset = dataset;
    this.family = family;
    this.projection = projection;
    this.schur = schur;
    int columns = projection.layout().columns();
    IntToDoubleFunction squares =
        j -> j < columns ? schur.times(Vec.of(columns, k -> k == j ? 1 : 0))[j] : diagonal[j];
    sizes = Vec.of(diagonal.length, j -> Math.sqrt(squares.applyAsDouble(j) / dataset.weight()));
    Arrays.stream(schur.dependent()).forEach(j -> sizes[j] = 0);
    inverses = Vec.of(sizes.length, j -> sizes[j] > 0 ? 1 / sizes[j] : 0);
  }

  @Override
  public double measure(double[] gradient, Norm norm) {
    double[] scaled = Vec.times(gradient, inverses);
    double[] projected = projection.restrict(gradient);
    IntStream.range(0, projected.length).forEach(j -> scaled[j] = projected[j] * inverses[j]);
    return norm.of(scaled);
  }

  /**
   * Returns the root mean square of the rows' derivatives, but not so little that rounding would
   * matter.
   */
  @Override
  public double reference(Point start, Norm norm) {
    double least =
        1e-5
            * (family.actsOnResidual() ? dataset.largestLabel() : 1)
            * family.typicalCurvature(dataset.meanLabel());
    return Math.max(least, Math.sqrt(Sums.of(start.details()).squares / dataset.weight()));
  }

  @Override
  public double length(double[] change) {
    return Vec.norm(Vec.times(change, sizes));
  }

  @Override
  public double relativeChange(double[] change, Point at) {
    double[] slopes = Arrays.copyOf(change, projection.layout().columns());
    double unit =
        family.actsOnResidual()
            ? Math.max(Math.sqrt(dataset.labelVariance()), 1e-5 * dataset.largestLabel())
            : 1;
    return Vec.ratio(
        Math.sqrt(Math.abs(Vec.dot(slopes, schur.times(slopes))) / dataset.weight()), unit);
  }

  /** Returns the size of one coefficient's change in the predictor. */
  double change(int column, double step) {
    return Math.abs(step) * sizes[column];
  }

  /** Newton's step on an exponential loss can overshoot by any amount in a single level. */
  @Override
  public double maxFirstStep(double[] x, double[] direction) {
    return family.actsOnResidual() ? Double.POSITIVE_INFINITY : 20 / length(direction);
  }
}
