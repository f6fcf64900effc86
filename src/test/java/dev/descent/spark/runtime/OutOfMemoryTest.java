package dev.descent.spark.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import dev.descent.optimize.InvalidInputException;
import org.apache.spark.ExecutorLostFailure;
import org.apache.spark.SparkException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import scala.Option;

class OutOfMemoryTest {
  private static SparkException lostExecutor(String reason) {
    return new SparkException(
        "Job aborted due to stage failure: Task 0 in stage 1.0 failed 4 times, most recent failure:"
            + " Lost task 0.3 in stage 1.0 (TID 5) (host executor 3): "
            + new ExecutorLostFailure("3", true, Option.apply(reason)).toErrorString());
  }

  @ParameterizedTest
  @CsvSource({
    "Command exited with code 52, spark.executor.memory.",
    "Container from a bad node. Exit status: 52. Diagnostics, spark.executor.memory.",
    "Container killed by YARN for exceeding physical memory limits, spark.executor.memoryOverhead."
  })
  void anExecutorThatWasLostForItsMemoryNamesTheSetting(String reason, String setting) {
    assertThat(OutOfMemory.explain(lostExecutor(reason)).orElseThrow()).endsWith(setting);
  }

  @Test
  void otherFailuresAreNotTakenForIt() {
    assertThat(OutOfMemory.explain(lostExecutor("Command exited with code 1"))).isEmpty();
    assertThat(OutOfMemory.explain(new InvalidInputException("'OOMKilled' is no number")))
        .isEmpty();
  }
}
