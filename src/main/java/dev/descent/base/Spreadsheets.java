package dev.descent.base;

import java.util.regex.Pattern;

/** Keeps a spreadsheet from running text in a CSV file as a formula. */
public final class Spreadsheets {
  /** The manifest of a folder of predictions, whose CSV parts are guarded. */
  public static final String PREDICTIONS = "_predictions.json";

  /** Leading apostrophes count, so that the guard can be undone. */
  private static final Pattern FORMULA = Pattern.compile("'*[=+\\-@\\t\\r]");

  private Spreadsheets() {}

  /** Puts an apostrophe before text that a spreadsheet would take for a formula. */
  public static String guard(String text) {
    return FORMULA.matcher(text).lookingAt() ? "'" + text : text;
  }

  /** Undoes {@link #guard}. */
  public static String unguard(String text) {
    return text.startsWith("'") && FORMULA.matcher(text).lookingAt() ? text.substring(1) : text;
  }
}
