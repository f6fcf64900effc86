package dev.descent.job;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.descent.Descent;
import dev.descent.RowLoss;
import dev.descent.Solution;
import dev.descent.family.Family;
import dev.descent.input.Origin;
import dev.descent.input.TrainingData;
import dev.descent.input.features.Roles;
import dev.descent.input.text.ReadOptions;
import dev.descent.optimize.Minimizer;
import dev.descent.optimize.Objective;
import dev.descent.optimize.Options;
import dev.descent.optimize.Step;
import dev.descent.plan.Placement;
import dev.descent.problem.Model;
import dev.descent.problem.Penalty;
import dev.descent.selection.PenaltyGrid;
import dev.descent.selection.PenaltyPath;
import dev.descent.selection.PenaltySearch;
import dev.descent.testing.Algebra;
import dev.descent.testing.Spark;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.SparkException;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A run ends when it is cancelled, wherever it iterates, and frees its cache. */
class CancellationTest {
  private static final String GROUP = "cancelled";
  private static final CountDownLatch TASK_BEGAN = new CountDownLatch(1);
  private static final CountDownLatch TASK_ENDED = new CountDownLatch(1);

  /** Each way to iterate, under a step so small that no run would end by itself. */
  static Stream<Arguments> runs() {
    double[][] a = {{2, 1}, {1, 3}};
    double[] b = {1, 0};
    Map<String, Function<Descent, Solution>> jobs =
        Map.of(
            "system", descent -> descent.solve(Algebra.rows(a, b, 2)),
            "least squares",
                descent -> descent.withForm("least-squares").solve(Algebra.rows(a, b, 2)),
            "sum",
                descent ->
                    descent.minimize(
                        Spark.context().parallelize(List.of(1, 2), 2),
                        (row, x, gradient) -> {
                          gradient[0] += x[0] - row;
                          return (x[0] - row) * (x[0] - row) / 2;
                        },
                        new double[1]));
    return jobs.keySet().stream().sorted().map(name -> Arguments.of(name, jobs.get(name)));
  }

  /** Returns what a run throws when it is cancelled once, at its third iteration. */
  private static Throwable cancelled(
      Function<Descent, Solution> job, String placement, Runnable cancel) {
    int cached = Spark.context().getPersistentRDDs().size();
    Options endless =
        Options.defaults()
            .withStep(Step.fixed(1e-9))
            .withMaxIterations(Long.MAX_VALUE)
            .withTimeLimit(Duration.ofMinutes(1))
            .withObserver(
                iterate -> {
                  if (iterate.iteration() == 3) {
                    cancel.run();
                  }
                });
    Throwable thrown;
    Spark.context().setJobGroup(GROUP, "a run to cancel");
    try {
      thrown =
          catchThrowable(
              () -> job.apply(Descent.create().withOptions(endless).withPlacement(placement)));
    } finally {
      Thread.interrupted();
      Spark.context().clearJobGroup();
    }
    assertThat(Spark.context().getPersistentRDDs()).hasSize(cached);
    return thrown;
  }

  @ParameterizedTest
  @MethodSource("runs")
  void oneCancelOfItsJobGroupEndsARunOnTheDriver(String name, Function<Descent, Solution> job) {
    assertThat(cancelled(job, "driver", () -> Spark.context().cancelJobGroup(GROUP)))
        .as(name)
        .isInstanceOf(SparkException.class)
        .hasMessageContaining("cancelled");
  }

  @ParameterizedTest
  @MethodSource("runs")
  void anInterruptEndsARunWhereverItIterates(String name, Function<Descent, Solution> job) {
    for (String placement : List.of("driver", "executors")) {
      assertThat(cancelled(job, placement, () -> Thread.currentThread().interrupt()))
          .as(name)
          .isInstanceOf(CancellationException.class);
    }
  }

  @Test
  void anInterruptCancelsTheJobThatIsRunning() throws InterruptedException {
    JavaRDD<Integer> rows = Spark.context().parallelize(List.of(1), 1);
    RowLoss<Integer> endless =
        (row, x, gradient) -> {
          TASK_BEGAN.countDown();
          while (!TaskContext.get().isInterrupted()) {
            LockSupport.parkNanos(1_000_000);
          }
          TASK_ENDED.countDown();
          return 0;
        };
    Descent descent = Descent.create().withPlacement("executors");
    FutureTask<Solution> run =
        new FutureTask<>(() -> descent.minimize(rows, endless, new double[1]));
    Thread caller = new Thread(run);
    caller.start();
    TASK_BEGAN.await();
    caller.interrupt();
    assertThat(TASK_ENDED.await(1, TimeUnit.MINUTES)).isTrue();
    assertThat(catchThrowable(run::get)).hasCauseInstanceOf(InterruptedException.class);
  }

  @Test
  void anInterruptEndsAMinimiserWithoutSpark() {
    Objective slope =
        (x, gradient) -> {
          Thread.currentThread().interrupt();
          gradient[0] = x[0];
          return x[0] * x[0] / 2;
        };
    Throwable thrown =
        catchThrowable(() -> Minimizer.minimize(slope, new double[] {1}, Options.defaults()));
    assertThat(Thread.interrupted()).isTrue();
    assertThat(thrown).isInstanceOf(CancellationException.class);
  }

  @ParameterizedTest
  @ValueSource(strings = {"squared", "poisson"})
  void aCancelEndsAPathOfPenalties(String loss) {
    Dataset<Row> rows =
        Spark.session().range(60).selectExpr("sin(id) AS a", "cos(id) AS b", "id % 4 AS y");
    int cached = Spark.context().getPersistentRDDs().size();
    Settings.Progress cancelling =
        new Settings.Progress() {
          @Override
          public void path(String penalty, PenaltyPath.Step step, int done, int planned) {
            if (done == 2) {
              Spark.context().cancelJobGroup(GROUP);
            }
          }
        };
    PenaltyGrid many =
        PenaltyGrid.of("L1", IntStream.range(1, 20_000).mapToDouble(k -> 1.0 / k).toArray());
    Model model = Model.of(Family.named(loss), new Penalty(1, 0, true), true);
    Fit fit =
        new Fit(
            model,
            new CrossValidation(
                PenaltyScope.NONE,
                new PenaltySearch(many, PenaltyGrid.ZERO, 3, "", PenaltySearch.Choose.BEST)),
            Start.ZERO,
            StandardErrorRequest.NONE,
            new Settings(
                Options.defaults(),
                Placement.AUTO,
                0,
                Optional.empty(),
                "",
                cancelling,
                Settings.Detail.SOLUTION));
    Spark.context().setJobGroup(GROUP, "a path to cancel");
    try {
      Supplier<TrainingData> table =
          () ->
              TrainingData.read(
                  Spark.context(),
                  new Origin.Frame(rows),
                  ReadOptions.AUTO,
                  new Roles("y", "", ""),
                  model,
                  Optional.empty());
      assertThatThrownBy(() -> fit.run(table))
          .isInstanceOf(SparkException.class)
          .hasMessageContaining("cancelled");
    } finally {
      Spark.context().clearJobGroup();
    }
    assertThat(Spark.context().getPersistentRDDs()).hasSize(cached);
  }
}
