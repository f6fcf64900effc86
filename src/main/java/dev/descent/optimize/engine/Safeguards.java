package dev.descent.optimize.engine;

/** What a run does beyond the textbook's algorithm. */
public enum Safeguards {
  /** Nothing, for a run whose method or step was named. */
  NONE,
  /** All of them, for the planner's own runs. */
  ALL;

  /** Returns the limit on a step size, given the largest that the quadratic model supports. */
  public double limit(double largest) {
    return this == NONE ? Double.POSITIVE_INFINITY : largest;
  }
}
