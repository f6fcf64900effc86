package dev.descent.spark;

import dev.descent.base.Parallel;
import dev.descent.kernel.Block;
import dev.descent.spark.runtime.Iterators;
import dev.descent.spark.runtime.Jobs;
import dev.descent.spark.runtime.SerializedValue;
import dev.descent.spark.runtime.Shared;
import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import scala.Tuple2;

/**
 * Sums vectors over the rows that share a key, for any number of keys. Each task deals its partial
 * sums to buckets by a hash of the key. A shuffle brings those of a bucket together in the order of
 * their rows, so the bits are the same on every run, and the same as on the driver.
 *
 * @param width the length of a key's vector
 */
public record SumByKey(String label, int width, Adder adder) implements Serializable {
  /** About the most numbers in one table. */
  private static final int HELD = 1 << 22;

  private static final int MOST_BUCKETS = 4_096;

  /** The room for one task's tables among the keys of the shuffle. */
  private static final long TABLES = 1 << 24;

  /** Prepares to read the rows of a block. */
  @FunctionalInterface
  public interface Adder extends Serializable {
    Reader open(Block block);
  }

  /** Writes a row's vector from an index of an array on, and returns its key. */
  @FunctionalInterface
  public interface Reader {
    long read(int row, double[] vectors, int at);
  }

  /** A function of the finished tables of some buckets. No key is in two tables. */
  @FunctionalInterface
  public interface Reducer<R> extends Serializable {
    R reduce(Iterator<KeyedSums> tables);
  }

  /** Returns the results of some reducers, which between them see each key once. */
  public <R extends Serializable> List<R> run(PreparedRows rows, int reducers, Reducer<R> reducer) {
    double numbers = (double) rows.dataset().rows() * (width + 1);
    int each = (int) Math.ceil(Math.min(MOST_BUCKETS, numbers / HELD) / reducers);
    int buckets = each * reducers;
    if (rows.areGathered() && 8 * numbers < Runtime.getRuntime().maxMemory() / 8.0) {
      List<KeyedSums.Packed[]> tables =
          rows
              .collect(label, (firstRow, blocks) -> Iterators.toList(tables(blocks, buckets)))
              .stream()
              .flatMap(List::stream)
              .toList();
      return Parallel.map(
          reducers,
          r ->
              reducer.reduce(
                  Iterators.map(
                      IntStream.range(r * each, (r + 1) * each).iterator(),
                      bucket -> merged(Iterators.map(tables.iterator(), parts -> parts[bucket])))));
    }
    try (Shared<SumByKey> shared = new Shared<>(rows.spark(), this)) {
      return rows.onExecutors(
          (firstRow, blocks) -> shared.get().tables(blocks, buckets),
          tables -> shuffled(tables, each, reducers, reducer));
    }
  }

  private <R extends Serializable> List<R> shuffled(
      JavaRDD<Iterator<KeyedSums.Packed[]>> tables, int each, int reducers, Reducer<R> reducer) {
    long ofBucket = TABLES * tables.getNumPartitions();
    JavaRDD<Tuple2<Long, Piece>> pieces =
        tables.mapPartitionsWithIndex(
            (task, own) -> {
              long[] next = {TABLES * task};
              return Iterators.flatMap(
                  own.next(),
                  parts -> {
                    long order = next[0]++;
                    return Iterators.map(
                        IntStream.range(0, parts.length)
                            .filter(bucket -> parts[bucket].keys().length > 0)
                            .iterator(),
                        bucket ->
                            new Tuple2<>(
                                bucket * ofBucket + order, new Piece(bucket, parts[bucket])));
                  });
            },
            false);
    JavaRDD<Piece> routed = RowPartitioner.even(ofBucket * each * reducers, reducers).route(pieces);
    SumByKey light = new SumByKey(label, width, null);
    Jobs.Task<Piece, SerializedValue<R>> reduce =
        (partition, sorted) -> new SerializedValue<>(reducer.reduce(light.byBucket(sorted)));
    return Jobs.removingShuffles(routed, tables, () -> Jobs.run(routed, label, reduce)).stream()
        .map(SerializedValue::open)
        .toList();
  }

  /** One table's part of a bucket. Kryo could not serialise a record. */
  private static final class Piece implements Serializable {
    private static final long serialVersionUID = 1L;
    final int bucket;
    final long[] keys;
    final double[] sums;

    Piece(int bucket, KeyedSums.Packed part) {
      this.bucket = bucket;
      keys = part.keys();
      sums = part.sums();
    }
  }

  private Iterator<KeyedSums> byBucket(Iterator<Piece> sorted) {
    Piece[] ahead = {sorted.hasNext() ? sorted.next() : null};
    return Iterators.generate(
        () -> {
          if (ahead[0] == null) {
            return Optional.empty();
          }
          KeyedSums table = new KeyedSums(width);
          for (int bucket = ahead[0].bucket;
              ahead[0] != null && ahead[0].bucket == bucket;
              ahead[0] = sorted.hasNext() ? sorted.next() : null) {
            table.add(new KeyedSums.Packed(ahead[0].keys, ahead[0].sums));
          }
          return Optional.of(table);
        });
  }

  private KeyedSums merged(Iterator<KeyedSums.Packed> parts) {
    KeyedSums table = new KeyedSums(width);
    parts.forEachRemaining(table::add);
    return table;
  }

  /** Returns a task's tables, each split into buckets. A table ends when it is full. */
  private Iterator<KeyedSums.Packed[]> tables(Iterator<Block> blocks, int buckets) {
    return Iterators.generate(
        new Supplier<>() {
          private final long[] keys = new long[Math.max(1, 4_096 / (width + 1))];
          private final double[] vectors = new double[keys.length * width];
          private Reader reader;
          private int next;
          private int end;

          @Override
          public Optional<KeyedSums.Packed[]> get() {
            KeyedSums table = new KeyedSums(width);
            int most = Math.max(1, HELD / (width + 1));
            while (table.size() < most && (next < end || blocks.hasNext())) {
              if (next == end) {
                Block block = blocks.next();
                reader = adder.open(block);
                next = 0;
                end = block.rows();
              }
              int count = Math.min(keys.length, end - next);
              for (int k = 0; k < count; k++) {
                keys[k] = reader.read(next++, vectors, k * width);
              }
              table.add(keys, vectors, count);
            }
            return table.size() == 0 ? Optional.empty() : Optional.of(table.split(buckets));
          }
        });
  }
}
