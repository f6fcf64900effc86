package dev.descent.input.features;

import dev.descent.base.Words;
import dev.descent.input.batch.Records;
import dev.descent.input.table.Table;
import dev.descent.input.table.ZeroWeightRows;
import dev.descent.input.text.Cells;
import dev.descent.input.text.Numerals;
import dev.descent.input.text.SourceLocation;
import dev.descent.kernel.BlockBuilder;
import dev.descent.optimize.InvalidInputException;
import dev.descent.rows.Fingerprint;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.LongSupplier;

/** Reads and checks what a row has besides its features: its label, weight, offset and group. */
final class LabelEncoder {
  private final Binding binding;
  private final Encoding encoding;
  private final AuxiliaryColumns.Places auxiliary;
  private final Records records;
  private final ZeroWeightRows zeroWeight;

  /** The classes as ascending numbers, or none where they are text. */
  private final double[] classNumbers;

  /** The index of a class of text, or -1. It is null where the labels are numbers. */
  private final LongSupplier classOfText;

  /** The keys of a row's clusters or fold, which are 0 where missing. */
  private final LongSupplier[] groupsOfText;

  private double label;
  private double weight;
  private final long[] groups;

  LabelEncoder(Binding binding, Records records) {
    this.binding = binding;
    this.records = records;
    encoding = binding.encoding();
    auxiliary = binding.auxiliary();
    zeroWeight = new ZeroWeightRows(auxiliary.weight(), auxiliary.exposure(), binding.label());
    boolean numeric = encoding.hasNumericLabels();
    classNumbers =
        numeric
            ? encoding.classes().stream().mapToDouble(new Numerals('.')::parse).toArray()
            : new double[0];
    classOfText =
        numeric || binding.label() < 0
            ? null
            : records.ofText(
                binding.label(),
                text ->
                    records.isMissing(binding.label(), text)
                        ? -1
                        : encoding.classes().indexOf(Cells.level(text)));
    groupsOfText =
        Arrays.stream(auxiliary.groups())
            .mapToObj(
                column ->
                    records.ofText(
                        column,
                        text -> records.isMissing(column, text) ? 0 : hash(Cells.level(text))))
            .toArray(LongSupplier[]::new);
    groups = new long[groupsOfText.length];
  }

  /** Identifies a group by a 64-bit hash, so the driver needs no list of all clusters. */
  private static long hash(String level) {
    return level
            .chars()
            .asLongStream()
            .reduce(0, (hash, character) -> Fingerprint.mix(hash ^ character))
        | 1;
  }

  boolean hasZeroWeight() {
    return zeroWeight.test(records);
  }

  /** Returns the offset plus the logarithm of the exposure, or NaN if one is missing. */
  double offset() {
    double offset =
        auxiliary.offset() < 0 ? 0 : number(auxiliary.offset(), encoding.auxiliary().offset());
    if (auxiliary.exposure() < 0) {
      return offset;
    }
    double exposure = number(auxiliary.exposure(), encoding.auxiliary().exposure());
    if (exposure < 0) {
      throw error(
          encoding.auxiliary().exposure(),
          "the exposure " + records.text(auxiliary.exposure()) + " is negative");
    }
    return offset + Math.log(exposure);
  }

  /**
   * Reads the label, the weight and the group of a row with this offset, and returns false if one
   * is missing.
   */
  boolean read(double offset) {
    label = binding.label() < 0 ? 0 : label();
    weight = auxiliary.weight() < 0 ? 1 : number(auxiliary.weight(), encoding.auxiliary().weight());
    for (int role = 0; role < groups.length; role++) {
      groups[role] = groupsOfText[role].getAsLong();
      if (groups[role] == 0) {
        return false;
      }
    }
    if (Double.isNaN(label) || Double.isNaN(weight)) {
      return false;
    }
    if (weight < 0) {
      throw error(
          encoding.auxiliary().weight(),
          "the weight " + records.text(auxiliary.weight()) + " is negative");
    }
    if (Double.isInfinite(offset)) {
      throw error(
          encoding.auxiliary().exposure(),
          binding.label() < 0
              ? "the exposure is zero. Leave such rows out with --where"
              : "the exposure is zero, and the label is not");
    }
    if (auxiliary.offset() >= 0) {
      refuse(
          encoding.family().offsetFault(offset), encoding.auxiliary().offset(), auxiliary.offset());
    }
    return true;
  }

  /** Returns the weight that {@link #read} has found, times any exposure. */
  double exposedWeight() {
    return auxiliary.exposure() < 0 ? weight : weight * records.number(auxiliary.exposure());
  }

  /** Takes the label from a formula's arithmetic. */
  void setComputed(double value) {
    label = value;
    Optional<String> fault = encoding.family().labelFault(value);
    if (fault.isPresent()) {
      throw error(encoding.label(), fault.get().formatted(Words.number(value, 15)));
    }
  }

  /** Ends a block's row with what {@link #read} has found. */
  void end(BlockBuilder builder, double offset) {
    builder.end(label, weight, offset);
    for (int role = 0; role < groups.length; role++) {
      builder.setKey(role, groups[role]);
    }
  }

  private double label() {
    if (classOfText != null) {
      long index = classOfText.getAsLong();
      return index < 0 ? Double.NaN : (double) index;
    }
    double number = number(binding.label(), encoding.label());
    if (Double.isNaN(number)) {
      return number;
    }
    if (classNumbers.length == 0) {
      refuse(encoding.family().labelFault(number), encoding.label(), binding.label());
      return number;
    }
    int index = 0;
    for (int k = 1; k < classNumbers.length; k++) {
      index += number >= classNumbers[k] ? 1 : 0;
    }
    if (number != classNumbers[index]) {
      throw error(
          encoding.label(),
          "the label %s is neither %s"
              .formatted(records.text(binding.label()), String.join(" nor ", encoding.classes())));
    }
    return index;
  }

  private void refuse(Optional<String> fault, String name, int column) {
    if (fault.isPresent()) {
      throw error(name, fault.get().formatted(records.text(column)));
    }
  }

  /** Returns a cell's finite number, or NaN for a missing value that may be skipped. */
  double number(int column, String name) {
    double number = records.number(column);
    if (Double.isInfinite(number)
        || (Double.isNaN(number) && binding.missing() == Binding.Missing.REFUSE)) {
      String text = records.text(column).isEmpty() ? "null" : records.text(column);
      throw error(name, SourceLocation.quote(text) + " is not a finite number");
    }
    return number;
  }

  InvalidInputException error(String column, String cause) {
    return Table.cellError(binding.storage(), records.place(), column, cause);
  }
}
