package dev.descent.input.features;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.UsageException;
import dev.descent.base.Words;
import dev.descent.family.Family;
import dev.descent.input.table.ColumnProfile;
import dev.descent.input.table.Table;
import dev.descent.input.text.Cell;
import dev.descent.input.text.Cells;
import dev.descent.input.text.SourceLocation;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;

/** Decides whether the label column holds numbers, proportions or classes. */
public record Labels(Table table, int column, Family family) {
  /** Returns the number of classes that a family's labels have if nothing else says so, or 0. */
  public static int usualClasses(Family family) {
    return family.hasClasses() ? 2 : 0;
  }

  /** For a multinomial model, tells the table to read labels as levels, and refuses an offset. */
  void prepare(AuxiliaryColumns.Places auxiliary) {
    family.classesWithPredictors().ifPresent(limit -> table.maxLevels.put(column, limit));
    if (auxiliary.offset() >= 0 || auxiliary.exposure() >= 0) {
      requireOnePredictor(
          family, "offset or exposure, since the same for all classes would change nothing");
    }
  }

  /** Fails for a multinomial model, with a message that it takes no {@code what}. */
  static void requireOnePredictor(Family family, String what) {
    if (family.classesWithPredictors().isPresent()) {
      throw new UsageException("The %s loss takes no %s.".formatted(family.name(), what));
    }
  }

  boolean areAlwaysNumbers() {
    return !family.hasClasses();
  }

  /** Returns whether the label is text, and so is not read as a number. */
  boolean areText(ColumnProfile profile) {
    return family.hasClasses() && profile.numbers == 0 && profile.texts > 0;
  }

  /** Returns the classes in sorted order, or none where the labels are taken as they are. */
  List<String> classes(ColumnProfile profile) {
    if (family.classesWithPredictors().isPresent()) {
      return multinomialClasses(profile);
    }
    boolean proportions =
        profile.hasFraction && (!profile.exceedsFractions || profile.fewNumbers.size() > 2);
    return !family.hasClasses() || proportions
        ? List.of()
        : binaryClasses(profile, areText(profile));
  }

  /** Refuses a multinomial label with so many values that it is probably continuous. */
  void requireFew(ColumnProfile profile) {
    int count = profile.levels.size();
    int most = family.classesWithPredictors().orElse(Integer.MAX_VALUE);
    if (most < Integer.MAX_VALUE && (count > most || (count > 20 && 5L * count > profile.texts))) {
      throw invalid(
          "%s, column %s: %s different labels in %s are too many for classes. The multinomial loss"
              + " takes at most %,d, with five rows to each on average. For an amount, use another"
              + " --loss.",
          table.name,
          table.quoted(column),
          count > most ? String.format(Locale.ROOT, "over %,d", most) : count,
          Words.count(profile.texts, "row", "rows"),
          most);
    }
  }

  private List<String> multinomialClasses(ColumnProfile profile) {
    if (profile.levels.size() < 2) {
      throw invalid(
          "%s, column %s: all rows are of one class, so there is nothing to tell apart.",
          table.name, table.quoted(column));
    }
    return Cells.sorted(profile.levels);
  }

  private List<String> binaryClasses(ColumnProfile profile, boolean text) {
    List<Cell> seen =
        text
            ? profile.levels.firstCells().limit(3).toList()
            : List.copyOf(profile.fewNumbers.values());
    if (seen.size() > 2) {
      throw table.error(
          column,
          seen.get(2),
          "is a third label after %s and %s, and the logistic loss takes two. For more, use --loss multinomial"
              .formatted(
                  SourceLocation.quote(seen.get(0).text()),
                  SourceLocation.quote(seen.get(1).text())));
    }
    List<String> classes =
        text
            ? profile.levels.stream()
                .sorted(String.CASE_INSENSITIVE_ORDER.thenComparing(Comparator.naturalOrder()))
                .toList()
            : profile.fewNumbers.keySet().stream()
                .sorted()
                .map(value -> Cells.level(Double.toString(value)))
                .toList();
    return classes.size() == 2
        ? classes
        : !text && classes.get(0).matches("0|-.*")
            ? List.of(classes.get(0), "1")
            : List.of(text ? "" : "0", classes.get(0));
  }
}
