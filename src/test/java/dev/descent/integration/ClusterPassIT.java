package dev.descent.integration;

import static org.assertj.core.api.Assertions.assertThat;

import dev.descent.Descent;
import dev.descent.Solution;
import dev.descent.optimize.Options;
import dev.descent.testing.OneHotRows;
import dev.descent.testing.PassListener;
import java.io.File;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * What a pass costs on executor processes, and that nothing which happens to them changes a bit.
 */
@Tag("slow")
class ClusterPassIT {
  private static final int COLUMNS = 150_000;

  private record Outcome(long tasks, double gradients, String bits) {}

  private static Outcome fit(String sparkOptions, int columns, int partitions, String event)
      throws IOException {
    try (Child child =
        Child.submit(
            sparkOptions + " --class " + Program.class.getName(),
            columns + " " + partitions + " " + event)) {
      String[] words = child.finish().exits(0).out().strip().split(" ", -1);
      assertThat(words[0]).isEqualTo("CONVERGED");
      return new Outcome(Long.parseLong(words[1]), Double.parseDouble(words[2]), words[3]);
    }
  }

  private static String cluster(int cores) {
    return "--master local-cluster[2,"
        + cores
        + ",4096] --driver-memory 2g --conf spark.executor.extraClassPath="
        + Child.BUILD.resolve("test-classes")
        + File.pathSeparator
        + Child.BUILD.resolve("descent.jar");
  }

  @Test
  void manyPartitionsOnTwoCoresAreTwoTasksWithTheBitsOfLocalMode() throws IOException {
    Outcome outcome = fit(cluster(1), COLUMNS, 256, "none");

    assertThat(outcome.tasks).isEqualTo(2);
    assertThat(outcome.gradients).isBetween(1.0, 5.0);
    assertThat(outcome.bits).isEqualTo(fit("--master local[2]", COLUMNS, 256, "none").bits);
  }

  @Test
  void sixtyFourSlotsSumOnTheExecutorsWithTheSameBitsAfterALossAndUnderSpeculation()
      throws IOException {
    Outcome outcome = fit(cluster(32), COLUMNS, 256, "none");

    assertThat(outcome.tasks).isBetween(64L, 128L);
    assertThat(outcome.gradients).isBetween(1.0, 2.0);
    assertThat(fit(cluster(32), COLUMNS, 256, "kill").bits).isEqualTo(outcome.bits);
    String speculation =
        " --conf spark.speculation=true --conf spark.speculation.interval=5ms --conf"
            + " spark.speculation.quantile=0.2 --conf spark.speculation.multiplier=0.1 --conf"
            + " spark.speculation.minTaskRuntime=0ms --conf"
            + " spark.speculation.efficiency.enabled=false --conf spark.locality.wait=0";
    assertThat(fit(cluster(32) + speculation, COLUMNS, 256, "none").bits).isEqualTo(outcome.bits);
  }

  @Test
  void aMillionColumnsOnTwoThousandPartitionsFitADriverOfTwoGigabytes() throws IOException {
    assertThat(fit(cluster(32), 1_000_000, 2_000, "none").gradients).isLessThan(2.0);
  }

  /**
   * Takes the columns, the partitions and an event. Prints the status, the most tasks and the most
   * gradients' worth of result bytes in any pass, and a hash of the solution.
   */
  public static final class Program {
    private Program() {}

    public static void main(String[] arguments) throws IOException {
      int columns = Integer.parseInt(arguments[0]);
      int partitions = Integer.parseInt(arguments[1]);
      Options options =
          Options.defaults()
              .withTolerance(1e-6)
              .withObserver(
                  at -> {
                    if (arguments[2].equals("kill") && at.iteration() == 2) {
                      ProcessHandle.current()
                          .children()
                          .findFirst()
                          .orElseThrow()
                          .destroyForcibly();
                    }
                  });
      try (SparkSession spark = SparkSession.builder().getOrCreate()) {
        spark.sparkContext().setLogLevel("OFF");
        PassListener listener = new PassListener(spark.sparkContext());
        Solution solution =
            Descent.create()
                .withLoss("logistic")
                .withL2(1e-5)
                .withPlacement("executors")
                .withPartitions(partitions)
                .withOptions(options)
                .fit(OneHotRows.of(spark, columns, partitions, 1_000), "label");
        List<PassListener.Cost> passes = listener.drain();
        System.out.printf(
            Locale.ROOT,
            "%s %d %f %x%n",
            solution.result().status().name(),
            passes.stream().mapToInt(PassListener.Cost::tasks).max().orElseThrow(),
            passes.stream().mapToLong(PassListener.Cost::resultBytes).max().orElseThrow()
                / (8.0 * columns),
            Arrays.hashCode(solution.x()));
      }
    }
  }
}
