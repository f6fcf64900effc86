package dev.descent.input.table;

import dev.descent.input.batch.ColumnRule;
import dev.descent.input.batch.Tally;
import dev.descent.input.text.Amount;
import dev.descent.input.text.Cell;
import dev.descent.input.text.Cells;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.function.IntToLongFunction;
import java.util.function.Predicate;

/**
 * Finds the numeric columns whose text has a clear meaning, such as {@code $5} or {@code ..}, and
 * gives each a {@link ColumnRule} that converts it.
 *
 * @param wantsNumbers whether a column is read as numbers whatever it holds
 * @param units for a prediction, the currency or percent sign that each column had in the fit
 */
public record NumericCoercion(
    Table table, IntPredicate wantsNumbers, Optional<IntFunction<String>> units) {
  /** Infers each column's currency or percent sign from its cells. */
  public NumericCoercion(Table table, IntPredicate wantsNumbers) {
    this(table, wantsNumbers, Optional.empty());
  }

  /** Sets the rules of some columns, and profiles the table again if any column got one. */
  public TableProfile coerce(TableProfile before, int[] columns) {
    int[] coerced =
        Arrays.stream(columns)
            .filter(
                j ->
                    before.profile(j).texts > 0
                        && !table.rule(j).isTime()
                        && chooseRule(j, before.profile(j)))
            .toArray();
    if (coerced.length == 0) {
      return before;
    }
    TableProfile after = before.repeat();
    Map<String, List<Integer>> alike = new LinkedHashMap<>();
    for (int j : coerced) {
      alike.computeIfAbsent(effect(table.rule(j)), any -> new ArrayList<>()).add(j);
    }
    alike.forEach(
        (effect, group) ->
            warn(
                group,
                before,
                j -> after.profile(j).numbers - before.profile(j).numbers,
                text -> !Cells.isPlaceholder(text),
                effect,
                "check that this is meant"));
    warn(
        Arrays.stream(coerced).boxed().toList(),
        before,
        j -> after.profile(j).missing - before.profile(j).missing,
        Cells::isPlaceholder,
        "is read as a missing value",
        "--na names the markers");
    return after;
  }

  private boolean chooseRule(int column, ColumnProfile profile) {
    List<String> words =
        profile.levels.stream()
            .filter(text -> table.markers.named() || !Cells.isPlaceholder(text))
            .toList();
    boolean wanted = wantsNumbers.test(column);
    if (wanted
        && profile.numbers == 0
        && !words.isEmpty()
        && words.stream().noneMatch(text -> Double.isNaN(Cells.truth(text)))) {
      table.setRule(column, table.rule(column).with(ColumnRule.Numbers.TRUTHS));
      return true;
    }
    List<Amount> amounts = words.stream().map(Amount::of).flatMap(Optional::stream).toList();
    boolean numeric =
        wanted
            || profile.isMostlyNumbers()
            || 2 * amounts.size() > words.size()
            || (words.isEmpty() && profile.fewNumbers.size() > 2);
    if (!numeric || (amounts.isEmpty() && words.size() == profile.levels.size())) {
      return false;
    }
    // In a column that also has a plain 0.3, 12% could be 12 or 0.12.
    boolean throughout = Set.of(0.0).containsAll(profile.fewNumbers.keySet());
    String shown =
        amounts.stream()
            .map(Amount::unit)
            .filter(unit -> throughout && !unit.isEmpty())
            .findFirst()
            .orElse("");
    table.setRule(
        column,
        new ColumnRule(
            table.rule(column).levels(),
            ColumnRule.Numbers.AMOUNTS,
            units.map(fitted -> fitted.apply(column)).orElse(shown)));
    return true;
  }

  private static String effect(ColumnRule coercion) {
    if (coercion.numbers() == ColumnRule.Numbers.TRUTHS) {
      return "is read as a number, with 1 for true and 0 for false";
    }
    return switch (coercion.unit()) {
      case "" -> "is read as a negative number";
      case "%" -> "is read without its %, so that 12% is 12 and not 0.12";
      default ->
          "is read as a number without its %s, and as a negative one in brackets"
              .formatted(coercion.unit());
    };
  }

  private void warn(
      List<Integer> columns,
      TableProfile before,
      IntToLongFunction count,
      Predicate<String> affects,
      String effect,
      String remedy) {
    List<Integer> changed = columns.stream().filter(j -> count.applyAsLong(j) > 0).toList();
    if (!changed.isEmpty()) {
      ColumnProfile first = before.profile(changed.get(0));
      Cell cell =
          first
              .levels
              .firstCells()
              .filter(level -> affects.test(level.text()))
              .findFirst()
              .orElse(first.firstText);
      long cells = changed.stream().mapToLong(count::applyAsLong).sum();
      table.warnOfCells(changed.get(0), new Tally(cells, cell), effect, remedy);
    }
  }
}
