package dev.descent.input.features;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.UsageException;
import dev.descent.base.Words;
import dev.descent.family.Family;
import dev.descent.family.Link;
import dev.descent.family.Response;
import dev.descent.formula.Arithmetic;
import dev.descent.formula.Variable;
import dev.descent.input.table.ColumnKinds;
import dev.descent.input.table.ColumnProfile;
import dev.descent.input.table.FactorLevels;
import dev.descent.input.table.Table;
import dev.descent.input.table.Uses;
import dev.descent.input.text.Cell;
import dev.descent.input.text.Cells;
import dev.descent.input.text.SourceLocation;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;

/** Decides whether the label column holds numbers, proportions or classes. */
public record Labels(Table table, int column, Family family) {
  /** Returns the number of classes that a family's labels have if nothing else says so, or 0. */
  public static int usualClasses(Response response) {
    return response.hasClasses() ? 2 : 0;
  }

  /** Refuses what the family cannot fit, and says how the label's column is used. */
  void prepare(ModelColumns model, Variable arithmetic) {
    AuxiliaryColumns.Places auxiliary = model.auxiliary;
    if (auxiliary.offset() >= 0 || auxiliary.exposure() >= 0) {
      requireOnePredictor(
          "offset or exposure, since the same for all classes would change nothing");
    }
    if (arithmetic != null || !model.terms.offsets().isEmpty()) {
      requireOnePredictor(arithmetic != null ? "arithmetic for its label" : "offset");
    }
    if (arithmetic != null && arithmetic.countsTrials() && !family.hasClasses()) {
      throw new UsageException(
          "cbind(successes, failures) is a label for --loss logistic. For several labels, write"
              + " c(a, b).");
    }
    // Under the cloglog link, the mean is 1 - exp(-rate * exposure).
    if (auxiliary.exposure() >= 0
        && family.linkFunction() != Link.LOG
        && family.linkFunction() != Link.CLOGLOG) {
      throw new UsageException(
          "An exposure multiplies a rate only under the log or the cloglog link, and this model has the %s link. Use --link log, or divide the label by the exposure and give the exposure as --weight. A column in --offset is added under any link."
              .formatted(family.linkFunction()));
    }
    if (column >= 0) {
      table.requireScalar(column, "a label");
      family.classesWithPredictors().ifPresent(limit -> table.maxLevels.put(column, limit));
      model.uses.add(
          column,
          family.classesWithPredictors().isPresent()
              ? Uses.Use.LEVELS
              : family.hasClasses() ? Uses.Use.CLASSES : Uses.Use.NUMBER);
    }
  }

  /** Fails for a multinomial model, with a message that it takes no {@code what}. */
  private void requireOnePredictor(String what) {
    if (family.classesWithPredictors().isPresent()) {
      throw new UsageException("The %s loss takes no %s.".formatted(family.name(), what));
    }
  }

  /** Returns the classes of a computed label, which has two if it is true or false. */
  List<String> classesOf(Variable response) {
    return response != null && Arithmetic.isLogical(response.syntax()) && family.hasClasses()
        ? List.of("0", "1")
        : List.of();
  }

  /** Returns the classes in their order, or none where the labels are taken as they are. */
  List<String> classes(ColumnKinds kinds, ColumnProfile profile) {
    if (family.classesWithPredictors().isPresent()) {
      return new FactorLevels(table).inStoredOrder(column, multinomialClasses(profile));
    }
    boolean proportions =
        profile.hasFraction && (!profile.exceedsFractions || profile.fewNumbers.size() > 2);
    if (!family.hasClasses() || proportions) {
      return List.of();
    }
    return new FactorLevels(table)
        .inStoredOrder(column, binaryClasses(profile, kinds.of(column) == ColumnKinds.Kind.FACTOR));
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
