package dev.descent.input.features;

import dev.descent.base.RunException;
import dev.descent.formula.ModelMatrix;
import dev.descent.formula.RowExpander;
import dev.descent.input.batch.Records;
import dev.descent.input.batch.VectorCell;
import dev.descent.kernel.Block;
import dev.descent.kernel.BlockBuilder;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;

/** Applies an {@link Encoding} to the current row of a cursor. */
public final class RowEncoder {
  /** Receives the entries of a row, with ascending columns. */
  @FunctionalInterface
  private interface Entries {
    void add(int column, double value);
  }

  private final Binding binding;
  private final Records records;
  private final LabelEncoder labels;
  private final Feature[] features;
  private final int[] columns;
  private final boolean allNumbers;

  /** For each category, the index of the row's level, or -1. */
  private final LongSupplier[] levels;

  /** For each feature its number, or the index of its level. */
  private final double[] scalars;

  private final VectorCell[] vectors;

  /** Null unless the model has a formula. */
  private final RowExpander expander;

  private final EffectEncoder effects;

  /** True for a narrow model with absorbed effects, whose rows are dense even if mostly zero. */
  private final boolean denseRows;

  private int width;
  private int entries;
  private double offset;

  public RowEncoder(Binding binding, Records records) {
    this.binding = binding;
    this.records = records;
    labels = new LabelEncoder(binding, records);
    effects = new EffectEncoder(binding);
    features = binding.encoding().features().toArray(Feature[]::new);
    columns = binding.features();
    ModelMatrix matrix = binding.encoding().matrix();
    expander = matrix == null ? null : newExpander();
    allNumbers =
        matrix == null
            && Arrays.stream(features).allMatch(feature -> feature.kind() == Feature.Kind.NUMBER);
    levels = new LongSupplier[features.length];
    Arrays.setAll(levels, f -> features[f].isCategory() ? level(f) : null);
    scalars = new double[features.length];
    vectors = new VectorCell[features.length];
    width = binding.encoding().width();
    denseRows = !binding.encoding().effects().isEmpty() && width <= Block.NARROW;
  }

  RowExpander newExpander() {
    CellAlgebra algebra = new CellAlgebra(binding);
    return new RowExpander(
        binding.encoding().matrix(),
        algebra,
        variable -> algebra.outsideDomain(variable, records),
        keepsNewLevels(),
        binding.encoding().withoutBase());
  }

  private LongSupplier level(int f) {
    LevelIndex index = binding.levels().get(f);
    int beyondAll = features[f].first() + features[f].width();
    int base = binding.encoding().withoutBase().contains(features[f].column()) ? beyondAll : 0;
    int ofNew =
        binding.encoding().takesAnyLevel(features[f]) ? beyondAll : keepsNewLevels() ? base : -1;
    return records.ofText(
        columns[f],
        text -> {
          if (records.isMissing(columns[f], text)) {
            return -1;
          }
          int known = index.of(text);
          return known < 0 ? ofNew : known;
        });
  }

  private boolean keepsNewLevels() {
    return binding.missing() == Binding.Missing.SKIP_BUT_KEEP_NEW_LEVELS;
  }

  boolean hasOnlyNumbers() {
    return allNumbers;
  }

  /** Returns whether each feature is a number or a category. */
  boolean hasScalarFeatures() {
    return Arrays.stream(features)
        .allMatch(feature -> feature.isCategory() || feature.kind() == Feature.Kind.NUMBER);
  }

  /** Packs the row, unless it is skipped. */
  void pack(BlockBuilder builder) {
    if (labels.hasZeroWeight() || !read() || !labels.read(offset)) {
      return;
    }
    if (expander != null) {
      expandAndPack(builder);
      return;
    }
    if (allNumbers || (features.length == 1 && vectors[0] != null && vectors[0].dense)) {
      int at = builder.beginDense(width);
      System.arraycopy(allNumbers ? scalars : vectors[0].values, 0, builder.values(), at, width);
    } else {
      builder.beginSparse(width, entries);
      write(builder::add);
    }
    end(builder);
  }

  private void computeLabel(double[] cells) {
    if (expander != null && binding.encoding().matrix().response() != null) {
      labels.setComputed(expander.response(cells));
    }
  }

  /** Applies a formula's arithmetic for the label, and adds its offsets. */
  void computeLabelAndOffset(double[] cells) {
    computeLabel(cells);
    offset += expander.offset(cells);
  }

  private void expandAndPack(BlockBuilder builder) {
    computeLabelAndOffset(scalars);
    if (!expander.expand(scalars)) {
      throw new RunException(
          records.place().describe(binding.storage())
              + " has changed between two readings. Run again on input that stays as it is.");
    }
    packTerms(scalars, expander, 0, builder);
  }

  /** Packs the current row, given its cells and its index among the rows of an expander. */
  void packTerms(double[] cells, RowExpander made, int row, BlockBuilder builder) {
    int from = row * made.entries;
    if (denseRows) {
      int at = builder.beginDense(width);
      for (int k = from; k < from + made.entries; k++) {
        if (made.columns[k] >= 0) {
          builder.values()[at + made.columns[k]] = made.values[k];
        }
      }
    } else {
      builder.beginSparse(width, made.entries);
      builder.add(made.columns, made.values, from, made.entries);
    }
    end(builder);
    effects.pack(cells, builder);
  }

  /**
   * Reads a row's {@link #cells}, and returns its weight times its exposure. That is NaN if the row
   * has a missing value. A row of weight 0 is not read.
   */
  double readCells() {
    return labels.hasZeroWeight()
        ? 0
        : read() && labels.read(offset) ? labels.exposedWeight() : Double.NaN;
  }

  /** Returns the weight as {@link #readCells} does, for a row whose cells are known to be valid. */
  double readWeight() {
    return labels.hasZeroWeight() ? 0 : readLabel() ? labels.exposedWeight() : Double.NaN;
  }

  /** Returns each feature's number or the index of its level, or NaN where it is missing. */
  double[] cells() {
    return scalars;
  }

  /**
   * Reads the rest of a row whose features are known to be usable, and returns false if it is
   * skipped.
   */
  boolean readLabel() {
    offset = labels.hasZeroWeight() ? Double.NaN : labels.offset();
    return !Double.isNaN(offset) && labels.read(offset);
  }

  /** Ends a block's row with its label, weight, offset and group. */
  void end(BlockBuilder builder) {
    labels.end(builder, offset);
  }

  /**
   * Returns {@code a'x} for the current row a and each coefficient vector x, which ends with any
   * absorbed effects. It is empty if the row has a missing value or an unknown level.
   */
  public Optional<double[]> products(double[][] sets) {
    if (!read()) {
      return Optional.empty();
    }
    if (expander != null) {
      offset += expander.offset(scalars);
      if (!expander.expand(scalars)) {
        return Optional.empty();
      }
    }
    double[] sums = new double[sets.length];

    write(
        (column, value) -> {
          for (int k = 0; k < sums.length; k++) {
            sums[k] += value * sets[k][column];
          }
        });
    return effects
        .places(scalars)
        .map(
            places -> {
              for (int place : places) {
                Arrays.setAll(sums, k -> sums[k] + sets[k][width + place]);
              }
              return sums;
            });
  }

  /** Returns the offset of the row that was read last. */
  public double offset() {
    return offset;
  }

  /** Returns whether the current row has no weight, and so need not be read. */
  public boolean hasZeroWeight() {
    return labels.hasZeroWeight();
  }

  /**
   * Packs the row that was read last with other entries and in another group, unless its label is
   * missing.
   */
  public void packAs(double[] replacement, long group, BlockBuilder builder) {
    if (labels.read(offset)) {
      computeLabel(scalars);
      int at = builder.beginDense(replacement.length);
      System.arraycopy(replacement, 0, builder.values(), at, replacement.length);
      labels.end(builder, offset);
      builder.setKey(0, group);
    }
  }

  /**
   * Returns the {@link #cells} of the current row, unless it has a missing value or an unknown
   * level.
   */
  public Optional<double[]> numbers() {
    return read() ? Optional.of(scalars) : Optional.empty();
  }

  private boolean read() {
    offset = labels.offset();
    boolean complete = !Double.isNaN(offset);
    entries = features.length;
    for (int f = 0; f < features.length; f++) {
      scalars[f] =
          switch (features[f].kind()) {
            case NUMBER -> labels.number(columns[f], features[f].column());
            case CATEGORY -> {
              long level = levels[f].getAsLong();
              yield level < 0 ? Double.NaN : (double) level;
            }
            case VECTOR, INDEXED -> readVector(f, columns[f]);
          };
      complete &= !Double.isNaN(scalars[f]);
    }
    return complete;
  }

  private double readVector(int f, int column) {
    VectorCell vector = records.vector(column);
    vectors[f] = vector;
    if (vector == null) {
      if (binding.missing() == Binding.Missing.REFUSE) {
        throw labels.error(features[f].column(), "the vector is null");
      }
      return Double.NaN;
    }
    entries += vector.count;
    if (features[f].kind() == Feature.Kind.INDEXED) {
      return 0;
    }
    if (width < 0) {
      width = vector.size;
    }
    int expected = features[f].width() < 0 ? width : features[f].width();
    if (vector.size != expected) {
      throw labels.error(
          features[f].column(),
          "the vector has size " + vector.size + ", and " + expected + " is expected");
    }
    return binding.missing() == Binding.Missing.SKIP ? vector.firstNonFinite() : 0;
  }

  private void write(Entries out) {
    if (expander != null) {
      IntStream.range(0, expander.entries)
          .filter(k -> expander.columns[k] >= 0)
          .forEach(k -> out.add(expander.columns[k], expander.values[k]));
      return;
    }
    int base = 0;
    for (int f = 0; f < features.length; f++) {
      Feature feature = features[f];
      if (feature.kind() == Feature.Kind.NUMBER) {
        out.add(base, scalars[f]);
      } else if (feature.kind() != Feature.Kind.CATEGORY) {
        writeVector(
            vectors[f], feature.first(), feature.width() < 0 ? width : feature.width(), base, out);
      } else if (scalars[f] >= feature.first() && scalars[f] < feature.first() + feature.width()) {
        out.add(base + (int) scalars[f] - feature.first(), 1);
      }
      base += feature.width();
    }
  }

  private static void writeVector(VectorCell vector, int first, int size, int base, Entries out) {
    for (int k = 0; k < vector.count; k++) {
      int index = (vector.dense ? k : vector.indices[k]) - first;
      if (index >= 0 && index < size) {
        out.add(base + index, vector.values[k]);
      }
    }
  }
}
