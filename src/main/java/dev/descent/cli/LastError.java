package dev.descent.cli;

import java.io.FilterWriter;
import java.io.IOException;
import java.io.Writer;

/** Passes text on, and keeps the last line that reports an error. */
final class LastError extends FilterWriter {
  private String line = "";

  LastError(Writer out) {
    super(out);
  }

  @Override
  public void write(String text, int from, int length) throws IOException {
    if (text.startsWith("Error: ", from)) {
      line = text.substring(from + "Error: ".length(), from + length).strip();
    }
    super.write(text, from, length);
  }

  @Override
  public void write(char[] text, int from, int length) throws IOException {
    write(new String(text, from, length), 0, length);
  }

  String line() {
    return line;
  }
}
