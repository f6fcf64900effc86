package dev.descent.optimize;

import java.util.Locale;

/** A reason to end a run. */
@Internal
public record Verdict(Status status, String message) {
  /** Writes a figure for a message, to three digits. */
  public static String figure(double value) {
    if (!Double.isFinite(value) || value == 0) {
      return value == 0 ? "0" : Double.toString(value);
    }
    return String.format(Locale.ROOT, "%.3g", value)
        .replaceFirst("(\\.\\d*?)0+(e|$)", "$1$2")
        .replaceFirst("\\.(e|$)", "$1")
        .replaceFirst("e\\+?(-?)0*", "e$1");
  }
}
