package dev.descent.spark.runtime;

import java.util.List;
import org.apache.spark.Partition;
import org.apache.spark.rdd.PartitionCoalescer;
import org.apache.spark.rdd.PartitionGroup;
import org.apache.spark.rdd.RDD;
import scala.math.Equiv;

/** Joins and reorders the partitions of an RDD, without a shuffle. */
// Spark 3.5 needs a scala.Serializable, which Scala 2.13 lacks. Equiv is serialisable in both.
public final class Coalescer implements PartitionCoalescer, Equiv<Partition> {
  private static final long serialVersionUID = 1L;

  private final transient List<int[]> members;

  private Coalescer(List<int[]> members) {
    this.members = members;
  }

  /** Returns an RDD with one partition for each array, which lists the partitions that it reads. */
  public static <T> RDD<T> join(RDD<T> parent, List<int[]> members) {
    return parent.coalesce(members.size(), false, scala.Option.apply(new Coalescer(members)), null);
  }

  @Override
  public PartitionGroup[] coalesce(int maxPartitions, RDD<?> parent) {
    Partition[] all = parent.partitions();
    PartitionGroup[] groups = new PartitionGroup[members.size()];
    for (int k = 0; k < groups.length; k++) {
      groups[k] = new PartitionGroup(scala.Option.empty());
      for (int member : members.get(k)) {
        groups[k].partitions().$plus$eq(all[member]);
      }
    }
    return groups;
  }

  @Override
  public boolean equiv(Partition one, Partition other) {
    return one.index() == other.index();
  }
}
