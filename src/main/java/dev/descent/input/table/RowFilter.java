package dev.descent.input.table;

import dev.descent.input.batch.BatchRecords;
import java.io.Serializable;
import java.util.function.IntPredicate;

/** Chooses the rows that a profile describes. */
@FunctionalInterface
public interface RowFilter extends Serializable {
  /** Returns a test of the rows of the cursor's current batch, which must be asked for in order. */
  IntPredicate open(BatchRecords batches);
}
