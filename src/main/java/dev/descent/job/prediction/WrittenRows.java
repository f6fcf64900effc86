package dev.descent.job.prediction;

import dev.descent.base.Iterators;
import dev.descent.base.RunException;
import dev.descent.spark.runtime.Storage;
import java.io.IOException;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.hadoop.fs.Path;
import org.apache.spark.SparkContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.util.CollectionAccumulator;

/** Counts the rows that tasks write, to detect part files that the driver cannot see. */
final class WrittenRows implements Serializable {
  private static final long serialVersionUID = 1L;

  /** A pair of partition number and row count for each task. */
  private final CollectionAccumulator<long[]> counts;

  WrittenRows(SparkContext spark) {
    counts = spark.collectionAccumulator();
  }

  /** Returns the same rows, counted as they go by. */
  <T> JavaRDD<T> counting(JavaRDD<T> rows) {
    return rows.mapPartitionsWithIndex(
        (partition, items) -> {
          long[] count = {partition, 0};
          counts.add(count);
          return Iterators.map(
              items,
              row -> {
                count[1]++;
                return row;
              });
        },
        true);
  }

  /** Fails unless the part files in the folder hold the expected number of rows. */
  void require(long expected, Storage storage, String folder) {
    Path path = new Path(folder);
    Set<Long> present;
    try {
      present =
          Arrays.stream(
                  storage.of(path).listStatus(path, file -> file.getName().matches("part-\\d+.*")))
              .map(
                  part ->
                      Long.valueOf(part.getPath().getName().replaceFirst("part-(\\d+).*", "$1")))
              .collect(Collectors.toSet());
    } catch (IOException e) {
      throw new UncheckedIOException("Could not list the predictions: " + e.getMessage() + ".", e);
    }
    Map<Long, Long> written =
        counts.value().stream()
            .collect(Collectors.toMap(count -> count[0], count -> count[1], Math::max));
    long all = written.values().stream().mapToLong(Long::longValue).sum();
    long arrived = present.stream().mapToLong(part -> written.getOrDefault(part, 0L)).sum();
    if (arrived < all) {
      throw new RunException(
          String.format(
              Locale.ROOT,
              "Only %,d of %,d rows have arrived in --out. Executors write the predictions, so it"
                  + " must be on storage that they share with the driver, such as hdfs:// or"
                  + " s3a://.",
              arrived,
              all));
    }
    if (all != expected) {
      throw new RunException(
          String.format(
              Locale.ROOT,
              "The input had %,d rows when it was checked, and then %,d. Run again on input that"
                  + " stays as it is.",
              expected,
              all));
    }
  }
}
