package dev.descent.selection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.kernel.Block;
import dev.descent.spark.CachedBlocks;
import dev.descent.spark.PreparedRows;
import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaSparkContext;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** How rows are drawn into folds where no column names them. */
class FoldsTest {
  @TempDir Path scratch;

  private Finished fit(String header, List<String> rows, String options) {
    Path data = Texts.write(scratch, "t.csv", header + "\n" + String.join("\n", rows) + "\n");
    return Finished.run(scratch, "fit --label y --data", data, options).converged();
  }

  /**
   * Each of 2,400 levels has 20 labels of 0 or 1, so no kind of row is common. In random folds a
   * level's mean is estimated from about 15 rows, which adds 1/15 to the noise's variance. Copies
   * that stayed together would add far more, and copies dealt out evenly would add nothing.
   */
  @Test
  @Tag("slow")
  void copiesOfARowFallIntoFoldsAtRandomWhateverTheirOrderAndPartitions() {
    Random random = new Random(1);
    List<String> rows = new ArrayList<>();
    for (int i = 0; i < 48_000; i++) {
      int level = i / 20;
      rows.add("L" + level + "," + (random.nextDouble() < (level % 2 == 0 ? 0.2 : 0.8) ? 1 : 0));
    }
    String options = "--l2 1,1e-7 --scaling diagonal";
    double[] losses = fit("g,y", rows, options + " --partitions 1").path("cv_loss");
    assertThat(losses[1]).isCloseTo(0.2 * 0.8 / 2 * (1 + 1.0 / 15), within(0.002));
    Collections.shuffle(rows, random);
    assertThat(fit("g,y", rows, options + " --partitions 5").path("cv_loss"))
        .containsExactly(losses, within(1e-7));
  }

  /** So many rows take several tasks of the shuffle. */
  @Test
  @Tag("slow")
  void everyCopyGetsAHashOfItsOwnAndTheSameOnesInAnyPartitions() {
    long[] hashes = numberedHashes(1);
    assertThat(IntStream.range(1, hashes.length).filter(k -> hashes[k] != hashes[k - 1]).count())
        .isEqualTo(1_200_000 - 1);
    assertThat(Arrays.mismatch(numberedHashes(4), hashes)).isEqualTo(-1);
  }

  private static long[] numberedHashes(int partitions) {
    List<Block> blocks =
        IntStream.range(0, 6)
            .mapToObj(k -> new Random(k).ints(200_000, 0, 500_000).asDoubleStream().toArray())
            .map(Block::column)
            .toList();
    JavaSparkContext spark = JavaSparkContext.fromSparkContext(Spark.session().sparkContext());
    try (PreparedRows rows =
            (PreparedRows)
                CachedBlocks.of(spark.parallelize(blocks, partitions), partitions, j -> "x");
        PreparedRows numbered = rows.numbered(InvariantHash.of(rows, 0))) {
      return numbered.cachedBlocks().collect().stream()
          .flatMapToLong(block -> IntStream.range(0, block.rows()).mapToLong(block::group))
          .sorted()
          .toArray();
    }
  }

  /** Only two rows have the rare label, and chance would put both in one fold every other time. */
  @ParameterizedTest
  @CsvSource({"logistic, 1, 1", "multinomial, 2, 2", "poisson, 1, 3", "tweedie, 0.5, 70"})
  void aRareLabelIsSpreadOverTheFolds(String loss, String one, String other) {
    for (int seed = 0; seed < 4; seed++) {
      Random random = new Random(seed);
      List<String> rows = new ArrayList<>();
      for (int i = 0; i < 240; i++) {
        String usual = loss.equals("multinomial") && i % 2 == 0 ? "1" : "0";
        rows.add(random.nextInt(1000) + "," + (i == 7 ? one : i == 200 ? other : usual));
      }
      String options = "--l2 1e9,1e8 --folds 2 --loss " + loss;
      double[] losses = fit("x,y", rows, options).path("cv_loss");
      assertThat(Arrays.stream(losses)).hasSize(2).allMatch(Double::isFinite);
      if (seed == 0) {
        Collections.reverse(rows);
        assertThat(fit("x,y", rows, options + " --partitions 3").path("cv_loss"))
            .containsExactly(losses, within(1e-6));
      }
    }
  }

  @Test
  void equalRowsOfARareClassAreDealtEvenly() {
    // Each fold trains on 2 of 40 rows, so its constant is that of all rows.
    List<String> rows = IntStream.range(0, 60).mapToObj(i -> i < 3 ? "0,1" : i + ",0").toList();
    assertThat(
            fit(
                    "x,y",
                    rows,
                    "--loss logistic --l1 100,50 --folds 3 --partitions 2 --placement executors")
                .path("cv_loss")[0])
        .isCloseTo(-0.05 * Math.log(0.05) - 0.95 * Math.log(0.95), within(1e-7));
  }

  @Test
  void aClassOfOneRowIsRefusedWithThatRow() {
    Outputs.of(
            "fit --label y --loss logistic --l2 auto --data",
            Texts.write(scratch, "one.csv", "x,y\n1,a\n2,a\n3,b\n4,a\n5,a\n6,a\n7,a\n8,a\n"))
        .refuses("class 'b'", "row 3", "only row");
  }
}
