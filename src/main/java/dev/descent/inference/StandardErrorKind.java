package dev.descent.inference;

import dev.descent.base.UsageException;
import java.util.Locale;

/** The kinds of standard error. */
public enum StandardErrorKind {
  /** Classical errors, or robust ones for overdispersed labels, if they cost little. */
  AUTO,
  CLASSICAL,
  /** White's, with the factor HC1. */
  ROBUST,
  CLUSTERED,
  NONE;

  /**
   * Returns the kind that a user means by naming this one, with or without a column of clusters.
   */
  public StandardErrorKind given(String cluster) {
    if (cluster.isEmpty() ? this == CLUSTERED : this == CLASSICAL) {
      throw new UsageException(
          cluster.isEmpty()
              ? "Clustered errors need --cluster."
              : "--cluster gives robust errors, and not classical ones.");
    }
    return cluster.isEmpty() || this == NONE ? this : CLUSTERED;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
