package dev.descent.output.folder;

import static org.assertj.core.api.Assertions.assertThat;

import dev.descent.testing.FailingStore;
import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.io.File;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.spark.TaskContext;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Storage that fails, is not shared, or was left half written. */
class StorageFaultsTest {
  @TempDir Path scratch;

  /** The local disk, of which tasks see a copy of their own. */
  public static final class Unshared extends RawLocalFileSystem {
    @Override
    public URI getUri() {
      return URI.create("unshared:///");
    }

    @Override
    public File pathToFile(org.apache.hadoop.fs.Path path) {
      File file = super.pathToFile(path);
      return TaskContext.get() == null
          ? file
          : new File(file.toString().replace("/driver", "/executor"));
    }

    @Override
    public FileStatus getFileStatus(org.apache.hadoop.fs.Path path) throws IOException {
      File file = pathToFile(path);
      if (!file.exists()) {
        throw new FileNotFoundException(path.toString());
      }
      return new FileStatus(file.length(), file.isDirectory(), 1, 1 << 20, 0, makeQualified(path));
    }

    @Override
    public void setPermission(org.apache.hadoop.fs.Path path, FsPermission permission) {}
  }

  /** Fits y = slope x, and returns the result's folder. */
  private Path model(int slope) {
    Path folder = scratch.resolve("slope-" + slope);
    Outputs.of(
            "fit --label y --data",
            Texts.write(scratch, "t.csv", "x,y\n1,%d\n2,%d\n".formatted(slope, 2 * slope)),
            "--out",
            folder)
        .exits(0);
    return folder;
  }

  private Outputs predict(Path model, Object out) {
    return Outputs.of(
        "predict --overwrite --model",
        model,
        "--data",
        Texts.write(scratch, "new.csv", "x\n1\n"),
        "--out",
        out);
  }

  private static List<Long> predictions(Path folder) {
    return Texts.list(folder).stream()
        .filter(file -> file.getFileName().toString().startsWith("part-"))
        .flatMap(file -> Texts.read(file).lines().skip(1))
        .map(line -> Math.round(Double.parseDouble(line.split(",", -1)[1])))
        .toList();
  }

  @Test
  @Tag("slow")
  void predictionsAreTheOldOrTheNewWheneverTheyAreMarkedAsDone() {
    Path first = model(1);
    Path second = model(2);
    Path out = scratch.resolve("out");
    int code = 1;
    for (int changes = 0; code != 0; changes++) {
      predict(first, out).exits(0);
      assertThat(predictions(out)).containsExactly(1L);
      code = predict(second, FailingStore.after(changes, out)).code();
      assertThat(code).isIn(0, 1);
      if (Files.exists(out.resolve("_SUCCESS"))) {
        assertThat(predictions(out))
            .singleElement()
            .isEqualTo(Files.exists(out.resolve("_STALE")) || changes < 2 ? 1L : 2L);
      }
    }
  }

  @Test
  void aRunResumesAfterAFailureAtAnyStepOfItsCheckpoints() {
    String run =
        "minimize --function x^2+3*y^2 --start x=3,y=1 --step exact --tol 0.1 --checkpoint-every 1";
    Finished undisturbed =
        Finished.run(scratch, run, "--checkpoint", scratch.resolve("plain")).converged();
    int changes = 0;
    for (;
        Outputs.of(
                    run,
                    "--checkpoint",
                    FailingStore.after(changes, scratch.resolve("state-" + changes)))
                .code()
            == 1;
        changes++) {
      assertThat(
              Finished.run(scratch, run, "--checkpoint", scratch.resolve("state-" + changes))
                  .converged()
                  .solution())
          .isEqualTo(undisturbed.solution());
    }
    assertThat(changes).isGreaterThan(10);
  }

  @Test
  void filesOfTwoResultsAreRefused() throws IOException {
    Path mixed = model(1);
    Files.copy(
        model(2).resolve("result.json"),
        mixed.resolve("result.json"),
        StandardCopyOption.REPLACE_EXISTING);

    predict(mixed, scratch.resolve("out")).refuses("does not belong to its result.json");
  }

  @Test
  void aRenameThatTheFirstReleaseLeftHalfDoneIsFinished() throws IOException {
    Path folder = model(1);
    Path next = model(2);
    Texts.write(folder, ".descent-commit/.obsolete", "_SUCCESS\nresult.json\nsolution.csv");
    Texts.write(folder, ".descent-commit/result.json", Texts.read(next.resolve("result.json")));
    Files.move(next, folder.resolve(".descent-staging"));

    for (int reader = 0; reader < 2; reader++) {
      predict(folder, scratch.resolve("out")).exits(0);
      assertThat(predictions(scratch.resolve("out"))).containsExactly(2L);
      Outputs.of("fit --overwrite --data absent.csv --out", folder).exits(3);
    }
    assertThat(folder.resolve(".descent-commit")).doesNotExist();
  }

  @Test
  void predictionsThatDoNotArriveAreAnError() {
    Spark.context()
        .hadoopConfiguration()
        .setClass("fs.unshared.impl", Unshared.class, org.apache.hadoop.fs.FileSystem.class);
    Path out = scratch.resolve("driver/out");

    assertThat(predict(model(1), "unshared://" + out).exits(1).err())
        .contains("Only 0 of 1 rows have arrived");
    assertThat(out.resolve("_SUCCESS")).doesNotExist();
  }

  @Test
  void aStoreWhoseJarsAreMissingNamesSparkHome() {
    Outputs.of("fit --data s3a://bucket/rows").refuses("s3a://", "SPARK_HOME");
    Outputs.of("minimize --function x^2 --start x=1 --out gs://bucket/result")
        .refuses("gs://", "SPARK_HOME");
  }
}
