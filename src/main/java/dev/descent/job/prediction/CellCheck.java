package dev.descent.job.prediction;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.Words;
import dev.descent.formula.Coding;
import dev.descent.formula.ModelMatrix;
import dev.descent.formula.Variable;
import dev.descent.input.AbsentColumns;
import dev.descent.input.ReadingRules;
import dev.descent.input.features.Binding;
import dev.descent.input.features.Encoding;
import dev.descent.input.features.Feature;
import dev.descent.input.features.LevelIndex;
import dev.descent.input.table.Column;
import dev.descent.input.table.ColumnProfile;
import dev.descent.input.table.MissingRule;
import dev.descent.input.table.NumericCoercion;
import dev.descent.input.table.Table;
import dev.descent.input.table.TableProfile;
import dev.descent.input.text.Cell;
import dev.descent.input.text.SourceLocation;
import dev.descent.optimize.InvalidInputException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** Checks a table's cells against a model, before any row is predicted. */
final class CellCheck {
  private static final int NAMED_LEVELS = 5;

  private CellCheck() {}

  /** Refuses cells that do not suit the encoding, or warns of them. Returns the number of rows. */
  static long run(
      ReadingRules rules,
      Encoding encoding,
      Table table,
      Binding binding,
      MissingRule missing,
      NewLevels newLevels) {
    ModelMatrix matrix = encoding.matrix();
    TableProfile found = profile(rules, encoding, table, binding);
    boolean tolerant =
        !matrix.completeCases() && matrix.variables().anyMatch(Variable::toleratesMissing);
    if (!tolerant) {
      checkMissing(table, found, binding.columns(), missing);
      warnOfMissing(table, found.incomplete(), found.rows(), encoding);
    }
    for (Feature feature : encoding.features()) {
      ColumnProfile profile = found.profile(binding.column(feature.column()));
      if (feature.isCategory() && matrix.hasLevelsOf(feature.column())) {
        checkLevels(table, binding, feature, profile, newLevels);
      } else if (feature.isCategory()) {
        requireCodesAsText(table, binding.column(feature.column()), feature);
        if (matrix.groupsBy(feature.column())) {
          warnOfLevels(
              table, feature, unseen(binding, feature, profile), "Their random effects are 0.");
        }
      }
    }
    matrix.codings().stream()
        .filter(Coding.Vector.class::isInstance)
        .map(Coding.Vector.class::cast)
        .forEach(
            vector ->
                checkIndices(
                    table, vector, found.profile(binding.column(vector.variable().name()))));
    if (hasTextClasses(table, binding)) {
      LevelIndex classes = new LevelIndex(encoding.classes(), table.rule(binding.label()));
      Optional<Cell> unknown =
          found
              .profile(binding.label())
              .levels
              .firstCells()
              .filter(cell -> classes.of(cell.text()) < 0)
              .findFirst();
      if (unknown.isPresent()) {
        throw table.error(binding.label(), unknown.get(), "is none of the model's classes");
      }
    }
    if (matrix.computes() || !matrix.effects().isEmpty() || matrix.nullVector() != null) {
      TermCheck.Findings terms = checkTerms(table, binding, newLevels);
      if (tolerant && terms.missing().count() > 0) {
        if (missing == MissingRule.ERROR) {
          throw invalid(
              "%s: the formula has no value in this row, for a missing value. Fill it in, or use"
                  + " --missing skip.",
              terms.missing().first().place().describe(table.storage));
        }
        checkMissing(table, found, binding.columns(), missing);
        warnOfMissing(table, terms.missing().count(), found.rows(), encoding);
      }
    }
    return found.rows();
  }

  private static boolean hasTextClasses(Table table, Binding binding) {
    return binding.label() >= 0
        && !binding.encoding().hasNumericLabels(table.rule(binding.label()));
  }

  private static void checkMissing(
      Table table, TableProfile found, int[] columns, MissingRule missing) {
    if (missing == MissingRule.ERROR) {
      found.requireComplete(columns, "Fill it in, or use --missing skip");
    } else if (missing == MissingRule.DEFAULT) {
      AbsentColumns.refuse(table, found, columns);
    }
  }

  private static void warnOfMissing(Table table, long count, long rows, Encoding encoding) {
    if (count > 0) {
      table.warn(
          "%s of %s rows have missing values, and %s.",
          count, rows, encoding.label().isEmpty() ? "get no prediction" : "are skipped");
    }
  }

  /** Profiles the columns in use, and refuses one whose cells do not suit its feature. */
  private static TableProfile profile(
      ReadingRules rules, Encoding encoding, Table table, Binding binding) {
    Set<Integer> categories = new HashSet<>();
    Set<Integer> numbers = binding.auxiliary().numeric().boxed().collect(Collectors.toSet());
    encoding
        .features()
        .forEach(
            feature ->
                (feature.isCategory() ? categories : numbers)
                    .add(binding.column(feature.column())));
    if (binding.label() >= 0) {
      (hasTextClasses(table, binding) ? categories : numbers).add(binding.label());
    }
    // A category that is also read as a number is checked as numbers first.
    Set<Integer> onlyLevels = new HashSet<>(categories);
    onlyLevels.removeAll(numbers);
    int[] used = binding.columns();
    int[] numeric = Arrays.stream(used).filter(numbers::contains).toArray();
    Map<Integer, String> units = new HashMap<>();
    encoding.columns().forEach(name -> units.put(table.find(name), rules.of(name).unit()));
    TableProfile found =
        new NumericCoercion(table, any -> true, Optional.of(units::get))
            .coerce(TableProfile.of(table, used, onlyLevels), numeric);
    found.requireNumbers(
        numeric, "The model has numbers here, and takes no sign that the fit's did not have");
    return onlyLevels.equals(categories) ? found : TableProfile.of(table, used, categories);
  }

  /**
   * Refuses numbers where the model has codes with leading zeros. A column that is only compared
   * has no new levels, so no warning would show the mismatch.
   */
  static void requireCodesAsText(Table table, int column, Feature feature) {
    Optional<String> code =
        feature.levels().stream().filter(level -> level.matches("0\\d+")).findFirst();
    if (code.isPresent() && table.columns.get(column).type() == Column.Type.NUMBER) {
      throw invalid(
          "%s: column %s holds numbers, and the model has codes such as %s there. Give it as"
              + " strings.",
          table.name, table.quoted(column), SourceLocation.quote(code.get()));
    }
  }

  private static void checkIndices(Table table, Coding.Vector vector, ColumnProfile profile) {
    if (vector.indexed()
        && (profile.vectorSize > vector.first() + vector.size()
            || (profile.usesIndexZero && vector.first() > 0))) {
      table.warn(
          "The data has feature indices outside the model's %s to %s. They are ignored.",
          vector.first(), vector.first() + vector.size() - 1);
    }
  }

  private static void checkLevels(
      Table table, Binding binding, Feature feature, ColumnProfile profile, NewLevels newLevels) {
    List<Cell> unseen = unseen(binding, feature, profile);
    if (!unseen.isEmpty() && newLevels == NewLevels.ERROR) {
      throw table.error(
          binding.column(feature.column()),
          unseen.get(0),
          "is a level that the model has not seen");
    }
    warnOfLevels(
        table,
        feature,
        unseen,
        newLevels.effect(!binding.encoding().withoutBase().contains(feature.column())));
  }

  private static List<Cell> unseen(Binding binding, Feature feature, ColumnProfile profile) {
    LevelIndex known = binding.levels().get(feature.column());
    return profile.levels.firstCells().filter(cell -> known.of(cell.text()) < 0).toList();
  }

  private static void warnOfLevels(
      Table table, Feature feature, List<Cell> unseen, String consequence) {
    if (!unseen.isEmpty()) {
      table.warn(
          "Column %s has levels that the model has not seen: %s. %s",
          SourceLocation.quote(feature.column()),
          Words.list(unseen.size(), NAMED_LEVELS, k -> SourceLocation.quote(unseen.get(k).text())),
          consequence);
    }
  }

  private static TermCheck.Findings checkTerms(Table table, Binding binding, NewLevels newLevels) {
    TermCheck.Findings found = TermCheck.run(table, binding);
    if (found.unseen().count() > 0 && newLevels == NewLevels.ERROR) {
      throw TermCheck.unseen(found.unseen().first().place().describe(table.storage));
    }
    if (found.undetermined().count() > 0 && newLevels == NewLevels.ERROR) {
      throw TermCheck.undetermined(found.undetermined().first().place().describe(table.storage));
    }
    if (found.error() != null) {
      throw new InvalidInputException(found.error());
    }
    if (found.unseen().count() > 0) {
      table.warn(
          "In %s the formula gives levels that the model has not seen. %s",
          Words.count(found.unseen().count(), "row", "rows"),
          newLevels.effect(binding.encoding().withoutBase().isEmpty()));
    }
    if (found.undetermined().count() > 0) {
      table.warn(
          "The data of the fit does not determine the prediction of %s, first at %s. %s %s",
          Words.count(found.undetermined().count(), "row", "rows"),
          found.undetermined().first().place().describe(table.storage),
          TermCheck.EXAMPLES,
          newLevels == NewLevels.BASE
              ? "Such a row is predicted from the coefficients as they stand."
              : "Such a row gets no prediction.");
    }
    return found;
  }
}
