package dev.descent.input.features;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.UsageException;
import dev.descent.base.Words;
import dev.descent.input.batch.TextIndex;
import dev.descent.input.table.ColumnProfile;
import dev.descent.input.table.Levels;
import dev.descent.input.table.Table;
import dev.descent.input.text.Cell;
import dev.descent.input.text.Cells;
import dev.descent.input.text.SourceLocation;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Decides which columns are features, and which of those are categories. One that the user names is
 * used or refused, never left out.
 */
final class FeatureChooser {
  /** The columns that are one-hot encoded. */
  final Set<Integer> categories = new HashSet<>();

  private final Table table;
  private final Roles.Selection selection;
  private final Set<Integer> named = new HashSet<>();
  private final int[] taken;

  /** Resolves the user's names. {@code taken} has the label and the auxiliary columns. */
  FeatureChooser(Table table, Roles.Selection selection, int label, int[] taken) {
    this.table = table;
    this.selection = selection;
    this.taken = taken;
    selection.features().stream().map(table::find).forEach(named::add);
    if (named.contains(label)) {
      throw new UsageException(
          "Column " + table.quoted(label) + " cannot be both the label and a feature.");
    }
    selection.categorical().stream()
        .map(table::find)
        .filter(j -> j != label)
        .forEach(categories::add);
    categories.forEach(j -> table.requireScalar(j, "a category"));
    named.addAll(categories);
    table.codes.stream().filter(this::mayBeFeature).forEach(categories::add);
  }

  /** The label or an auxiliary column is a feature only if the user names it as one. */
  private boolean mayBeFeature(int column) {
    return named.contains(column) || Arrays.stream(taken).noneMatch(role -> role == column);
  }

  /** Returns the columns that could be features, by their names and types. */
  int[] candidates() {
    Set<Integer> dropped = new HashSet<>();
    for (String name : selection.drop()) {
      int[] same =
          IntStream.range(0, table.columns.size())
              .filter(j -> table.columns.get(j).name().equals(name))
              .toArray();
      Arrays.stream(same.length > 0 ? same : new int[] {table.find(name)}).forEach(dropped::add);
    }
    IntStream columns =
        selection.others()
            ? IntStream.range(0, table.columns.size()).filter(this::mayBeFeature)
            : Stream.concat(selection.features().stream(), selection.categorical().stream())
                .mapToInt(table::find)
                .filter(named::contains)
                .distinct();
    return columns.filter(j -> !dropped.contains(j) && hasUsableType(j)).toArray();
  }

  private boolean hasUsableType(int column) {
    if (table.holdsRowNames(column) && !named.contains(column)) {
      return leaveOut(column, "it has no name, like a column of row names");
    }
    return switch (table.columns.get(column).type()) {
      case DATE -> leaveOut(column, "it holds dates");
      case OTHER -> leaveOut(column, "it holds neither numbers nor text");
      case SCALAR, VECTOR, INDEXED -> true;
    };
  }

  private boolean leaveOut(int column, String reason) {
    if (named.contains(column)) {
      throw invalid(
          "%s: column %s cannot be a feature: %s.", table.name, table.quoted(column), reason);
    }
    boolean unnamed = table.columns.get(column).name().isEmpty();
    table.warn("Column %s is left out: %s.", unnamed ? column + 1 : table.quoted(column), reason);
    return false;
  }

  /** Decides from its cells whether a column is used, and records it if it is a category. */
  boolean keeps(int column, ColumnProfile profile, NumericCodes codes) {
    if (profile.numbers + profile.texts == 0) {
      return leaveOut(column, "it is empty");
    }
    if (categories.contains(column)) {
      return true;
    }
    Optional<ColumnProfile> coded = codes.of(column);
    if (coded.isPresent()) {
      if (!coded.get().isVaried() && coded.get().levels.size() <= ColumnProfile.MAX_LEVELS) {
        codes.warnOfCategory(column);
        categories.add(column);
        return true;
      }
      if (!named.contains(column)) {
        return leaveOut(
            column,
            "it has leading zeros and is different in most rows, like an identifier. Name it in"
                + " --features to use it as a number, or in --categorical");
      }
    }
    if (profile.texts == 0) {
      codes.warnOfNumber(column);
      return true;
    }
    if (!profile.isMostlyNumbers() && profile.mostLevels(Cells::isDate)) {
      if (named.contains(column)) {
        throw table.error(
            column,
            profile.firstText,
            "is a date. Make a number of it, or name the column in --categorical");
      }
      return leaveOut(column, "it holds dates");
    }
    int levels = profile.levels.size();
    boolean varied = profile.isVaried();
    boolean flagged =
        named.contains(column)
            && (varied || profile.fewNumbers.size() > 2 || (profile.numbers > 0 && levels > 2))
            && profile.mostLevels(Cells::isFlaggedNumber);
    if (flagged || profile.isMostlyNumbers() || profile.mostLevels(Cells::isFormattedNumber)) {
      return true; // Its text is refused later, as not a number.
    }
    if (levels > ColumnProfile.MAX_LEVELS || (varied && !named.contains(column))) {
      return leaveOut(
          column,
          "its text is different in most rows, or has over 100,000 levels. Name it in --categorical"
              + " to use it");
    }
    if (profile.numbers > 0) {
      table.warn(
          "Column %s has numbers among its text, and is treated as a category.",
          table.quoted(column));
    }
    categories.add(column);
    return true;
  }

  /** Warns of levels that are probably two spellings of the same one. */
  void warnOfSimilarLevels(int column, Levels levels) {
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
