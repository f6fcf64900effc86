package dev.descent.input.delimited;

import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Decides whether the numbers in a file's first row could be the names of its columns. */
record NumericHeader(SampleRow first, List<SampleRow> rows) {
  private static final Pattern YEAR = Pattern.compile("(18|19|20)\\d\\d");

  /** With fewer rows, it is often chance that only the first one ascends. */
  private static final int MIN_ROWS = 10;

  static boolean isYear(String cell) {
    return YEAR.matcher(cell).matches();
  }

  boolean isPossible() {
    return !rows.isEmpty()
        && first.count() > 1
        && first.hasDistinctIntegers()
        && (hasYears() || hasSequence());
  }

  /** Years are data if their columns go on with years, as those of birth and death do. */
  private boolean hasYears() {
    int[] columns = IntStream.range(0, first.cells().size()).filter(first::isNumber).toArray();
    if (!first.numberCells().stream().allMatch(NumericHeader::isYear)) {
      return false;
    }
    // A single number is easily a year by chance, so it must be the only one in its column.
    return columns.length == 1
        ? rows.size() > 1 && yearsIn(columns[0]) == 0
        : Arrays.stream(columns).anyMatch(j -> 2 * yearsIn(j) < rows.size());
  }

  private long yearsIn(int column) {
    return rows.stream()
        .filter(row -> row.isNumber(column) && isYear(row.cells().get(column)))
        .count();
  }

  /** Columns may be numbered, as pandas does from 0, or be named by ages or wavelengths. */
  private boolean hasSequence() {
    boolean squareMatrix = first.numbers() == first.count() && rows.size() + 1 == first.count();
    if (squareMatrix
        || !first.hasAscendingIntegers()
        || rows.stream().anyMatch(SampleRow::hasAscendingIntegers)) {
      return false;
    }
    int[] numbers = first.numberCells().stream().mapToInt(Integer::parseInt).toArray();
    boolean consecutive = numbers[numbers.length - 1] - numbers[0] == numbers.length - 1;
    if (consecutive && numbers[0] == 0) {
      return rows.size() > 1;
    }
    return rows.size() >= MIN_ROWS && (consecutive || numbers.length > 2);
  }
}
