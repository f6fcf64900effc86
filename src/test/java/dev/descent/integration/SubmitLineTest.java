package dev.descent.integration;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import org.junit.jupiter.api.Test;

class SubmitLineTest {
  /** pytest runs the lines that submit a Python job. */
  @Test
  void everyLineButThatForKubernetesIsOneThatATestRuns() {
    assertThat(SubmitLine.inManual("spark-submit "))
        .filteredOn(line -> !line.contains("k8s://") && !line.contains("job.py"))
        .containsExactlyInAnyOrderElementsOf(
            Arrays.stream(SubmitLine.values()).map(SubmitLine::text).toList());
  }
}
