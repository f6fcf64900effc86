package dev.descent.job.prediction;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.input.Origin;
import dev.descent.input.ReadingRules;
import dev.descent.input.batch.ColumnRule;
import dev.descent.input.features.Binding;
import dev.descent.input.features.Encoding;
import dev.descent.input.features.Feature;
import dev.descent.input.table.Column;
import dev.descent.input.table.MissingRule;
import dev.descent.input.table.Table;
import dev.descent.input.table.ZeroWeightRows;
import dev.descent.input.text.ReadOptions;
import dev.descent.optimize.InvalidInputException;
import dev.descent.scoring.groups.Cursor;
import dev.descent.scoring.groups.ModelJoin;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.commons.lang3.ArrayUtils;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;

/**
 * A table whose columns and cells have been checked against a model, with its number of rows.
 *
 * @param join brings the rows the models of their groups, if there is one for each
 */
public record PredictionInput(
    Table table, Binding binding, TrainedModel model, Optional<ModelJoin> join, long rows) {

  /**
   * Opens a table, and gives the columns of one of a model's encodings the rules that they had in
   * the fit.
   */
  static Table open(
      JavaSparkContext spark,
      ReadingRules rules,
      Encoding encoding,
      Origin origin,
      ReadOptions named) {
    Table table = rules.open(spark, origin, named, encoding.columns());
    adopt(table, rules, encoding);
    return table;
  }

  Prediction prediction() {
    return model.prediction();
  }

  /** Returns the prediction of each label. */
  List<Prediction> predictions() {
    return model.groups().isEmpty()
        ? List.of(prediction())
        : model.groups().get().labels().stream().map(GroupedModel.Label::prediction).toList();
  }

  /** Returns the name of one of several labels. */
  String label(int index) {
    return model.groups().orElseThrow().labels().get(index).encoding().label();
  }

  /** Returns the table's columns that the model reads, with the keys of any groups. */
  int[] columns() {
    int[] keys = join.map(groups -> groups.keys().indices()).orElse(new int[0]);
    return Arrays.stream(ArrayUtils.addAll(binding.columns(), keys)).distinct().toArray();
  }

  /** Gives each partition the models of any groups. */
  JavaRDD<Cursor> joined(JavaRDD<Cursor> cursors) {
    return join.isPresent()
        ? join.get().onto(cursors)
        : cursors.map(cursor -> cursor.with(Optional.empty()));
  }

  /** New rows may spell their numbers otherwise than the fit's did, so that is detected again. */
  static ColumnRule ruleOfNewRows(ColumnRule fitted) {
    return !fitted.hasNumbers() || fitted.isTime()
        ? fitted
        : ColumnRule.USUAL.with(fitted.levels());
  }

  /** Has a table cache what an encoding and {@code --by} read, and skip the rows without weight. */
  public static void keep(Table table, Encoding encoding, String by) {
    Binding columns = Binding.of(encoding, table, Binding.Missing.SKIP);
    table.zeroWeight =
        new ZeroWeightRows(
            columns.auxiliary().weight(), columns.auxiliary().exposure(), columns.label());
    table.keep(columns.features());
    RowGroups.keep(table, by);
  }

  /**
   * Has a table cache the clusters of a model's fit, and returns the labelled encoding with them.
   * It is empty if the table lacks them.
   */
  public static Optional<Encoding> keepClusters(Table table, TrainedModel model) {
    Encoding clustered = model.labelled().withClusters(model.uncertainty().cluster());
    try {
      for (int column : clustered.auxiliary().in(table).grouping().toArray()) {
        table.keepText(column);
        table.include(column);
      }
      return Optional.of(clustered);
    } catch (InvalidInputException absent) {
      return Optional.empty();
    }
  }

  /** Returns the binding of a clustered encoding if there is one, and else this input's own. */
  public Binding bindingOf(Optional<Encoding> clustered) {
    return clustered
        .map(encoding -> Binding.of(encoding, table, binding.missing()))
        .orElse(binding);
  }

  /** Returns whether a table has a column of this name, in any letter case. */
  public static boolean has(Table table, String column) {
    return table.names().stream().anyMatch(column::equalsIgnoreCase);
  }

  /** Gives the columns of an encoding the rules that they had in the fit. */
  public static void adopt(Table table, ReadingRules rules, Encoding encoding) {
    Map<String, Feature.Kind> kinds = new HashMap<>();
    encoding
        .features()
        .forEach(
            feature ->
                kinds.merge(feature.column(), feature.kind(), (one, other) -> Feature.Kind.NUMBER));
    for (String name : encoding.columns()) {
      int column = table.find(name);
      requireKind(
          table,
          column,
          kinds.getOrDefault(
              name,
              name.equals(encoding.label()) && !encoding.classes().isEmpty()
                  ? Feature.Kind.CATEGORY
                  : Feature.Kind.NUMBER),
          rules.of(name));
      ColumnRule rule = rules.of(name);
      table.setRule(column, ruleOfNewRows(rule));
      // Only a cell's text turns an instant into the time on a clock, or the reverse.
      Column given = table.columns.get(column);
      if (rule.isTime()
          && (given.holdsText()
              || rule.zone().isEmpty() == (given.type() == Column.Type.INSTANT))) {
        table.keepText(column);
      }
    }
  }

  private static void requireKind(Table table, int index, Feature.Kind kind, ColumnRule rule) {
    Column column = table.columns.get(index);
    if (!column.fault().isEmpty()) {
      table.requireScalar(index, "a feature");
    }
    boolean isDuration = rule.numbers() == ColumnRule.Numbers.DURATION;
    boolean suits =
        switch (kind) {
          case VECTOR -> column.type() == Column.Type.VECTOR;
          case INDEXED -> column.type() == Column.Type.INDEXED;
          case CATEGORY ->
              column.isScalar() && (!rule.isTime() || column.isTime() || column.holdsText());
          case NUMBER ->
              column.isScalar()
                  && isDuration == (column.type() == Column.Type.DURATION)
                  && (column.holdsText() || rule.isTime() == column.isTime());
        };
    if (!suits) {
      throw invalid(
          "%s: column %s is not of the kind that the model was fitted on (%s).",
          table.name,
          table.quoted(index),
          rule.isTime()
              ? "a date or a timestamp, or its text in the form 2024-12-31"
              : isDuration ? "a duration: a timedelta of pandas, or an interval of Spark" : kind);
    }
  }

  /**
   * Reads a table from {@link #open} to check it against the encoding, and adds to the table's
   * warnings.
   */
  public static PredictionInput check(
      TrainedModel model,
      Encoding encoding,
      Table table,
      MissingRule missing,
      NewLevels newLevels) {
    model.doubt().ifPresent(table.warnings::add);
    Optional<ModelJoin> join =
        model.groups().map(groups -> groups.join(table, encoding, model.rules(), newLevels));
    Binding binding = bind(encoding, table, newLevels);
    long rows = CellCheck.run(model.rules(), encoding, table, binding, missing, newLevels);
    PredictionInput input = new PredictionInput(table, binding, model, join, rows);
    model.groups().ifPresent(groups -> GroupCheck.run(input, groups, newLevels));
    return input;
  }

  private static Binding bind(Encoding encoding, Table table, NewLevels newLevels) {
    return Binding.of(
        encoding,
        table,
        newLevels == NewLevels.BASE
            ? Binding.Missing.SKIP_BUT_KEEP_NEW_LEVELS
            : Binding.Missing.SKIP);
  }

  /**
   * Prepares a table from {@link #open} without reading it. What a check would find out from the
   * cells is taken from the fit.
   */
  static PredictionInput unchecked(TrainedModel model, Table table, NewLevels newLevels) {
    model.doubt().ifPresent(table.warnings::add);
    Encoding encoding = model.labelled().withoutLabel();
    for (String name : encoding.columns()) {
      int column = table.find(name);
      ColumnRule rule = model.rules().of(name);
      boolean isCategory =
          encoding.features().stream()
              .anyMatch(feature -> feature.isCategory() && feature.column().equals(name));
      if (isCategory) {
        table.keepText(column);
      } else if (table.columns.get(column).holdsText()) {
        table.setRule(column, rule.coerces() ? rule : rule.with(ColumnRule.Numbers.AMOUNTS));
      }
    }
    encoding.features().stream()
        .filter(feature -> feature.isCategory() && !encoding.matrix().hasLevelsOf(feature.column()))
        .forEach(
            feature -> CellCheck.requireCodesAsText(table, table.find(feature.column()), feature));
    return new PredictionInput(table, bind(encoding, table, newLevels), model, Optional.empty(), 0);
  }
}
