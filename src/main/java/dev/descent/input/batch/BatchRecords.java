package dev.descent.input.batch;

import dev.descent.input.text.Numerals;
import dev.descent.input.text.SourceLocation;
import dev.descent.optimize.InvalidInputException;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** A cursor over the batches of one partition, row by row or batch by batch. */
public final class BatchRecords implements Records {

  private final Iterator<Batch> batches;
  private final ColumnReader[] readers;
  private final VectorCell[] vectors;
  private final int[] scalars;
  private Batch batch;
  private Places places;
  private int rows;
  private int row;

  /** Prepares to read some of the batches' columns. */
  public BatchRecords(Iterator<Batch> batches, List<ColumnPlan> columns, CellRules rules) {
    this.batches = batches;
    readers = new ColumnReader[rules.columns().size()];
    vectors = new VectorCell[readers.length];
    for (ColumnPlan column : columns) {
      if (column.form() == ColumnPlan.Form.VECTOR) {
        vectors[column.index()] = new VectorCell();
      } else {
        readers[column.index()] = new ColumnReader(column.index(), rules);
      }
    }
    scalars = IntStream.range(0, readers.length).filter(j -> readers[j] != null).toArray();
  }

  /**
   * Moves before the first row of the next batch, which may be empty.
   *
   * @throws InvalidInputException after the last batch, if bad input has ended the partition
   */
  public boolean nextBatch() {
    if (!batches.hasNext()) {
      if (outcome().error() != null) {
        throw new InvalidInputException(outcome().error());
      }
      return false;
    }
    batch = batches.next();
    places = batch.places();
    rows = batch.rows;
    row = -1;
    for (int j : scalars) {
      readers[j].load(batch.scalars[j], rows);
    }
    return true;
  }

  /** Returns how the reading had gone by the end of the current batch. */
  public Batch.Outcome outcome() {
    return batch.outcome();
  }

  /** Returns the number of rows in the current batch. */
  public int rows() {
    return rows;
  }

  /** Returns the place of the current row in its batch. */
  public int row() {
    return row;
  }

  /** Moves to a row of the current batch. */
  public void moveTo(int rowInBatch) {
    row = rowInBatch;
  }

  /** Returns a column of the current batch, which must hold no vectors. */
  public ColumnReader column(int index) {
    return readers[index];
  }

  /**
   * Returns the batch's own array if it holds just these columns, row after row, as finite numbers.
   */
  public Optional<double[]> matrix(int[] columns) {
    List<Optional<double[]>> arrays =
        IntStream.range(0, columns.length)
            .mapToObj(k -> readers[columns[k]].matrix(k, columns.length))
            .distinct()
            .toList();
    return arrays.size() == 1 ? arrays.get(0) : Optional.empty();
  }

  @Override
  public boolean next() {
    while (++row >= rows) {
      if (!nextBatch()) {
        return false;
      }
    }
    return true;
  }

  @Override
  public double number(int column) {
    return readers[column].number(row);
  }

  @Override
  public Numerals.Spelling spelling(int column) {
    return Style.spelling(readers[column].style(row));
  }

  @Override
  public boolean isTypedAsText(int column) {
    return Style.isTypedAsText(readers[column].style(row));
  }

  @Override
  public String text(int column) {
    return readers[column].text(row);
  }

  /**
   * Returns whether a column misses its value in a row of the current batch. So does a vector with
   * a NaN.
   */
  public boolean isMissing(int column, int rowInBatch) {
    return readers[column] != null
        ? readers[column].isMissing(rowInBatch)
        : batch.vectors[column].isMissing(rowInBatch);
  }

  /** Returns whether a column has no vector in a row of the current batch. */
  public boolean isNull(int column, int rowInBatch) {
    return batch.vectors[column].isNull(rowInBatch);
  }

  /** Returns the files that the rows of the current batch come from. */
  public List<Places.Span> files() {
    return places.files();
  }

  @Override
  public VectorCell vector(int column) {
    return batch.vectors[column].get(row, vectors[column]);
  }

  @Override
  public SourceLocation place() {
    return places.get(row);
  }
}
