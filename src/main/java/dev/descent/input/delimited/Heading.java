package dev.descent.input.delimited;

import dev.descent.input.text.Cells;
import dev.descent.input.text.ReadOptions;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.OptionalInt;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** Finds the titles, the header and the rows of units at the top of a file. */
final class Heading {
  private static final int MAX_ROWS_OF_UNITS = 2;

  /** The index of the header, or else of the first row. */
  final int top;

  final boolean hasHeader;

  /** The index of the first row of data. */
  final int body;

  private final List<SampleRow> records;
  private final int usualWidth;
  private final char delimiter;
  private final ReadOptions.Header headerOption;
  private final Collection<String> namesInUse;

  /** Examines the first records, given their usual width and the user's column names. */
  Heading(
      List<SampleRow> records,
      int usualWidth,
      char delimiter,
      ReadOptions.Header headerOption,
      Collection<String> namesInUse) {
    this.records = records;
    this.usualWidth = usualWidth;
    this.delimiter = delimiter;
    this.headerOption = headerOption;
    this.namesInUse = namesInUse;
    OptionalInt named =
        headerOption == ReadOptions.Header.ABSENT ? OptionalInt.empty() : namedHeader();
    int titles = titles();
    top = named.orElseGet(() -> afterNotes(titles));
    hasHeader =
        headerOption == ReadOptions.Header.AUTO
            ? named.isPresent() || isHeader(top) || (top > titles && namesYears(records.get(top)))
            : headerOption == ReadOptions.Header.PRESENT;
    body = hasHeader ? afterUnits() : top;
  }

  /** Returns a row's number of cells, not counting a # that stands alone. */
  private int words(SampleRow row) {
    boolean mark =
        row.cells().get(0).equals("#")
            && (delimiter == Tokenizer.BLANKS || row.count() > usualWidth);
    return row.count() - (mark ? 1 : 0);
  }

  private List<SampleRow> below(int index) {
    return records.subList(index + 1, records.size());
  }

  private boolean followsBlank(int index) {
    return index > 0 && records.get(index).firstLine() > records.get(index - 1).nextLine();
  }

  private int namesIn(SampleRow row) {
    // Without a header, no column would be called 0 or 2021.
    Predicate<String> asked =
        cell ->
            cell.matches("\\d{1,9}")
                && namesInUse.contains(cell)
                && (cell.equals("0")
                    ? row.hasAscendingIntegers()
                    : Integer.parseInt(cell) > row.count() && row.hasDistinctIntegers());
    return (int) row.cells().stream().filter(asked.or(cell -> isNamed(cell, namesInUse))).count();
  }

  static boolean isNamed(String cell, Collection<String> namesInUse) {
    return namesInUse.stream().anyMatch(cell::equalsIgnoreCase) && !cell.matches("\\d+");
  }

  /** Finds the full-width line above the data that has most of the user's column names. */
  private OptionalInt namedHeader() {
    int best = -1;
    int most = 0;
    for (int k = 0; k < records.size(); k++) {
      SampleRow row = records.get(k);
      int names = words(row) == usualWidth && row.hasDistinctIntegers() ? namesIn(row) : 0;
      if (names > most || (names > 0 && names == most && followsBlank(k) && row.numbers() == 0)) {
        best = k;
        most = names;
      }
      if (row.numbers() > 0 && !row.isComment() && !isNarrow(row)) {
        return best < 0 ? OptionalInt.empty() : OptionalInt.of(best);
      }
    }
    return OptionalInt.empty();
  }

  private int titles() {
    int first = 0;
    while (first + 1 < records.size() && isTitle(records.get(first), records.get(first + 1))) {
      first++;
    }
    return first;
  }

  /** A title is text that is narrower than the table, above a line that can start a table. */
  private boolean isTitle(SampleRow row, SampleRow next) {
    boolean nextIsText = next.numbers() == 0 && next.isText(next.cells().size() - 1);
    if (row.isComment()) {
      return nextIsText
          || next.isComment()
          || row.cells().stream().anyMatch(cell -> cell.endsWith(":"))
          || words(row) != usualWidth
          || headerOption == ReadOptions.Header.ABSENT;
    }
    if (row.isRule()) {
      return true;
    }
    if (!row.isText(0) || row.cells().stream().anyMatch(cell -> isNamed(cell, namesInUse))) {
      return false;
    }
    boolean rowNames =
        row.count() == usualWidth - 1
            && !nextIsText
            && (next.firstQuoted() || next.isText(0))
            && namesIn(next) == 0;
    boolean lone = row.filled() == 1 && next.filled() > 1;
    return !rowNames
        && (lone
            || (nextIsText
                && (row.count() != usualWidth || row.filled() < next.filled() || usualWidth == 1))
            || (next.isText(0) && next.filled() == 1 && usualWidth > 1));
  }

  /**
   * Returns whether a line begins with text and does not look like a row: it has another width, is
   * half empty, or its first cell ends in a colon.
   */
  private boolean isNarrow(SampleRow row) {
    return row.isText(0)
        && (row.count() != usualWidth
            || row.cells().get(0).endsWith(":")
            || (row.cells().size() <= 2 && 2 * row.filled() <= usualWidth));
  }

  /** Skips narrow lines if a header follows them. Otherwise they are malformed rows. */
  private int afterNotes(int first) {
    int next = first;
    while (next < records.size()
        && words(records.get(next)) == records.get(next).count()
        && isNarrow(records.get(next))) {
      next++;
    }
    boolean headed =
        next > first
            && next + 1 < records.size()
            && headerOption != ReadOptions.Header.ABSENT
            && (followsBlank(next)
                ? isHeader(next) || namesYears(records.get(next))
                : textAboveNumbers(next) > records.get(next).numbers());
    return headed ? next : first;
  }

  private static boolean namesYears(SampleRow row) {
    return row.isText(0)
        && row.hasAscendingIntegers()
        && IntStream.range(0, row.cells().size())
            .filter(row::isNumber)
            .allMatch(j -> NumericHeader.isYear(row.cells().get(j)));
  }

  private long textAboveNumbers(int index) {
    SampleRow row = records.get(index);
    return IntStream.range(0, row.cells().size())
        .filter(j -> row.isText(j) && below(index).stream().anyMatch(lower -> lower.isNumber(j)))
        .count();
  }

  private boolean isHeader(int index) {
    SampleRow row = records.get(index);
    List<String> cells = row.cells();
    // pandas numbers the columns that have no names, after an empty cell above its index.
    boolean numbered =
        cells.size() > 1
            && IntStream.range(0, cells.size())
                .allMatch(j -> cells.get(j).equals(j == 0 ? "" : Integer.toString(j - 1)));
    boolean allText = row.numbers() == 0 && row.kinds().contains(SampleRow.Kind.TEXT);
    return numbered
        || allText
        || namesIn(row) > 0
        || textAboveNumbers(index) > row.numbers()
        || Dialect.isPredictionHeader(cells, delimiter);
  }

  /** Returns whether the first row, which is not taken as a header, could be one of numbers. */
  boolean isAmbiguous() {
    List<SampleRow> rows = below(top).stream().filter(row -> !row.isComment()).toList();
    return !hasHeader
        && headerOption == ReadOptions.Header.AUTO
        && new NumericHeader(records.get(top), rows).isPossible();
  }

  private int afterUnits() {
    int next = top + 1;
    while (next <= top + MAX_ROWS_OF_UNITS
        && next + 1 < records.size()
        && (records.get(next).isRule() || isUnits(next))) {
      next++;
    }
    return next;
  }

  /** Units are words above purely numeric columns, which do not recur in the rows below. */
  private boolean isUnits(int index) {
    SampleRow row = records.get(index);
    List<SampleRow> rows = below(index).stream().filter(lower -> lower.numbers() > 0).toList();
    IntPredicate numeric =
        j ->
            rows.stream().anyMatch(lower -> lower.isNumber(j))
                && rows.stream().noneMatch(lower -> lower.isText(j));
    IntPredicate recurs =
        j ->
            rows.stream()
                .anyMatch(
                    lower -> lower.isText(j) && lower.cells().get(j).equals(row.cells().get(j)));
    int[] words = IntStream.range(0, row.cells().size()).filter(row::isText).toArray();
    return row.numbers() == 0
        && row.count() == usualWidth
        && Arrays.stream(words)
            .anyMatch(j -> numeric.test(j) && !Cells.isFlaggedNumber(row.cells().get(j)))
        && Arrays.stream(words).noneMatch(j -> recurs.test(j) || Cells.isDate(row.cells().get(j)));
  }
}
