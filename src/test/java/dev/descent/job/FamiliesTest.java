package dev.descent.job;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.base.Vec;
import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.sql.Encoders;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Fits whose answers follow from the means of groups, or from an equal fit. */
class FamiliesTest {
  /** The groups' means are 2 and 5. */
  private static final String GROUPS = "g,y|0,1|0,3|0,2|1,1|1,14|1,4|1,1";

  @TempDir Path scratch;

  private Path file(String lines) {
    return Texts.write(scratch, "t.csv", lines.replace('|', '\n'));
  }

  private Finished fit(String lines, String options) {
    return Finished.run(scratch, "fit --label y --data", file(lines), options);
  }

  private List<Double> predictions(Finished model, String lines) {
    Outputs.of(
            "predict --overwrite --out-format parquet --model",
            model.folder(),
            "--data",
            file(lines),
            "--out",
            scratch.resolve("p"))
        .exits(0);
    return Spark.session()
        .read()
        .parquet(scratch.resolve("p").toString())
        .select("prediction")
        .as(Encoders.DOUBLE())
        .collectAsList();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "gamma", "gamma --link inverse", "gamma --link identity --no-intercept --categorical g",
            "gamma --link inverse --method cg", "tweedie", "tweedie --power 3 --link sqrt",
        "tweedie --power 1", "tweedie --power 0", "poisson --link sqrt", "squared --link log",
            "squared --link inverse --scaling diagonal", "negative-binomial",
        "negative-binomial --link identity --placement executors"
      })
  void everyFamilyAndLinkPredictsTheMeansOfGroups(String loss) {
    Finished run = fit(GROUPS, "--loss " + loss).converged();
    assertThat(run.count("formatVersion")).isEqualTo(4);
    assertThat(predictions(run, "g|0|1").stream().mapToDouble(Double::doubleValue).toArray())
        .containsExactly(new double[] {2, 5}, within(1e-7));
  }

  @ParameterizedTest
  @ValueSource(strings = {"gamma", "tweedie", "tweedie --power 2.5", "squared --link log"})
  void theLabelsUnitMovesOnlyTheIntercept(String loss) {
    for (int power : new int[] {-9, 12}) {
      double[] x =
          fit(GROUPS.replaceAll("(?<=,)\\d+", "$0e" + power), "--loss " + loss).converged().x();
      assertThat(x)
          .containsExactly(
              new double[] {Math.log(2) + power * Math.log(10), Math.log(2.5)}, within(1e-8));
    }
  }

  @Test
  void proportionsWithTrialsAreTheirRowsOfZerosAndOnes() {
    double[] apart =
        fit("x,y|0,1|0,0|0,0|0,0|1,1|1,0|3,1|3,1|3,1|3,1|3,0", "--loss logistic --link probit")
            .converged()
            .x();
    assertThat(
            fit("x,n,y|0,4,0.25|1,2,0.5|3,5,0.8", "--loss logistic --link probit --weight n")
                .converged()
                .x())
        .containsExactly(apart, within(1e-9));
  }

  @Test
  void anExposureScalesTheRateAndMayBeZeroWhereTheCountIs() {
    Finished run =
        fit("g,t,y|0,2,1|0,4,2|0,0,0|1,0.5,3|1,1.5,1", "--loss poisson --exposure t").converged();
    assertThat(run.x()).containsExactly(new double[] {Math.log(0.5), Math.log(4)}, within(1e-9));
    assertThat(predictions(run, "g,t|1,10|1,0").stream().mapToDouble(Double::doubleValue).toArray())
        .containsExactly(new double[] {20, 0}, within(1e-7));
  }

  @Test
  void aRowOfWeightZeroIsIgnoredWhateverItHolds() {
    Finished run =
        fit(
                "k,o,w,y|b,0,1,2|a,-Inf,0,-1|c,0,1,6|,text,0,|b,0,1,2|c,0,1,6",
                "--loss poisson --weight w --offset o --missing error")
            .converged();
    assertThat(run.solution()).containsOnlyKeys("(intercept)", "k=c");
    assertThat(run.x()).containsExactly(new double[] {Math.log(2), Math.log(3)}, within(1e-9));
  }

  private static String noisyLine(double unit) {
    Random random = new Random(3);
    return IntStream.range(0, 4_000)
        .mapToObj(i -> i % 10 + "," + unit * (5 + 2 * (i % 10) + 3 * random.nextGaussian()))
        .collect(Collectors.joining("|", "x,y|", ""));
  }

  @Test
  void anEstimatedHuberThresholdFollowsTheErrorsAndTheUnit() {
    Finished plain = fit(noisyLine(1), "--loss huber --huber-delta auto").converged();
    double delta = plain.json().at("/model/huberDelta").asDouble();
    assertThat(delta).isCloseTo(1.345 * 3, within(0.2));
    assertThat(fit(noisyLine(1), "--loss huber --huber-delta " + delta).converged().x())
        .containsExactly(plain.x(), within(1e-8));
    for (double unit : new double[] {1e-6, 1e7}) {
      assertThat(
              Vec.times(
                  1 / unit,
                  fit(noisyLine(unit), "--loss huber --huber-delta auto").converged().x()))
          .containsExactly(plain.x(), within(1e-7));
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '!',
      value = {"x,y|0,1|1,3|2,5|4,9", "x,y|0,1|1,3|2,5|3,7|4,9|5,11|6,13|7,15|8,17|4,100"})
  void anEstimatedHuberThresholdMayShrinkToNothing(String lines) {
    Finished run = fit(lines, "--loss huber --huber-delta auto").converged();
    // The threshold stops near 1e-7 of the labels' spread, and an outlier pulls by less than that.
    assertThat(run.x()).containsExactly(new double[] {1, 2}, within(1e-6));
    assertThat(run.count("iterations")).isLessThan(200);
  }

  @Test
  void countsWithoutExcessSpreadGetAHugeThetaAndPoissonsAnswer() {
    Finished run = fit("g,y|0,2|0,2|0,3|0,1|1,5|1,4|1,6", "--loss negative-binomial").converged();
    assertThat(run.x()).containsExactly(new double[] {Math.log(2), Math.log(2.5)}, within(1e-8));
    assertThat(run.json().at("/model/theta").asDouble()).isGreaterThan(1e10);
  }

  @Test
  void aFitWithAScaleResumesToTheSameBits() {
    String options = "--loss negative-binomial --checkpoint " + scratch.resolve("c");
    fit(GROUPS, options + " --max-iterations 3").ends("iteration_limit");
    Finished resumed = fit(GROUPS, options).converged();
    assertThat(resumed.outputs().err()).containsIgnoringCase("resum");
    assertThat(resumed.solution()).isEqualTo(fit(GROUPS, "--loss negative-binomial").solution());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '!',
      value = {
        "x,y|1,2|2,0|3,1! --loss gamma! line 3, column 'y': the label 0 is not positive",
        "x,y|1,2|2,-1|3,1! --loss tweedie! line 3, column 'y': the label -1 is negative",
        "x,y|1,0.5|2,1.5|3,1! --loss logistic! line 3, column 'y': the proportion 1.5",
        "x,t,y|1,1,2|2,0,1|3,1,1! --loss poisson --exposure t! line 3, column 't': the exposure is"
            + " zero",
        "x,t,y|1,1,2|2,-1,1|3,1,1! --loss poisson --exposure t! line 3, column 't': the exposure"
            + " -1",
        "x,y|1,0|2,0! --link log! The labels' mean is 0",
        "x,y|1,2|-2,1|3,1! --loss gamma --link identity --no-intercept! Row 2"
      })
  void whatAFamilyCannotTakeIsRefusedWithItsRow(String lines, String options, String words) {
    Outputs.of("fit --label y --data", file(lines), options).refuses(words);
  }

  @ParameterizedTest
  @CsvSource({
    "--loss poisson --link probit, does not suit",
    "--power 1.5, needs --loss tweedie",
    "--loss tweedie --power 0.5, power must be",
    "--huber-delta auto, needs --loss huber"
  })
  void optionsOfAnotherFamilyAreWrongUsage(String options, String words) {
    assertThat(Outputs.of("fit --data", file(GROUPS), options).exits(2).err()).contains(words);
  }

  @Test
  void aMinimumAtTheEdgeOfALinksRangeEndsWithFiniteCoefficients() {
    Finished run = fit("x,y|0,0|1,0|2,0|3,5|4,9", "--loss poisson --link identity");
    assertThat(run.ends("stalled").message())
        .contains("Row 1", "edge of the identity link's range");
    assertThat(run.x()[0]).isPositive().isLessThan(0.5);
    assertThat(run.outputs().out()).doesNotContain("NaN");
  }

  @Test
  void aSeparatedFitWithARowAtTheEdgeOfItsLinkHasNoStandardErrors() {
    String separated = "g,x,y|b,1,0|b,2,0|a,0,0|a,0,1|a,0,0|a,1,0|a,1,1|a,2,1|a,2,";
    String options = "--loss logistic --link log";

    assertThat(fit(separated + "0", options).ends("unbounded").outputs().out())
        .contains("only for the coefficients that have a finite limit");
    assertThat(fit(separated + "1", options).ends("unbounded").outputs().out())
        .contains("none: the run did not converge");
  }

  /** The label less the offset is 1, 3, 2, 6. Its squares are 14 about the mean, and 50 about 0. */
  @ParameterizedTest
  @CsvSource({
    "--loss squared, 0.7",
    "--no-intercept, 0.912666667",
    "--loss huber --huber-delta 9, 0.7"
  })
  void rSquaredIsThatOfTheLabelLessTheOffset(String options, double expected) {
    Finished run = fit("x,o,y|1,10,11|2,-5,-2|3,7,9|4,0,6", "--offset o " + options).converged();
    assertThat(run.json().at("/quality/r2").asDouble()).isCloseTo(expected, within(1e-8));
  }

  @Test
  void aFactorOfOneLevelIsNotLeftOutSilently() {
    assertThat(fit("x,g,y|1,a,1|2,a,3|3,a,2|4,b,6", "--features x,g --where x<4").warnings())
        .contains("The factor 'g' has one level");
  }
}
