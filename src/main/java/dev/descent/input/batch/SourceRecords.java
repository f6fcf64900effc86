package dev.descent.input.batch;

import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.unsafe.types.UTF8String;

/** A cursor that reads one partition of a file or a DataFrame. */
public interface SourceRecords extends Records {
  /** Stands for all binary cells that are not UTF-8. */
  String NO_TEXT = "\uFFFD";

  /** Returns whether a column's type makes its cells numbers, whatever their text. */
  default boolean isTypedAsNumber(int column) {
    return false;
  }

  /** Returns a cell's text with any blanks around it, or null if the cell has no value. */
  default String verbatim(int column) {
    String text = text(column);
    return text.isEmpty() ? null : text;
  }

  /** Sets a key that identifies the current cell's text. */
  default void key(int column, CellKey key) {
    key.set(text(column));
  }

  /** Moves on by a row or more, and adds them to a batch. It returns false at the end. */
  default boolean copyTo(BatchBuilder batch) {
    boolean more = next();
    if (more) {
      batch.addRow();
    }
    return more;
  }

  /** Returns a copy of the whole row, with the types of the table's schema. */
  InternalRow row();

  /** Returns a row of text. */
  static InternalRow rowOf(Stream<String> cells) {
    return new GenericInternalRow(cells.map(UTF8String::fromString).toArray());
  }

  /** Returns how many of the files' bytes have been read, or 0 if that is not known. */
  default long bytesRead() {
    return 0;
  }

  /** Returns whether a row reached into the next partition. */
  default boolean overran() {
    return false;
  }

  /** Returns the footers, and the comments that resemble rows, that have been skipped so far. */
  default Tally footers() {
    return Tally.NONE;
  }
}
