package dev.descent.output.folder;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.Descent;
import dev.descent.FittedModel;
import dev.descent.optimize.Status;
import dev.descent.spark.runtime.Storage;
import dev.descent.testing.FailingStore;
import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ResultFolderTest {
  @TempDir Path scratch;

  private static Outputs solve(int answer, Object folder, String options) {
    return Outputs.of(
        "minimize --start x=0 --function (x-" + answer + ")^2+" + answer + " --out",
        folder,
        options);
  }

  private List<String> names() {
    return Texts.list(scratch).stream().map(file -> file.getFileName().toString()).toList();
  }

  @Test
  void aFailureAtAnyStepLeavesTheOldResultOrTheNewOneWhole() {

    Outputs.of("solve --matrix data/heat.mtx --rhs data/heat-rhs.mtx").exits(0);
    Storage storage = new Storage(new Configuration());
    Set<Long> seen = new HashSet<>();
    int code = 1;
    for (int changes = 0; code != 0; changes++) {
      solve(1, scratch, "--overwrite").exits(0);
      assertThat(names())
          .containsExactly("_SUCCESS", "history.csv", "report.html", "result.json", "solution.csv");
      code = solve(2, FailingStore.after(changes, scratch), "--overwrite").code();
      assertThat(code).isIn(0, 1);
      SavedResult saved = SavedResult.read(storage, scratch.toString());
      saved.verifyChecksum("it");
      assertThat(saved.solution().get(0).value())
          .isCloseTo(saved.json().get("objective").asDouble(), within(1e-9));
      if (names().contains("_SUCCESS")) {
        Finished inPlace = Finished.read(new Outputs(0, "", ""), scratch);
        assertThat(inPlace.x()[0])
            .isCloseTo(inPlace.json().get("objective").asDouble(), within(1e-9));
      }
      seen.add(code == 0 ? 0 : saved.json().get("objective").asLong());
    }
    assertThat(seen).containsExactlyInAnyOrder(0L, 1L, 2L);
  }

  @Test
  void aFinishedResultIsReplacedOnlyWhenAskedAndOtherFilesNever() {
    solve(1, scratch, "").exits(0);
    Path notes = Texts.write(scratch, "notes.txt", "mine");
    assertThat(solve(2, scratch, "").exits(2).err()).contains("--overwrite");
    assertThat(names()).doesNotContain("_STALE");
    Outputs.of("fit --overwrite --data absent.csv --out", scratch).exits(3);
    assertThat(names()).contains("_STALE");
    assertThat(Finished.read(new Outputs(0, "", ""), scratch).converged().x()[0])
        .isCloseTo(1, within(1e-9));
    assertThat(Finished.read(solve(2, scratch, "--overwrite"), scratch).converged().x()[0])
        .isCloseTo(2, within(1e-9));
    assertThat(notes).hasContent("mine");
  }

  @Test
  void aFailedFitLeavesTheConvergedModelUntilAnotherConverges(@TempDir Path input) {
    String fit = "fit --label y --loss logistic --overwrite --out " + scratch + " --data";
    Path mixed = Texts.write(input, "mixed.csv", "x,y\n0,0\n0,1\n1,0\n1,1\n1,1\n1,1\n");
    Path separable = Texts.write(input, "separable.csv", "x,y\n0,0\n1,0\n2,1\n3,1\n");
    Outputs first = Outputs.of(fit, mixed);

    for (int night = 0; night < 2; night++) {
      Outputs failed = Outputs.of(fit, separable);
      Finished.read(failed, scratch.resolve("_failed")).ends("unbounded");
      assertThat(failed.err()).contains(scratch.resolve("_failed").toString());
      assertThat(Finished.read(first, scratch).converged().x())
          .containsExactly(new double[] {0, Math.log(3)}, within(1e-9));
      assertThat(names()).contains("_STALE");
    }
    Outputs.of(fit, mixed).exits(0);
    assertThat(names()).doesNotContain("_STALE", "_failed");
  }

  @Test
  void aFailedResultReplacesAnotherThatFailed() {
    solve(1, scratch, "--max-iterations 0").exits(4);
    Finished second = Finished.read(solve(2, scratch, "--overwrite --max-iterations 0"), scratch);

    assertThat(second.ends("iteration_limit").json().get("objective").asDouble()).isEqualTo(6);
    assertThat(names()).doesNotContain("_failed");
  }

  @Test
  void aRunThatALimitCutShortResumesOverTheResultThatItWasToReplace(@TempDir Path state) {
    String heat =
        "solve --matrix data/heat.mtx --rhs data/heat-rhs.mtx --method cg --out " + scratch;
    solve(1, scratch, "").exits(0);
    Outputs.of(heat, "--checkpoint", state).exits(2);
    Outputs.of(heat, "--overwrite --max-iterations 2 --checkpoint", state).exits(4);
    Outputs.of(heat).exits(2);
    Outputs.of(heat, "--max-iterations 4 --checkpoint", state).exits(4);
    assertThat(Finished.read(new Outputs(0, "", ""), scratch).converged().x()).hasSize(1);
    Path notes = Texts.write(scratch, "_failed/notes.txt", "mine");

    Outputs resumed = Outputs.of(heat, "--checkpoint", state);
    assertThat(resumed.err()).contains("Resuming from the checkpoint of iteration 4");
    assertThat(Finished.read(resumed, scratch).converged().x()).hasSizeGreaterThan(1);
    assertThat(Texts.list(scratch.resolve("_failed"))).containsExactly(notes);
  }

  @Test
  void savingAModelThatDidNotConvergeKeepsOneThatDid() {
    Dataset<Row> rows = Spark.session().sql("SELECT * FROM VALUES (0, 1), (1, 2), (2, 7) t(x, y)");
    Descent poisson = Descent.create().withLoss("poisson");
    poisson.fit(rows, "y").model().save(scratch.toString());
    poisson.with("max-iterations", "0").fit(rows, "y").model().save(scratch.toString(), true);

    assertThat(FittedModel.load(Spark.session(), scratch.toString()).status())
        .isEqualTo(Status.CONVERGED);
    assertThat(FittedModel.load(Spark.session(), scratch + "/_failed").status())
        .isEqualTo(Status.ITERATION_LIMIT);
    assertThat(names()).contains("_STALE");
  }

  @Test
  void someoneElsesFileOfTheSameNameIsNotOurs() {
    Path theirs = Texts.write(scratch, "report.html", "<html>my thesis</html>");
    assertThat(solve(1, scratch, "--overwrite").exits(2).err()).contains("report.html");
    assertThat(theirs).hasContent("<html>my thesis</html>");
  }

  @Test
  void someoneElsesFileIsKeptIfOnlySomeResultsHaveItsName() {
    List<Path> theirs =
        Stream.of("variances.csv", "curves.csv", "covariance.csv")
            .map(name -> Texts.write(scratch, name, "mine"))
            .toList();
    solve(1, scratch, "").exits(0);
    assertThat(theirs).allSatisfy(file -> assertThat(file).hasContent("mine"));
  }

  @Test
  void aRetryAfterACrashNeedsNoCleaning() {
    Texts.write(scratch, ".descent-staging/solution.csv", "name,va");
    solve(1, scratch, "").exits(0);
    assertThat(names()).hasSize(5);
  }

  @Test
  void anUnwritableFolderIsFoundBeforeTheInputIsRead() {
    Outputs.of("fit --data absent.csv --out", Texts.write(scratch, "file", "text").resolve("below"))
        .refuses("Cannot write");
  }

  @Test
  void theHistoryBeginsAtTheStartAndHoldsEachStep() {
    Finished run =
        Finished.run(scratch, "minimize --function x^2 --start x=4 --step 0.25 --max-iterations 2");
    assertThat(run.history())
        .containsExactly(
            "iteration,objective,gradient_norm,step_size,step_length",
            "0,16.0,8.0,0.0,0.0",
            "1,4.0,4.0,0.25,2.0",
            "2,1.0,2.0,0.25,1.0");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '!',
      value = {
        "run jobs/anes96.properties! Calibration",
        "run jobs/zigzag.properties! The way down",
        "solve --matrix data/heat.mtx --rhs data/heat-rhs.mtx --step exact! rate for condition"
            + " number 17.8",
        "solve --matrix data/heat.mtx --rhs data/heat-rhs.mtx --step 1! largest safe step",
        "minimize --function sin(300*x)*sin(300*y)+x^2+y^2-log(y) --start x=3,y=2! equal objective"
      })
  void theReportIsSmallSelfContainedAndHasItsPlots(String command, String words) {
    assertThat(Texts.read(Finished.run(scratch, command).folder().resolve("report.html")))
        .contains(words, "<svg", "<dt>Time")
        .doesNotContain("NaN", "Infinity", "http", "<script")
        .hasSizeLessThan(1_000_000);
  }
}
