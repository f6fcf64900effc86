package dev.descent.input.batch;

import java.io.Serializable;

/**
 * How one column of a table is held in a {@link Batch}. A cell is either a number, whose text is
 * dropped, or the code of an entry in the partition's dictionary.
 *
 * @param index the column's index in the table
 * @param parses false if no text is taken for a number
 * @param maxNumbers how many different numbers get an entry, and so keep their text
 * @param maxTexts how many other texts get an entry. Beyond that they all share one
 */
public record ColumnPlan(int index, Form form, boolean parses, int maxNumbers, int maxTexts)
    implements Serializable {
  /** Where the numbers of a column go. */
  public enum Form {
    /** Into the batch's matrix, which a block of rows can take over without a copy. */
    MATRIX,
    /** Into an array of their own. */
    SCALAR,
    VECTOR
  }
}
