package dev.descent.input;

import static org.assertj.core.api.Assertions.assertThat;

import dev.descent.input.features.Roles;
import dev.descent.input.text.ReadOptions;
import dev.descent.spark.runtime.ReadingProgress;
import dev.descent.testing.CountingStore;
import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** How often a source is read, and how much of it. */
class ReadOnceTest {
  private static final int ROWS = 40_000;

  @TempDir static Path scratch;
  private static Path table;

  /** What the tasks of a command have read from the files. */
  private record Reading(long rows, long bytes) {}

  /** The column "amount" is coerced, "k" has missing values, and "code" has leading zeros. */
  @BeforeAll
  static void write() {
    table = scratch.resolve("table");
    Stream<String> noise =
        IntStream.range(0, 20).mapToObj(j -> "rand(%d) AS noise%d".formatted(j, j));
    Stream<String> used =
        Stream.of(
            "uuid() AS key",
            "rand(30) AS x",
            "IF(id % 50 = 0, NULL, concat('k', id % 7)) AS k",
            "concat('$', id % 90) AS amount",
            "lpad(id % 11, 3, '0') AS code",
            "rand(31) AS y");
    Spark.session()
        .range(0, ROWS, 1, 3)
        .selectExpr(Stream.concat(used, noise).toArray(String[]::new))
        .write()
        .parquet(table.toString());
  }

  private static Reading reading(Object... command) throws Exception {
    AtomicLong rows = new AtomicLong();
    SparkListener listener =
        new SparkListener() {
          @Override
          public void onTaskEnd(SparkListenerTaskEnd task) {
            task.taskInfo()
                .accumulables()
                .foreach(
                    update ->
                        update.name().contains("number of output rows")
                            ? rows.addAndGet((Long) update.update().get())
                            : 0);
          }
        };
    Spark.context().sc().listenerBus().waitUntilEmpty();
    Spark.context().sc().addSparkListener(listener);
    long before = CountingStore.BYTES.get();
    try {
      Outputs.of(command).exits(0);
      Spark.context().sc().listenerBus().waitUntilEmpty();
    } finally {
      Spark.context().sc().removeSparkListener(listener);
    }
    return new Reading(rows.get(), CountingStore.BYTES.get() - before);
  }

  private static long bytesOfTable() {
    return Texts.list(table).stream().mapToLong(file -> file.toFile().length()).sum();
  }

  private static Stream<Object> source(String kind) {
    String path = CountingStore.address(table);
    return kind.equals("files")
        ? Stream.of("--data", path)
        : Stream.of("--sql", Outputs.one("SELECT * FROM parquet.`" + path + "`"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"files", "query"})
  void aFitReadsEachRowOnceThoughItsColumnsNeedSeveralProfiles(String kind) throws Exception {
    Reading reading = reading(Stream.concat(Stream.of("fit --label y"), source(kind)).toArray());
    assertThat(reading.rows).isEqualTo(ROWS);
    assertThat((double) reading.bytes / bytesOfTable()).isBetween(0.9, 1.1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"files", "query"})
  void aFitReadsOnlyTheBytesOfTheNamedColumns(String kind) throws Exception {
    Reading reading =
        reading(Stream.concat(Stream.of("fit --label y --features x"), source(kind)).toArray());
    assertThat(reading.rows).isEqualTo(ROWS);
    // Two columns of random doubles, and the footers.
    assertThat(reading.bytes).isBetween(2L * 8 * ROWS, (long) (1.3 * 2 * 8 * ROWS));
  }

  @Test
  void aQueryThatFiltersIsReadOnceToo() throws Exception {
    String query = "SELECT * FROM parquet.`" + CountingStore.address(table) + "` WHERE x > 0.1";
    assertThat(reading("fit --label y --features x,k --sql", Outputs.one(query)).bytes)
        .isBetween(2L * 8 * ROWS, (long) (1.4 * 2 * 8 * ROWS));
  }

  @ParameterizedTest
  @CsvSource({"7, 1", "07, 2"})
  void aTextFileIsReadAgainOnlyIfItsFirstRowsMislead(String lastCode, int readings)
      throws Exception {
    Path file =
        Texts.table(
            scratch,
            "x,k,code,y",
            200_000,
            i ->
                List.of(
                    i % 97 / 8.0,
                    i % 1000 == 999 ? "NA" : "k" + i % 5,
                    i == 199_999 ? lastCode : 10 + i % 3,
                    i % 13));
    assertThat(
            (double) reading("fit --label y --data", CountingStore.address(file)).bytes
                / Files.size(file))
        .isBetween(1.0 * readings, readings + 0.6);
  }

  @Test
  void eachPartOfThePredictionsIsMovedOnceByItsTaskAndOnceByTheDriver() {
    Path model = Finished.run(scratch, "fit --label y --features x,k --data", table).folder();
    Path out = scratch.resolve("predictions");
    CountingStore.MOVED.clear();
    Outputs.of("predict --model", model, "--data", table, "--out", CountingStore.address(out))
        .exits(0);
    List<String> parts =
        Texts.list(out).stream()
            .map(file -> file.getFileName().toString())
            .filter(name -> name.startsWith("part-"))
            .toList();
    assertThat(parts)
        .hasSize(3)
        .allSatisfy(
            part -> assertThat(CountingStore.MOVED.get(part)).containsExactly("task", "driver"));
  }

  @Test
  void theProgressOfAReadingEndsAtAllItsRows() {
    for (Path data : List.of(table, Texts.table(scratch, "x,y", ROWS, i -> List.of(i, i % 13)))) {
      List<List<Number>> reports = new CopyOnWriteArrayList<>();
      ReadingProgress.shownBy(
              (rows, share) -> reports.add(List.of(rows, share)),
              () ->
                  TrainingData.ofExpression(
                      new Origin.Files(data.toString())
                          .open(Spark.context(), ReadOptions.AUTO, List.of("x")),
                      ReadOptions.AUTO,
                      new Roles("", "", ""),
                      List.of("x"),
                      false))
          .close();
      assertThat(reports).last().isEqualTo(List.of((long) ROWS, 1.0));
    }
  }
}
