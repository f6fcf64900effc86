package dev.descent.optimize;

import java.util.List;
import java.util.OptionalDouble;

/** How a run ended, and where. Check {@link #converged()} before using {@link #x()}. */
public final class Result {
  private final Verdict verdict;
  private final Point point;
  private final List<HistoryRow> history;
  private final double gradientNorm;
  private final double relativeResidual;
  private final double conditionEstimate;
  private final long passes;

  Result(
      Verdict verdict,
      Point point,
      List<HistoryRow> history,
      double gradientNorm,
      double relativeResidual,
      double conditionEstimate,
      long passes) {
    this.verdict = verdict;
    this.point = point;
    this.history = history;
    this.gradientNorm = gradientNorm;
    this.relativeResidual = relativeResidual;
    this.conditionEstimate = conditionEstimate;
    this.passes = passes;
  }

  /** Returns why the run ended. */
  public Status status() {
    return verdict.status();
  }

  /** Returns whether the status is {@link Status#CONVERGED}. */
  public boolean converged() {
    return status() == Status.CONVERGED;
  }

  /** Returns the cause with its figures, and what to try. */
  public String message() {
    return verdict.message();
  }

  /** Returns the answer, or without convergence the best finite iterate. */
  public double[] x() {
    return point.x().clone();
  }

  /** Returns the objective at {@link #x()}. */
  public double value() {
    return point.value();
  }

  /** Returns the norm of the gradient at {@link #x()}, computed afresh. */
  public double gradientNorm() {
    return gradientNorm;
  }

  /** Returns what {@link StopRule#RESIDUAL} compares with the tolerance, at {@link #x()}. */
  public double relativeResidual() {
    return relativeResidual;
  }

  /** Returns the number of steps taken. */
  public long iterations() {
    return history.get(history.size() - 1).iteration();
  }

  /** Returns how often the data was read, or without data how often the function was evaluated. */
  public long passes() {
    return passes;
  }

  /**
   * Returns a lower estimate of the Hessian's condition number, where the run yields one. Under
   * diagonal scaling it is that of the scaled Hessian.
   */
  public OptionalDouble conditionEstimate() {
    return Double.isFinite(conditionEstimate)
        ? OptionalDouble.of(conditionEstimate)
        : OptionalDouble.empty();
  }

  /** Returns the start and the iterates, thinned evenly beyond 10,000 rows. */
  public List<HistoryRow> history() {
    return history;
  }

  @Override
  public String toString() {
    return status() + " after " + iterations() + " iterations. " + message();
  }
}
