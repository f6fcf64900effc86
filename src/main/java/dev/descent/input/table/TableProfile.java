package dev.descent.input.table;

import dev.descent.base.Words;
import dev.descent.input.batch.Tally;
import dev.descent.input.text.SourceLocation;
import dev.descent.optimize.InvalidInputException;
import dev.descent.spark.RowPartitioner;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;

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
   * Profiles some columns of a table, over the rows of nonzero weight.
   *
   * @param asLevels the columns whose numbers count as levels too
   */
  public static TableProfile of(Table table, int[] columns, Set<Integer> asLevels) {
    return of(table, columns, asLevels, null);
  }

  /** Does the same over the rows that a filter chooses. It may read only these columns. */
  public static TableProfile of(
      Table table, int[] columns, Set<Integer> asLevels, RowFilter filter) {
    Map<Integer, Integer> levels = new HashMap<>();
    asLevels.forEach(j -> levels.put(j, Integer.MAX_VALUE));
    levels.putAll(table.maxLevels);
    return of(
        table,
        new PartitionProfile.Request(
            table.columns, columns, levels, table.zeroWeight, filter, table.summed));
  }

  /** Profiles some columns as if all their cells were text. */
  public static TableProfile asText(Table table, int[] columns) {
    Map<Integer, Integer> levels = new HashMap<>();
    Arrays.stream(columns).forEach(j -> levels.put(j, ColumnProfile.MAX_LEVELS));
    return of(
        table,
        new PartitionProfile.Request(table.columns, columns, levels, table.zeroWeight, null, -1));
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
      throw new InvalidInputException(
          table.name + (table.isFiltered ? " has no row that meets --where." : " has no rows."));
    }
    int[] doubtful =
        Arrays.stream(request.columns())
            .filter(j -> whole.profiles[j].needsAllText(table.rule(j).coerces()))
            .toArray();
    if (doubtful.length > 0) {
      table.keepText(doubtful);
      return of(table, request);
    }
    whole.warnOfFooters();
    return whole;
  }

  /**
   * Returns this profile as that of fewer rows, as far as their counts and levels go.
   *
   * @param usable their number in each partition
   * @param levels for each factor, the levels that they have
   */
  public TableProfile restrictedTo(long[] usable, Map<Integer, Set<String>> levels) {
    ColumnProfile[] restricted = profiles.clone();
    levels.forEach((j, present) -> restricted[j] = profiles[j].withOnly(present));
    List<PartitionProfile.Summary> summaries =
        IntStream.range(0, usable.length)
            .mapToObj(p -> partitions.get(p).describing(usable[p]))
            .toList();
    return new TableProfile(table, request, new ProfileJob.Result(summaries, restricted));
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
      table.warn(
          footers.first().text().startsWith("#")
              ? "%s: %s, from %s, taken as comments."
              : "%s: %s at the end, from %s, taken as a footer.",
          footers.first().place().describe(table.storage),
          Words.count(footers.count(), "line", "lines"),
          SourceLocation.quote(footers.first().text()));
    }
  }

  public ColumnProfile profile(int column) {
    return profiles[column];
  }

  /** Returns the number of rows in each partition, and how many of them are described here. */
  public RowCounts counts() {
    return new RowCounts(
        each(PartitionProfile.Summary::rows), each(PartitionProfile.Summary::described));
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

  /** Returns the number of rows that are described here. */
  public long described() {
    return partitions.stream().mapToLong(PartitionProfile.Summary::described).sum();
  }

  /**
   * Returns the files in which a column has no value at all, in their order, with their numbers of
   * rows.
   */
  public Map<String, Long> filesWithout(int column) {
    Map<String, PartitionProfile.FileRows> files = new LinkedHashMap<>();
    partitions.forEach(
        partition ->
            partition
                .files()
                .forEach((file, rows) -> files.merge(file, rows, PartitionProfile.FileRows::plus)));
    Map<String, Long> empty = new LinkedHashMap<>();
    files.forEach(
        (file, rows) -> {
          if (!rows.filled().get(column)) {
            empty.put(file, rows.count());
          }
        });
    return empty;
  }

  /** Returns the sums of the table's summed column, partition by partition. */
  List<TotalRows.Sums> sums() {
    return partitions.stream().map(PartitionProfile.Summary::sums).toList();
  }

  /** Returns the number of rows with a missing value in a profiled column. */
  public long incomplete() {
    return partitions.stream().mapToLong(PartitionProfile.Summary::incomplete).sum();
  }

  /** Refuses text, infinities and vectors of unequal size, and determines the decimal mark. */
  public void requireNumbers(int[] columns, String remedy) {
    for (int j : columns) {
      ColumnProfile profile = profiles[j];
      if (profile.firstText != null) {
        throw table.error(
            j,
            profile.firstText,
            table.rule(j).isTime()
                ? "is no date or time of the form 2024-12-31 23:59:59. Mend the cell, or name a"
                    + " missing marker in --na"
                : "is not a number. " + remedy);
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
  public void requireComplete(int[] columns, String remedy) {
    for (int j : columns) {
      if (profiles[j].firstMissing != null) {
        throw table.error(j, profiles[j].firstMissing, "is a missing value. " + remedy);
      }
    }
  }
}
