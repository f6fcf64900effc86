package dev.descent.input.delimited;

import dev.descent.input.text.Amount;
import dev.descent.input.text.Cells;
import dev.descent.input.text.Markers;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * One of the records from which the layout of a file is detected.
 *
 * @param cells the cells up to the last one that is not empty
 * @param count the number of cells, with any empty ones at the end
 * @param isComment whether it begins with #, and has not been found to be a row
 * @param firstLine the index of its first line in the sample
 * @param nextLine the index of the line after it
 */
record SampleRow(
    List<String> cells,
    int count,
    List<Kind> kinds,
    boolean firstQuoted,
    boolean isComment,
    int firstLine,
    int nextLine) {
  /** A line with a number is better evidence of the table's width than a line of words. */
  private static final int WEIGHT_OF_NUMBERS = 4;

  /** What a cell holds. */
  enum Kind {
    NUMBER,
    TEXT,
    NOTHING
  }

  /** Splits lines into records, and drops the empty ones. */
  static List<SampleRow> cut(List<String> lines, int firstLine, Tokenizer cells, Markers markers) {
    List<SampleRow> records = new ArrayList<>();
    for (int line = firstLine; line < lines.size(); ) {
      int from = line;
      boolean complete = false;
      while (!complete && line < lines.size()) {
        byte[] bytes =
            String.join("\n", lines.subList(from, ++line)).getBytes(StandardCharsets.UTF_8);
        complete = cells.cut(bytes, 0, bytes.length);
      }
      if (complete && cells.filledCount() > 0) {
        records.add(of(cells, markers, from, line));
      }
    }
    return Comments.settle(records);
  }

  /** Copies the tokenizer's current record. */
  static SampleRow of(Tokenizer cells, Markers markers, int firstLine, int nextLine) {
    List<String> texts = cells.texts();
    List<Kind> kinds =
        IntStream.range(0, texts.size())
            .mapToObj(
                j -> Double.isNaN(cells.number(j)) ? kindOf(texts.get(j), markers) : Kind.NUMBER)
            .toList();
    boolean comment = texts.get(0).startsWith("#") && kinds.get(0) == Kind.TEXT;
    return new SampleRow(
        texts, cells.count(), kinds, cells.isQuoted(0), comment, firstLine, nextLine);
  }

  private static Kind kindOf(String text, Markers markers) {
    if (markers.match(text) || Cells.isMissing(text) || Cells.isPlaceholder(text)) {
      return Kind.NOTHING;
    }
    return Amount.of(text).isPresent() ? Kind.NUMBER : Kind.TEXT;
  }

  boolean isText(int cell) {
    return cell < kinds.size() && kinds.get(cell) == Kind.TEXT;
  }

  boolean isNumber(int cell) {
    return cell < kinds.size() && kinds.get(cell) == Kind.NUMBER;
  }

  int numbers() {
    return Collections.frequency(kinds, Kind.NUMBER);
  }

  int filled() {
    return cells.size() - Collections.frequency(cells, "");
  }

  boolean fits(int width) {
    return count >= width && cells.size() <= width;
  }

  /** Returns whether the numbers are distinct integers, as years in a header are. */
  boolean hasDistinctIntegers() {
    List<String> found = numberCells();
    return found.stream().allMatch(cell -> cell.matches("\\d{1,9}"))
        && Set.copyOf(found).size() == found.size();
  }

  /** Returns whether there are several numbers, and they are ascending integers. */
  boolean hasAscendingIntegers() {
    List<String> found = numberCells();
    return found.size() > 1
        && hasDistinctIntegers()
        && IntStream.range(1, found.size())
            .allMatch(k -> Integer.parseInt(found.get(k - 1)) < Integer.parseInt(found.get(k)));
  }

  List<String> numberCells() {
    return IntStream.range(0, cells.size()).filter(this::isNumber).mapToObj(cells::get).toList();
  }

  SampleRow asRow() {
    return new SampleRow(cells, count, kinds, firstQuoted, false, firstLine, nextLine);
  }

  /** Returns whether this is a line of dashes, as is drawn under a header. */
  boolean isRule() {
    return cells.stream().allMatch(cell -> cell.matches("[-=+:_]*"))
        && cells.stream().anyMatch(cell -> cell.length() > 2);
  }

  static boolean isMostlyNumbers(List<SampleRow> rows, int column) {
    return rows.stream().filter(row -> !row.isComment() && row.isNumber(column)).count()
        > rows.stream()
            .filter(row -> !row.isComment() && row.numbers() > 0 && row.isText(column))
            .count();
  }

  /** Returns the commonest number of cells outside comments. The later one wins a tie. */
  static int usualCount(List<SampleRow> records) {
    Map<Integer, Integer> frequency = new HashMap<>();
    boolean onlyComments = records.stream().allMatch(SampleRow::isComment);
    int usualWidth = 0;
    for (SampleRow row : records) {
      int weight = row.numbers() > 0 ? WEIGHT_OF_NUMBERS : 1;
      if ((onlyComments || !row.isComment())
          && frequency.merge(row.count(), weight, Integer::sum)
              >= frequency.getOrDefault(usualWidth, 0)) {
        usualWidth = row.count();
      }
    }
    return usualWidth;
  }
}
