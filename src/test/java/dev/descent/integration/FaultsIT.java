package dev.descent.integration;

import static org.assertj.core.api.Assertions.assertThat;

import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Texts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Processes that die in the middle of a run. */
class FaultsIT {
  private static final String LONG_RUN =
      SubmitIT.HEAT + "--step 0.1 --placement executors --partitions 4 --quiet ";

  @TempDir Path scratch;

  private Object[] command(int every) {
    return new Object[] {
      LONG_RUN,
      "--checkpoint-every " + every,
      "--checkpoint",
      scratch.resolve("state"),
      "--out",
      scratch.resolve("r")
    };
  }

  private boolean hasCheckpoint() {
    return Files.exists(scratch.resolve("state"))
        && Texts.list(scratch.resolve("state")).stream()
            .anyMatch(file -> file.toString().endsWith(".bin"));
  }

  private void assertSameAsUndisturbed(Outputs outputs) {
    Finished run = Finished.read(outputs, scratch.resolve("r")).converged();
    Finished undisturbed = Finished.run(scratch, LONG_RUN);
    assertThat(run.solution()).isEqualTo(undisturbed.solution());
    assertThat(run.history()).isEqualTo(undisturbed.history());
  }

  @Test
  @Tag("slow")
  void aKilledDriverIsResumedByTheSameCommand() throws IOException {
    try (Child child = Child.submit("--master local[2]", command(25))) {
      child.await(this::hasCheckpoint);
      child.process.destroyForcibly();
      child.finish().exits(137);
    }
    assertThat(scratch.resolve("r/result.json")).doesNotExist();
    try (Child child = Child.submit("--master local[2]", command(25))) {
      Outputs outputs = child.finish();
      assertThat(outputs.err()).contains("Resuming");
      assertSameAsUndisturbed(outputs);
    }
  }

  @Test
  @Tag("slow")
  void aTerminatedDriverSavesItsState() throws IOException {
    try (Child child = Child.submit("--master local[2]", command(100))) {
      child.await(this::hasCheckpoint);
      child.process.destroy();
      String iteration =
          child
              .finish()
              .exits(143)
              .err()
              .replaceFirst("(?s).*Stopped by a signal after iteration (\\d+).*", "$1");
      assertThat(scratch.resolve("r/result.json")).doesNotExist();
      Outputs resumed = Outputs.of(command(100));
      assertThat(resumed.err()).contains("checkpoint of iteration " + iteration + ".");
      assertSameAsUndisturbed(resumed);
    }
  }

  @Test
  @Tag("slow")
  void aKilledExecutorChangesNothing() throws IOException {
    int port = Site.freePort();
    Map<String, String> environment = Map.of("SPARK_HOME", Child.SPARK.toString());
    String master =
        Child.run(Child.ROOT, environment, "jobs/standalone start " + port).exits(0).out().strip();
    try (Child child = Child.submit("--master " + master, command(50))) {
      child.await(this::hasCheckpoint);
      List<ProcessHandle> executors =
          Texts.read(Path.of("target/standalone-" + port, "ids"))
              .lines()
              .map(Long::valueOf)
              .flatMap(id -> ProcessHandle.of(id).stream())
              .flatMap(ProcessHandle::children)
              .toList();
      assertThat(executors).hasSize(2);
      assertThat(executors.get(0).destroyForcibly() && child.process.isAlive()).isTrue();
      assertSameAsUndisturbed(child.finish());
    } finally {
      Child.run(Child.ROOT, environment, "jobs/standalone stop " + port).exits(0);
    }
  }
}
