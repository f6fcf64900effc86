package dev.descent.input.text;

import dev.descent.spark.runtime.Storage;
import java.io.Serializable;
import java.util.List;

/**
 * The location of a record. A task knows only the line number within its split, so the lines of
 * earlier splits are counted when a message needs them.
 *
 * @param unit "line" for text, and else "row"
 */
public record SourceLocation(String file, long splitStart, long number, String unit)
    implements Serializable {
  static final String LINE = "line";

  public String describe(Storage storage) {
    long before = 0;
    if (unit.equals(LINE) && splitStart > 0) {
      try (Lines lines =
          new Lines(storage, List.of(new Split(file, 0, splitStart)), ReadOptions.AUTO)) {
        while (lines.next()) {
          before++;
        }
      }
    }
    return "%s, %s %s%s"
        .formatted(
            Storage.show(file),
            unit,
            before + number,
            !unit.equals(LINE) && splitStart > 0 ? " from byte " + splitStart : "");
  }

  /** Returns this location where only the rows that a condition has selected were counted. */
  public SourceLocation amongSelected() {
    return new SourceLocation(file, splitStart, number, "selected " + unit);
  }

  /** Quotes a cell for a message, and shortens a long one. */
  public static String quote(String value) {
    return "'%s'"
        .formatted(
            (value.length() > 60 ? value.substring(0, 60) + "..." : value)
                .replaceAll("\\p{Cntrl}", " "));
  }
}
