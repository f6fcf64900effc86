package dev.descent.job.prediction;

import java.util.Locale;

/** What a prediction does with a level that the fit has not seen. */
public enum NewLevels {
  /** The row gets no prediction. */
  SKIP,
  /** The level is taken for the base level, or has the coefficient 0 in a factor without one. */
  BASE,
  ERROR;

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** Says what becomes of such levels, for a warning. */
  String effect(boolean hasBase) {
    if (this != BASE) {
      return "Their rows get no prediction.";
    }
    return hasBase
        ? "They are taken for the base level."
        : "A penalised factor gives them the coefficient 0.";
  }
}
