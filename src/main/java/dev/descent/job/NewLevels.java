package dev.descent.job;

import java.util.Locale;

/** What a prediction does with a level that the fit has not seen. */
public enum NewLevels {
  /** The row gets no prediction. */
  SKIP,
  /** The level is taken for the base level. */
  BASE,
  ERROR;

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** Says what becomes of such levels, for a warning. */
  String effect() {
    return this == BASE ? "They are taken for the base level." : "Their rows get no prediction.";
  }
}
