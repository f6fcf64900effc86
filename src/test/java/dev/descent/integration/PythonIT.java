package dev.descent.integration;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.descent.testing.Outputs;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs pytest on the packaged jar, with the interpreter that {@code -Dpython} names. */
class PythonIT {
  private static void pytest(String marks, String files) throws IOException {
    String python = System.getProperty("python", "");
    assumeTrue(!python.isEmpty(), "-Dpython names no interpreter with PySpark");
    Outputs ran =
        Child.run(
            Child.ROOT.resolve("python"),
            Map.of(),
            Path.of(python),
            "-m pytest -q --tb=short -m",
            Outputs.one(marks),
            files);
    System.out.println(ran.out());
    assertThat(ran.exits(0).out()).containsPattern("\\d+ passed");
  }

  @Test
  void thePackageKeepsItsContractInClassicSessionsAndOverConnect() throws IOException {
    pytest("not slow", "tests");
  }

  /** Together these could outlast the time that one process is given. */
  @Tag("slow")
  @ParameterizedTest
  @ValueSource(
      strings = {
        "tests/test_packaging.py",
        "tests/test_spark_suite.py",
        "tests --ignore tests/test_packaging.py --ignore tests/test_spark_suite.py"
      })
  void itInstallsRunsOnExecutorsAndPassesTheTestsOfPySpark(String files) throws IOException {
    pytest("slow", files);
  }
}
