package dev.descent.spark;

import dev.descent.rows.Partitions;
import dev.descent.spark.internals.CachedPartitions;
import java.util.Arrays;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.Optional;
import org.apache.spark.Dependency;
import org.apache.spark.InterruptibleIterator;
import org.apache.spark.Partition;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.rdd.RDD;
import org.apache.spark.util.LongAccumulator;
import scala.Option;
import scala.reflect.ClassTag$;

/**
 * The result of a task on each group of cached partitions. This RDD has no parent: its tasks take
 * their rows straight from Spark's cache. So they carry neither the lineage of the reader nor
 * anything about other partitions, and the driver looks up one location for each group.
 *
 * <p>Such a task cannot compute a lost partition again. It counts the loss and reads no further,
 * and the caller must then discard what the job has returned.
 */
final class GroupRdd<T, R> extends RDD<R> {
  private static final long serialVersionUID = 1L;

  private final CachedPartitions<T> cache;
  private final Partitions.Task<T, R> task;
  private final LongAccumulator losses;
  private final transient Partition[] groups;

  /** The partitions {@code [from, to)}. */
  private record Group(int index, int from, int to, long firstRow) implements Partition {}

  /** Takes the index of each group's first row. */
  GroupRdd(JavaRDD<T> cached, TaskGroups layout, long[] firstRows, Partitions.Task<T, R> task) {
    super(
        cached.context(),
        Option.<Dependency<?>>empty().toList(),
        ClassTag$.MODULE$.apply(Object.class));
    cache = CachedPartitions.of(cached);
    this.task = task;
    losses = cached.context().longAccumulator();
    int[] starts = layout.starts();
    groups = new Partition[layout.count()];
    Arrays.setAll(groups, k -> new Group(k, starts[k], starts[k + 1], firstRows[k]));
  }

  /** Returns whether every task so far has found all its rows. */
  boolean wasComplete() {
    return losses.sum() == 0;
  }

  @Override
  public Partition[] getPartitions() {
    return groups;
  }

  @Override
  public scala.collection.immutable.List<String> getPreferredLocations(Partition group) {
    return cache.location(((Group) group).from).toList();
  }

  @Override
  public scala.collection.Iterator<R> compute(Partition partition, TaskContext context) {
    Group group = (Group) partition;
    return Option.apply(task.run(group.firstRow, new Items(group, context))).iterator();
  }

  private final class Items implements Iterator<T> {
    private final TaskContext context;
    private final int end;
    private int next;
    private scala.collection.Iterator<T> current = Option.<T>empty().iterator();

    Items(Group group, TaskContext context) {
      this.context = context;
      next = group.from;
      end = group.to;
    }

    @Override
    public boolean hasNext() {
      while (!current.hasNext() && next < end) {
        Optional<scala.collection.Iterator<T>> found = cache.read(next++);
        if (found.isEmpty()) {
          losses.add(1);
          next = end;
        } else {
          current = new InterruptibleIterator<>(context, found.get());
        }
      }
      return current.hasNext();
    }

    @Override
    public T next() {
      if (!hasNext()) {
        throw new NoSuchElementException();
      }
      return current.next();
    }
  }
}
