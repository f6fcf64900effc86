package dev.descent.ml;

import dev.descent.optimize.Status;
import java.io.Serializable;
import java.util.List;

/** How the fit of a model ended. It is saved and loaded with the model. */
public final class DescentSummary implements Serializable {
  private static final long serialVersionUID = 1L;

  private final Status status;
  private final String message;
  private final long iterations;
  private final long passes;
  private final double[] objectiveHistory;
  private final String[] warnings;

  DescentSummary(
      Status status,
      String message,
      long iterations,
      long passes,
      double[] objectiveHistory,
      String[] warnings) {
    this.status = status;
    this.message = message;
    this.iterations = iterations;
    this.passes = passes;
    this.objectiveHistory = objectiveHistory;
    this.warnings = warnings;
  }

  /** Returns why the fit ended. */
  public Status status() {
    return status;
  }

  /** Returns whether the status is {@link Status#CONVERGED}. */
  public boolean converged() {
    return status == Status.CONVERGED;
  }

  /** Returns the cause with its figures, and what to try. */
  public String message() {
    return message;
  }

  /** Returns the number of steps taken. */
  public long totalIterations() {
    return iterations;
  }

  /** Returns how often the rows were read. */
  public long passes() {
    return passes;
  }

  /** Returns the objective at the start and at each iterate, thinned beyond 10,000. */
  public double[] objectiveHistory() {
    return objectiveHistory.clone();
  }

  /** Returns what else the caller should know, such as dependent columns. */
  public List<String> warnings() {
    return List.of(warnings);
  }
}
