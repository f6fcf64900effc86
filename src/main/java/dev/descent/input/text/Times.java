package dev.descent.input.text;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoField;
import java.time.temporal.ChronoUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads and writes dates and times in ISO's form. */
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
   *
   * @param zone that of a text without its own. If it is empty, the time on the clock counts, as if
   *     it were UTC
   */
  public static double seconds(String text, String zone) {
    Matcher parts = ISO.matcher(text);
    if (!parts.matches()) {
      return Double.NaN;
    }
    try {
      LocalDateTime time =
          LocalDate.parse(parts.group(1))
              .atTime(
                  parts.group(2) == null ? LocalTime.MIDNIGHT : LocalTime.parse(parts.group(2)));
      ZoneId place = zone(zone.isEmpty() || parts.group(3) == null ? zone : parts.group(3));
      return ofMicroseconds(
          1_000_000 * time.atZone(place).toEpochSecond() + time.get(ChronoField.MICRO_OF_SECOND));
    } catch (DateTimeException noSuchDay) {
      return Double.NaN;
    }
  }

  private static ZoneId zone(String name) {
    return name.isEmpty() ? ZoneOffset.UTC : ZoneId.of(name, ZoneId.SHORT_IDS);
  }

  public static boolean isTime(String text) {
    return !Double.isNaN(seconds(text, ""));
  }

  /** Returns whether a text is a time with a zone, and so an instant. */
  public static boolean hasZone(String text) {
    Matcher parts = ISO.matcher(text);
    return parts.matches() && parts.group(3) != null;
  }

  /** Converts the unit in which Spark holds times. */
  public static double ofMicroseconds(long microseconds) {
    return microseconds / 1e6;
  }

  /** Returns whether a text that has {@link #seconds} is a date alone. */
  public static boolean isDay(String text) {
    return text.length() == 10;
  }

  /** Writes a time as a zone's clocks show it, with the offset unless the zone is empty. */
  public static String text(double seconds, String zone) {
    ZonedDateTime time =
        Instant.EPOCH.plus(Math.round(seconds * 1e6), ChronoUnit.MICROS).atZone(zone(zone));
    String clock = DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(time).replace('T', ' ');
    return zone.isEmpty() ? clock : clock + time.getOffset();
  }

  /**
   * Names a time as a level: midnight by its date, and with an offset only in the hour that clocks
   * repeat.
   */
  public static String level(double seconds, String zone) {
    String full = text(seconds, zone);
    String clock = full.replaceFirst("(?<=:\\d\\d)(\\.\\d+)?(Z|[-+][\\d:]+)$", "$1");
    return seconds(clock, zone) == seconds ? clock.replaceFirst(" 00:00:00$", "") : full;
  }
}
