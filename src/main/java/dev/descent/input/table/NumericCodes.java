package dev.descent.input.table;

import dev.descent.input.text.Cell;
import dev.descent.input.text.Numerals;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/** Finds the columns whose numbers are codes, such as 001, 002 and 010, and not quantities. */
final class NumericCodes {
  private final Table table;
  private final TableProfile profiles;

  /** For each column of codes, the profile of its cells as text. */
  private final Map<Integer, ColumnProfile> asText = new HashMap<>();

  /** Examines some columns, which takes another pass if any of them has a leading zero. */
  NumericCodes(Table table, TableProfile profiles, IntStream columns) {
    this.table = table;
    this.profiles = profiles;
    int[] padded = columns.filter(j -> firstPadded(j).isPresent()).toArray();
    if (padded.length > 0) {
      TableProfile texts = TableProfile.asText(table, padded);
      Arrays.stream(padded)
          .filter(j -> areCodes(texts.profile(j)))
          .forEach(j -> asText.put(j, texts.profile(j)));
    }
  }

  private Optional<Cell> firstPadded(int column) {
    return profiles.profile(column).spelled(Numerals.Spelling.ZERO_PADDED);
  }

  /** Codes are digits padded to a common width. A stray 07 beside 5 or 12.5 is a number. */
  private static boolean areCodes(ColumnProfile text) {
    Numerals numerals = new Numerals('\0');
    List<String> numbers =
        text.levels.stream().filter(cell -> !Double.isNaN(numerals.parse(cell))).toList();
    int width =
        numbers.stream()
            .filter(cell -> cell.length() > 1 && cell.startsWith("0"))
            .mapToInt(String::length)
            .min()
            .orElse(Integer.MAX_VALUE);
    return numbers.stream()
        .allMatch(cell -> cell.length() >= width && cell.chars().allMatch(Character::isDigit));
  }

  /** Returns the profile of a column's cells as text, if they are codes. */
  Optional<ColumnProfile> of(int column) {
    return Optional.ofNullable(asText.get(column));
  }

  /** Warns that a column of codes is treated as a category. */
  void warnOfCategory(int column) {
    table.warn(
        "Column %s has leading zeros, as in '%s', and is treated as a category.",
        table.quoted(column), firstPadded(column).orElseThrow().text());
  }

  /** Warns if a column that is used as a number might be a category. */
  void warnOfNumber(int column) {
    // If every column is typed as text, the type is no evidence.
    boolean typed =
        profiles.profile(column).hasFewWholeTexts()
            && IntStream.range(0, table.columns.size())
                .mapToObj(profiles::profile)
                .anyMatch(other -> other != null && other.hasPlainNumber);
    if (typed || firstPadded(column).isPresent()) {
      table.warn(
          "Column %s %s, and is used as a number. If it holds codes, name it in --categorical.",
          table.quoted(column), typed ? "is text with a few whole numbers" : "has leading zeros");
    }
  }
}
