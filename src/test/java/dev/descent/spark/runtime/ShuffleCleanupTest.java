package dev.descent.spark.runtime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.descent.testing.Spark;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Semaphore;
import org.apache.spark.MapOutputTrackerMaster;
import org.apache.spark.ShuffleDependency;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.api.java.JavaRDD;
import org.junit.jupiter.api.Test;
import scala.Tuple2;

class ShuffleCleanupTest {
  private static final Semaphore TASKS_BEGUN = new Semaphore(0);
  private static final Semaphore MAY_END = new Semaphore(0);

  private static JavaPairRDD<Integer, Integer> shuffled(JavaRDD<Integer> rows) {
    return rows.mapToPair(k -> new Tuple2<>(k, k)).reduceByKey(Integer::sum, 1);
  }

  private static List<Integer> sum(JavaPairRDD<Integer, Integer> pairs, JavaRDD<Integer> rows) {
    JavaRDD<Integer> sums = pairs.values();
    return Jobs.removingShuffles(sums, rows, () -> Jobs.values(sums, "a sum"));
  }

  private static boolean isRegistered(JavaPairRDD<?, ?> pairs) {
    return ((MapOutputTrackerMaster) pairs.context().env().mapOutputTracker())
        .containsShuffle(
            ((ShuffleDependency<?, ?, ?>) pairs.rdd().dependencies().head()).shuffleId());
  }

  @Test
  void theShuffleOfAFinishedJobIsRemoved() {
    JavaRDD<Integer> rows = Spark.context().parallelize(Collections.nCopies(3, 2), 3);
    JavaPairRDD<Integer, Integer> pairs = shuffled(rows);

    assertThat(sum(pairs, rows)).containsExactly(6);
    assertThat(isRegistered(pairs)).isFalse();
  }

  /** Spark 4.0 shuts down when a map task reports to a shuffle that is not registered. */
  @Test
  void theShuffleOfAnInterruptedJobStaysRegisteredForItsRunningTasks() throws InterruptedException {
    JavaRDD<Integer> rows =
        Spark.context()
            .parallelize(List.of(1), 1)
            .map(
                k -> {
                  TASKS_BEGUN.release();
                  MAY_END.acquire();
                  return k;
                });
    JavaPairRDD<Integer, Integer> pairs = shuffled(rows);
    FutureTask<List<Integer>> run = new FutureTask<>(() -> sum(pairs, rows));
    Thread caller = new Thread(run);
    caller.start();
    TASKS_BEGUN.acquire();
    caller.interrupt();

    try {
      assertThatThrownBy(run::get).hasCauseInstanceOf(InterruptedException.class);
      assertThat(isRegistered(pairs)).isTrue();
    } finally {
      MAY_END.release();
    }
    assertThat(Spark.context().parallelize(List.of(1, 2)).count()).isEqualTo(2);
  }
}
