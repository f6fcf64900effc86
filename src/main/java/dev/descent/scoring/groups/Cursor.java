package dev.descent.scoring.groups;

import dev.descent.input.batch.BatchRecords;
import dev.descent.input.table.Table;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.catalyst.InternalRow;

/**
 * One partition of a table, before it has been read.
 *
 * @param nextRow gives the whole rows of each batch, or null if the scan has none
 * @param joined for each model that scores the rows, those of its groups if it has groups
 */
public record Cursor(
    BatchRecords cells, Supplier<InternalRow> nextRow, List<Optional<JoinedModels>> joined) {
  /** Returns the partitions of a table, with some of its columns. */
  public static JavaRDD<Cursor> of(Table table, int[] used) {
    return table.scan(used, cells -> List.of(new Cursor(cells, () -> null, List.of())).iterator());
  }

  /** Does the same beside the whole rows. */
  public static JavaRDD<Cursor> withRows(Table table, int[] used) {
    return table.scanRows(
        used, (cells, next) -> List.of(new Cursor(cells, next, List.of())).iterator());
  }

  /** Returns this partition with one more entry in {@link #joined}. */
  public Cursor with(Optional<JoinedModels> models) {
    return new Cursor(cells, nextRow, Stream.concat(joined.stream(), Stream.of(models)).toList());
  }
}
