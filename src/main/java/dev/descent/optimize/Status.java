package dev.descent.optimize;

import java.util.Locale;

/** Why a run ended. Only {@link #CONVERGED} vouches for the answer. */
public enum Status {
  /** The stop rule holds for a residual or gradient computed afresh. */
  CONVERGED,
  /** The iterations ran out. */
  ITERATION_LIMIT,
  /** The time ran out. */
  TIME_LIMIT,
  /** The caller's own rule ended the run. */
  STOPPED,
  /** Rounding ended progress short of the tolerance. */
  STALLED,
  /** The objective grew or left the finite numbers. */
  DIVERGED,
  /** An SPD system met zero or negative curvature. */
  NOT_POSITIVE_DEFINITE,
  /** There is no finite minimum. */
  UNBOUNDED,
  /** No step was acceptable, as with a wrong gradient. */
  LINE_SEARCH_FAILED,
  /** The gradient vanishes at a saddle or a maximum. */
  NOT_A_MINIMUM;

  /** Returns the name used in {@code result.json}. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
