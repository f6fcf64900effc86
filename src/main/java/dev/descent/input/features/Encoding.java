package dev.descent.input.features;

import dev.descent.base.ColumnNames;
import dev.descent.base.Vec;
import dev.descent.family.Family;
import dev.descent.formula.Coding;
import dev.descent.formula.Effect;
import dev.descent.formula.ModelMatrix;
import dev.descent.formula.NullVector;
import dev.descent.formula.Variable;
import dev.descent.input.batch.ColumnRule;
import dev.descent.input.table.Column;
import dev.descent.input.table.ColumnProfile;
import dev.descent.input.table.Table;
import dev.descent.input.text.Numerals;
import dev.descent.rows.Machine;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.function.LongFunction;
import java.util.stream.Stream;

/**
 * How a table's row becomes a row of the model matrix and a label.
 *
 * @param features the columns that the terms, the offsets, the effects and a computed label read
 * @param label the name of the label's column or its arithmetic, or empty if there is none
 * @param classes the labels of a classifier in their order, or none to take labels as they are
 * @param withoutBase the penalised factors that have no base level, as {@link Variable#factorName}
 */
public record Encoding(
    List<Feature> features,
    ModelMatrix matrix,
    String label,
    List<String> classes,
    AuxiliaryColumns auxiliary,
    Family family,
    List<String> withoutBase)
    implements Serializable {
  /** Returns the encoding of some columns of numbers or vectors as they stand, without labels. */
  public static Encoding of(List<Coding> columns) {
    return of(columns, "", List.of(), AuxiliaryColumns.NONE, Family.leastSquares());
  }

  /** Does the same with labels. */
  public static Encoding of(
      List<Coding> columns,
      String label,
      List<String> classes,
      AuxiliaryColumns auxiliary,
      Family family) {
    return new Encoding(
        columns.stream().map(Encoding::featureOf).toList(),
        ModelMatrix.ofMainEffects(columns, any -> 0),
        label,
        classes,
        auxiliary,
        family,
        List.of());
  }

  /** Returns the feature of a column of numbers or vectors. */
  static Feature featureOf(Coding coding) {
    Feature.Kind kind =
        !(coding instanceof Coding.Vector vector)
            ? Feature.Kind.NUMBER
            : vector.indexed() ? Feature.Kind.INDEXED : Feature.Kind.VECTOR;
    return new Feature(coding.variable().name(), kind, List.of());
  }

  /** Returns the coding of a profiled column of numbers or vectors, under some name. */
  public static Coding codingOf(String name, Table table, int column, ColumnProfile profile) {
    Variable variable = Variable.ofColumn(name);
    if (!table.columns.get(column).isVector()) {
      return new Coding.Numeric(variable);
    }
    boolean indexed = table.columns.get(column).type() == Column.Type.INDEXED;
    int first = indexed ? table.indexBase(profile) : 0;
    if (profile.vectorSize > 1_000_000) {
      Machine.requireRoom(
          profile.vectorSize - first, profile.firstVector.place().describe(table.storage) + ": ");
    }
    return new Coding.Vector(variable, first, Math.max(0, profile.vectorSize - first), indexed);
  }

  public int width() {
    return matrix.width();
  }

  /** Returns the name of each column of the matrix, and its terms. */
  public ColumnNames names() {
    return new TermNames(matrix.terms());
  }

  public List<Effect> effects() {
    return matrix.effects();
  }

  /** Returns the category of each column of an effect. */
  public List<Feature> categoriesOf(Effect effect) {
    return effect.columns().stream().map(name -> Feature.categoryOf(name, features)).toList();
  }

  /** Returns the number of levels in each column of an effect. */
  public int[] sizesOf(Effect effect) {
    return categoriesOf(effect).stream().mapToInt(category -> category.levels().size()).toArray();
  }

  /** Returns the name of each level of a fitted effect. */
  public IntFunction<String> levelNames(Effect effect) {
    LongFunction<String> names =
        Groupings.names(categoriesOf(effect).stream().map(Feature::levels).toList(), "^");
    return level -> names.apply(effect.keys()[level]);
  }

  /** Returns this encoding with the levels that a fit has found, and with any null vector. */
  public Encoding fitted(List<Effect> effects, Optional<NullVector> nullVector) {
    return with(features, matrix.with(effects).with(nullVector.orElse(null)));
  }

  /** Returns this encoding with the fitted family, whose parameters may have been estimated. */
  public Encoding with(Family fitted) {
    return new Encoding(features, matrix, label, classes, auxiliary, fitted, withoutBase);
  }

  /** Returns this encoding with some clusters, and without folds. */
  public Encoding withClusters(String cluster) {
    AuxiliaryColumns others =
        new AuxiliaryColumns(
            auxiliary.weight(), auxiliary.offset(), auxiliary.exposure(), cluster, "");
    return new Encoding(features, matrix, label, classes, others, family, withoutBase);
  }

  Encoding with(List<Feature> others, ModelMatrix terms) {
    return new Encoding(others, terms, label, classes, auxiliary, family, withoutBase);
  }

  /** Returns whether the label is read from a column, and not computed by a formula. */
  public boolean hasLabelColumn() {
    return !label.isEmpty() && matrix.response() == null;
  }

  /** Returns whether two columns that are compared are both read as numbers. */
  public boolean areNumbers(String column, String other) {
    return features.contains(Feature.number(column)) && features.contains(Feature.number(other));
  }

  /**
   * Returns whether a label is matched by its value, given its column's rule, and not by its text.
   */
  public boolean hasNumericLabels(ColumnRule rule) {
    double[] numbers = classes.stream().mapToDouble(new Numerals('.')::parse).toArray();
    return rule.hasNumbers()
        && Vec.isFinite(numbers)
        && Arrays.stream(numbers).distinct().count() == numbers.length;
  }

  /** Returns the names of all columns that are read. */
  public List<String> columns() {
    return Stream.of(
            features.stream().map(Feature::column),
            auxiliary.names().stream(),
            Stream.of(label).filter(any -> hasLabelColumn()))
        .flatMap(names -> names)
        .filter(name -> !name.isEmpty())
        .distinct()
        .toList();
  }

  /** Returns this encoding without the label and the weight, which a prediction does not need. */
  public Encoding withoutLabel() {
    Set<String> read = matrix.columnsOfTerms();
    return new Encoding(
        features.stream().filter(feature -> read.contains(feature.column())).toList(),
        matrix.withoutResponse(),
        "",
        classes,
        new AuxiliaryColumns("", auxiliary.offset(), auxiliary.exposure(), "", ""),
        family,
        withoutBase);
  }

  /** Returns this encoding as a saved model has it, without its clusters and folds. */
  public Encoding withoutGroups() {
    return withClusters("");
  }

  /** Returns a copy for tasks, which is small because the names of columns' levels are blank. */
  Encoding withoutLevels() {
    return with(
        features.stream()
            .map(feature -> feature.withLevels(Collections.nCopies(feature.levels().size(), "")))
            .toList(),
        matrix.withoutLevels());
  }
}
