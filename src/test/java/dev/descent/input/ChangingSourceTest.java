package dev.descent.input;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.descent.base.RunException;
import dev.descent.family.Squared;
import dev.descent.input.features.Roles;
import dev.descent.input.text.ReadOptions;
import dev.descent.problem.Model;
import dev.descent.problem.Penalty;
import dev.descent.testing.Finished;
import dev.descent.testing.Spark;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A source that gives other rows when it is read again, as a sample without a seed does. */
class ChangingSourceTest {
  private static final AtomicInteger READINGS = new AtomicInteger();

  private static Row row(int i, String change) {
    return RowFactory.create(
        i == 3 && change.equals("missing") ? null : Double.valueOf(i),
        i == 3 && change.equals("level") ? "new" : "k" + i % 2,
        2.0 * i);
  }

  private static void createView(String change) {
    READINGS.set(0);
    Spark.session()
        .createDataFrame(
            Spark.context()
                .parallelize(List.of(0), 1)
                .flatMap(
                    any -> {
                      String now = READINGS.getAndIncrement() == 0 ? "none" : change;
                      return IntStream.range(
                              0, now.equals("more") ? 27 : now.equals("fewer") ? 12 : 20)
                          .mapToObj(i -> row(i, now))
                          .iterator();
                    }),
            StructType.fromDDL("x DOUBLE, k STRING, y DOUBLE"))
        .createOrReplaceTempView("changing");
  }

  @ParameterizedTest
  @ValueSource(strings = {"fit --label y", "minimize --function (y-a*x)^2 --start a=0"})
  void theRunUsesTheRowsOfItsOnlyReading(String command, @TempDir Path scratch) {
    createView("more");
    assertThat(Finished.run(scratch, command, "--table changing").converged().count("rows"))
        .isEqualTo(20);
    assertThat(READINGS).hasValue(1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '!',
      value = {
        "more! had 20 rows, and now has 27", "fewer! had 20 rows, and now has 12",
        "level! had 20 usable rows, and now has 19", "missing! had 20 usable rows, and now has 19"
      })
  void theRunFailsAndSaysSoIfThatReadingIsLost(String change, String words) {
    createView(change);
    try (TrainingData data =
        TrainingData.read(
            Spark.context(),
            new Origin.Catalog("changing", Map.of()),
            ReadOptions.AUTO,
            new Roles("y", "", ""),
            Model.of(new Squared(), Penalty.NONE, true),
            Optional.empty())) {
      Spark.context().getPersistentRDDs().values().stream()
          .filter(rdd -> "Descent table".equals(rdd.name()))
          .forEach(rdd -> rdd.unpersist(true));
      assertThatThrownBy(() -> data.prepare(0))
          .isInstanceOf(RunException.class)
          .hasMessageContainingAll("The table changing has changed between two readings", words);
    }
  }
}
