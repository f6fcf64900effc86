package dev.descent.input;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import java.nio.file.Path;
import java.util.Set;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Columns with more different texts than a dictionary, or one job's results, may hold. */
class ManyLevelsTest {
  @TempDir Path scratch;

  private static void view(int rows, int partitions, String... columns) {
    Spark.session()
        .range(0, rows, 1, partitions)
        .selectExpr(columns)
        .createOrReplaceTempView("many");
  }

  @ParameterizedTest
  @Tag("slow")
  @ValueSource(ints = {1, 40})
  void anIdentifierIsLeftOutAndACategoryKeepsALevelOfTheLastRow(int partitions) {
    // The padding makes the profiles too large to return with their tasks.
    view(
        150_000,
        partitions,
        "rpad(concat('id', id), 500, 'x') AS key",
        "IF(id = 149999, 'last', concat('k', id % 3)) AS k",
        "id % 3 + 10 * (id DIV 149999) AS y");
    Finished run = Finished.run(scratch, "fit --label y --table many").converged();
    assertThat(run.warnings()).contains("Column 'key' is left out");
    assertThat(run.solution()).containsOnlyKeys("(intercept)", "k=k1", "k=k2", "k=last");
    assertThat(run.solution().get("k=last")).isCloseTo(12, within(1e-9));
  }

  @Test
  void amountsThatAllDifferAreNumbers() {
    view(130_000, 1, "concat('$', id) AS x", "string(3 * id + 1) AS y");
    assertThat(Finished.run(scratch, "fit --label y --table many").converged().x())
        .containsExactly(new double[] {1, 3}, within(1e-8));
  }

  @Test
  void numbersAsTextThatAllDifferAreNumbersAndTheirStrayTextIsNamed() {
    view(130_000, 1, "IF(id = 120000, 'oops', CAST(id / 4 AS STRING)) AS x", "string(id) AS y");
    Outputs.of("fit --label y --table many")
        .refuses("row 120001, column 'x': 'oops' is not a number");
    assertThat(Finished.run(scratch, "fit --label y --table many --na oops").converged().x())
        .containsExactly(new double[] {0, 4}, within(1e-8));
  }

  @Test
  void theFirstBadCellWinsThoughALaterPartitionFailsSooner() {
    view(400_000, 2, "id AS x", "id % 5 AS y", "IF(id IN (199999, 200000), -id, 1) AS w");
    Outputs.of("fit --label y --weight w --table many")
        .refuses("Partition 0, row 200000, column 'w': the weight -199999 is negative");
  }

  @Test
  void aRefusedTableLeavesNothingInTheCache() {
    Set<Integer> before = Set.copyOf(Spark.context().getPersistentRDDs().keySet());
    view(100, 2, "IF(id = 70, 'oops', CAST(id AS STRING)) AS x", "string(id) AS y");
    Outputs.of("fit --label y --table many").refuses("'oops'");
    Outputs.of("fit --label y --table many --na oops").exits(0);
    assertThat(Spark.context().getPersistentRDDs().keySet()).isSubsetOf(before);
  }
}
