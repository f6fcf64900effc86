package dev.descent.job;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.descent.Descent;
import dev.descent.RowLoss;
import dev.descent.Solution;
import dev.descent.optimize.InvalidInputException;
import dev.descent.optimize.Options;
import dev.descent.testing.Algebra;
import dev.descent.testing.Finished;
import dev.descent.testing.Spark;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.spark.SparkContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.feature.LabeledPoint;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerJobStart;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a job must not ignore, share or leave uncounted. */
class GuardsTest {
  @TempDir Path scratch;

  /** Notices a second thread, which would spoil a scratch buffer. */
  private static final class Solitary implements RowLoss<Integer> {
    private static final long serialVersionUID = 1L;
    private transient Thread user;

    @Override
    public synchronized double evaluate(Integer row, double[] x, double[] gradient) {
      if (user != null && !user.equals(Thread.currentThread())) {
        throw new IllegalStateException("Two tasks share one loss.");
      }
      user = Thread.currentThread();
      gradient[0] += x[0] - row;
      return (x[0] - row) * (x[0] - row) / 2;
    }
  }

  @Test
  void eachTaskHasALossOfItsOwnHoweverLargeThePass() {
    Solution solution =
        Descent.create()
            .withOptions(Options.defaults().withMaxIterations(3))
            .minimize(
                Spark.context().parallelize(List.of(1, 2, 3, 6), 4),
                new Solitary(),
                new double[10_000]);
    assertThat(solution.x()[0]).isCloseTo(3, within(1e-9));
  }

  @Test
  void rowsOfAnyTypeAreMeasuredBeforeTheyAreGathered() {
    // Each batch of rows shares one array, which Spark holds once and a driver would get often.
    int megabytes = 32;
    int rows = (int) (256 * (Runtime.getRuntime().maxMemory() >> 20) / megabytes);
    JavaRDD<byte[]> large =
        Spark.context()
            .parallelize(List.of(1), 1)
            .flatMap(any -> Collections.nCopies(rows, new byte[megabytes << 20]).iterator());
    assertThatThrownBy(
            () ->
                Descent.create()
                    .withPlacement("driver")
                    .minimize(large, (row, x, gradient) -> 0, new double[1]))
        .isInstanceOf(InvalidInputException.class)
        .hasMessageContaining("--placement driver would need");
  }

  @Test
  void solveRefusesWhatDescribesAModel() {
    JavaRDD<LabeledPoint> rows = Algebra.rows(new double[][] {{2}}, new double[] {6}, 1);
    assertThatThrownBy(() -> Descent.create().withIntercept(true).solve(rows))
        .hasMessage("withIntercept does not apply to solve.");
    assertThatThrownBy(() -> Descent.create().withHuberDelta(2).solve(rows))
        .hasMessage("withHuberDelta does not apply to solve.");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "fit --data data/randhie.csv --label mdvis --loss poisson",
        "fit --data data/stackloss.csv --label STACKLOSS --features AIRFLOW --partitions 3",
        "solve --matrix data/heat.mtx --rhs data/heat-rhs.mtx --norm max",
        "minimize --function (temperature-a-b*minute)^2 --start a=1,b=1 --data data/cooling.csv"
      })
  void passesAreTheJobsThatSparkRan(String command) throws Exception {
    AtomicInteger jobs = new AtomicInteger();
    SparkListener listener =
        new SparkListener() {
          @Override
          public void onJobStart(SparkListenerJobStart job) {
            jobs.incrementAndGet();
          }
        };
    SparkContext spark = Spark.context().sc();
    spark.listenerBus().waitUntilEmpty();
    spark.addSparkListener(listener);
    try {
      Finished run = Finished.run(scratch, command, "--placement executors").converged();
      spark.listenerBus().waitUntilEmpty();
      assertThat(run.count("passes")).isEqualTo(jobs.get());
    } finally {
      spark.removeSparkListener(listener);
    }
  }
}
