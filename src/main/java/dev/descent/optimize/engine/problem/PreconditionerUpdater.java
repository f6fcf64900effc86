package dev.descent.optimize.engine.problem;

import java.util.Optional;

/** Builds the {@link Preconditioner}, and says when to build it again. */
public interface PreconditionerUpdater extends Stateful {
  /** Builds the preconditioner at a point. The same arguments give the same bits. */
  Preconditioner preconditioner(double[] x, long iteration);

  /**
   * Returns whether the preconditioner should be rebuilt.
   *
   * @param digitsLeft how far the relative residual is from the tolerance
   */
  default boolean needsRebuild(double[] x, long iteration, double digitsLeft) {
    return false;
  }

  /** Makes the next build a stronger one, because this one has failed. False if none is left. */
  default boolean strengthen(long iteration) {
    return false;
  }

  /** Describes the switch from the plan's first preconditioner to another, if there was one. */
  default Optional<String> describeSwitch() {
    return Optional.empty();
  }

  /** Returns whether rebuilding at this point would change it, and so might free a stuck run. */
  default boolean wouldChange(double[] x) {
    return false;
  }
}
