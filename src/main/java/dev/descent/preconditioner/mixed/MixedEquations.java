package dev.descent.preconditioner.mixed;

import dev.descent.base.Vec;
import dev.descent.base.Words;
import dev.descent.formula.PenalisedColumns;
import dev.descent.optimize.InvalidInputException;
import dev.descent.optimize.Scaling;
import dev.descent.optimize.engine.problem.Preconditioner;
import dev.descent.preconditioner.Cost;
import dev.descent.preconditioner.Dependence;
import dev.descent.preconditioner.LossCurvature;
import dev.descent.preconditioner.PreconditionerFactory;
import dev.descent.preconditioner.elimination.RowWeights;
import dev.descent.rows.ColumnStats;
import dev.descent.rows.Heap;
import dev.descent.rows.Rows;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;

/**
 * The Hessian {@code X'WX + diag(ridge)} of a summed loss with random effects or smooths. It keeps
 * the sums of the latest weights and the inverse for the latest ridge, so that a change of the
 * strengths costs no pass.
 */
public final class MixedEquations {
  /** The widest Schur complement that is factored densely by default. */
  private static final int WIDEST_EXACT = 2_000;

  /** The rows are weighed again once a predictor has moved by about this much. */
  private static final double STEADY_RANGE = 0.7;

  private static final double STEP_TOLERANCE = 1e-5;

  /** About the passes of a whole fit, by which the planner places the rows. */
  private static final int PASSES = 30;

  private final Rows rows;

  private final MixedLayout layout;
  private final ColumnStats stats;
  private final LossCurvature loss;
  private final int widestExact;
  private long room;
  private MixedSums sums;
  private double[] weighedAt;
  private BitSet dependent;
  private MixedInverse inverse;
  private List<double[]> projections = List.of();

  /**
   * How much of the work the driver may do exactly.
   *
   * @param widestExact the most levels, beside those of the widest factor, that need no probes
   * @param tableEntries the most entries in the cross-tables, if the driver has room for them
   */
  public record Limits(int widestExact, long tableEntries) {
    public static final Limits USUAL = new Limits(WIDEST_EXACT, Long.MAX_VALUE);
  }

  /** Prepares the equations, and refuses those that the driver cannot hold. */
  public MixedEquations(
      Rows rows,
      List<PenalisedColumns> terms,
      LossCurvature loss,
      boolean intercept,
      Limits limits) {
    this.rows = rows;

    this.loss = loss;
    layout = MixedLayout.of(rows, terms, intercept);
    stats = rows.stats(intercept);
    widestExact = limits.widestExact;
    room = Math.min(limits.tableEntries, CrossTable.room(rows));
    int narrow = layout.narrow().length;
    double numbers = (double) layout.unknowns() * (NarrowRoot.strideOf(narrow) + layout.members());
    if (narrow > Cost.WIDEST_FULL || numbers > 2e9) {
      throw InvalidInputException.invalid(
          "Beside random effects or smooths there may be at most 16,000 other columns, and 2"
              + " billion columns times levels. Make the large factors random too, as in (1 |"
              + " store).");
    }
    Heap.require(
        8 * (3 * numbers + 5.0 * narrow * narrow),
        "Estimating variances beside " + Words.count(narrow, "column", "columns"));
  }

  /** Weighs the rows by the loss's curvature at a point, in passes unless that changes nothing. */
  public void weighAt(double[] x) {
    if (sums == null || !(loss.isQuadratic() || Arrays.equals(x, weighedAt))) {
      weigh(loss, x);
    }
  }

  /** Weighs the rows by another curvature. */
  public void weigh(LossCurvature curvature, double[] x) {
    // The old and the new may not fit in memory together.
    inverse = null;
    sums = null;
    projections = List.of();
    sums = new MixedSums(rows, layout, RowWeights.of(curvature, x), room);
    // A table that did not fit under these weights will not fit under others.
    room = sums.entries() == 0 ? 0 : room;
    weighedAt = x;
  }

  /** Returns the point of the current weights. */
  public Optional<double[]> weighedAt() {
    return Optional.ofNullable(weighedAt);
  }

  /** Returns whether the current weights are too far from those at a point. */
  public boolean isStaleAt(double[] x) {
    if (sums == null || loss.isQuadratic()) {
      return sums == null;
    }
    double[] change = Vec.minus(x, weighedAt);
    int columns = stats.means().length;
    double mean =
        Vec.dot(stats.means(), change, 0, columns) + (x.length > columns ? change[columns] : 0);
    double squares = mean * mean;
    for (int j = 0; j < columns; j++) {
      squares += stats.variances()[j] * change[j] * change[j];
    }
    return !(squares <= STEADY_RANGE * STEADY_RANGE);
  }

  /** Returns {@code X'WXv}. */
  public double[] times(double[] v) {
    return sums.times(v);
  }

  /** Returns the inverse under a ridge, which has an entry for each unknown. */
  public MixedInverse inverse(double[] ridge) {
    if (inverse == null || !Arrays.equals(inverse.ridge, ridge)) {
      inverse = null;
      dependent = dependent == null ? sums.dependent(ridge) : dependent;
      inverse = new MixedInverse(sums, ridge, dependent, widestExact, projections);
      projections = inverse.narrow.projections;
    }
    return inverse;
  }

  /**
   * Returns whether the inverse stays accurate where a term's penalty is below the rounding of the
   * sums. Of the wide terms, that holds only for the one that is eliminated first.
   */
  public boolean allowsWeakPenalty(PenalisedColumns term) {
    return layout.parts().stream().skip(1).noneMatch(part -> part.first() == term.first());
  }

  /** Returns the unknowns that are held at zero, once there is an inverse. */
  public BitSet dependent() {
    return dependent;
  }

  /** Returns those unknowns with their null vectors. */
  public Dependence dependence(double[] ridge) {
    MixedInverse known = inverse(ridge);
    return new Dependence(
        dependent.stream().toArray(),
        free -> {
          double[] moved = known.solve(List.of(times(free)), 1e-10).get(0);
          return Vec.of(free.length, j -> ridge[j] > 0 ? 0 : free[j] - moved[j]);
        });
  }

  /** Returns {@code X'Wh} under other weights, where {@code h} has each row's {@code a'H⁻¹a}. */
  public double[] weightedLeverages(double[] ridge, RowWeights weights) {
    return inverse(ridge).leverages().weightedSum(rows, weights);
  }

  /**
   * Returns whether each product with the matrix takes passes, for lack of memory on the driver.
   */
  public boolean lacksMemory() {
    return sums != null && !sums.areTabulated();
  }

  /** Returns the inverse as the preconditioner of a loss that is divided by a number. */
  public PreconditionerFactory preconditioner(double[] ridge, double divisor) {
    return new PreconditionerFactory() {
      @Override
      public Description description() {
        return new Description(
            Scaling.MULTILEVEL.toString(),
            0,
            Preconditioner.Quality.CLOSE,
            "the mixed model equations are solved from their sums");
      }

      @Override
      public Cost cost(double digits) {
        return Cost.free(PASSES);
      }

      @Override
      public double staleness(double[] x) {
        return isStaleAt(x) ? 1 : 0;
      }

      @Override
      public Preconditioner preconditioner(double[] x) {
        if (isStaleAt(x)) {
          weighAt(x);
        }
        return new Step(inverse(ridge), divisor);
      }
    };
  }

  private record Step(MixedInverse inverse, double divisor) implements Preconditioner.Close {
    @Override
    public double[] solve(double[] gradient) {
      return inverse.solve(List.of(Vec.times(divisor, gradient)), STEP_TOLERANCE).get(0);
    }

    @Override
    public boolean isLinear() {
      return inverse.isExact();
    }
  }
}
