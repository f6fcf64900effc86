package dev.descent.job;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.Words;
import dev.descent.input.Origin;
import dev.descent.input.ReadingRules;
import dev.descent.input.features.Binding;
import dev.descent.input.features.Encoding;
import dev.descent.input.features.Feature;
import dev.descent.input.features.LevelIndex;
import dev.descent.input.table.Column;
import dev.descent.input.table.ColumnProfile;
import dev.descent.input.table.NumericCoercion;
import dev.descent.input.table.Table;
import dev.descent.input.table.TableProfile;
import dev.descent.input.text.Cell;
import dev.descent.input.text.ReadOptions;
import dev.descent.input.text.SourceLocation;
import dev.descent.optimize.InvalidInputException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaSparkContext;

/** A table whose columns and cells have been checked against a model, with its number of rows. */
record PredictionInput(Table table, Binding binding, Prediction prediction, long rows) {
  private static final int NAMED_LEVELS = 5;

  /**
   * Opens a table with the first reading options under which it has an encoding's columns and a job
   * accepts it.
   */
  static <T> T open(
      JavaSparkContext spark,
      ReadingRules rules,
      Encoding encoding,
      Origin origin,
      ReadOptions named,
      Function<Table, T> job) {
    InvalidInputException failure = null;
    boolean explained = false;
    for (ReadOptions way : rules.ways(spark, origin, named)) {
      boolean foundColumns = false;
      try {
        Table table = origin.open(spark, way, columns(encoding));
        Binding.of(encoding, table, Binding.Missing.SKIP);
        foundColumns = true;
        if (way.skipped() > named.skipped()) {
          table.warnings.add(
              "%s: the first %s passed over, as in the fit. --skip says otherwise."
                  .formatted(table.name, way.skip() == 1 ? "line is" : way.skip() + " lines are"));
        }
        return job.apply(table);
      } catch (InvalidInputException e) {
        // The most helpful error is the first one after the columns were found.
        failure = explained ? failure : e;
        explained |= foundColumns;
      }
    }
    throw failure;
  }

  /** Returns the names of the columns that an encoding reads. */
  private static List<String> columns(Encoding encoding) {
    return Stream.of(
            encoding.features().stream().map(Feature::column),
            encoding.auxiliary().names().stream(),
            Stream.of(encoding.label()).filter(any -> encoding.hasLabelColumn()))
        .flatMap(names -> names)
        .filter(name -> !name.isEmpty())
        .toList();
  }

  /**
   * Reads the table to check it against one of the model's encodings, and adds to the table's
   * warnings.
   */
  static PredictionInput check(
      TrainedModel model,
      Encoding encoding,
      Table table,
      boolean refuseMissing,
      NewLevels newLevels) {
    model.doubt().ifPresent(table.warnings::add);
    List<Feature> features = encoding.features();
    Binding binding =
        Binding.of(
            encoding,
            table,
            newLevels == NewLevels.BASE
                ? Binding.Missing.SKIP_BUT_KEEP_NEW_LEVELS
                : Binding.Missing.SKIP);
    int[] used = binding.columns();
    TableProfile found = profile(model.rules(), encoding, table, binding, used);
    if (refuseMissing) {
      found.requireComplete(table, used, "Fill it in, or use --missing skip");
    }
    if (found.incomplete() > 0) {
      table.warnings.add(
          "%s of %s rows have missing values, and %s."
              .formatted(
                  found.incomplete(),
                  found.rows(),
                  encoding.label().isEmpty() ? "get no prediction" : "are skipped"));
    }
    for (int f = 0; f < features.size(); f++) {
      Feature feature = features.get(f);
      int column = binding.features()[f];
      if (feature.kind() != Feature.Kind.CATEGORY || !encoding.takesAnyLevel(feature)) {
        checkUnseen(
            table,
            feature,
            binding.levels().get(f),
            column,
            found.profile(column),
            newLevels,
            !encoding.withoutBase().contains(feature.column()));
      }
    }
    if (binding.label() >= 0 && !encoding.hasNumericLabels()) {
      Optional<Cell> unknown =
          found
              .profile(binding.label())
              .levels
              .firstCells()
              .filter(cell -> !encoding.classes().contains(cell.text()))
              .findFirst();
      if (unknown.isPresent()) {
        throw table.error(binding.label(), unknown.get(), "is none of the model's classes");
      }
    }
    if (encoding.matrix() != null) {
      FormulaCheck.run(table, binding, newLevels);
    }
    return new PredictionInput(table, binding, model.prediction(), found.rows());
  }

  /** Profiles the columns in use, and refuses one whose type or cells do not suit its feature. */
  private static TableProfile profile(
      ReadingRules rules, Encoding encoding, Table table, Binding binding, int[] used) {
    Set<Integer> categories = new HashSet<>();
    Set<Integer> numbers = new HashSet<>();
    for (int f = 0; f < binding.features().length; f++) {
      Feature.Kind kind = encoding.features().get(f).kind();
      int column = binding.features()[f];
      Column.Type expected =
          switch (kind) {
            case VECTOR -> Column.Type.VECTOR;
            case INDEXED -> Column.Type.INDEXED;
            default -> Column.Type.SCALAR;
          };
      if (table.columns.get(column).type() != expected) {
        throw invalid(
            "%s: column %s is not of the kind that the model was fitted on (%s).",
            table.name, table.quoted(column), kind);
      }
      (kind == Feature.Kind.CATEGORY ? categories : numbers).add(column);
    }
    if (binding.label() >= 0) {
      table.requireScalar(binding.label(), "a label");
      (encoding.hasNumericLabels() ? numbers : categories).add(binding.label());
    }
    // A category that is also read as a number is checked as numbers first.
    Set<Integer> onlyLevels = new HashSet<>(categories);
    onlyLevels.removeIf(j -> numbers.contains(j) || binding.auxiliary().isNumeric(j));
    int[] numeric = Arrays.stream(used).filter(j -> !onlyLevels.contains(j)).toArray();
    Map<Integer, String> units = new HashMap<>();
    columns(encoding).stream()
        .filter(rules.units()::containsKey)
        .forEach(name -> units.put(table.find(name), rules.units().get(name)));
    TableProfile found =
        new NumericCoercion(table, any -> true, Optional.of(j -> units.getOrDefault(j, "")))
            .coerce(TableProfile.of(table, used, onlyLevels, false), numeric);
    found.requireNumbers(
        table,
        numeric,
        "The model has numbers here, and takes no sign that the fit's did not have");
    return onlyLevels.equals(categories) ? found : TableProfile.of(table, used, categories, false);
  }

  private static void checkUnseen(
      Table table,
      Feature feature,
      LevelIndex known,
      int column,
      ColumnProfile profile,
      NewLevels newLevels,
      boolean hasBase) {
    if (feature.kind() == Feature.Kind.INDEXED
        && (profile.vectorSize > feature.first() + feature.width()
            || (profile.usesIndexZero && feature.first() > 0))) {
      table.warnings.add(
          "The data has feature indices outside the model's %s to %s. They are ignored."
              .formatted(feature.first(), feature.first() + feature.width() - 1));
    }
    List<Cell> unseen =
        profile.levels.firstCells().filter(cell -> known.of(cell.text()) < 0).toList();
    if (unseen.isEmpty() || feature.kind() != Feature.Kind.CATEGORY) {
      return;
    }
    if (newLevels == NewLevels.ERROR) {
      throw table.error(column, unseen.get(0), "is a level that the model has not seen");
    }
    table.warnings.add(
        "Column %s has levels that the model has not seen: %s. %s"
            .formatted(
                SourceLocation.quote(feature.column()),
                Words.list(
                    unseen.size(), NAMED_LEVELS, k -> SourceLocation.quote(unseen.get(k).text())),
                newLevels.effect(hasBase)));
  }
}
