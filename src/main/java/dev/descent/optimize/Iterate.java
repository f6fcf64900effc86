package dev.descent.optimize;

/** One point on the path, as an observer or the caller's stop rule sees it. Arrays are copies. */
public final class Iterate {
  private final HistoryRow row;
  private final Point point;
  private final Point previous;

  Iterate(HistoryRow row, Point point, Point previous) {
    this.row = row;
    this.point = point;
    this.previous = previous;
  }

  /** Returns the number of steps taken; 0 at the start. */
  public long iteration() {
    return row.iteration();
  }

  /** Returns the point. */
  public double[] x() {
    return point.x().clone();
  }

  /** Returns the objective at the point. */
  public double value() {
    return point.value();
  }

  /** Returns the gradient at the point. */
  public double[] gradient() {
    return point.gradient().clone();
  }

  /** Returns the point before; at the start, the start. */
  public double[] previousX() {
    return previous.x().clone();
  }

  /** Returns the objective at the point before. */
  public double previousValue() {
    return previous.value();
  }

  /** Returns the multiple of the direction that led here. */
  public double stepSize() {
    return row.stepSize();
  }

  /** Returns what {@link StopRule#RESIDUAL} compares with the tolerance. */
  public double relativeResidual() {
    return row.relativeResidual();
  }

  /** Returns the time spent in the loop so far. */
  public double seconds() {
    return row.seconds();
  }
}
