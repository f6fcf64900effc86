package dev.descent.spark;

import static org.assertj.core.api.Assertions.assertThat;

import dev.descent.base.Vec;
import dev.descent.rows.Merger;
import dev.descent.rows.Pass;
import dev.descent.testing.Spark;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.spark.SparkEnv;
import org.apache.spark.storage.RDDBlockId;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** Each way of reducing a pass, on real jobs of more tasks than one node of the tree merges. */
class ReductionTest {
  private static final int TASKS = 37;

  /**
   * Each task's result is drawn from its one item, with sizes for which the order of a sum matters.
   */
  private record Drawn(Merger merger, long length) implements Pass<Integer> {
    double[] of(int seed) {
      Random random = new Random(seed);
      return Vec.of(
          (int) length,
          j -> random.nextInt(seed % 3 + 1) > 0 ? 0 : Math.exp(5 * random.nextGaussian()));
    }

    @Override
    public Work<Integer> start(long firstRow) {
      int[] seed = {-1};
      return new Work<>(
          item -> seed[0] = item, () -> seed[0] < 0 ? new double[(int) length] : of(seed[0]));
    }

    @Override
    public String label() {
      return "drawn";
    }
  }

  private static CachedRows<Integer> items() {
    CachedRows<Integer> rows =
        new CachedRows<>(
            Spark.context().parallelize(IntStream.range(0, TASKS).boxed().toList(), TASKS));
    rows.count();
    return rows;
  }

  private static double[] run(Reduction way, CachedRows<Integer> rows, Drawn pass) {
    return way.run(rows, pass, (firstRow, items) -> pass.over(items, firstRow), pass.label());
  }

  /** Merges each 16 in order, and then their results. */
  private static double[] expected(Drawn pass) {
    return IntStream.of(0, 16, 32)
        .mapToObj(
            from ->
                IntStream.range(from, Math.min(TASKS, from + 16))
                    .mapToObj(pass::of)
                    .reduce(pass.merger::merge)
                    .orElseThrow())
        .reduce(pass.merger::merge)
        .orElseThrow();
  }

  @ParameterizedTest
  @EnumSource(Merger.Entrywise.class)
  void everyWayGivesTheSameBitsEvenAfterALoss(Merger.Entrywise merger) {
    Drawn pass = new Drawn(merger, merger.width * 20_011L);
    try (CachedRows<Integer> rows = items()) {
      for (Reduction way : Reduction.values()) {
        SparkEnv.get().blockManager().removeBlock(new RDDBlockId(rows.rdd().id(), 20), true);
        assertThat(run(way, rows, pass)).as(way.name()).isEqualTo(expected(pass));
      }
      assertThat(rows.gather(1, 2).run(pass)).isEqualTo(expected(pass));
    }
  }

  @Test
  void aTreeMergesResultsInTheirOrder() {
    Drawn pass = new Drawn((total, part) -> Vec.join(List.of(total, part)), 3);
    try (CachedRows<Integer> rows = items()) {
      assertThat(run(Reduction.TREE, rows, pass))
          .isEqualTo(Vec.join(IntStream.range(0, TASKS).mapToObj(pass::of).toList()));
    }
  }

  @ParameterizedTest
  @CsvSource({
    "64, 100, true, DIRECT",
    "2, 1000000, true, DIRECT",
    "64, 100000, true, SLICES",
    "64, 100000, false, TREE",
    "2, 9000000, true, SLICES"
  })
  void manyLargeResultsAreMergedOnTheExecutors(int tasks, long length, boolean sum, Reduction way) {
    Drawn pass = new Drawn(sum ? Merger.Entrywise.SUM : (total, part) -> total, length);
    assertThat(Reduction.choose(pass, tasks, 8 * length * tasks, 100 << 20)).isEqualTo(way);
  }
}
