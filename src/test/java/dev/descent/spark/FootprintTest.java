package dev.descent.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.descent.Descent;
import dev.descent.Solution;
import dev.descent.benchmark.Workload;
import dev.descent.family.Squared;
import dev.descent.input.TrainingData;
import dev.descent.input.features.Roles;
import dev.descent.kernel.Block;
import dev.descent.optimize.Options;
import dev.descent.optimize.Step;
import dev.descent.problem.glm.GradientPass;
import dev.descent.rows.RandomRows;
import dev.descent.rows.SerializedValue;
import dev.descent.spark.runtime.Jobs;
import dev.descent.testing.Spark;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.apache.spark.SparkEnv;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.ml.feature.LabeledPoint;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerJobStart;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.apache.spark.storage.BlockId;
import org.apache.spark.storage.BlockManager;
import org.apache.spark.storage.BroadcastBlockId;
import org.apache.spark.storage.RDDBlockId;
import org.apache.spark.util.SizeEstimator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a run costs Spark, and what it leaves behind. */
class FootprintTest {
  private static final int WIDE = 20_000;
  private static final Options EXACT = Options.defaults().withStep(Step.EXACT).withTolerance(0);

  private final List<Integer> stagesOfJobs = new CopyOnWriteArrayList<>();
  private final AtomicLong resultBytes = new AtomicLong();
  private final AtomicInteger tasks = new AtomicInteger();
  private final SparkListener listener =
      new SparkListener() {
        @Override
        public void onJobStart(SparkListenerJobStart job) {

          stagesOfJobs.add(
              job.properties().getProperty("spark.job.description", "").startsWith("Descent: ")
                  ? job.stageIds().size()
                  : -1);
        }

        @Override
        public void onTaskEnd(SparkListenerTaskEnd task) {
          tasks.incrementAndGet();
          resultBytes.set(task.taskMetrics() == null ? 0 : task.taskMetrics().resultSize());
        }
      };

  @BeforeEach
  void listen() throws Exception {
    Spark.context().sc().listenerBus().waitUntilEmpty();
    Spark.context().sc().addSparkListener(listener);
  }

  @AfterEach
  void stopListening() {
    Spark.context().sc().removeSparkListener(listener);
  }

  private static JavaRDD<LabeledPoint> diagonal(int size, int partitions) {
    return Spark.context()
        .parallelize(IntStream.range(0, size).boxed().toList(), partitions)
        .map(
            i ->
                new LabeledPoint(
                    1, Vectors.sparse(size, new int[] {i}, new double[] {1 + i * 7.0})));
  }

  @ParameterizedTest
  @ValueSource(strings = {"spd", "least-squares"})
  void anIterationIsOneLabelledJobOfOneStage(String form) throws Exception {
    Solution solution =
        Descent.create()
            .withForm(form)
            .withPlacement("executors")
            .withOptions(EXACT.withMaxIterations(120))
            .solve(diagonal(50, 3));
    Spark.context().sc().listenerBus().waitUntilEmpty();
    assertThat(solution.result().iterations()).isEqualTo(120);
    assertThat(stagesOfJobs)
        .hasSizeBetween(120, (int) (1.05 * 120) + 5)
        .containsOnly(1)
        .hasSize((int) solution.result().passes());
  }

  @Test
  void aTaskOfAnSpdSystemReturnsOnlyItsSlice() throws Exception {
    Descent.create()
        .withPlacement("executors")
        .withOptions(EXACT.withMaxIterations(2))
        .solve(diagonal(WIDE, 8));
    Spark.context().sc().listenerBus().waitUntilEmpty();
    assertThat(resultBytes.get()).isBetween(8L * WIDE / 2, 8L * WIDE / 2 + 5_000);
  }

  /**
   * Spark's own broadcasts of task code wait for the garbage collector, so only ours are counted.
   */
  private static long ourBroadcasts() {
    BlockManager blocks = SparkEnv.get().blockManager();
    List<BlockId> ids = new ArrayList<>();
    blocks
        .getMatchingBlockIds(
            id -> id instanceof BroadcastBlockId broadcast && broadcast.field().isEmpty())
        .foreach(ids::add);
    return ids.stream()
        .filter(
            id ->
                blocks
                    .memoryStore()
                    .getValues(id)
                    .exists(values -> values.next() instanceof SerializedValue<?>))
        .count();
  }

  @ParameterizedTest
  @ValueSource(strings = {"nowhere", "driver", "executor", "input"})
  void noBlockOrBroadcastOutlivesARunThatFailsIn(String place) throws InterruptedException {
    Set<Integer> cachedBefore = Set.copyOf(Spark.context().getPersistentRDDs().keySet());
    AtomicInteger cachedDuring = new AtomicInteger();
    Descent descent =
        Descent.create()
            .withPlacement("executors")
            .withOptions(
                EXACT
                    .withMaxIterations(4)
                    .withObserver(
                        at -> {
                          cachedDuring.set(Spark.context().getPersistentRDDs().size());
                          if (place.equals("driver") && at.iteration() == 2) {
                            throw new IllegalStateException("observer");
                          }
                        }));
    switch (place) {
      case "nowhere" -> {
        descent.withPartitions(3).solve(diagonal(WIDE, 2));
        assertThat(cachedDuring.get()).isEqualTo(cachedBefore.size() + 1);
      }
      case "driver" ->
          assertThatThrownBy(() -> descent.solve(diagonal(WIDE, 2))).hasMessage("observer");
      case "input" ->
          assertThatThrownBy(() -> descent.solve(diagonal(WIDE, 2).union(diagonal(3, 1))))
              .hasMessageContaining("differ");
      default ->
          assertThatThrownBy(
                  () ->
                      descent.minimize(
                          diagonal(4, 2),
                          (row, x, gradient) -> {
                            throw new IllegalStateException("loss");
                          },
                          new double[WIDE]))
              .hasMessageContaining("loss");
    }
    for (int wait = 0; wait < 100 && ourBroadcasts() > 0; wait++) {
      Thread.sleep(50);
    }
    assertThat(ourBroadcasts()).isZero();
    assertThat(Set.copyOf(Spark.context().getPersistentRDDs().keySet())).isEqualTo(cachedBefore);
  }

  @Test
  void theCountOfBroadcastsSeesOneOfOurs() {
    Broadcast<SerializedValue<String>> broadcast =
        Spark.context().broadcast(new SerializedValue<>("left behind"));
    assertThat(ourBroadcasts()).isEqualTo(1);
    broadcast.destroy(true);
  }

  @ParameterizedTest
  @CsvSource({"TALL, 30000, 8", "SPARSE, 60000, 12", "CLICKS, 100000, 2.7", "CLAIMS, 100000, 6.4"})
  void cachedBlocksTakeLittleMoreThanTheirEntries(
      Workload workload, int rows, double bytesAnEntry) {
    try (PreparedRows blocks =
        (PreparedRows)
            CachedBlocks.of(
                TrainingData.ofVectors(
                        workload.rows(Spark.session(), rows, 2),
                        "features",
                        new Roles("label", "", ""),
                        new Squared())
                    .blocks(),
                0,
                Integer::toString)) {
      long cached =
          Jobs.run(
                  blocks.cached.rdd(),
                  "measure",
                  (partition, items) -> {
                    List<Block> all = new ArrayList<>();
                    items.forEachRemaining(all::add);
                    return SizeEstimator.estimate(all);
                  })
              .stream()
              .mapToLong(Long::longValue)
              .sum();
      assertThat((double) cached / (bytesAnEntry * (double) blocks.dataset().entries()))
          .isBetween(1.0, 1.1);
    }
  }

  @Test
  void aPassOverManyPartitionsIsOneTaskACore() throws Exception {
    try (PreparedRows rows = RandomRows.of(640, 3).load(64)) {
      Spark.context().sc().listenerBus().waitUntilEmpty();
      tasks.set(0);

      rows.run(GradientPass.product(3, new double[] {1, 2, 3}));
      rows.stats(true);
      rows.sample(0.1);

      Spark.context().sc().listenerBus().waitUntilEmpty();
      assertThat(rows.dataset().partitions()).isEqualTo(64);
      // The columns' statistics have come from the reading.
      assertThat(tasks).hasValue(2 * 2);
    }
  }

  /** Stands for a reader's state, and counts how often a task unpacks it. */
  private record Reader() implements Serializable {
    static final AtomicInteger UNPACKED = new AtomicInteger();

    Reader {
      UNPACKED.incrementAndGet();
    }

    Block read(int row) {
      return Block.column(new double[] {row});
    }
  }

  @Test
  void onlyATaskThatReadsLostRowsAgainCarriesTheirLineage() {
    JavaRDD<Block> blocks =
        Spark.context().parallelize(List.of(1, 2, 3, 4, 5, 6), 6).map(new Reader()::read);
    try (PreparedRows rows = (PreparedRows) CachedBlocks.of(blocks, 6, Integer::toString)) {
      GradientPass sumOfSquares = GradientPass.product(1, new double[] {1});
      Reader.UNPACKED.set(0);

      assertThat(rows.run(sumOfSquares)[0]).isEqualTo(91);
      assertThat(Reader.UNPACKED).hasValue(0);

      SparkEnv.get().blockManager().removeBlock(new RDDBlockId(rows.cachedBlocks().id(), 4), true);
      assertThat(rows.run(sumOfSquares)[0]).isEqualTo(91);
      assertThat(Reader.UNPACKED).hasPositiveValue();
    }
  }
}
