package dev.descent.problem.glm;

import dev.descent.base.Vec;
import dev.descent.kernel.CategoricalColumns;
import dev.descent.kernel.DoubleDouble;
import dev.descent.optimize.engine.problem.Coordinates;
import dev.descent.optimize.engine.problem.Point;
import dev.descent.preconditioner.QuadraticPenalty;
import dev.descent.preconditioner.Standardization;
import dev.descent.problem.Model;
import dev.descent.rows.ColumnStats;
import dev.descent.rows.DatasetStats;
import dev.descent.rows.Rows;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Centres columns and labels that lie far from zero, such as times in milliseconds. Otherwise the
 * intercept is so large that its rounding error swamps the slopes. The loop fits the centred rows,
 * and the user's intercept is computed from the result once, in exact arithmetic.
 *
 * @param shift what is subtracted from each column
 * @param label what is subtracted from each label
 * @param offset what is subtracted from each offset
 * @param effect the absorbed effect that holds the constant, if no intercept does
 */
public record Centring(
    double[] shift, double label, double offset, Optional<CategoricalColumns> effect)
    implements Coordinates {
  /** Values are centred if their mean is at least this many standard deviations from zero. */
  private static final double FAR = 1e4;

  /** Creates the centring of a model with an intercept. */
  public Centring(double[] shift, double label, double offset) {
    this(shift, label, offset, Optional.empty());
  }

  /** Returns the centring that moves nothing. */
  public static Centring none(int columns) {
    return new Centring(new double[columns], 0, 0);
  }

  /** Returns the centring of a model's rows, if they need one and a free constant allows it. */
  public static Optional<Centring> of(Rows rows, Model model) {
    return of(rows, model, rows.dataset());
  }

  /**
   * Does the same for the rows that are made from these by adding the columns of absorbed effects.
   */
  public static Optional<Centring> of(Rows rows, Model model, DatasetStats absorbed) {
    DatasetStats dataset = rows.dataset();
    int columns = dataset.columns();
    if (!model.hasFreeIntercept(columns) && model.effects() == 0) {
      return Optional.empty();
    }
    ColumnStats stats = rows.stats(true);
    double spread = Math.sqrt(dataset.labelVariance());
    boolean farColumn =
        new Standardization(stats, true, QuadraticPenalty.none(columns), 1).hasFarColumn();
    boolean farLabel =
        model.family().actsOnResidual()
            && spread > 0
            && Math.abs(dataset.meanLabel()) > FAR * spread;
    if (!farColumn && !farLabel) {
      return Optional.empty();
    }
    double[] shift =
        Vec.of(
            absorbed.columns(),
            j ->
                farColumn && j < columns
                    ? round(stats.means()[j], Math.sqrt(stats.variances()[j]))
                    : 0);
    // A shift would turn a factor's codes into columns of numbers.
    dataset.categorical().stream()
        .filter(part -> !part.valued() || part.count() > 1)
        .forEach(part -> Arrays.fill(shift, part.first(), part.end(), 0));
    return Optional.of(
        new Centring(
            shift,
            farLabel ? round(dataset.meanLabel(), spread) : 0,
            farLabel ? round(NullStart.meanOffset(rows), spread) : 0,
            model.widestEffect(absorbed)));
  }

  /** A round number subtracts exactly, and does not depend on the partitions. */
  private static double round(double mean, double deviation) {
    double unit = Math.scalb(1.0, Math.getExponent(deviation));
    return deviation > 0 && Math.abs(mean) > 10 * deviation ? Math.rint(mean / unit) * unit : 0;
  }

  /** Returns the moved rows, which the caller must close. */
  public Rows apply(Rows rows) {
    return rows.minus(shift, label, offset);
  }

  /** Returns the number of one predictor's coefficients. */
  private int width() {
    return shift.length + (effect.isPresent() ? 0 : 1);
  }

  /** Returns the coefficients that add a constant to the predictor whose first is at an index. */
  private IntStream constant(int first) {
    return effect
        .map(levels -> IntStream.range(levels.first(), levels.end()))
        .orElseGet(() -> IntStream.of(first + shift.length));
  }

  /** Adjusts the constant of each predictor for the centring, or undoes that. */
  private double[] moved(double[] x, double sign) {
    double[] moved = x.clone();
    for (int first = 0; first + width() <= x.length; first += width()) {
      double[] change = new double[2];
      for (int j = 0; j < shift.length; j++) {
        DoubleDouble.addProduct(change, 0, sign * shift[j], x[first + j], 0);
      }
      DoubleDouble.add(change, 0, -sign * label, 0);
      DoubleDouble.add(change, 0, sign * offset, 0);
      constant(first)
          .forEach(
              j -> {
                double[] pair = change.clone();
                DoubleDouble.add(pair, 0, x[j], 0);
                moved[j] = pair[0] + pair[1];
              });
    }
    return moved;
  }

  /** Returns a change of the coefficients for the rows as they were. */
  public double[] changeOut(double[] change) {
    return new Centring(shift, 0, 0, effect).out(change);
  }

  @Override
  public double[] in(double[] x) {
    return moved(x, 1);
  }

  /** Undoes {@link #in}. */
  public double[] out(double[] x) {
    return moved(x, -1);
  }

  @Override
  public Point out(Point point) {
    double[] gradient = point.gradient().clone();
    for (int first = 0; first + width() <= gradient.length; first += width()) {
      double ofConstant = constant(first).mapToDouble(j -> gradient[j]).sum();
      for (int j = 0; j < shift.length; j++) {
        gradient[first + j] += shift[j] * ofConstant;
      }
    }
    return new Point(out(point.x()), point.value(), gradient, point.fresh(), point.details());
  }
}
