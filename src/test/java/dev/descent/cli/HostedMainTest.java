package dev.descent.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.descent.testing.FailingStore;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import java.nio.file.Path;
import org.apache.spark.api.java.JavaSparkContext;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code main} in a JVM whose Spark context belongs to a platform. */
class HostedMainTest {
  private static final String FIT = "fit --data data/stackloss.csv --label STACKLOSS --quiet";

  private final JavaSparkContext platform = Spark.context();

  private static void runMain(Object... parts) {
    Main.main(Outputs.arguments(parts).toArray(String[]::new));
  }

  @Test
  void aRunUsesThePlatformsFileSystemsAndLeavesItsContextRunning(@TempDir Path scratch) {
    runMain(FIT, "--out", FailingStore.after(Integer.MAX_VALUE, scratch));

    assertThat(scratch.resolve("_SUCCESS")).exists();
    assertThat(platform.sc().isStopped()).isFalse();
  }

  @Test
  void aFailureIsThrownWithItsCodeAndCause() {
    assertThatThrownBy(() -> runMain("fit --data absent.csv"))
        .isInstanceOf(IllegalStateException.class)
        .hasMessageContainingAll("exit code 3", "absent.csv");
    assertThatThrownBy(() -> runMain(FIT, "--max-iterations 0"))
        .hasMessageContainingAll("exit code 4", "iteration_limit");
    assertThat(platform.sc().isStopped()).isFalse();
  }
}
