package dev.descent.input.batch;

import dev.descent.input.text.Amount;
import dev.descent.input.text.LevelRule;
import dev.descent.input.text.Times;
import java.io.Serializable;
import java.util.Locale;
import java.util.Optional;

/**
 * How the cells of one column are read. A fit settles it, and its model keeps it.
 *
 * @param unit the currency or percent sign that its numbers may have, or empty
 * @param zone for instants, the time zone of any that lack their own. It is empty for the times on
 *     a clock
 */
public record ColumnRule(LevelRule levels, Numbers numbers, String unit, String zone)
    implements Serializable {
  public ColumnRule(LevelRule levels, Numbers numbers, String unit) {
    this(levels, numbers, unit, "");
  }

  /** The rule for text of no stated type, and for every column in a model of formats 1 to 3. */
  public static final ColumnRule USUAL = new ColumnRule(LevelRule.TEXT, Numbers.PLAIN, "");

  /** How a cell becomes a number. The names are part of the result format. */
  public enum Numbers {
    /** It never does, and no word stands for a missing value unless the user names it. */
    NONE,
    PLAIN,
    /** As PLAIN, in a column whose points all group thousands. */
    THOUSANDS,
    /** It may also be an {@link Amount}, or a placeholder for a missing value. */
    AMOUNTS,
    /** It is a word for true or false. */
    TRUTHS,
    /** It is a date or a time, and counts the days since 1970. */
    DAYS,
    /** It is a date or a time, and counts the seconds since 1970. */
    SECONDS,
    /** It is a length of time, in seconds. */
    DURATION;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  public ColumnRule with(LevelRule other) {
    return new ColumnRule(other, numbers, unit, zone);
  }

  public ColumnRule with(Numbers other) {
    return new ColumnRule(levels, other, unit, zone);
  }

  public boolean hasNumbers() {
    return numbers != Numbers.NONE;
  }

  /** Returns whether the cells are dates or times. */
  public boolean isTime() {
    return numbers == Numbers.DAYS || numbers == Numbers.SECONDS;
  }

  /** Returns whether a text that is no plain number may still have a value. */
  public boolean coerces() {
    return numbers == Numbers.AMOUNTS || numbers == Numbers.TRUTHS || isTime();
  }

  /** Returns the number of a date or a time, given its seconds since 1970. */
  public double ofSeconds(double seconds) {
    return numbers == Numbers.DAYS ? seconds / Times.DAY : seconds;
  }

  /** Returns the seconds since 1970 of a date or a time, or NaN. */
  public double seconds(String text) {
    return Times.seconds(text, zone);
  }

  /** Returns the name of a cell's level. */
  public String level(String text) {
    double seconds = levels == LevelRule.TIME ? seconds(text) : Double.NaN;
    return Double.isNaN(seconds) ? levels.level(text) : Times.level(seconds, zone);
  }

  /** Returns a cell's amount, if it is in this column's unit. */
  public Optional<Amount> amount(String text) {
    return Amount.of(text)
        .filter(
            amount -> amount.unit().equals(unit) || (amount.unit().isEmpty() && !unit.equals("%")));
  }
}
