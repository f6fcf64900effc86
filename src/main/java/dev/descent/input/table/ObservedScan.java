package dev.descent.input.table;

import dev.descent.input.batch.BatchRecords;
import dev.descent.input.batch.CellRules;
import dev.descent.input.text.Amount;
import dev.descent.input.text.Numerals;
import dev.descent.rows.SerializedValue;
import dev.descent.spark.MergeTree;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;

/**
 * The first profile of a table, straight from its source and with a {@link BatchObserver}. A task
 * that finds the observer's work to be in vain stops, and so do the others of its JVM. The table is
 * then read into its cache as usual.
 */
public final class ObservedScan<R extends Serializable> {
  /** The first so many levels show whether a column holds amounts. */
  private static final int LEVELS_TRIED = 8;

  private final Table table;
  private final BatchObserver<R> observer;
  private Optional<R> observed = Optional.empty();
  private CellRules rules;
  private int[] columns;

  /** What some consecutive partitions give. The profile is null if the observer has given up. */
  private record Scanned<R>(
      List<PartitionProfile.Summary> summaries, PartitionProfile profile, R result)
      implements Serializable {
    static <R> Scanned<R> givenUp() {
      return new Scanned<>(List.of(), null, null);
    }
  }

  /** Has the table's next profile show its batches to an observer. */
  public ObservedScan(Table table, BatchObserver<R> observer) {
    this.table = table;
    this.observer = observer;
    table.observedScan = Optional.of(this);
  }

  /** Returns the profile, unless the observer has given up or the reading has failed. */
  Optional<ProfileJob.Result> run(PartitionProfile.Request request) {
    rules = table.rules();
    columns = request.columns();
    BatchObserver<R> sent = observer;
    boolean guessesMark = rules.decimal() == 0;
    JavaRDD<BatchRecords> cursors = table.uncachedCursors(columns, request.levels().keySet());
    int partitions = cursors.getNumPartitions();
    if (partitions == 0) {
      return Optional.empty();
    }
    Broadcast<AtomicBoolean> stopped =
        JavaSparkContext.fromSparkContext(table.spark).broadcast(new AtomicBoolean());
    try {
      JavaRDD<SerializedValue<Scanned<R>>> parts =
          cursors.map(
              batches ->
                  new SerializedValue<>(
                      scan(
                          batches,
                          request,
                          sent.open(batches, partitions),
                          guessesMark,
                          stopped.value())));
      Scanned<R> all =
          table
              .progress()
              .during(
                  partitions,
                  () ->
                      MergeTree.onDriverIfFew(
                          parts, "read and sum " + table.name, some -> merge(sent, some)))
              .open();
      observed = Optional.ofNullable(all.result);
      return observed.map(any -> new ProfileJob.Result(all.summaries, all.profile.columns));
    } finally {
      if (!table.spark.isStopped()) {
        stopped.destroy();
      }
    }
  }

  private static <R> Scanned<R> scan(
      BatchRecords batches,
      PartitionProfile.Request request,
      BatchObserver.Task<R> task,
      boolean guessesMark,
      AtomicBoolean stopped) {
    if (stopped.get()) {
      return Scanned.givenUp();
    }
    PartitionProfile profile =
        new PartitionProfile(
            batches,
            request,
            profiles -> {
              boolean goesOn =
                  batches.outcome().error() == null
                      && !batches.outcome().overran()
                      && Arrays.stream(request.columns())
                          .noneMatch(
                              j ->
                                  request.all().get(j).type() == Column.Type.TEXT
                                      && mayBeReread(profiles[j], guessesMark))
                      && task.add(profiles);
              if (!goesOn) {
                stopped.set(true);
              }
              return !stopped.get();
            });
    return stopped.get()
        ? Scanned.givenUp()
        : new Scanned<>(List.of(profile.summary), profile, task.finish());
  }

  /**
   * Returns whether a column of text is likely to get other rules, under which its cells mean
   * something else.
   */
  private static boolean mayBeReread(ColumnProfile profile, boolean guessesMark) {
    return (profile.numbers > 0 && profile.texts > 0)
        || (guessesMark
            && profile
                .spelled(
                    Numerals.Spelling.COMMA,
                    Numerals.Spelling.COMMA_OR_GROUP,
                    Numerals.Spelling.GROUPED_COMMA)
                .isPresent())
        || (!profile.asLevels
            && profile.levels.stream()
                .limit(LEVELS_TRIED)
                .anyMatch(text -> Amount.of(text).isPresent()));
  }

  private static <R extends Serializable> SerializedValue<Scanned<R>> merge(
      BatchObserver<R> observer, Iterator<SerializedValue<Scanned<R>>> parts) {
    Scanned<R> all = parts.next().copy();
    while (parts.hasNext() && all.result != null) {
      Scanned<R> later = parts.next().open();
      Optional<R> merged =
          later.result == null ? Optional.empty() : observer.merge(all.result, later.result);
      List<PartitionProfile.Summary> summaries = new ArrayList<>(all.summaries);
      summaries.addAll(later.summaries);
      all =
          merged.isEmpty()
              ? Scanned.givenUp()
              : new Scanned<>(summaries, all.profile.merge(later.profile), merged.get());
    }
    return new SerializedValue<>(all);
  }

  /**
   * Returns the observer's result, if the table has not been cached since, and its cells still
   * stand for the same numbers.
   */
  public Optional<R> result() {
    CellRules now = table.rules();
    return observed.filter(
        any ->
            !table.isCached()
                && (now.decimal() == rules.decimal() || now.decimal() == '.')
                && Arrays.stream(columns)
                    .allMatch(
                        j -> now.columns().get(j).numbers() == rules.columns().get(j).numbers()));
  }
}
