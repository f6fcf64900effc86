package dev.descent.input.text;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoField;
import java.time.temporal.ChronoUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads and writes dates and times in ISO's form. One without a zone is taken to be in UTC. */
public final class Times {
  public static final double DAY = 86_400;

  /**
   * The groups are the date, the time and the zone. The exported SQL uses it too, so it has no
   * backslash.
   */
  public static final String PATTERN =
      "([0-9]{4}-[0-9]{2}-[0-9]{2})(?:[T ]([0-9]{2}:[0-9]{2}(?::[0-9]{2}(?:[.][0-9]{1,9})?)?)"
          + " ?(Z|UTC|[-+][0-9]{2}(?::?[0-9]{2})?)?)?";

  private static final Pattern ISO = Pattern.compile(PATTERN);

  private Times() {}

  /**
   * Returns the seconds since 1970, to the microsecond, or NaN if a text is no such date or time.
   */
  public static double seconds(String text) {
    Matcher parts = ISO.matcher(text);
    if (!parts.matches()) {
      return Double.NaN;
    }
    try {
      LocalDateTime time =
          LocalDate.parse(parts.group(1))
              .atTime(
                  parts.group(2) == null ? LocalTime.MIDNIGHT : LocalTime.parse(parts.group(2)));
      ZoneOffset zone =
          parts.group(3) == null || parts.group(3).equals("UTC")
              ? ZoneOffset.UTC
              : ZoneOffset.of(parts.group(3));
      return ofMicroseconds(
          1_000_000 * time.toEpochSecond(zone) + time.get(ChronoField.MICRO_OF_SECOND));
    } catch (DateTimeException noSuchDay) {
      return Double.NaN;
    }
  }

  /** Converts the unit in which Spark holds times. */
  public static double ofMicroseconds(long microseconds) {
    return microseconds / 1e6;
  }

  /** Returns whether a text that has {@link #seconds} is a date alone. */
  public static boolean isDay(String text) {
    return text.length() == 10;
  }

  /** Writes a time in UTC, and midnight as its date alone. */
  public static String text(double seconds) {
    Instant instant = Instant.EPOCH.plus(Math.round(seconds * 1e6), ChronoUnit.MICROS);
    return DateTimeFormatter.ISO_LOCAL_DATE_TIME
        .format(instant.atOffset(ZoneOffset.UTC))
        .replaceFirst("T00:00:00$", "")
        .replace('T', ' ');
  }
}
