package dev.descent.input.features;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.UsageException;
import dev.descent.base.Words;
import dev.descent.formula.Inputs;
import dev.descent.formula.Variable;
import dev.descent.input.batch.ColumnRule;
import dev.descent.input.text.SourceLocation;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.IntSupplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The base levels that the user has chosen.
 *
 * @param named texts of the form FACTOR=LEVEL
 * @param others the rule for the factors that are not named
 * @param unpenalised the names that {@code --unpenalized} gives
 */
public record BaseLevels(List<String> named, Rule others, List<String> unpenalised) {
  public static final BaseLevels FIRST = new BaseLevels(List.of(), Rule.FIRST, List.of());
  public static final BaseLevels DEFAULT =
      new BaseLevels(List.of(), Rule.NONE_IF_PENALISED, List.of());

  /** How a factor's base level is chosen. */
  public enum Rule {
    FIRST,
    /** The level with the most weight. */
    LARGEST,
    /**
     * The first, except that a penalised term has a column for every level. Otherwise the penalty
     * would shrink the levels towards whichever one sorts first.
     */
    NONE_IF_PENALISED
  }

  /** Parses a list. A comma inside a level or inside brackets does not end an item. */
  public static BaseLevels parse(String text) {
    List<String> items = new ArrayList<>();
    Rule others = Rule.NONE_IF_PENALISED;
    int depth = 0;
    for (String piece : text.split(",", -1)) {
      if (depth <= 0 && piece.strip().equals("largest")) {
        others = Rule.LARGEST;
      } else if (depth <= 0 && piece.strip().equals("first")) {
        others = Rule.FIRST;
      } else if (items.isEmpty()
          || (depth <= 0 && piece.contains("=") && items.get(items.size() - 1).contains("="))) {
        items.add(piece);
      } else {
        items.add(items.remove(items.size() - 1) + "," + piece);
      }
      depth =
          Math.max(
              0,
              depth
                  + piece.replaceAll("[^(\\[]", "").length()
                  - piece.replaceAll("[^)\\]]", "").length());
    }
    if (!items.stream().allMatch(item -> item.contains("="))) {
      throw new UsageException("--base takes first, largest, or a list such as body=SEDAN,area=C.");
    }
    return new BaseLevels(items, others, List.of());
  }

  /** Returns these choices for a fit without a penalty. */
  public BaseLevels withoutPenalty() {
    return new BaseLevels(named, others == Rule.LARGEST ? others : Rule.FIRST, List.of());
  }

  /** Returns these choices for a fit whose penalty spares some names. */
  public BaseLevels withPenalty(List<String> spared) {
    return new BaseLevels(named, others, spared);
  }

  /** Returns whether a factor has a base level even where it is penalised. */
  boolean isChosenFor(List<Variable> spellings) {
    return others != Rule.NONE_IF_PENALISED || wanted(spellings).isPresent();
  }

  /**
   * Returns whether the penalty spares all columns of a term, given the names of its first and its
   * last. A name spares the columns that it equals, or begins up to a level or an index.
   */
  boolean spares(String firstColumn, String lastColumn) {
    return unpenalised.stream()
        .anyMatch(
            name ->
                Stream.of(firstColumn, lastColumn)
                    .allMatch(
                        column ->
                            beginsWith(column + "=", name + "=")
                                || beginsWith(column, name + "[")));
  }

  private static boolean beginsWith(String text, String start) {
    return text.regionMatches(true, 0, start, 0, start.length());
  }

  private Optional<String> wanted(List<Variable> spellings) {
    return named.stream()
        .flatMap(item -> spellings.stream().flatMap(factor -> level(item, factor).stream()))
        .findFirst();
  }

  /** Returns the level that an item names, if it starts with one of a factor's names. */
  private static Optional<String> level(String item, Variable factor) {
    UnaryOperator<String> fold = name -> name.replaceAll("[\\s`]", "").toLowerCase(Locale.ROOT);
    Inputs inputs = new Inputs();
    factor.describe(inputs);

    List<String> names =
        Stream.concat(
                Stream.of(factor.name()),
                inputs.columns().size() == 1 ? inputs.columns().stream() : Stream.empty())
            .map(fold)
            .toList();
    return IntStream.range(0, item.length())
        .filter(at -> item.charAt(at) == '=' && names.contains(fold.apply(item.substring(0, at))))
        .mapToObj(at -> item.substring(at + 1).strip())
        .findFirst();
  }

  /** Refuses an item that names none of these factors. */
  void requireAmong(List<Variable> factors) {
    for (String item : named) {
      if (factors.stream().allMatch(factor -> level(item, factor).isEmpty())) {
        throw invalid(
            "--base %s names no factor of the model, %s.",
            item,
            factors.isEmpty()
                ? "which has none. Make one with --categorical, or in a formula with factor()"
                : "which has " + Words.list(factors.size(), 12, k -> factors.get(k).name()));
      }
    }
  }

  /**
   * Returns the index of a factor's base among its sorted levels, given the ways in which the
   * formula writes it.
   */
  int of(List<Variable> spellings, List<String> levels, ColumnRule rule, IntSupplier heaviest) {
    Optional<String> wanted = wanted(spellings);
    if (wanted.isEmpty()) {
      return others == Rule.LARGEST ? heaviest.getAsInt() : 0;
    }
    int index = new LevelIndex(levels, rule).of(wanted.get());
    if (index < 0) {
      throw invalid(
          "--base: %s has no level %s in the rows used. It has %s.",
          spellings.get(0).name(),
          SourceLocation.quote(wanted.get()),
          Words.list(levels.size(), 12, k -> SourceLocation.quote(levels.get(k))));
    }
    return index;
  }
}
