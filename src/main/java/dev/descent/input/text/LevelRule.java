package dev.descent.input.text;

import java.math.BigDecimal;
import java.util.Locale;
import java.util.regex.Pattern;
import org.apache.commons.lang3.StringUtils;

/** When two cells of a factor are the same level. The names are part of the result format. */
public enum LevelRule {
  /** For text whose type is not stated: as {@link Cells#level}, once blanks are trimmed. */
  TEXT,
  /** For a string: only if they are the same to the last character. */
  EXACT,
  /** If they are the same number. */
  NUMBER,
  /** If they are the same date or time. */
  TIME;

  /**
   * A number as programs write it. With a leading zero it would be a code. The exported SQL uses
   * this too.
   */
  public static final String NUMERAL =
      "[-+]?((0|[1-9][0-9]*)([.][0-9]*)?|[.][0-9]+)([eE][-+]?[0-9]{1,3})?";

  private static final Pattern NUMERAL_PATTERN = Pattern.compile(NUMERAL);

  /**
   * Returns the name of a cell's level. A time is left to its column's rule, which has its zone.
   */
  public String level(String text) {
    return switch (this) {
      case TEXT -> Cells.level(text);
      case EXACT, TIME -> text;
      case NUMBER -> isNatural(text) ? text : isNumeral(text) ? byValue(text) : Cells.level(text);
    };
  }

  /** Returns whether a text is a number that {@link #NUMBER} knows by its value. */
  public static boolean isNumeral(String text) {
    return isNatural(text)
        || (NUMERAL_PATTERN.matcher(text).matches() && Double.isFinite(Double.parseDouble(text)));
  }

  private static boolean isNatural(String text) {
    return StringUtils.containsOnly(text, "0123456789") && !text.isEmpty() && text.charAt(0) != '0';
  }

  /** A whole number keeps all its digits, since identifiers have more than a double holds. */
  private static String byValue(String numeral) {
    double value = Double.parseDouble(numeral);
    BigDecimal exact =
        Math.abs(value) >= 0x1p53 ? new BigDecimal(numeral) : BigDecimal.valueOf(value);
    return exact.stripTrailingZeros().toPlainString();
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
