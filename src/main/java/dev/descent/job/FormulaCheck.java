package dev.descent.job;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.Words;
import dev.descent.formula.ModelMatrix;
import dev.descent.input.batch.Records;
import dev.descent.input.features.Binding;
import dev.descent.input.features.RowEncoder;
import dev.descent.input.table.Table;
import dev.descent.input.text.SourceLocation;
import dev.descent.optimize.InvalidInputException;
import dev.descent.spark.runtime.Jobs;
import dev.descent.spark.runtime.SerializedValue;
import dev.descent.spark.runtime.Shared;
import java.io.Serializable;
import java.util.List;

/** Checks the values that a formula computes from new rows, before any of them is predicted. */
final class FormulaCheck {
  private FormulaCheck() {}

  /**
   * What one partition has.
   *
   * @param unseen its rows in a level that the fit had not, such as a band that was empty or an
   *     effect's level that was dropped
   * @param error its first value outside a function's domain, or null
   */
  private record Findings(long unseen, SourceLocation firstUnseen, String error)
      implements Serializable {}

  static void run(Table table, Binding binding, NewLevels newLevels) {
    ModelMatrix matrix = binding.encoding().matrix();
    if (matrix.offsets().isEmpty()
        && matrix.effects().isEmpty()
        && matrix.codings().stream().allMatch(coding -> coding.variable().column().isPresent())) {
      return;
    }
    List<Findings> parts;
    try (Shared<Binding> strict = new Shared<>(table.spark, binding.with(Binding.Missing.SKIP))) {
      parts =
          Jobs.serializedValues(
              table.scan(
                  binding.columns(),
                  rows -> List.of(new SerializedValue<>(check(strict.get(), rows))).iterator()),
              "check the terms");
    }
    for (Findings part : parts) {
      if (part.unseen > 0 && newLevels == NewLevels.ERROR) {
        throw invalid(
            "%s: the formula gives this row a level that the model has not seen.",
            part.firstUnseen.describe(table.storage));
      }
      if (part.error != null) {
        throw new InvalidInputException(part.error);
      }
    }
    long unseen = parts.stream().mapToLong(Findings::unseen).sum();
    if (unseen > 0) {
      table.warn(
          "In %s the formula gives levels that the model has not seen. %s",
          Words.count(unseen, "row", "rows"),
          newLevels.effect(binding.encoding().withoutBase().isEmpty()));
    }
  }

  private static Findings check(Binding binding, Records rows) {
    RowEncoder encoder = new RowEncoder(binding, rows);
    long unseen = 0;
    SourceLocation first = null;
    try {
      while (rows.next()) {
        if (!encoder.hasZeroWeight()
            && encoder.numbers().isPresent()
            && encoder.products(new double[0][]).isEmpty()) {
          first = unseen++ == 0 ? rows.place() : first;
        }
      }
      return new Findings(unseen, first, null);
    } catch (InvalidInputException e) {
      return new Findings(unseen, first, e.getMessage());
    }
  }
}
