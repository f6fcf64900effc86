package dev.descent.input.table;

import dev.descent.base.Words;
import dev.descent.input.batch.TextIndex;
import dev.descent.input.text.Cell;
import dev.descent.input.text.Cells;
import dev.descent.input.text.LevelRule;
import dev.descent.input.text.SourceLocation;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Puts the levels of a table's factors in their order. */
public record FactorLevels(Table table) {
  /**
   * Returns the levels in a profile of a column: in the source's order if it stores one, and else
   * sorted.
   */
  public List<String> of(int column, ColumnProfile profile) {
    LevelRule rule = table.rule(column).levels();
    warnOfSimilar(column, profile.levels);
    return inStoredOrder(
        column,
        rule == LevelRule.EXACT
            ? profile.levels.stream().sorted().toList()
            : Cells.sorted(profile.levels));
  }

  /** Reorders some levels of a column as its source stores them, if it does. */
  public List<String> inStoredOrder(int column, List<String> sorted) {
    List<String> order = table.columns.get(column).order();
    Map<String, Integer> places = new HashMap<>();
    order.forEach(level -> places.putIfAbsent(table.rule(column).level(level), places.size()));
    return order.isEmpty()
        ? sorted
        : sorted.stream()
            .sorted(Comparator.comparingInt(level -> places.getOrDefault(level, order.size())))
            .toList();
  }

  /** Warns of levels that are probably two spellings of the same one. */
  private void warnOfSimilar(int column, Levels levels) {
    if (!table.columns.get(column).holdsText() || table.rule(column).levels() == LevelRule.NUMBER) {
      return;
    }
    TextIndex seen = new TextIndex();
    int[] variants =
        IntStream.range(0, levels.size())
            .filter(k -> !seen.add(Cells.folded(levels.get(k))))
            .toArray();
    if (variants.length > 0) {
      Cell variant = levels.firstCell(variants[0]);
      table.warn(
          "%s, column %s: %s and %s are two levels, though they differ only in case, width, spaces"
              + " or a final stop (%s in all).",
          variant.place().describe(table.storage),
          table.quoted(column),
          SourceLocation.quote(variant.text()),
          SourceLocation.quote(levels.get(seen.find(Cells.folded(variant.text())))),
          Words.count(variants.length, "such pair", "such pairs"));
    }
  }
}
