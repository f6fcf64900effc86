package dev.descent.selection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.Descent;
import dev.descent.PathPoint;
import dev.descent.Solution;
import dev.descent.benchmark.Workload;
import dev.descent.optimize.Options;
import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Synthetic;
import dev.descent.testing.Texts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Cross-validation along a path, against separate fits of each fold. */
class PathTest {
  @TempDir Path scratch;

  private static Descent descent(Synthetic sample) {
    return Descent.create().withLoss(sample.loss()).withWeight("w");
  }

  @ParameterizedTest
  @CsvSource({
    "squared, PLAIN, 200, 9, '0.3,0.03,0.003', 0, true",
    "squared, DUPLICATES, 200, 9, '0.3,0.03', '1,0.01', false",
    "squared, WIDE, 30, 70, 0, '10,1,0.1', true",
    "logistic, PLAIN, 200, 9, '0.1,0.01,0', 0, true",
    "logistic, SPARSE, 200, 40, 0, '1,0.1,0.01', false",
    "multinomial, PLAIN, 200, 9, '0.1,0.01', 0.01, true",
    "squared, SPARSE, 600, 2500, '0.03,0.01,0.005', 0, false",
    "logistic, SPARSE, 600, 2500, '0.05,0.03,0.02', 0.01, true",
    "multinomial, SPARSE, 400, 1100, '0.01,0.003', 0.001, false"
  })
  void theHeldOutLossIsThatOfSeparateFits(
      String loss,
      Synthetic.Shape shape,
      int rows,
      int columns,
      String l1,
      String l2,
      boolean standardize) {
    Synthetic sample = Synthetic.of(loss, shape, 1, rows, columns);
    Descent plain =
        descent(sample)
            .withStandardize(standardize)
            .withOptions(Options.defaults().withTolerance(1e-11));
    Solution chosen =
        plain.withL1(l1).withL2(l2).withFoldColumn("fold").fit(sample.frame(true), "label");
    assertThat(chosen.converged()).as(chosen.result().toString()).isTrue();
    assertThat(chosen.warnings()).noneMatch(warning -> warning.contains("did not converge"));
    assertThat(chosen.path()).hasSize(l1.split(",", -1).length * l2.split(",", -1).length);
    double total = Arrays.stream(sample.w()).sum();
    for (PathPoint point : chosen.path()) {
      double[] sums = new double[3];
      double[] weights = new double[3];
      for (int fold : new int[] {0, 1, 2}) {
        Synthetic heldOut = sample.where(i -> i % 3 == fold);
        sums[fold] =
            heldOut.totalLoss(
                plain
                    .withL1(point.l1())
                    .withL2(point.l2())
                    .fit(sample.where(i -> i % 3 != fold).frame(), "label")
                    .result()
                    .x());
        weights[fold] = Arrays.stream(heldOut.w()).sum();
      }
      double mean = Arrays.stream(sums).sum() / total;
      assertThat(point.loss()).as(point.toString()).isCloseTo(mean, within(1e-6 * mean));
      assertThat(point.error())
          .isCloseTo(
              Math.sqrt(
                  IntStream.range(0, 3)
                          .mapToDouble(k -> weights[k] * Math.pow(sums[k] / weights[k] - mean, 2))
                          .sum()
                      / total
                      / 2),
              within(1e-5 * mean));
    }
    PathPoint best = Collections.min(chosen.path(), Comparator.comparingDouble(PathPoint::loss));
    assertThat(List.of(chosen.l1(), chosen.l2())).containsExactly(best.l1(), best.l2());
    double[] alone = plain.withL1(best.l1()).withL2(best.l2()).fit(sample.frame(), "label").x();
    assertThat(chosen.x()).containsExactly(alone, within(1e-6));
    assertThat(best.nonzeros()).isEqualTo(Arrays.stream(alone).filter(value -> value != 0).count());
  }

  @ParameterizedTest
  @ValueSource(strings = {"squared", "logistic", "negative-binomial", "huber"})
  void theChoiceDoesNotDependOnPartitionsOrderOrPlacement(String loss) {
    Synthetic sample = Synthetic.of(loss, Synthetic.Shape.PLAIN, 2);
    Descent auto = descent(sample).withStandardize(true);
    Descent search =
        loss.equals("squared") ? auto.withL1("auto") : auto.withL1("0.1,0.03,0.01,0.003");
    Solution one = search.withPartitions(1).withPlacement("driver").fit(sample.frame(), "label");
    Solution other =
        search.withPlacement("executors").fit(sample.frame().orderBy("w").repartition(3), "label");
    assertThat(other.l1()).isEqualTo(one.l1());
    assertThat(other.x()).containsExactly(one.x(), within(1e-8));
    assertThat(other.path().stream().mapToDouble(PathPoint::loss).toArray())
        .containsExactly(one.path().stream().mapToDouble(PathPoint::loss).toArray(), within(1e-7));
  }

  @Test
  void copiesOfARowAreSpreadOverTheFolds() {
    // Four kinds of row. Were each kind held out whole, the column would seem to mislead.
    Path data =
        Texts.write(
            scratch,
            "cells.csv",
            "x,y\n"
                + "0,0\n".repeat(300)
                + "0,1\n".repeat(100)
                + "1,0\n".repeat(100)
                + "1,1\n".repeat(300));
    Finished run =
        Finished.run(scratch, "fit --label y --loss logistic --l1 1,0.001 --data", data)
            .converged();
    assertThat(run.path("cv_loss"))
        .containsExactly(
            new double[] {Math.log(2), -0.75 * Math.log(0.75) - 0.25 * Math.log(0.25)},
            within(0.01));
    assertThat(
            Finished.run(
                    scratch,
                    "fit --label y --loss logistic --l1 1,0.001 --partitions 7 --data",
                    data)
                .path("cv_loss"))
        .containsExactly(run.path("cv_loss"), within(1e-9));
  }

  @ParameterizedTest
  @Tag("slow")
  @CsvSource({"logistic, 1500", "multinomial, 70"})
  void anAutomaticPathDoesTheSameWithScreeningAndWithClasses(String loss, int columns) {
    anAutomaticPathBeginsWhereTheFirstColumnEntersAndEndsPastItsBest(loss, columns);
  }

  @ParameterizedTest
  @CsvSource({"squared, 70", "logistic, 70"})
  void anAutomaticPathBeginsWhereTheFirstColumnEntersAndEndsPastItsBest(String loss, int columns) {
    Synthetic sample = Synthetic.of(loss, Synthetic.Shape.WIDE, 3, 100, columns);
    Descent auto = descent(sample).withL1("auto").withUnpenalized("features[9]");
    Solution best = auto.fit(sample.frame(), "label");
    List<PathPoint> path = best.path();
    long unpenalised = loss.equals("multinomial") ? Synthetic.CLASSES : 1;
    assertThat(path.get(0).nonzeros()).isLessThanOrEqualTo(unpenalised);
    assertThat(path.get(1).nonzeros()).isGreaterThan(path.get(0).nonzeros());
    assertThat(path)
        .hasSizeBetween(6, 99)
        .isSortedAccordingTo(Comparator.comparingDouble(point -> -point.l1()));
    PathPoint least = Collections.min(path, Comparator.comparingDouble(PathPoint::loss));
    assertThat(best.l1()).isEqualTo(least.l1());
    assertThat(auto.withChoose("simplest").fit(sample.frame(), "label").l1())
        .isEqualTo(
            path.stream()
                .filter(point -> point.loss() <= least.loss() + least.error())
                .findFirst()
                .orElseThrow()
                .l1());
  }

  @Test
  void leastSquaresTakesTheSameFewPassesForAnyNumberOfFoldsAndPenalties() {
    Synthetic sample = Synthetic.of("squared", Synthetic.Shape.SPARSE, 4, 12_000, 20);
    long few =
        descent(sample)
            .withL1("0.1,0.01")
            .withFolds(2)
            .fit(sample.frame(), "label")
            .result()
            .passes();
    assertThat(
            descent(sample)
                .withL1("auto")
                .withFolds(10)
                .fit(sample.frame(), "label")
                .result()
                .passes())
        .isEqualTo(few)
        .isLessThanOrEqualTo(12);
  }

  @Test
  void moreFoldsShareThePassesOfFewer() {
    Synthetic sample = Synthetic.of("logistic", Synthetic.Shape.PLAIN, 5, 3_000, 9);
    Descent search = descent(sample).withL1("0.1,0.05,0.02,0.01,0.005,0.002").withStandardize(true);
    assertThat(search.withFolds(10).fit(sample.frame(), "label").result().passes())
        .isLessThan(3 * search.withFolds(2).fit(sample.frame(), "label").result().passes() / 2);
  }

  private static final String VOTES =
      "fit --data data/anes96.csv --label vote --loss logistic --standardize --l1"
          + " 0.1,0.03,0.01,0.003,0.001,0.0003";

  @Test
  void theFolderHasThePathItsPlotsAndAWarningAtItsEnd() {
    Finished run = Finished.run(scratch, VOTES.replaceFirst(",0.003.*", "")).converged();
    assertThat(Texts.read(run.folder().resolve("path.csv")))
        .startsWith("l1,l2,nonzeros,cv_loss,cv_error\n0.1,0.0,");
    assertThat(Texts.read(run.folder().resolve("report.html")))
        .contains("Held-out loss against the penalty", "Coefficients against the penalty");
    assertThat(run.warnings()).contains("The chosen --l1 0.01 is at the end of the path");
    Outputs.of("fit --data data/anes96.csv --label vote --overwrite --out", run.folder()).exits(0);
    assertThat(run.folder().resolve("path.csv")).doesNotExist();
  }

  @Test
  void aLimitCutsThePathShortAndACheckpointResumesIt() throws IOException {
    Finished whole = Finished.run(scratch, VOTES).converged();
    Path folder = scratch.resolve("checkpoints");
    assertThat(
            Finished.run(scratch, VOTES, "--time-limit 0 --checkpoint", folder)
                .ends("time_limit")
                .message())
        .contains("0 of its 6 penalties");
    assertThat(
            Finished.run(scratch, VOTES, "--max-iterations 1 --checkpoint", folder)
                .ends("iteration_limit")
                .message())
        .contains("--l1 0.1");
    Finished.run(scratch, VOTES, "--checkpoint-every 4 --checkpoint", folder).converged();
    // What is left is as if the process had died after the fourth penalty.
    List<Path> files = Texts.list(folder);
    Files.delete(files.get(files.size() - 1));
    Finished resumed = Finished.run(scratch, VOTES, "--checkpoint", folder).converged();
    assertThat(resumed.outputs().err()).contains("Resuming from the checkpoint of penalty 4");
    assertThat(resumed.path("cv_loss")).containsExactly(whole.path("cv_loss"), within(1e-7));
    assertThat(resumed.x()).containsExactly(whole.x(), within(1e-8));
  }

  @Test
  void aLassoResumesWithTheSameBits() {
    String fit =
        "fit --data data/randhie.csv --label mdvis --loss poisson --l1 0.02 --scaling diagonal";
    Finished.run(scratch, fit, "--max-iterations 4 --checkpoint", scratch.resolve("saved"))
        .ends("iteration_limit");
    assertThat(
            Finished.run(scratch, fit, "--checkpoint", scratch.resolve("saved"))
                .converged()
                .history())
        .isEqualTo(Finished.run(scratch, fit).history());
  }

  @Test
  void aColumnWithOneValueLeavesNothingToTrainOn() {
    Outputs.of(
            "fit --label y --l2 auto --fold-column f --data",
            Texts.write(scratch, "one.csv", "x,f,y\n1,a,2\n2,a,3\n3,a,5\n"))
        .refuses("'f' has only one value", "nothing to train on");
  }

  @Test
  @Tag("slow")
  void aLargeAutomaticPathChoosesAsAnAccurateOneDoesInFewerPasses() {
    Dataset<Row> data = Workload.LOGISTIC.rows(Spark.session(), 21_000, 2);
    Descent logistic = Descent.create().withLoss("logistic").withStandardize(false);
    Solution automatic = logistic.withL1("auto").fit(data, "label");
    String values =
        automatic.path().stream()
            .map(point -> Double.toString(point.l1()))
            .collect(Collectors.joining(","));

    Solution listed = logistic.withL1(values).fit(data, "label");

    assertThat(automatic.l1()).isEqualTo(listed.l1());
    assertThat(automatic.path().stream().mapToDouble(PathPoint::loss).toArray())
        .containsExactly(
            listed.path().stream().mapToDouble(PathPoint::loss).toArray(), within(1e-5));
    assertThat(automatic.result().passes()).isLessThan(listed.result().passes());
  }
}
