package dev.descent.input.features;

import dev.descent.base.Iterators;
import dev.descent.formula.Coding;
import dev.descent.formula.Effect;
import dev.descent.formula.ModelMatrix;
import dev.descent.formula.Term;
import dev.descent.formula.TermColumns;
import dev.descent.formula.Variable;
import dev.descent.input.batch.BatchRecords;
import dev.descent.input.batch.VectorCell;
import dev.descent.input.features.ModelFrame.Series;
import dev.descent.kernel.Block;
import dev.descent.kernel.BlockBuilder;
import dev.descent.optimize.InvalidInputException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.IntConsumer;

/**
 * Packs the rows of one partition into blocks of the model matrix, for a fit and a prediction
 * alike.
 */
public final class RowEncoder {
  /**
   * A term of vectors.
   *
   * @param start its first column among the numeric ones
   * @param entry the number of other entries before it in a row
   */
  private record VectorTerm(Coding.Vector coding, int column, int start, int entry) {}

  private final Binding binding;
  private final BatchRecords batches;
  private final BlockBuilder builder;
  private final ModelFrame frame;
  private final Responses responses;
  private final Series[] variables;
  private final TermColumns terms;
  private final VectorTerm[] vectorTerms;
  private final VectorCell[] vectors;

  /**
   * For each absorbed effect: its columns' levels, their numbers of levels, and the current row's
   * key.
   */
  private final List<Effect> effects;

  private final Series[][] effectLevels;
  private final int[][] effectSizes;
  private final long[] keys;

  /** The number of columns outside the categorical parts, or -1 until the first vector tells. */
  private int width;

  /** Null unless rows that the model does not determine are to be left out. */
  private final NullProduct nullProduct;

  /** The table's columns if the model matrix is those as they stand, and else null. */
  private final int[] plainColumns;

  /** The labels alone, for blocks that take over their entries. */
  private final ModelFrame frameOfLabels;

  private final Responses labels;

  private int nextRow;
  private long rowsRead;

  public RowEncoder(Binding binding, BatchRecords batches) {
    this.binding = binding;
    this.batches = batches;
    Encoding encoding = binding.encoding();
    ModelMatrix matrix = encoding.matrix();

    frame =
        new ModelFrame(
            binding, batches, Math.max(matrix.codings().size(), TermColumns.entriesOf(matrix)));
    variables = matrix.codings().stream().map(frame::add).toArray(Series[]::new);
    effects = matrix.effects();
    effectLevels =
        effects.stream()
            .map(effect -> effect.columns().stream().map(frame::addLevels).toArray(Series[]::new))
            .toArray(Series[][]::new);
    effectSizes = effects.stream().map(encoding::sizesOf).toArray(int[][]::new);
    keys = new long[effects.size()];
    responses = new Responses(binding, batches, frame);
    if (matrix.completeCases() && matrix.variables().anyMatch(Variable::toleratesMissing)) {
      Arrays.stream(binding.features()).forEach(frame::require);
    }
    terms = new TermColumns(matrix, frame.capacity, this::newLevelOf);
    builder = new BlockBuilder(terms.categorical);
    width = terms.numericTerms.stream().mapToInt(Term::width).sum();
    nullProduct =
        matrix.nullVector() == null || keepsNewLevels() ? null : new NullProduct(matrix, terms);
    vectorTerms = vectorTerms();
    vectors = new VectorCell[vectorTerms.length];
    boolean plain =
        !matrix.computes()
            && effects.isEmpty()
            && nullProduct == null
            && matrix.codings().stream().allMatch(Coding.Numeric.class::isInstance)
            && matrix.terms().stream().allMatch(term -> term.parts().size() == 1);
    plainColumns =
        plain
            ? matrix.terms().stream().mapToInt(term -> binding.column(term.name())).toArray()
            : null;
    frameOfLabels = new ModelFrame(binding, batches, 1);
    labels = new Responses(binding, batches, frameOfLabels);
  }

  private boolean keepsNewLevels() {
    return binding.missing() == Binding.Missing.SKIP_BUT_KEEP_NEW_LEVELS;
  }

  private TermColumns.NewLevel newLevelOf(Coding coding) {
    if (coding.variable().isGrouping()) {
      return TermColumns.NewLevel.ZERO;
    }
    if (!keepsNewLevels()) {
      return TermColumns.NewLevel.REFUSED;
    }
    return binding.encoding().withoutBase().contains(coding.variable().factorName())
        ? TermColumns.NewLevel.ZERO
        : TermColumns.NewLevel.BASE;
  }

  private VectorTerm[] vectorTerms() {
    List<VectorTerm> found = new ArrayList<>();
    int start = 0;
    int entry = 0;
    for (Term term : terms.numericTerms) {
      if (term.parts().get(0).coding() instanceof Coding.Vector vector) {
        found.add(new VectorTerm(vector, binding.column(vector.variable().name()), start, entry));
      }
      start += term.width();
      entry += TermColumns.entriesOf(term);
    }
    return found.toArray(VectorTerm[]::new);
  }

  /** Returns the blocks of all rows that are kept. */
  Iterator<Block> blocks() {
    return plainColumns != null
        ? blocksByBatch()
        : builder.blocks(
            any ->
                nextRow == batches.rows() ? nextBatch() : packSome(row -> {}, RowEncoder::refuse));
  }

  /** Does the same, and ends a block with each batch. */
  Iterator<Block> blocksByBatch() {
    return Iterators.flatMap(
        Iterators.generate(
            () -> nextBatch() ? Optional.of(blocksOfBatch(row -> {})) : Optional.empty()),
        blocks -> blocks);
  }

  /** Returns the number of rows that {@link #blocks} has gone over. */
  long rowsRead() {
    return rowsRead;
  }

  private boolean nextBatch() {
    boolean more = batches.nextBatch();
    rowsRead += more ? batches.rows() : 0;
    nextRow = 0;
    return more;
  }

  /**
   * Returns the blocks of the current batch. Where the model matrix is some columns as they stand,
   * a block takes over the batch's array.
   *
   * @param keptRowsWithLevels is told the rows that are kept, unless a block takes over the array,
   *     which a model with a factor never does
   */
  Iterator<Block> blocksOfBatch(IntConsumer keptRowsWithLevels) {
    Optional<double[]> shared =
        Optional.ofNullable(plainColumns)
            .flatMap(batches::matrix)
            .filter(values -> !BlockBuilder.looksSparse(values, values.length));
    List<Block> bare =
        shared.isPresent() ? Iterators.toList(overBatch(this::packLabel)) : List.of();
    return bare.size() == 1 && bare.get(0).rows() == batches.rows()
        ? List.of(bare.get(0).withEntries(plainColumns.length, shared.get())).iterator()
        : overBatch(() -> packSome(keptRowsWithLevels, RowEncoder::refuse));
  }

  private boolean packLabel() {
    int inTile = frameOfLabels.moveTo(nextRow);
    if (frameOfLabels.state(inTile) == RowState.KEPT) {
      labels.read(inTile);
      builder.beginDense(0);
      labels.end(builder, nextRow);
    }
    nextRow++;
    return true;
  }

  private Iterator<Block> overBatch(BooleanSupplier packNext) {
    nextRow = 0;
    return builder.blocks(any -> nextRow < batches.rows() && packNext.getAsBoolean());
  }

  /** Returns the blocks of the cursor's current batch, and tells which of its rows they hold. */
  public List<Block> packBatch(IntConsumer keptRows) {
    return packBatch(keptRows, RowEncoder::refuse);
  }

  private static void refuse(InvalidInputException fault) {
    throw fault;
  }

  /**
   * Does the same, but hands over the error of a bad row, which is left out unless that throws it.
   */
  public List<Block> packBatch(IntConsumer keptRows, Consumer<InvalidInputException> faults) {
    return Iterators.toList(overBatch(() -> packSome(keptRows, faults)));
  }

  /**
   * Checks a row of the current batch, and returns what becomes of it. Rows must come in order from
   * 0.
   */
  public RowState read(int row) {
    int inTile = frame.moveTo(row);
    if (inTile == 0) {
      terms.expand(v -> variables[v].values, frame.rows());
    }
    if (frame.state(inTile) != RowState.KEPT) {
      return frame.state(inTile);
    }
    responses.read(inTile);
    if (!terms.hasNewLevel[inTile] && readEffects(inTile)) {
      return nullProduct == null || isDetermined(row, inTile)
          ? RowState.KEPT
          : RowState.UNDETERMINED;
    }
    return frame.hasNewLevel(inTile) ? RowState.NEW_LEVEL : RowState.NEW_DERIVED_LEVEL;
  }

  private boolean isDetermined(int row, int inTile) {
    double ofVectors = 0;
    for (VectorTerm term : vectorTerms) {
      batches.moveTo(row);
      ofVectors +=
          nullProduct.of(
              batches.vector(term.column), term.coding.first(), term.coding.size(), term.start);
    }
    return nullProduct.determines(inTile, keys, ofVectors);
  }

  /** Finds the row's key in each effect, and returns false for one that a fitted effect lacks. */
  private boolean readEffects(int inTile) {
    for (int effect = 0; effect < keys.length; effect++) {
      long key = 0;
      for (int k = 0; k < effectSizes[effect].length; k++) {
        long level = (long) effectLevels[effect][k].values[inTile];
        if (level < 0 && !keepsNewLevels()) {
          return false;
        }
        key =
            key * effectSizes[effect][k] + (level < 0 ? effects.get(effect).levelForNew() : level);
      }
      long[] fitted = effects.get(effect).keys();
      if (fitted.length > 0 && Arrays.binarySearch(fitted, key) < 0) {
        if (!keepsNewLevels()) {
          return false;
        }
        key = fitted[effects.get(effect).base()];
      }
      keys[effect] = key;
    }
    return true;
  }

  /**
   * Packs the next rows, as far as they are kept and lie in one tile and one block. Their dense
   * entries and their codes are copied together. It returns true.
   */
  private boolean packSome(IntConsumer keptRows, Consumer<InvalidInputException> faults) {
    int first = nextRow;
    int count = 0;
    int most = vectorTerms.length > 0 ? 1 : builder.room(terms.entries);
    do {
      int row = nextRow++;
      try {
        if (read(row) != RowState.KEPT) {
          break;
        }
        pack(row);
      } catch (InvalidInputException fault) {
        faults.accept(fault);
        break;
      }
      keptRows.accept(row);
      count++;
    } while (count < most && frame.inTile(nextRow) < frame.rows());
    int from = frame.inTile(first);
    if (terms.isDense && count > 0) {
      builder.setLastEntries(count, width, terms.values, from * width);
    }
    for (int part = 0; part < terms.codes.length; part++) {
      builder.setLastCodes(count, part, terms.codes[part], terms.codeValues[part], from);
    }
    return true;
  }

  private void pack(int row) {
    int inTile = frame.inTile(row);
    if (vectorTerms.length > 0) {
      packWithVectors(row, inTile);
    } else if (terms.isDense) {
      builder.beginDense(width);
    } else {
      builder.beginSparse(width, terms.entries);
      builder.add(terms.columns, terms.values, inTile * terms.entries, terms.entries);
    }
    responses.end(builder, row);
    for (int effect = 0; effect < keys.length; effect++) {
      builder.setKey(Block.FIRST_EFFECT + effect, keys[effect]);
    }
  }

  private void packWithVectors(int row, int inTile) {
    batches.moveTo(row);
    int entries = terms.entries;
    for (int v = 0; v < vectors.length; v++) {
      Coding.Vector coding = vectorTerms[v].coding;
      vectors[v] = batches.vector(vectorTerms[v].column);
      entries += vectors[v].count;
      width = width < 0 ? vectors[v].size : width;
      int expected = coding.size() < 0 ? width : coding.size();
      if (!coding.indexed() && vectors[v].size != expected) {
        throw frame.error(
            inTile,
            binding.names().get(vectorTerms[v].column),
            "the vector has size " + vectors[v].size + ", and " + expected + " is expected");
      }
    }
    if (vectors.length == 1 && terms.entries == 0 && vectors[0].dense) {
      int at = builder.beginDense(width);
      System.arraycopy(vectors[0].values, 0, builder.values(), at, width);
      return;
    }
    builder.beginSparse(width, entries);
    int done = 0;
    for (int v = 0; v < vectors.length; v++) {
      VectorTerm term = vectorTerms[v];
      builder.add(terms.columns, terms.values, inTile * terms.entries + done, term.entry - done);
      done = term.entry;
      add(
          vectors[v],
          term.coding.first(),
          term.coding.size() < 0 ? width : term.coding.size(),
          term.start);
    }
    builder.add(terms.columns, terms.values, inTile * terms.entries + done, terms.entries - done);
  }

  private void add(VectorCell vector, int first, int size, int start) {
    for (int k = 0; k < vector.count; k++) {
      int index = (vector.dense ? k : vector.indices[k]) - first;
      if (index >= 0 && index < size) {
        builder.add(start + index, vector.values[k]);
      }
    }
  }
}
