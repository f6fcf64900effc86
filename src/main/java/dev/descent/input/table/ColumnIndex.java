package dev.descent.input.table;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.input.text.Cells;
import dev.descent.input.text.SourceLocation;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** Finds the columns of a table by their names, and suggests the closest for one that is absent. */
final class ColumnIndex {
  private final String table;
  private final List<String> names;

  /** Each name's column, or -1 if several have it. */
  private final Map<String, Integer> byName = new HashMap<>();

  ColumnIndex(String table, List<String> names) {
    this.table = table;
    this.names = names;
    IntStream.range(0, names.size())
        .forEach(j -> byName.merge(names.get(j), j, (one, other) -> -1));
  }

  int find(String wanted) {
    if (byName.getOrDefault(wanted, -1) >= 0) {
      return byName.get(wanted);
    }
    UnaryOperator<String> normalized = text -> Cells.composed(Cells.trim(text));
    Predicate<String> similar =
        other -> normalized.apply(wanted).equalsIgnoreCase(normalized.apply(other));
    for (Predicate<String> test : List.<Predicate<String>>of(wanted::equals, similar)) {
      int[] found = IntStream.range(0, names.size()).filter(j -> test.test(names.get(j))).toArray();
      if (found.length > 1) {
        throw invalid(
            "%s: columns %s and %s are both named %s. Rename one.",
            table, found[0] + 1, found[1] + 1, SourceLocation.quote(wanted));
      }
      if (found.length == 1) {
        return found[0];
      }
    }
    throw invalid(
        "%s has no column %s. %s",
        table, SourceLocation.quote(wanted), Names.nearest(wanted, names));
  }
}
