package dev.descent.input.delimited;

import dev.descent.base.Spreadsheets;
import dev.descent.base.Words;
import dev.descent.input.batch.CellKey;
import dev.descent.input.batch.SourceRecords;
import dev.descent.input.batch.Tally;
import dev.descent.input.text.Cell;
import dev.descent.input.text.Cells;
import dev.descent.input.text.Lines;
import dev.descent.input.text.Numerals;
import dev.descent.input.text.SourceLocation;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.spark.sql.catalyst.InternalRow;

/** The rows of delimited text, without its titles, headers, comments, footers and empty rows. */
final class DelimitedRecords implements SourceRecords {
  private static final int MAX_LINES_IN_A_CELL = 2_000;

  private final Lines lines;
  private final Dialect dialect;
  private final char decimal;
  private final Tokenizer cells;
  private final int width;
  private final Set<String> headerCells;
  private final boolean escaped;
  private Part part;
  private int[] order;
  private Comments comments;

  /** Whether a header or a row has been read, after which a footer can begin. */
  private boolean begun;

  /** The footers, and the comments that resemble rows. */
  private Tally notes = Tally.NONE;

  DelimitedRecords(Lines lines, Dialect dialect, char decimal) {
    this.lines = lines;
    this.dialect = dialect;
    this.decimal = decimal;
    cells = dialect.tokenizer(decimal);
    width = dialect.width();
    headerCells = new HashSet<>(dialect.header());
    escaped = dialect.guarded();
  }

  @Override
  public boolean next() {
    boolean afterBlank = false;
    while (lines.next()) {
      long number = lines.numberFromTop();
      if (lines.beginsSplit()) {
        part = Part.of(lines, dialect);
        order = part.order();
        comments =
            new Comments(width, Arrays.stream(dialect.numeric()).map(j -> order[j]).toArray());
        begun = part.preamble() > 0;
        afterBlank = false;
      }
      if (number > 0 && number <= part.preamble()) {
        continue;
      }
      for (int joined = 0; !cells.cut(lines.bytes, lines.start, lines.end); joined++) {
        if (joined == MAX_LINES_IN_A_CELL || !lines.extend()) {
          throw lines.error("a quote is opened and never closed");
        }
      }
      // In a file of one column, "" is a missing value and not an empty line.
      if (cells.filledCount() > 0
          ? isRow(afterBlank)
          : width == 1 && cells.count() == 1 && cells.isQuoted(0)) {
        begun = true;
        return true;
      }
      afterBlank = true;
    }
    return false;
  }

  private boolean isRow(boolean afterBlank) {
    boolean regular = cells.count() >= width && cells.filledCount() <= width;
    if (repeatsHeader() || isComment(regular)) {
      return false;
    }
    int[] numeric = dialect.numeric();
    boolean suspect =
        !regular
            || (numeric.length > 0
                && Double.isNaN(number(numeric[0]))
                && (afterBlank || Double.isNaN(number(numeric[numeric.length - 1]))));
    if (suspect && begun && beginsFooter(afterBlank)) {
      return false;
    }
    if (!regular) {
      throw lines.error(
          "the row has %s, and the table has %s. Mend it, name the right --delimiter, or pass over notes at the top with --skip"
              .formatted(
                  Words.count(
                      cells.count() < width ? cells.count() : cells.filledCount(), "cell", "cells"),
                  Words.count(width, "column", "columns")));
    }
    return true;
  }

  /** Concatenated files repeat their header. */
  private boolean repeatsHeader() {
    if (cells.filledCount() != part.header().size()
        || !Double.isNaN(cells.number(0))
        || !headerCells.contains(cells.text(0))) {
      return false;
    }
    if (cells.texts().equals(part.header())) {
      return true;
    }
    if (Part.order(cells.texts(), dialect).isPresent()) {
      throw lines.error(
          "this header has the columns in another order than the one above it. Make a file of each"
              + " part");
    }
    return false;
  }

  private boolean isComment(boolean regular) {
    if (lines.bytes[lines.start] != '#' || (regular && hasAllNumbers())) {
      return false;
    }
    SampleRow line = SampleRow.of(cells, dialect.markers(), 0, 0);
    if (!line.isComment() || !comments.isComment(line)) {
      return false;
    }
    if (regular || line.numbers() > 0) {
      count(1);
    }
    return true;
  }

  private boolean hasAllNumbers() {
    for (int position : comments.numeric()) {
      if (Double.isNaN(cells.number(position))) {
        return false;
      }
    }
    return true;
  }

  /** Counts so many lines, from the current one on, as notes. */
  private void count(int length) {
    notes = notes.plus(new Tally(length, new Cell(lines.place(), lines.text())));
  }

  private boolean beginsFooter(boolean afterBlank) {
    Optional<String> rest = lines.restOfFile(Footer.MAX_BYTES);
    cells.cut(lines.bytes, lines.start, lines.end); // Looking ahead may have moved the line.
    int length =
        rest.isEmpty()
            ? 0
            : new Footer(dialect)
                .length(SampleRow.of(cells, dialect.markers(), 0, 0), afterBlank, rest.get());
    if (length == 0) {
      return false;
    }
    count(length);
    lines.close(); // Skips the rest of the split.
    return true;
  }

  @Override
  public double number(int column) {
    return cells.number(order[column]);
  }

  @Override
  public Numerals.Spelling spelling(int column) {
    return cells.spelling(order[column]);
  }

  @Override
  public boolean isTypedAsText(int column) {
    return cells.isQuoted(order[column]);
  }

  @Override
  public String text(int column) {
    return Cells.trim(unescaped(column));
  }

  @Override
  public String verbatim(int column) {
    String text = unescaped(column);
    return text.isEmpty() ? null : text;
  }

  private String unescaped(int column) {
    String text = cells.verbatim(order[column]);
    return escaped ? Spreadsheets.unguard(text) : text;
  }

  @Override
  public void key(int column, CellKey key) {
    cells.key(order[column], key);
  }

  @Override
  public long bytesRead() {
    return lines.bytesRead();
  }

  @Override
  public InternalRow row() {
    // Predictions are written with decimal points, so convert decimal commas to match.
    return SourceRecords.rowOf(
        IntStream.range(0, width)
            .mapToObj(
                j ->
                    decimal == ','
                            && Double.isFinite(number(j))
                            && spelling(j) != Numerals.Spelling.NEUTRAL
                            && spelling(j) != Numerals.Spelling.ZERO_PADDED
                        ? Double.toString(number(j))
                        : unescaped(j)));
  }

  @Override
  public SourceLocation place() {
    return lines.place();
  }

  @Override
  public boolean overran() {
    return lines.overran();
  }

  @Override
  public Tally footers() {
    return notes;
  }
}
