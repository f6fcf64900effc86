package dev.descent.input.table;

import dev.descent.base.Words;
import dev.descent.input.batch.Tally;
import dev.descent.input.text.SourceLocation;
import dev.descent.optimize.InvalidInputException;
import dev.descent.spark.RowPartitioner;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ToLongFunction;

/** The {@link ColumnProfile}s of some columns of a table, over all rows. */
public final class TableProfile {
  private final Table table;
  private final PartitionProfile.Request request;
  private final ColumnProfile[] profiles;
  private final List<PartitionProfile.Summary> partitions;

  private TableProfile(Table table, PartitionProfile.Request request, ProfileJob.Result result) {
    this.table = table;
    this.request = request;
    profiles = result.columns();
    partitions = result.summaries();
  }

  /**
   * Profiles some columns of a table.
   *
   * @param asLevels the columns whose numbers count as levels too
   * @param completeOnly whether to skip rows with a missing value in any of the columns
   */
  public static TableProfile of(
      Table table, int[] columns, Set<Integer> asLevels, boolean completeOnly) {
    Map<Integer, Integer> levels = new HashMap<>();
    asLevels.forEach(j -> levels.put(j, Integer.MAX_VALUE));
    levels.putAll(table.maxLevels);
    return of(
        table,
        new PartitionProfile.Request(
            table.columns, columns, levels, table.zeroWeight, completeOnly));
  }

  /** Profiles some columns as if all their cells were text. */
  public static TableProfile asText(Table table, int[] columns) {
    Map<Integer, Integer> levels = new HashMap<>();
    Arrays.stream(columns).forEach(j -> levels.put(j, ColumnProfile.MAX_LEVELS));
    return of(
        table,
        new PartitionProfile.Request(table.columns, columns, levels, table.zeroWeight, false));
  }

  private static TableProfile of(Table table, PartitionProfile.Request request) {
    ProfileJob.Result result = table.explaining(new ProfileJob(table, request)::run);
    for (PartitionProfile.Summary partition : result.summaries()) {
      if (partition.outcome().overran()) {
        table.close();
        table.stopSplitting();
        return of(table, request);
      }
      if (partition.outcome().error() != null) {
        throw new InvalidInputException(partition.outcome().error());
      }
    }
    TableProfile whole = new TableProfile(table, request, result);
    if (whole.rows() == 0) {
      throw new InvalidInputException(table.name + " has no rows.");
    }
    int[] doubtful =
        Arrays.stream(request.columns())
            .filter(j -> whole.profiles[j].needsAllText(table.coercions[j] != null))
            .toArray();
    if (doubtful.length > 0) {
      table.keepText(doubtful);
      return of(table, request);
    }
    whole.warnOfFooters();
    return whole;
  }

  /** Profiles the same columns again, under the table's current rules. */
  TableProfile repeat() {
    return of(table, request);
  }

  private void warnOfFooters() {
    Tally footers =
        partitions.stream()
            .map(partition -> partition.outcome().footers())
            .reduce(Tally.NONE, Tally::plus);
    if (footers.count() > 0) {
      String warning =
          "%s: %s at the end, from %s, taken as a footer."
              .formatted(
                  footers.first().place().describe(table.storage),
                  Words.count(footers.count(), "line", "lines"),
                  SourceLocation.quote(footers.first().text()));
      if (!table.warnings.contains(warning)) {
        table.warnings.add(warning);
      }
    }
  }

  public ColumnProfile profile(int column) {
    return profiles[column];
  }

  /**
   * Returns the number of rows in each partition, and how many of them are usable.
   *
   * @param completeOnly true if rows with a missing value are not usable
   */
  public RowCounts counts(boolean completeOnly) {
    return new RowCounts(
        each(PartitionProfile.Summary::rows),
        each(own -> own.rows() - own.zeroWeight() - (completeOnly ? own.incomplete() : 0)));
  }

  private long[] each(ToLongFunction<PartitionProfile.Summary> count) {
    return partitions.stream().mapToLong(count).toArray();
  }

  public RowPartitioner layout() {
    return RowPartitioner.ofCounts(each(PartitionProfile.Summary::rows));
  }

  public long rows() {
    return partitions.stream().mapToLong(PartitionProfile.Summary::rows).sum();
  }

  /** Returns the number of rows that are not {@link ZeroWeightRows}. */
  public long nonzeroRows() {
    return rows() - partitions.stream().mapToLong(PartitionProfile.Summary::zeroWeight).sum();
  }

  /** Returns the number of rows with a missing value in a profiled column. */
  public long incomplete() {
    return partitions.stream().mapToLong(PartitionProfile.Summary::incomplete).sum();
  }

  /** Refuses text, infinities and vectors of unequal size, and determines the decimal mark. */
  public void requireNumbers(Table table, int[] columns, String remedy) {
    for (int j : columns) {
      ColumnProfile profile = profiles[j];
      if (profile.firstText != null) {
        throw table.error(j, profile.firstText, "is not a number. " + remedy);
      }
      if (profile.firstInfinite != null) {
        throw table.error(
            j,
            profile.firstInfinite,
            "is infinite, or too large for a double. Remove or replace it");
      }
      if (profile.firstOtherSize != null) {
        throw table.error(
            j,
            profile.firstOtherSize,
            "is the size of this vector, and earlier ones have size " + profile.vectorSize);
      }
    }
    table.inferDecimalMark(this, columns);
  }

  /** Refuses a missing value in any of these columns. */
  public void requireComplete(Table table, int[] columns, String remedy) {
    for (int j : columns) {
      if (profiles[j].firstMissing != null) {
        throw table.error(j, profiles[j].firstMissing, "is a missing value. " + remedy);
      }
    }
  }
}
