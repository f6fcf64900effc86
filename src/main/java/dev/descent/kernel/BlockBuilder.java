package dev.descent.kernel;

import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;

/**
 * Packs rows, dense or sparse as they come, into blocks of whichever form is smaller. Where there
 * are categorical parts, a row's columns are the others, numbered from 0.
 */
public final class BlockBuilder {
  /**
   * Entries in a block. An array just under 8 MiB fills whole regions of the G1 collector, which
   * then never copies it.
   */
  public static final int CAPACITY = (1 << 20) - 16;

  private final Compactor compactor = new Compactor();
  private double[] values = new double[0];
  private int[] indices = new int[0];
  private int[] starts = new int[17];
  private double[] labels = new double[16];
  private double[] weights = new double[16];
  private double[] offsets = new double[16];
  private long[][] keys = new long[0][];
  private final List<CategoricalColumns> categorical;

  /** For each categorical part: each row's code, and its value if it has values. */
  private final int[][] codes;

  private final double[][] codeValues;

  private int firstCapacity = 256;
  private int rows;
  private int size;
  private int columns;
  private int longestRow;
  private boolean dense;
  private boolean rowIsDense;

  /** Builds blocks with these categorical parts. */
  public BlockBuilder(List<CategoricalColumns> categorical) {
    this.categorical = categorical;
    codes = new int[categorical.size()][labels.length];
    codeValues =
        categorical.stream()
            .map(part -> part.valued() ? new double[labels.length] : null)
            .toArray(double[][]::new);
  }

  /** A source of rows. */
  @FunctionalInterface
  public interface Source {
    /** Adds a few whole rows, or returns false at the end. */
    boolean addTo(BlockBuilder builder);
  }

  /** Packs lazily, so that a partition need not fit in memory. */
  public static Iterator<Block> pack(Source source) {
    return new BlockBuilder(List.of()).blocks(source);
  }

  /** Does the same with this builder, which can take another source once the blocks have ended. */
  public Iterator<Block> blocks(Source source) {
    return new Iterator<>() {
      private boolean exhausted;

      @Override
      public boolean hasNext() {
        while (!exhausted
            && size + longestRow <= Math.min(CAPACITY, compactor.capacity())
            && (rows + 1L) * Math.max(1, codes.length) <= CAPACITY) {
          exhausted = !source.addTo(BlockBuilder.this);
        }
        return rows > 0;
      }

      @Override
      public Block next() {
        if (!hasNext()) {
          throw new NoSuchElementException();
        }
        return build();
      }
    };
  }

  /** Packs this many rows into one block. */
  public static Block whole(int count, ObjIntConsumer<BlockBuilder> addRow) {
    BlockBuilder builder = new BlockBuilder(List.of());
    IntStream.range(0, count).forEach(row -> addRow.accept(builder, row));
    return builder.build();
  }

  /** Begins a row of zeros, and returns its position in {@link #values} for the caller to fill. */
  public int beginDense(int width) {
    begin(width, true);
    reserve(width);
    if (!dense) {
      Arrays.fill(values, size, size + width, 0);
    }
    return size;
  }

  /** Returns the array that holds the current row. */
  public double[] values() {
    return values;
  }

  /** Begins a row of at most {@code entries} entries, which come through {@link #add}. */
  public void beginSparse(int width, int entries) {
    begin(width, false);
    reserve(dense ? width : entries);
  }

  /** Begins a row with these entries. */
  void beginSparse(int width, RowView row) {
    beginSparse(width, row.size());
    for (int k = 0; k < row.size(); k++) {
      add(row.column(k), row.value(k));
    }
  }

  /** Adds an entry to a sparse row. Columns must ascend. */
  public void add(int column, double value) {
    if (dense) {
      values[size + column] = value;
    } else if (value != 0) {
      indices[size] = column;
      values[size++] = value;
    }
  }

  /** Adds entries to a row of a sparse block, and skips zeros and negative columns. */
  public void add(int[] entryColumns, double[] entries, int from, int count) {
    int at = size;
    for (int k = from; k < from + count; k++) {
      indices[at] = entryColumns[k];
      values[at] = entries[k];
      // No branch, since a baseline level is hard to predict.
      long magnitude = Double.doubleToRawLongBits(entries[k]) & Long.MAX_VALUE;
      at += (int) ((-magnitude & ~(long) entryColumns[k]) >>> 63);
    }
    size = at;
  }

  /** Ends the row, with the key of its group or 0. */
  public void end(double label, double weight, double offset, long group) {
    end(label, weight, offset);
    if (group != 0) {
      setKey(0, group);
    }
  }

  /**
   * Gives a {@linkplain Block#key key} to the row that has just ended. All rows must get the same
   * roles.
   */
  public void setKey(int role, long key) {
    if (keys.length <= role) {
      keys = Arrays.copyOf(keys, role + 1);
    }
    if (keys[role] == null || keys[role].length < rows) {
      keys[role] =
          keys[role] == null ? new long[labels.length] : Arrays.copyOf(keys[role], labels.length);
    }
    keys[role][rows - 1] = key;
  }

  /**
   * Gives the last rows their codes in a categorical part, and their values if it has any, from an
   * index of two arrays on.
   */
  public void setLastCodes(int count, int part, int[] newCodes, double[] newValues, int from) {
    System.arraycopy(newCodes, from, codes[part], rows - count, count);
    if (codeValues[part] != null) {
      System.arraycopy(newValues, from, codeValues[part], rows - count, count);
    }
  }

  /** Fills the last rows of a block whose rows are all dense, from an index of an array on. */
  public void setLastEntries(int count, int width, double[] entries, int from) {
    System.arraycopy(entries, from, values, size - count * width, count * width);
  }

  /** Returns how many more rows of so many entries the current block takes. */
  public int room(int entries) {
    int byEntries = (Math.min(CAPACITY, compactor.capacity()) - size) / Math.max(1, entries);
    return Math.min(byEntries, CAPACITY / Math.max(1, codes.length) - rows);
  }

  /** Gives the row that has just ended all keys of another. */
  public void copyKeys(Block block, int row) {
    for (int role = 0; role < block.keys.length; role++) {
      if (block.keys[role] != null) {
        setKey(role, block.keys[role][row]);
      }
    }
  }

  /** Ends the row. */
  public void end(double label, double weight, double offset) {
    if (dense) {
      size += columns;
    } else if (rowIsDense) {
      int from = size;
      for (int j = 0; j < columns; j++) {
        add(j, values[from + j]);
      }
    }
    if (rows == labels.length) {
      labels = Arrays.copyOf(labels, 2 * rows);
      weights = Arrays.copyOf(weights, 2 * rows);
      offsets = Arrays.copyOf(offsets, 2 * rows);
      starts = Arrays.copyOf(starts, 2 * rows + 1);
      Arrays.setAll(codes, k -> Arrays.copyOf(codes[k], 2 * rows));
      Arrays.setAll(
          codeValues, k -> codeValues[k] == null ? null : Arrays.copyOf(codeValues[k], 2 * rows));
    }
    labels[rows] = label;
    weights[rows] = weight;
    offsets[rows] = offset;
    starts[++rows] = size;
  }

  private void begin(int width, boolean denseRow) {
    if (rows == 0) {
      values = denseRow && !dense ? new double[0] : values;
      dense = denseRow;
    }
    columns = width;
    rowIsDense = denseRow;
  }

  private void reserve(int entries) {
    longestRow = Math.max(longestRow, entries);
    int needed = size + entries;
    if (needed > values.length) {
      int usual = Math.min(CAPACITY, Math.max(firstCapacity, 8 * values.length));
      values = Arrays.copyOf(values, needed <= usual ? usual : needed + Math.min(needed, size) / 2);
    }
    if (!dense && indices.length < values.length) {
      indices = Arrays.copyOf(indices, values.length);
    }
  }

  private Block build() {
    Block block;
    if (dense) {
      int nonzeros =
          (codes.length == 0 || columns > Block.NARROW) && looksSparse(values, size)
              ? (int) Arrays.stream(values, 0, size).filter(v -> v != 0).count()
              : size;
      block =
          nonzeros < size / 4
              ? compressed(nonzeros)
              : block(new DensePart(rows, columns, trimmed()));
    } else {
      block = compact(starts, indices, values);
      // A dense block reads much faster, so it may be somewhat larger.
      if (3L * size > 2L * rows * columns) {
        block = block.withEntries(columns, block.toArray());
      }
    }
    block = block.with(block.parts.around(categoricalParts()));
    // A dense block keeps the array, and a dense row expects zeros.
    if (dense) {
      values = new double[0];
    }
    firstCapacity = size > CAPACITY / 2 ? CAPACITY : size;
    rows = 0;
    size = 0;
    longestRow = 0;
    return block;
  }

  /** Returns whether most entries are zero, judging by a sample. */
  public static boolean looksSparse(double[] values, int size) {
    int seen = 0;
    int nonzeros = 0;
    for (int k = 0; k < size; k += 1021) {
      seen++;
      nonzeros += values[k] != 0 ? 1 : 0;
    }
    return 2 * nonzeros < seen;
  }

  private double[] trimmed() {
    return size >= 0.97 * values.length ? values : Arrays.copyOf(values, size);
  }

  private Block compressed(int nonzeros) {
    double[] kept = new double[nonzeros];
    int[] keptColumns = new int[nonzeros];
    int[] keptStarts = new int[rows + 1];
    int count = 0;
    for (int i = 0; i < rows; i++) {
      for (int j = 0; j < columns; j++) {
        if (values[i * columns + j] != 0) {
          keptColumns[count] = j;
          kept[count++] = values[i * columns + j];
        }
      }
      keptStarts[i + 1] = count;
    }
    return compact(keptStarts, keptColumns, kept);
  }

  private Block compact(int[] rowStarts, int[] entryColumns, double[] entries) {
    return block(compactor.compact(columns, rows, rowStarts, entryColumns, entries));
  }

  private CategoricalPart[] categoricalParts() {
    CategoricalPart[] parts = new CategoricalPart[codes.length];
    for (int k = 0; k < parts.length; k++) {
      CategoricalColumns run = categorical.get(k);
      parts[k] =
          new CategoricalPart(
              run.first(),
              run.count(),
              Codes.of(codes[k], rows, run.count()),
              run.valued() ? Arrays.copyOf(codeValues[k], rows) : null);
    }
    return parts;
  }

  private Block block(NumericPart entries) {
    return new Block(
        new Parts(columns, entries),
        Arrays.copyOf(labels, rows),
        unlessAll(weights, 1),
        unlessAll(offsets, 0),
        Arrays.stream(keys)
            .map(ofRole -> ofRole == null ? null : Arrays.copyOf(ofRole, rows))
            .toArray(long[][]::new));
  }

  private double[] unlessAll(double[] array, double usual) {
    for (int i = 0; i < rows; i++) {
      if (array[i] != usual) {
        return Arrays.copyOf(array, rows);
      }
    }
    return null;
  }
}
