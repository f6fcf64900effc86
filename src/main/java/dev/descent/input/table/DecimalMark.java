package dev.descent.input.table;

import dev.descent.input.batch.Tally;
import dev.descent.input.text.Cell;
import dev.descent.input.text.Numerals.Spelling;
import dev.descent.input.text.SourceLocation;
import java.util.Arrays;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/** Infers the decimal mark from a table's numbers, and refuses a table that is ambiguous. */
record DecimalMark(Table table) {
  private static final Spelling[] POINTS = {Spelling.POINT, Spelling.GROUPED_POINT};
  private static final Spelling[] COMMAS = {Spelling.COMMA, Spelling.GROUPED_COMMA};

  /** A number whose spelling is evidence for a decimal mark, with its column. */
  private record Evidence(int column, Cell cell) {}

  private static Optional<Evidence> first(
      TableProfile profiles, int[] columns, Spelling... spellings) {
    return Arrays.stream(columns)
        .boxed()
        .flatMap(
            j -> profiles.profile(j).spelled(spellings).map(cell -> new Evidence(j, cell)).stream())
        .findFirst();
  }

  /** Returns the mark of the numeric columns, or 0 if no number depends on it. */
  char of(TableProfile profiles, int[] numeric) {
    Optional<Evidence> point = first(profiles, numeric, POINTS);
    Optional<Evidence> comma = first(profiles, numeric, COMMAS);
    if (point.isPresent() && comma.isPresent()) {
      throw table.error(
          comma.get().column,
          comma.get().cell,
          "has a decimal comma, and column %s has %s with a point. Write all numbers one way"
              .formatted(
                  table.quoted(point.get().column), SourceLocation.quote(point.get().cell.text())));
    }
    if (point.isPresent() || comma.isPresent()) {
      return acceptMark(profiles, numeric, point, comma);
    }

    Optional<Evidence> ambiguous =
        first(profiles, numeric, Spelling.COMMA_OR_GROUP)
            .or(
                () ->
                    first(profiles, numeric, Spelling.POINT_OR_GROUP)
                        .filter(any -> table.pointMayGroup() || table.usualDecimal == ','));
    if (ambiguous.isEmpty()) {
      return '\0';
    }
    return table.usualDecimal != 0
        ? table.usualDecimal
        : byOtherColumns(profiles, numeric, ambiguous.get());
  }

  private char byOtherColumns(TableProfile profiles, int[] numeric, Evidence ambiguous) {
    int[] all =
        IntStream.range(0, table.columns.size())
            .filter(j -> table.columns.get(j).isScalar())
            .toArray();
    TableProfile whole = TableProfile.of(table, all, Set.of());
    int[] ofNumbers = Arrays.stream(all).filter(j -> whole.profile(j).isMostlyNumbers()).toArray();
    Optional<Evidence> point = first(whole, ofNumbers, POINTS);
    Optional<Evidence> comma = first(whole, ofNumbers, COMMAS);
    if (point.isPresent() == comma.isPresent()) {
      throw table.error(
          ambiguous.column,
          ambiguous.cell,
          "reads two ways, with a decimal mark or with thousands. Settle it with --decimal point or"
              + " --decimal comma");
    }
    return acceptMark(profiles, numeric, point, comma);
  }

  /** Returns the mark, and warns if another column decided that a number has thousands. */
  private char acceptMark(
      TableProfile profiles, int[] numeric, Optional<Evidence> point, Optional<Evidence> comma) {
    char mark = point.isPresent() ? '.' : ',';
    Evidence evidence = point.or(() -> comma).orElseThrow();
    Spelling grouped = mark == '.' ? Spelling.COMMA_OR_GROUP : Spelling.POINT_OR_GROUP;
    Spelling proof = mark == '.' ? Spelling.GROUPED_POINT : Spelling.GROUPED_COMMA;
    int[] unproved =
        Arrays.stream(numeric).filter(j -> profiles.profile(j).spelled(proof).isEmpty()).toArray();
    Optional<Evidence> guess = first(profiles, unproved, grouped);
    if (guess.isPresent()) {
      long cells = Arrays.stream(unproved).mapToLong(j -> profiles.profile(j).count(grouped)).sum();
      table.warnOfCells(
          guess.get().column,
          new Tally(cells, guess.get().cell),
          "is read with thousands, since column %s has %s"
              .formatted(table.quoted(evidence.column), SourceLocation.quote(evidence.cell.text())),
          "--decimal says otherwise");
    }
    return mark;
  }
}
