package dev.descent.input.text;

import dev.descent.spark.runtime.Storage;
import java.util.List;

/**
 * Reads a small text file on the driver, in UTF-8 or with a byte-order mark, and with any
 * compression.
 */
public final class TextFile {
  private TextFile() {}

  /** Returns the text, with LF for each line end. */
  public static String read(Storage storage, String path) {
    StringBuilder text = new StringBuilder();
    try (Lines lines =
        new Lines(storage, List.of(Split.whole(Storage.path(path).toString())), ReadOptions.AUTO)) {
      while (lines.next()) {
        text.append(lines.text()).append('\n');
      }
    }
    return text.toString();
  }
}
