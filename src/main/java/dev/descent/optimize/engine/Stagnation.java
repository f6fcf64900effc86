package dev.descent.optimize.engine;

import dev.descent.optimize.engine.problem.Snapshot;
import dev.descent.optimize.engine.problem.Stateful;

/** Detects that rounding error has ended progress, from gradients that are computed afresh. */
final class Stagnation implements Stateful {
  private static final int FAILURES_ALLOWED = 2;

  private double lowestValue = Double.POSITIVE_INFINITY;
  private double lowestMerit = Double.POSITIVE_INFINITY;
  private double meritAtReset = Double.POSITIVE_INFINITY;
  private long lastGain;
  private int failures;

  /**
   * Records a point whose gradient was computed afresh.
   *
   * @param merit a measure of the error that falls to zero
   * @param share a merit counts as progress if it is below this fraction of the lowest so far
   */
  void observe(State state, double merit, double share) {
    double value = state.point.value();
    if (value < lowestValue - 1e-13 * Math.abs(value) && share == 1) {
      lowestValue = value;
      lastGain = state.iteration;
    }
    if (merit < share * lowestMerit) {
      lowestMerit = merit;
      lastGain = state.iteration;
    }
    if (merit < meritAtReset / 2) {
      meritAtReset = merit;
      failures = 0;
    }
  }

  /** Counts a sign of rounding error: a failed step, or a recurrence that has drifted. */
  void countFailure() {
    failures++;
  }

  boolean ended(State state, long patience) {
    return failures > FAILURES_ALLOWED || state.iteration - lastGain >= patience;
  }

  /** Forgets the past, because the measure of merit has changed. */
  void reset(State state) {
    lowestMerit = Double.POSITIVE_INFINITY;
    meritAtReset = Double.POSITIVE_INFINITY;
    lastGain = state.iteration;
    failures = 0;
  }

  @Override
  public void save(Snapshot snapshot) {
    snapshot.put("progress", lowestValue, lowestMerit, meritAtReset, (double) lastGain, failures);
  }

  @Override
  public void restore(Snapshot snapshot) {
    double[] saved = snapshot.array("progress");
    lowestValue = saved[0];
    lowestMerit = saved[1];
    meritAtReset = saved[2];
    lastGain = (long) saved[3];
    failures = (int) saved[4];
  }
}
