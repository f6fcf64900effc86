package dev.descent.integration;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.descent.testing.Outputs;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Runs pytest on the packaged jar, with the interpreter that {@code -Dpython} names. */
class PythonIT {
  private static void pytest(String marks) throws IOException {
    String python = System.getProperty("python", "");
    assumeTrue(!python.isEmpty(), "-Dpython names no interpreter with PySpark");
    Outputs ran =
        Child.run(
            Child.ROOT.resolve("python"),
            Map.of(),
            Path.of(python),
            "-m pytest -q --tb=short -m",
            Outputs.one(marks));
    System.out.println(ran.out());
    assertThat(ran.exits(0).out()).containsPattern("\\d+ passed");
  }

  @Test
  void thePackageKeepsItsContractInClassicSessionsAndOverConnect() throws IOException {
    pytest("not slow");
  }

  @Test
  @Tag("slow")
  void itInstallsRunsOnExecutorsAndPassesTheTestsOfPySpark() throws IOException {
    pytest("slow");
  }
}
