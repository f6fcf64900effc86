package dev.descent.input.text;

import java.io.Serializable;
import java.util.Locale;

/**
 * The user's options for reading a file, which override detection.
 *
 * @param delimiter the character between cells; a space means runs of blanks, and 0 is unknown
 * @param decimal the decimal mark, or 0 if unknown
 * @param encoding the name of a character set, or empty if unknown
 * @param indexBase the index of the first column, or -1 if unknown
 * @param skip the number of lines to skip at the top of each file, or -1 if not given
 */
public record ReadOptions(
    Format format,
    char delimiter,
    char decimal,
    String encoding,
    Header header,
    int indexBase,
    int skip,
    Markers markers)
    implements Serializable {
  /** Detects everything from the content. */
  public static final ReadOptions AUTO =
      new ReadOptions(Format.AUTO, '\0', '\0', "", Header.AUTO, -1, -1, Markers.USUAL);

  /** The kinds of file. */
  public enum Format {
    AUTO,
    CSV,
    MTX,
    LIBSVM,
    PARQUET,
    ORC,
    AVRO,
    JSON;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** Whether the first row names the columns. */
  public enum Header {
    AUTO,
    PRESENT,
    ABSENT
  }

  /** Returns the number of lines to skip. */
  public int skipped() {
    return Math.max(0, skip);
  }

  /** Returns whether none of the options that apply only to text is set. */
  public boolean describesNoText() {
    return delimiter == 0
        && decimal == 0
        && encoding.isEmpty()
        && header == Header.AUTO
        && skip <= 0;
  }

  public ReadOptions withDelimiter(char known) {
    return new ReadOptions(format, known, decimal, encoding, header, indexBase, skip, markers);
  }

  public ReadOptions withDecimal(char known) {
    return new ReadOptions(format, delimiter, known, encoding, header, indexBase, skip, markers);
  }

  public ReadOptions withSkip(int lines) {
    return new ReadOptions(format, delimiter, decimal, encoding, header, indexBase, lines, markers);
  }

  public ReadOptions withMarkers(Markers known) {
    return new ReadOptions(format, delimiter, decimal, encoding, header, indexBase, skip, known);
  }
}
