package dev.descent.input.features;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.UsageException;
import dev.descent.family.Family;
import dev.descent.family.Link;
import dev.descent.input.table.Column;
import dev.descent.input.table.NumericCoercion;
import dev.descent.input.table.RowCounts;
import dev.descent.input.table.Table;
import dev.descent.input.table.TableProfile;
import dev.descent.input.table.ZeroWeightRows;
import dev.descent.input.text.Cells;
import dev.descent.input.text.SourceLocation;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.lang3.ArrayUtils;

/** Chooses the {@link Encoding} of a fit from a profile of all the table's rows. */
public final class EncodingChooser {

  private final Table table;
  private final Roles roles;
  private final Family family;
  private final int label;
  private final Labels labels;
  private final AuxiliaryColumns.Places auxiliary;
  private final FeatureChooser chooser;
  private final Set<Integer> categories;
  private TableProfile profiles;
  private boolean skipsRows;
  private Set<Integer> numbers = Set.of();

  public EncodingChooser(Table table, Roles roles, Family family) {
    this(
        table,
        roles,
        family,
        roles.label().isEmpty() ? defaultLabel(table) : table.find(roles.label()));
  }

  /** Takes the label's column, or -1 if a formula computes the label. */
  EncodingChooser(Table table, Roles roles, Family family, int label) {
    this.table = table;
    this.roles = roles;
    this.family = family;
    this.label = label;
    auxiliary = roles.auxiliary().in(table);
    int[] taken = auxiliary.inUse(new int[0], label);
    Arrays.stream(taken)
        .filter(j -> !onlyGroups(j, new int[0]) || table.columns.get(j).type() != Column.Type.DATE)
        .forEach(j -> table.requireScalar(j, "a label, weight, offset, exposure, cluster or fold"));
    labels = new Labels(table, label, family);
    labels.prepare(auxiliary);
    // Under the cloglog link, the mean is 1 - exp(-rate * exposure).
    if (auxiliary.exposure() >= 0
        && family.linkFunction() != Link.LOG
        && family.linkFunction() != Link.CLOGLOG) {
      throw new UsageException(
          "An exposure multiplies a rate only under the log or the cloglog link, and this model has the %s link. Use --link log, or divide the label by the exposure and give the exposure as --weight. A column in --offset is added under any link."
              .formatted(family.linkFunction()));
    }
    table.zeroWeight = new ZeroWeightRows(auxiliary.weight(), auxiliary.exposure(), label);
    chooser = new FeatureChooser(table, roles.selection(), label, taken);
    categories = chooser.categories;
  }

  private static int defaultLabel(Table table) {
    if (table.columns.stream().anyMatch(column -> column.name().equalsIgnoreCase("label"))) {
      return table.find("label");
    }
    table.warn(
        "No --label was given, so the last column, %s, is the label.",
        table.quoted(table.columns.size() - 1));
    return table.columns.size() - 1;
  }

  /** Returns the row counts that the encoding pass must find again. */
  public RowCounts counts() {
    return profiles.counts(skipsRows);
  }

  /** Encodes each feature as a number, a category or a vector, according to its cells. */
  public Encoding choose(boolean intercept) {
    Encoding sorted = choose(intercept, Set.of());
    return roles.bases().equals(BaseLevels.FIRST)
        ? sorted
        : VariableCoder.rebased(table, sorted, counts(), roles.bases());
  }

  /** Encodes each feature as a number, and refuses any other column. */
  public Encoding numbers() {
    Set<Integer> all = Arrays.stream(chooser.candidates()).boxed().collect(Collectors.toSet());
    all.forEach(j -> table.requireScalar(j, "part of an expression"));
    return choose(false, all);
  }

  /** Reads some columns as numbers. One that is also named as a category makes two features. */
  Encoding choose(boolean intercept, Set<Integer> numbers) {
    this.numbers = numbers;
    // A column in arithmetic is a number, even if its file marks it as a category.
    categories.removeIf(
        j ->
            numbers.contains(j)
                && roles.selection().categorical().stream()
                    .noneMatch(name -> table.find(name) == j));
    int[] candidates = chooser.candidates();
    IntStream captions =
        IntStream.of(0)
            .filter(j -> table.isText() && table.columns.get(j).type() == Column.Type.SCALAR);
    table.keep(candidates);
    table.keepText(
        IntStream.concat(categories.stream().mapToInt(j -> j), Arrays.stream(auxiliary.groups()))
            .toArray());
    profiles =
        TableProfile.of(
            table,
            auxiliary.inUse(IntStream.concat(Arrays.stream(candidates), captions).toArray(), label),
            categories.stream().filter(this::holdsOnlyLevels).collect(Collectors.toSet()),
            false);
    if (profiles.nonzeroRows() == 0) {
      throw invalid(
          "%s, column %s: the %s are all zero, so no row counts.",
          table.name,
          table.quoted(auxiliary.weight() >= 0 ? auxiliary.weight() : auxiliary.exposure()),
          auxiliary.weight() >= 0 ? "weights" : "exposures");
    }
    if (label >= 0) {
      labels.requireFew(profiles.profile(label));
    }
    warnOfTotal();
    IntPredicate wantsNumbers =
        j -> j == label ? labels.areAlwaysNumbers() : numbers.contains(j) || auxiliary.isNumeric(j);
    int[] coercible =
        Arrays.stream(auxiliary.inUse(candidates, label))
            .filter(j -> !holdsOnlyLevels(j) && !table.maxLevels.containsKey(j))
            .filter(j -> !onlyGroups(j, candidates))
            .toArray();
    profiles = new NumericCoercion(table, wantsNumbers).coerce(profiles, coercible);
    NumericCodes codes =
        new NumericCodes(
            table, profiles, Arrays.stream(candidates).filter(j -> !wantsNumbers.test(j)));
    int[] features =
        Arrays.stream(candidates)
            .filter(j -> numbers.contains(j) || chooser.keeps(j, profiles.profile(j), codes))
            .toArray();
    boolean textLabel = label >= 0 && labels.areText(profiles.profile(label));

    int[] used = auxiliary.inUse(features, label);
    profiles.requireNumbers(
        table,
        Arrays.stream(used)
            .filter(
                j -> !holdsOnlyLevels(j) && !(j == label && textLabel) && !onlyGroups(j, features))
            .toArray(),
        "Mend the cell, name a missing marker in --na, or name a feature of text in --categorical"
            + " or --drop");
    if (roles.refuseMissing()) {
      profiles.requireComplete(table, used, "Fill it in, or use --missing skip");
    }
    TableProfile first = profiles;
    int[] withMissing = Arrays.stream(used).filter(j -> first.profile(j).missing > 0).toArray();
    // Profile again: levels and classes come from complete rows only, and may be numbers.
    if (withMissing.length > 0
        || categories.stream()
            .anyMatch(j -> first.profile(j) != null && first.profile(j).numbers > 0)) {
      profiles = TableProfile.of(table, used, categories, true);
    }
    if (withMissing.length > 0) {
      warnOfSkipped(first, withMissing);
    }
    skipsRows = withMissing.length > 0;
    List<Feature> encoded =
        Stream.concat(
                Arrays.stream(features).mapToObj(j -> feature(j, intercept, first)),
                Arrays.stream(features)
                    .filter(j -> numbers.contains(j) && categories.contains(j))
                    .mapToObj(j -> Feature.number(table.columns.get(j).name())))
            .toList();
    return new Encoding(
        encoded,
        null,
        label < 0 ? "" : table.columns.get(label).name(),
        label < 0 ? List.of() : labels.classes(profiles.profile(label)),
        roles.auxiliary().spelledAs(table),
        family);
  }

  /**
   * A category that is also the weight, the offset, the exposure or part of some arithmetic must
   * hold numbers.
   */
  private boolean holdsOnlyLevels(int column) {
    return categories.contains(column) && !auxiliary.isNumeric(column) && !numbers.contains(column);
  }

  /** Returns whether a column only identifies clusters or folds, and so may hold any value. */
  private boolean onlyGroups(int column, int[] features) {
    return ArrayUtils.contains(auxiliary.groups(), column)
        && column != label
        && !auxiliary.isNumeric(column)
        && !ArrayUtils.contains(features, column);
  }

  /** A spreadsheet's row of totals differs from the data only by its first cell. */
  private void warnOfTotal() {
    Optional.ofNullable(profiles.profile(0)).stream()
        .flatMap(profile -> profile.levels.firstCells())
        .filter(cell -> Cells.isTotal(cell.text()))
        .limit(1)
        .forEach(
            cell ->
                table.warn(
                    "%s begins with %s. If that row sums up the others, remove it.",
                    cell.place().describe(table.storage), SourceLocation.quote(cell.text())));
  }

  private void warnOfSkipped(TableProfile all, int[] withMissing) {
    if (profiles.incomplete() == profiles.nonzeroRows()) {
      all.requireComplete(
          table, withMissing, "Every row has one, so none is left; drop the columns with many");
    }
    table.warn(
        "Skipped %s of %s rows for missing values, in %s%s",
        profiles.incomplete(),
        profiles.rows(),
        Arrays.stream(withMissing)
            .limit(5)
            .mapToObj(j -> table.quoted(j) + " (" + all.profile(j).missing + ")")
            .collect(Collectors.joining(", ")),
        withMissing.length > 5 ? " and " + (withMissing.length - 5) + " more columns." : ".");
  }

  private Feature feature(int column, boolean intercept, TableProfile all) {
    if (!categories.contains(column)) {
      return Feature.numeric(table, column, all.profile(column));
    }
    chooser.warnOfSimilarLevels(column, profiles.profile(column).levels);
    List<String> levels = Cells.sorted(profiles.profile(column).levels);
    int first = intercept ? 1 : 0;
    String name = table.columns.get(column).name();
    return new Feature(name, Feature.Kind.CATEGORY, levels, first, levels.size() - first);
  }
}
