package dev.descent.scoring.groups;

import dev.descent.base.Iterators;
import dev.descent.input.features.GroupKeys;
import dev.descent.output.ResultTable;
import dev.descent.spark.RowPartitioner;
import java.io.Serializable;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.lang3.ArrayUtils;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.UnsafeProjection;
import org.apache.spark.sql.catalyst.expressions.UnsafeRow;
import scala.Tuple2;

/**
 * Brings each partition of a table the models of its groups. The rows stay where they are, in their
 * order: only their distinct keys are shuffled to the models, and those are sent back.
 *
 * @param takesBase whether a level that a group has not seen is taken for the base
 */
public record ModelJoin(ResultTable models, GroupKeys.Columns keys, int labels, boolean takesBase) {
  private static final int MODELS_OF_A_TASK = 200_000;

  /** The keys that one partition asks one bucket for. Kryo could not serialise a record. */
  private static final class Question implements Serializable {
    private static final long serialVersionUID = 1L;

    final int source;
    final String[] keys;

    Question(int source, String[] keys) {
      this.source = source;
      this.keys = keys;
    }
  }

  /** Some keys, each with the bytes of its rows in the table of models. */
  static final class Answer implements Serializable {
    private static final long serialVersionUID = 1L;

    final String[] keys;
    final byte[][][] rows;

    Answer(String[] keys, byte[][][] rows) {
      this.keys = keys;
      this.rows = rows;
    }
  }

  /** Returns the partitions with their models. Each is read twice. */
  public JavaRDD<Cursor> onto(JavaRDD<Cursor> cursors) {
    GroupKeys.Columns columns = keys;
    int count = labels;
    boolean lenient = takesBase;
    int sources = cursors.getNumPartitions();
    if (sources == 0) {
      return cursors;
    }
    int buckets =
        (int)
            Math.max(
                Math.min(cursors.context().defaultParallelism(), 1 + models.rows() / 1_000),
                models.rows() / MODELS_OF_A_TASK);
    JavaRDD<Question> questions =
        RowPartitioner.send(
            cursors.mapPartitionsWithIndex(
                (source, cursor) -> ask(source, cursor.next(), columns, buckets), false),
            buckets);
    JavaRDD<byte[]> rows =
        RowPartitioner.send(
            models
                .frame()
                .get()
                .queryExecution()
                .toRdd()
                .toJavaRDD()
                .mapPartitions(all -> keyed(all, buckets)),
            buckets);
    return cursors.zipPartitions(
        RowPartitioner.send(questions.zipPartitions(rows, ModelJoin::answer), sources),
        (cursor, answers) -> {
          Cursor unread = cursor.next();
          GroupKeys ofRows = new GroupKeys(columns, unread.cells());
          JoinedModels joined = new JoinedModels(answers, ofRows, count, lenient);
          return List.of(unread.with(Optional.of(joined))).iterator();
        });
  }

  private static long bucketOf(String key, int buckets) {
    return Math.floorMod(GroupKeys.hash(key), buckets);
  }

  private static Iterator<Tuple2<Long, Question>> ask(
      int source, Cursor cursor, GroupKeys.Columns columns, int buckets) {
    GroupKeys keys = new GroupKeys(columns, cursor.cells());
    BitSet met = new BitSet();
    while (cursor.cells().nextBatch()) {
      for (int group : keys.of(IntStream.range(0, cursor.cells().rows()).toArray())) {
        met.set(group);
        // Whole rows are held until they are taken.
        InternalRow unused = cursor.nextRow().get();
      }
    }
    return met.stream()
        .mapToObj(keys::key)
        .collect(Collectors.groupingBy(key -> bucketOf(key, buckets)))
        .entrySet()
        .stream()
        .map(
            bucket ->
                new Tuple2<>(
                    bucket.getKey(),
                    new Question(source, bucket.getValue().toArray(String[]::new))))
        .iterator();
  }

  private static Iterator<Tuple2<Long, byte[]>> keyed(Iterator<InternalRow> rows, int buckets) {
    UnsafeProjection packed = UnsafeProjection.create(GroupModel.SCHEMA);
    return Iterators.map(
        rows,
        row ->
            new Tuple2<>(
                bucketOf(row.getUTF8String(0).toString(), buckets),
                packed.apply(row).copy().getBytes()));
  }

  private static Iterator<Tuple2<Long, Answer>> answer(
      Iterator<Question> questions, Iterator<byte[]> rows) {
    Map<String, byte[][]> byKey = new HashMap<>();
    UnsafeRow row = new UnsafeRow(GroupModel.SCHEMA.size());
    rows.forEachRemaining(
        bytes -> {
          row.pointTo(bytes, bytes.length);
          byKey.merge(row.getUTF8String(0).toString(), new byte[][] {bytes}, ArrayUtils::addAll);
        });
    byte[][] none = new byte[0][];
    return Iterators.map(
        questions,
        question -> {
          byte[][][] found = new byte[question.keys.length][][];
          Arrays.setAll(found, k -> byKey.getOrDefault(question.keys[k], none));
          return new Tuple2<>((long) question.source, new Answer(question.keys, found));
        });
  }
}
