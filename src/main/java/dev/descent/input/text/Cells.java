package dev.descent.input.text;

import java.math.BigDecimal;
import java.text.Normalizer;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/** Classifies and normalises the text of a cell. */
public final class Cells {
  /** The usual markers of a missing value, in lower case. */
  public static final Set<String> MISSING = Set.of("", "na", "n/a", "#n/a", "nan", "null", "?");

  private static final String MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\\.?";
  private static final String WEEKDAY = "((mon|tue|wed|thu|fri|sat|sun)[a-z]*\\.?,? )?";
  private static final List<String> DAYS =
      List.of(
          "\\d{4}[-/.]\\d\\d?[-/.]\\d\\d?",
          "\\d\\d?[-/.]\\d\\d?[-/.](\\d\\d){1,2}",
          "\\d\\d?(st|nd|rd|th|\\.)?[-/ ]?" + MONTH + "[-/ ,]*\\d{2,4}",
          "\\d{4}[-/ ]" + MONTH + "[-/ ]\\d\\d?",
          MONTH + " +\\d\\d?(st|nd|rd|th)?,?( [\\d:]{8}( [a-z]+)?)? \\d{4}",
          "\\d{4}年\\d\\d?月\\d\\d?日",
          "(1[6-9]|2[01])\\d\\d(0[1-9]|1[0-2])[0-3]\\d(?=[-T _:][0-2]\\d|Z)");
  private static final Pattern DATE =
      Pattern.compile(
          "(?i)"
              + WEEKDAY
              + "("
              + String.join("|", DAYS)
              + ")([T ,].*|[-+_:]\\d\\d[\\d:.]{2,}Z?|Z)?|\\d\\d?:\\d\\d(:\\d\\d.*| ?[ap]m)?");

  /**
   * Runs of punctuation, a spreadsheet's errors, Eurostat's flagged colon, the extended missing
   * values of Stata and SAS ({@code .a} to {@code .z}), and a few words.
   */
  private static final Pattern PLACEHOLDER =
      Pattern.compile(
          "(?i)[-.:*_?\u2013\u2014\u2026]+|#[a-z/0]+[!?]|:"
              + " [a-z]{1,3}|\\.[a-z]|n\\.a\\.?|\\(na\\)|<na>|\\\\N|none|missing");

  private static final Pattern FLAGGED_NUMBER =
      Pattern.compile("[<>~]?-?\\d[\\d.,]*\\h*[\\p{L}*()\\[\\]]{0,4}");

  /** Pairs of a word for false and one for true. */
  private static final List<String> TRUTHS =
      List.of("false", "true", "no", "yes", "f", "t", "n", "y");

  private static final Pattern FORMATTED_NUMBER =
      Pattern.compile(
          "[-+]?\\p{Sc}\\h?[-+]?\\d[\\d.,\\h]*|[-+]?\\d[\\d.,\\h]*[%\\p{Sc}-]|\\(\\p{Sc}?\\d[\\d.,]*\\)|[-+]?\\d[\\d.,]*[.,]\\d+");

  /**
   * The words for a total in some languages. They may be loose, since a row's sum is checked too.
   */
  private static final Pattern TOTAL =
      Pattern.compile(
          "(?isu).*(total|totaal|gesamt|\\b(summ?[ae]?|somm[ae])\\b|summe|итог|合計|合计).*|alle?\\b.*|overall");

  private static final Pattern WHOLE = Pattern.compile("-?\\d+[.,](00?|0{4,})");

  /**
   * How Java, Python and databases write a decimal of over six places: padded with zeros, and with
   * an exponent if it is small.
   */
  private static final Pattern LONG_DECIMAL =
      Pattern.compile("-?(0|[1-9]\\d*)\\.\\d{6,}0|(0|-?[1-9]\\.\\d+)E-\\d\\d?");

  private static final Pattern IGNORED_IN_LEVELS = Pattern.compile("[\\h\\s]|[.\u3002]$");

  private Cells() {}

  /** Returns whether a spreadsheet might call a row of totals so. */
  public static boolean isTotal(String text) {
    return text.length() < 50 && TOTAL.matcher(text).matches();
  }

  public static boolean isMissing(String text) {
    return text.length() <= 4 && MISSING.contains(text.toLowerCase(Locale.ROOT));
  }

  /** Returns whether this marks a missing value in a numeric column. Among text it is a level. */
  public static boolean isPlaceholder(String text) {
    return text.length() < 20 && PLACEHOLDER.matcher(text).matches();
  }

  /** Returns whether this is a number with a short remark, as {@code 125 b} and {@code <5} are. */
  public static boolean isFlaggedNumber(String text) {
    return text.length() < 50 && FLAGGED_NUMBER.matcher(text).matches();
  }

  /** Returns 1 for true or yes, 0 for false or no, and else NaN. */
  public static double truth(String text) {
    int index = TRUTHS.indexOf(text.toLowerCase(Locale.ROOT));
    return index < 0 ? Double.NaN : index % 2;
  }

  public static boolean isDate(String text) {
    return text.length() >= 4 && text.length() < 50 && DATE.matcher(text).matches();
  }

  /** Returns whether this is a number with a currency or percent sign, or a garbled one. */
  public static boolean isFormattedNumber(String text) {
    return text.length() < 50 && FORMATTED_NUMBER.matcher(text).matches();
  }

  /** Normalises a level, so that 3 equals 3.0, 0 equals 0E-18, and accents are composed. */
  public static String level(String text) {
    boolean padded = text.endsWith("0");
    if (padded && WHOLE.matcher(text).matches()) {
      return text.substring(0, Math.max(text.indexOf('.'), text.indexOf(',')));
    }
    return ((padded && text.length() > 8) || text.contains("E-"))
            && LONG_DECIMAL.matcher(text).matches()
        ? new BigDecimal(text).stripTrailingZeros().toPlainString()
        : composed(text);
  }

  /** Returns text in Unicode's composed form. */
  public static String composed(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (text.charAt(i) >= 0x300) {
        return Normalizer.normalize(text, Normalizer.Form.NFC);
      }
    }
    return text;
  }

  /** Removes the differences of letter case, character width, spaces and a final full stop. */
  public static String folded(String level) {
    String lower = Normalizer.normalize(level, Normalizer.Form.NFKC).toLowerCase(Locale.ROOT);
    return IGNORED_IN_LEVELS.matcher(lower).replaceAll("");
  }

  /** Removes blanks from both ends, the no-break space among them. */
  public static String trim(String text) {
    int from = 0;
    int to = text.length();
    while (from < to && isBlank(text.charAt(from))) {
      from++;
    }
    while (to > from && isBlank(text.charAt(to - 1))) {
      to--;
    }
    return text.substring(from, to);
  }

  private static boolean isBlank(char character) {
    return character <= ' ' || Character.isSpaceChar(character) || character == '\u200B';
  }

  /** Sorts levels: by value if all are numbers, and else as text. */
  public static List<String> sorted(Collection<String> levels) {
    record Level(String text, double value) {}
    Numerals numerals = new Numerals('\0');
    if (levels.stream().anyMatch(level -> Double.isNaN(numerals.parse(level)))) {
      return levels.stream().sorted().toList();
    }
    return levels.stream()
        .map(text -> new Level(text, numerals.parse(text)))
        .sorted(Comparator.comparingDouble(Level::value).thenComparing(Level::text))
        .map(Level::text)
        .toList();
  }
}
