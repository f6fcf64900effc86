package dev.descent.input.table;

import dev.descent.input.batch.Batch;
import dev.descent.input.batch.BatchRecords;
import dev.descent.input.batch.Places;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import org.apache.commons.lang3.ArrayUtils;

/** The profiles of some columns over one partition, or over several consecutive ones. */
final class PartitionProfile implements Serializable {
  private static final long serialVersionUID = 1L;

  /**
   * What to profile.
   *
   * @param levels for each column whose numbers count as levels too, the limit on its levels
   * @param filter chooses among the rows of nonzero weight, or is null for all of them
   * @param summed the column of which {@link TotalRows.Sums} are wanted, or -1
   */
  record Request(
      List<Column> all,
      int[] columns,
      Map<Integer, Integer> levels,
      ZeroWeightRows zeroWeight,
      RowFilter filter,
      int summed)
      implements Serializable {}

  /**
   * The rows that a partition has of one file.
   *
   * @param filled the columns that have a value in any of them
   */
  record FileRows(long count, BitSet filled) implements Serializable {
    FileRows plus(FileRows other) {
      BitSet either = (BitSet) filled.clone();
      either.or(other.filled);
      return new FileRows(count + other.count, either);
    }
  }

  /**
   * The counts of one partition, and how its reading ended.
   *
   * @param described the rows that the profiles describe
   * @param incomplete those among them that miss a value in one of the columns
   */
  record Summary(
      long rows,
      long described,
      long incomplete,
      Map<String, FileRows> files,
      TotalRows.Sums sums,
      Batch.Outcome outcome)
      implements Serializable {
    Summary describing(long complete) {
      return new Summary(rows, complete, 0, files, sums, outcome);
    }
  }

  /** Indexed by the table's columns, and null for those that were not asked for. */
  final ColumnProfile[] columns;

  final Summary summary;

  /**
   * Reads a partition.
   *
   * @param goesOn is shown the profiles after each batch, and may end the reading
   */
  PartitionProfile(BatchRecords batches, Request request, Predicate<ColumnProfile[]> goesOn) {
    columns = new ColumnProfile[request.all.size()];
    List<ColumnProfiler> profilers = new ArrayList<>();
    for (int j : request.columns) {
      Column.Type type = request.all.get(j).type();
      int maxLevels = request.levels.getOrDefault(j, ColumnProfile.MAX_LEVELS);
      columns[j] = new ColumnProfile(type, request.levels.containsKey(j), maxLevels);
      profilers.add(new ColumnProfiler(columns[j], j, type, j == request.summed));
    }
    IntPredicate chosen = request.filter == null ? null : request.filter.open(batches);
    Map<String, FileRows> files = new LinkedHashMap<>();
    TotalRows.Sums sums = new TotalRows.Sums();
    long rows = 0;
    long described = 0;
    long incomplete = 0;
    while (batches.nextBatch()) {
      boolean[] missing = new boolean[batches.rows()];
      profilers.forEach(profiler -> profiler.markMissing(batches, missing));
      int[] some = described(batches, chosen, request.zeroWeight);
      incomplete += count(missing, some);
      profilers.forEach(profiler -> profiler.add(batches, some));
      batches
          .files()
          .forEach(
              span ->
                  files.merge(span.file(), rowsOf(span, batches, request.columns), FileRows::plus));
      if (ArrayUtils.contains(request.columns, request.summed)) {
        sums.add(batches.column(request.summed), some);
      }
      rows += batches.rows();
      described += some.length;
      if (!goesOn.test(columns) || batches.outcome().error() != null) {
        break;
      }
    }
    summary = new Summary(rows, described, incomplete, files, sums, batches.outcome());
  }

  /**
   * Returns the rows to profile. This loop stands apart so that the JIT need not compile its
   * caller.
   */
  private static int[] described(
      BatchRecords batches, IntPredicate chosen, ZeroWeightRows zeroWeight) {
    int[] rows = new int[batches.rows()];
    int count = 0;
    for (int row = 0; row < rows.length; row++) {
      batches.moveTo(row);
      if (chosen == null ? !zeroWeight.test(batches) : chosen.test(row)) {
        rows[count++] = row;
      }
    }
    return count == rows.length ? rows : Arrays.copyOf(rows, count);
  }

  private static int count(boolean[] marks, int[] rows) {
    int count = 0;
    for (int row : rows) {
      count += marks[row] ? 1 : 0;
    }
    return count;
  }

  private static FileRows rowsOf(Places.Span span, BatchRecords batches, int[] columns) {
    BitSet filled = new BitSet();
    for (int j : columns) {
      for (int row = span.from(); row < span.to() && !filled.get(j); row++) {
        filled.set(j, !batches.isMissing(j, row));
      }
    }
    return new FileRows(span.to() - span.from(), filled);
  }

  /** Adds the columns' profiles of later rows, and returns this. */
  PartitionProfile merge(PartitionProfile later) {
    for (int j = 0; j < columns.length; j++) {
      if (columns[j] != null) {
        columns[j].merge(later.columns[j]);
      }
    }
    return this;
  }
}
