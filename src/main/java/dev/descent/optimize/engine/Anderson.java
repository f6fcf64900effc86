package dev.descent.optimize.engine;

import dev.descent.base.Vec;
import dev.descent.optimize.engine.problem.Snapshot;

/**
 * Anderson acceleration of Richardson's iteration {@code x <- x - z}, with {@code z = M⁻¹(Ax - b)}.
 * The direction leads to the combination of the last few iterates whose z is shortest, and then
 * takes Richardson's step from there.
 *
 * <p>A good preconditioner removes most of the error, yet may multiply the residual many times
 * over, as on a fine mesh or at a graph's hubs. GCR with a short memory then takes tiny steps and
 * stagnates, which this method cannot do.
 */
final class Anderson implements Direction {
  /** The changes in z as images, with the changes in {@code z - x} as directions. */
  private final ConjugatePairs memory;

  private double[] previous = new double[0];
  private double[] direction = new double[0];

  Anderson(int most) {
    memory = new ConjugatePairs(most);
  }

  /**
   * Returns whether a run that had made good progress now has 100 times its least residual. Errors
   * build up in the memory under a nonlinear preconditioner, and a restart clears them. The first
   * steps after a restart often raise the residual, and do not count.
   */
  static boolean needsRestart(State state) {
    return state.sinceRestart > 20
        && state.point.value() > 1e4 * state.lowest.value()
        && state.lowest.value() < 1e-4 * state.startValue;
  }

  @Override
  public double[] next(State state) {
    double[] z = state.preconditionedGradient();
    if (state.sinceRestart == 0) {
      memory.clear();
    } else {
      double[] change = Vec.minus(z, previous);
      memory.add(Vec.minus(change, direction), change);
    }
    previous = z;
    direction = Vec.times(-1, memory.combine(z, memory.projection(z)));
    return direction;
  }

  @Override
  public void save(Snapshot snapshot) {
    snapshot.put("anderson.previous", previous);
    snapshot.put("anderson.direction", direction);
    memory.save(snapshot, "anderson");
  }

  @Override
  public void restore(Snapshot snapshot) {
    previous = snapshot.array("anderson.previous");
    direction = snapshot.array("anderson.direction");
    memory.restore(snapshot, "anderson");
  }
}
