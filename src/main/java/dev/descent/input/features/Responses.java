package dev.descent.input.features;

import dev.descent.base.Words;
import dev.descent.formula.Variable;
import dev.descent.input.batch.BatchRecords;
import dev.descent.input.batch.CodeTable;
import dev.descent.input.batch.ColumnReader;
import dev.descent.input.features.ModelFrame.Series;
import dev.descent.input.text.Numerals;
import dev.descent.kernel.BlockBuilder;
import dev.descent.rows.Fingerprint;
import java.util.Arrays;
import java.util.Optional;

/**
 * What the rows of a {@link ModelFrame} have besides their terms: the label, the weight, the offset
 * and the groups.
 */
final class Responses {
  private final ModelFrame frame;
  private final Encoding encoding;
  private final Binding binding;
  private final AuxiliaryColumns.Places places;

  /** Each is null if the model has none. */
  private final Series labels;

  private final Series trials;
  private final Series weights;
  private final Series offsets;
  private final Series exposures;

  private final Series[] offsetTerms;

  /** The classes where they are matched by their values, and else none. */
  private final double[] classNumbers;

  private final boolean labelsAreLevels;

  /** For each way of grouping, the hash of the level in each of its columns. */
  private final CodeTable[][] groups;

  /** The values of the row that was read last. */
  private double label;

  private double weight;
  private double offset;

  /** Adds its variables to a frame. */
  Responses(Binding binding, BatchRecords batch, ModelFrame frame) {
    this.binding = binding;
    this.frame = frame;
    encoding = binding.encoding();
    places = binding.auxiliary();
    Variable response = encoding.matrix().response();
    int column = binding.label();
    labelsAreLevels = column >= 0 && !encoding.hasNumericLabels(batch.column(column).rule());
    classNumbers =
        column < 0 || labelsAreLevels
            ? new double[0]
            : encoding.classes().stream().mapToDouble(new Numerals('.')::parse).toArray();
    if (labelsAreLevels) {
      labels =
          frame.addLevels(column, new LevelIndex(encoding.classes(), batch.column(column).rule()));
    } else {
      labels = response != null ? frame.add(response, Variable::label) : numbers(column);
    }
    trials = response != null && response.countsTrials() ? frame.addTrials(response) : null;
    weights = numbers(places.weight());
    offsets = numbers(places.offset());
    exposures = numbers(places.exposure());
    offsetTerms =
        encoding.matrix().offsets().stream()
            .map(term -> frame.add(term, Variable::number))
            .toArray(Series[]::new);
    places.grouping().forEach(frame::require);
    groups =
        Arrays.stream(places.groups())
            .map(
                way ->
                    Arrays.stream(way)
                        .mapToObj(j -> hashes(batch.column(j)))
                        .toArray(CodeTable[]::new))
            .toArray(CodeTable[][]::new);
  }

  private Series numbers(int column) {
    return column < 0 ? null : frame.addNumbers(column);
  }

  /** Identifies a level by a 64-bit hash, so that the driver needs no list of all clusters. */
  private static CodeTable hashes(ColumnReader cells) {
    return new CodeTable(
        cells,
        text ->
            cells
                    .rule()
                    .level(text)
                    .chars()
                    .asLongStream()
                    .reduce(0, (hash, character) -> Fingerprint.mix(hash ^ character))
                | 1,
        0);
  }

  /** Reads and checks a row of the tile that the frame keeps. */
  void read(int i) {
    frame.requireFinite(i);
    offset = offsets == null ? 0 : offsets.values[i];
    if (exposures != null) {
      requireNonnegative(i, exposures, places.exposure(), "exposure");
      offset += Math.log(exposures.values[i]);
    }
    weight = 1;
    if (weights != null) {
      requireNonnegative(i, weights, places.weight(), "weight");
      weight = weights.values[i];
    }
    if (labels != null) {
      readLabel(i);
    }
    double sum = 0;
    for (Series term : offsetTerms) {
      sum += term.values[i];
    }
    offset += sum;
  }

  /** Does the same, and returns the row's label. */
  double labelOf(int i) {
    read(i);
    return label;
  }

  private void requireNonnegative(int i, Series series, int column, String role) {
    if (series.values[i] < 0) {
      throw frame.error(
          i,
          binding.names().get(column),
          "the %s %s is negative".formatted(role, frame.text(i, column)));
    }
  }

  private void readLabel(int i) {
    label = labels.values[i];
    if (trials != null) {
      if (trials.values[i] < 0 || label < 0 || label > 1) {
        throw frame.error(i, encoding.label(), "a count is negative");
      }
      weight *= trials.values[i];
    }
    if (labelsAreLevels || classNumbers.length > 0) {
      label = classOf(i);
    } else {
      Optional<String> fault = encoding.family().labelFault(label);
      if (fault.isPresent()) {
        throw frame.error(
            i,
            encoding.label(),
            fault
                .get()
                .formatted(
                    binding.label() < 0
                        ? Words.number(label, 15)
                        : frame.text(i, binding.label())));
      }
    }
    if (Double.isInfinite(offset)) {
      throw frame.error(
          i,
          encoding.auxiliary().exposure(),
          binding.label() < 0
              ? "the exposure is zero. Leave such rows out with --where"
              : "the exposure is zero, and the label is not");
    }
    Optional<String> fault =
        offsets == null ? Optional.empty() : encoding.family().offsetFault(offset);
    if (fault.isPresent()) {
      throw frame.error(
          i, encoding.auxiliary().offset(), fault.get().formatted(frame.text(i, places.offset())));
    }
  }

  private int classOf(int i) {
    int index = labelsAreLevels ? (int) label : -1;
    for (int k = 0; k < classNumbers.length; k++) {
      index = label == classNumbers[k] ? k : index;
    }
    if (index < 0) {
      throw frame.error(
          i,
          encoding.label(),
          "the label %s is neither %s"
              .formatted(frame.text(i, binding.label()), String.join(" nor ", encoding.classes())));
    }
    return index;
  }

  /** Returns the weight of the row that was read last, times any exposure. */
  double exposedWeight(int i) {
    return exposures == null ? weight : weight * exposures.values[i];
  }

  /** Ends a block's row with the row that was read last, given its index in the batch. */
  void end(BlockBuilder builder, int row) {
    builder.end(label, weight, offset);
    for (int role = 0; role < groups.length; role++) {
      long key = groups[role][0].of(row);
      for (int k = 1; k < groups[role].length; k++) {
        key = Fingerprint.mix(Fingerprint.mix(key) + groups[role][k].of(row)) | 1;
      }
      builder.setKey(role, key);
    }
  }
}
