package dev.descent.input.table;

import dev.descent.input.batch.Batch;
import dev.descent.input.batch.BatchRecords;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/** The profiles of some columns over one partition, or over several consecutive ones. */
final class PartitionProfile implements Serializable {
  private static final long serialVersionUID = 1L;

  /**
   * What to profile.
   *
   * @param levels for each column whose numbers count as levels too, the limit on its levels
   * @param completeOnly true to skip rows with a missing value in any of the columns
   */
  record Request(
      List<Column> all,
      int[] columns,
      Map<Integer, Integer> levels,
      ZeroWeightRows zeroWeight,
      boolean completeOnly)
      implements Serializable {}

  /** The counts of one partition, and how its reading ended. */
  record Summary(long rows, long zeroWeight, long incomplete, Batch.Outcome outcome)
      implements Serializable {}

  /** Indexed by the table's columns, and null for those that were not asked for. */
  final ColumnProfile[] columns;

  final Summary summary;

  PartitionProfile(BatchRecords batches, Request request) {
    columns = new ColumnProfile[request.all.size()];
    List<ColumnProfiler> profilers = new ArrayList<>();
    for (int j : request.columns) {
      Column.Type type = request.all.get(j).type();
      int maxLevels = request.levels.getOrDefault(j, ColumnProfile.MAX_LEVELS);
      columns[j] = new ColumnProfile(type, request.levels.containsKey(j), maxLevels);
      profilers.add(new ColumnProfiler(columns[j], j, type));
    }
    long rows = 0;
    long zeroWeight = 0;
    long incomplete = 0;
    while (batches.nextBatch()) {
      boolean[] missing = new boolean[batches.rows()];
      profilers.forEach(profiler -> profiler.markMissing(batches, missing));
      int[] counted = new int[batches.rows()];
      int count = 0;
      for (int row = 0; row < counted.length; row++) {
        batches.moveTo(row);
        if (request.zeroWeight.test(batches)) {
          zeroWeight++;
        } else {
          incomplete += missing[row] ? 1 : 0;
          counted[count] = row;
          count += missing[row] && request.completeOnly ? 0 : 1;
        }
      }
      int[] chosen = count == counted.length ? counted : Arrays.copyOf(counted, count);
      profilers.forEach(profiler -> profiler.add(batches, chosen));
      rows += batches.rows();
      if (batches.outcome().error() != null) {
        break;
      }
    }
    summary = new Summary(rows, zeroWeight, incomplete, batches.outcome());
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
