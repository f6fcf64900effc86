package dev.descent.output.folder;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.descent.base.RunException;
import dev.descent.base.UsageException;
import dev.descent.spark.runtime.Storage;
import dev.descent.testing.FailingStore;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hdfs.MiniDFSCluster;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Several runs on one folder. */
@SuppressWarnings("try") // Some folders are opened only to hold their lock.
class FolderLockTest {
  private static final String MINIMIZE = "minimize --function (x-1)^2 --start x=0 --overwrite";
  private static final List<String> FILES = List.of("a", "b", "manifest");

  @TempDir Path scratch;

  private final Storage storage = new Storage(Spark.context().hadoopConfiguration());

  private static <R> List<R> atOnce(int count, IntFunction<R> work) {
    Executor ownThread = task -> new Thread(task).start();
    List<CompletableFuture<R>> started =
        IntStream.range(0, count)
            .mapToObj(k -> CompletableFuture.supplyAsync(() -> work.apply(k), ownThread))
            .toList();
    return started.stream().map(CompletableFuture::join).toList();
  }

  private Path lockOfAnotherHost(int secondsAgo) throws IOException {
    Path lock = Texts.write(scratch, ".descent-lock-7@elsewhere-" + UUID.randomUUID(), "");
    return Files.setLastModifiedTime(lock, FileTime.from(Instant.now().minusSeconds(secondsAgo)));
  }

  @Test
  void everyCommandIsRefusedAFolderThatAnotherRunHolds() {
    String rows = " --data " + Texts.write(scratch, "t.csv", "x,y\n1,2\n2,5\n3,6\n");
    Outputs.of("fit --label y --out", scratch.resolve("model"), rows).exits(0);
    String model = " --overwrite --model " + scratch.resolve("model") + rows;
    Path draft = Texts.write(scratch, "state/.checkpoint-draft", "of the holder");
    List<String> commands =
        List.of(
            MINIMIZE + " --checkpoint " + draft.getParent(), "predict" + model, "evaluate" + model);
    Path out = scratch.resolve("out");

    try (StagedFolder held = new StagedFolder(storage, out.toString(), "manifest")) {
      assertThat(atOnce(3, k -> Outputs.of(commands.get(k), "--out", out).exits(2).err()))
          .allSatisfy(
              err ->
                  assertThat(err)
                      .contains("Another run", "process " + ProcessHandle.current().pid()));
      assertThat(Texts.list(out)).hasSize(1);
      assertThat(draft).hasContent("of the holder");
    }
    Outputs.of(MINIMIZE, "--out", out).exits(0);
  }

  /** Each writer adds 1 to the count in all files, so two writers at once would lose a count. */
  private void assertWritersTakeTurns(String path) throws IOException {
    IntFunction<Boolean> writer =
        k -> {
          try (StagedFolder folder = new StagedFolder(storage, path, "manifest")) {
            int count = folder.names().contains("a") ? storage.read(folder.file("a"))[0] : 0;
            for (String name : FILES) {
              folder.stage(name, out -> out.write(count + 1));
            }
            folder.commit(FILES);
            return true;
          } catch (UsageException refused) {
            return false;
          } catch (IOException e) {
            throw new AssertionError(e);
          }
        };
    long written = atOnce(6, writer).stream().filter(Boolean.TRUE::equals).count();

    assertThat(written).isPositive();
    for (String name : FILES) {
      assertThat(storage.read(Storage.path(path + "/" + name))).containsExactly((int) written);
    }
  }

  @Test
  void runsThatStartTogetherTakeTurnsOnADiskAndInAnObjectStore() throws IOException {
    assertWritersTakeTurns(scratch.resolve("disk").toString());
    assertWritersTakeTurns(FailingStore.after(Integer.MAX_VALUE, scratch.resolve("store")));
  }

  @Test
  @Tag("slow")
  void runsTakeTurnsOnHdfs() throws IOException {
    Configuration settings = new Configuration();
    try (MiniDFSCluster hdfs = new MiniDFSCluster.Builder(settings, scratch.toFile()).build()) {
      String path = hdfs.getURI() + "/out";
      assertWritersTakeTurns(path);
      try (StagedFolder held = new StagedFolder(storage, path, "manifest")) {
        assertThat(Outputs.of(MINIMIZE, "--out", path).exits(2).err()).contains("Another run");
      }
    }
  }

  @Test
  void theLockOfADeadRunOnAnotherHostIsWaitedOut() throws IOException {
    lockOfAnotherHost(86_400);
    lockOfAnotherHost(59);

    Outputs.of(MINIMIZE, "--out", scratch).exits(0);
    assertThat(scratch).isDirectoryNotContaining("glob:**/.descent-*");
  }

  @Test
  @Timeout(45) // Less than the lease.
  void theLockOfADeadProcessOnThisHostIsRemovedAtOnce() throws IOException {
    String name;
    try (StagedFolder held = new StagedFolder(storage, scratch.toString(), "manifest")) {
      name = held.names().get(0);
    }
    // No system gives out a process number as large as this.
    Texts.write(scratch, name.replaceFirst("\\d+@", Integer.MAX_VALUE + "@"), "");

    Outputs.of(MINIMIZE, "--out", scratch).exits(0);
  }

  @Test
  void aRunThatWasTakenForDeadCommitsNothing() throws IOException {
    try (StagedFolder paused = new StagedFolder(storage, scratch.toString(), "result.json")) {
      Files.delete(Texts.list(scratch).get(0));
      Outputs.of(MINIMIZE, "--out", scratch).exits(0);
      paused.stage("result.json", "of the paused run");

      assertThatThrownBy(() -> paused.commit(List.of("result.json")))
          .isInstanceOf(RunException.class)
          .hasMessageContaining("lost its lock");
    }
    assertThat(SavedResult.read(storage, scratch.toString()).json().get("status").asText())
        .isEqualTo("converged");
  }
}
