package dev.descent.input.batch;

import dev.descent.input.text.Amount;
import dev.descent.input.text.Cells;
import dev.descent.input.text.Markers;
import dev.descent.input.text.Numerals;
import java.util.Optional;

/** Applies the missing markers, the decimal mark and a {@link ColumnRule} to one column's text. */
public final class CellParser {
  private final Markers markers;
  private final double[] missingNumbers;
  private final Numerals numerals;

  private final ColumnRule rule;

  /** The spelling of the number that {@link #number} has just returned. */
  Numerals.Spelling spelling;

  public CellParser(CellRules rules, int column) {
    markers = rules.markers();
    rule = rules.columns().get(column);
    missingNumbers = rule.hasNumbers() && !rule.isTime() ? markers.numbers() : new double[0];
    numerals = new Numerals(rules.decimal());
  }

  /**
   * Returns the number that a text stands for, or NaN.
   *
   * @param asRead the source's number, which may be from before the decimal mark was known
   * @param typed true if the source's type makes that the number, whatever its text
   */
  public double number(String text, double asRead, boolean typed) {
    spelling = Numerals.Spelling.NEUTRAL;
    if (!rule.hasNumbers()) {
      return Double.NaN;
    }
    if (rule.isTime()) {
      // The text has the zone, which the source's number lacks.
      double seconds = markers.match(text) ? Double.NaN : rule.seconds(text);
      return rule.ofSeconds(typed && Double.isNaN(seconds) ? asRead : seconds);
    }
    boolean parses = !typed && !Double.isNaN(asRead);
    double number = parses ? numerals.parse(text) : asRead;
    spelling = parses ? numerals.spelling : Numerals.Spelling.NEUTRAL;
    if (Double.isNaN(number) && rule.coerces()) {
      number = coerced(text);
    }
    return isMarker(number) ? Double.NaN : number;
  }

  private double coerced(String text) {
    spelling = Numerals.Spelling.NEUTRAL;
    if (markers.match(text)) {
      return Double.NaN;
    }
    if (rule.numbers() == ColumnRule.Numbers.TRUTHS) {
      return Cells.truth(text);
    }
    Optional<Amount> amount = rule.amount(text);
    if (amount.isEmpty()) {
      return Double.NaN;
    }
    double size = numerals.parse(amount.get().digits());
    if (!amount.get().groupsByCommas() || numerals.spelling != Numerals.Spelling.COMMA_OR_GROUP) {
      spelling = numerals.spelling;
    }
    return amount.get().negative() ? -size : size;
  }

  boolean hasNumericMarkers() {
    return missingNumbers.length > 0;
  }

  public boolean isMarker(double number) {
    for (double marker : missingNumbers) {
      if (number == marker) {
        return true;
      }
    }
    return false;
  }

  /** Returns whether the text of a cell that is not null stands for a missing value. */
  public boolean isMissing(String text) {
    if (!rule.hasNumbers()) {
      return markers.texts().contains(text);
    }
    if (!markers.named()) {
      return markers.match(text) || (rule.coerces() && Cells.isPlaceholder(text));
    }
    return markers.match(text)
        || (hasNumericMarkers()
            && (isMarker(numerals.parse(text)) || (rule.coerces() && isMarker(coerced(text)))));
  }
}
