package dev.descent.problem.glm;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.base.Vec;
import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Fits of several classes. */
class ClassModelTest {
  /** The classes a, b and c come 1:2:4 times at x = 0, and 3:3:1 times at x = 1. */
  private static final String COUNTS = "x,n,y|0,1,a|0,2,b|0,4,c|1,3,a|1,3,b|1,1,c";

  @TempDir Path scratch;

  private Path file(String lines) {
    return Texts.write(scratch, "t.csv", lines.replace('|', '\n'));
  }

  private Finished fit(String lines, String options) {
    return Finished.run(scratch, "fit --loss multinomial --data", file(lines), options);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"", "--scaling diagonal", "--method cg --placement executors --partitions 3"})
  void theCoefficientsAreLogRatiosOfCountsAgainstTheFirstClass(String options) {
    Finished run = fit(COUNTS, "--label y --weight n " + options).converged();
    assertThat(run.solution().keySet())
        .containsExactly("b:(intercept)", "b:x", "c:(intercept)", "c:x");
    assertThat(run.x())
        .containsExactly(
            new double[] {Math.log(2), -Math.log(2), Math.log(4), -Math.log(12)}, within(1e-7));
    double[] variances = {1 + 1 / 2.0, 1.5 + 2 / 3.0, 1 + 1 / 4.0, 1.25 + 4 / 3.0};
    assertThat(Vec.times(run.errors(), run.errors())).containsExactly(variances, within(1e-6));
  }

  @Test
  void predictionsHaveTheLikeliestClassAndEachProbability() {
    Path model = fit(COUNTS, "--label y --weight n").folder();
    Outputs.of(
            "predict --out-format parquet --model",
            model,
            "--data",
            file("x|0|NA"),
            "--out",
            scratch.resolve("p"))
        .exits(0);
    List<Row> rows =
        Spark.session().read().parquet(scratch.resolve("p").toString()).collectAsList();
    assertThat(rows.get(0).schema().fieldNames())
        .containsExactly("x", "prediction", "probability_a", "probability_b", "probability_c");
    assertThat(rows.get(0).getString(1)).isEqualTo("c");
    assertThat(Vec.of(3, k -> rows.get(0).getDouble(2 + k)))
        .containsExactly(new double[] {1 / 7.0, 2 / 7.0, 4 / 7.0}, within(1e-9));
    assertThat(rows.get(1).isNullAt(1)).isTrue();
  }

  @Test
  void twoClassesAreTheLogisticModelAlsoFarFromZeroAndWithClusters() {
    String rows =
        "x,g,y|1e9,1,0|1e9,2,1|1e9,3,0|1000000001,1,1|1000000001,2,0|1000000002,3,1|1000000002,1,1|1000000003,2,0";
    for (String options : List.of("--cluster g", "--errors robust --drop g")) {
      Finished logistic =
          Finished.run(scratch, "fit --label y --loss logistic --data", file(rows), options)
              .converged();
      Finished run = fit(rows, "--label y " + options).converged();
      assertThat(run.x()[1]).isCloseTo(logistic.x()[1], within(1e-9));
      assertThat(run.errors()[1]).isCloseTo(logistic.errors()[1], within(1e-9));
      assertThat(run.json().at("/quality/aic").asDouble())
          .isCloseTo(logistic.json().at("/quality/aic").asDouble(), within(1e-9));
    }
  }

  /** Sparse rows of 3,000 columns, whose optimality is checked by plain loops. */
  @Test
  void withAPenaltyEveryClassHasCoefficientsAndTheGradientVanishes() {
    int classes = 4;
    int columns = 3_000;
    Random random = new Random(9);
    List<int[]> rows =
        Stream.generate(
                () ->
                    random
                        .ints(0, columns)
                        .map(j -> j * j / columns)
                        .distinct()
                        .limit(6)
                        .sorted()
                        .toArray())
            .limit(4_000)
            .toList();
    int[] labels = rows.stream().mapToInt(row -> (row[0] + random.nextInt(2)) % classes).toArray();
    String text =
        IntStream.range(0, labels.length)
            .mapToObj(
                i ->
                    labels[i]
                        + Arrays.stream(rows.get(i))
                            .mapToObj(j -> " " + j + ":1")
                            .collect(Collectors.joining()))
            .collect(Collectors.joining("|"));
    Finished run = fit(text, "--l2 1e-3").converged();
    double[] x = run.x();
    int width = x.length / classes;
    double[] gradient = Vec.of(x.length, j -> j % width == 0 ? 0 : 1e-3 * x[j]);
    for (int i = 0; i < labels.length; i++) {
      int[] entries =
          IntStream.concat(IntStream.of(-1), Arrays.stream(rows.get(i))).map(j -> j + 1).toArray();
      double[] odds =
          Vec.of(
              classes,
              k -> Math.exp(Arrays.stream(entries).mapToDouble(j -> x[k * width + j]).sum()));
      for (int k = 0; k < classes; k++) {
        for (int j : entries) {
          gradient[k * width + j] +=
              (odds[k] / Vec.sum(odds) - (k == labels[i] ? 1 : 0)) / labels.length;
        }
      }
    }
    assertThat(Vec.largest(gradient)).isLessThan(1e-9);
    assertThat(Vec.sum(Vec.of(classes, k -> x[k * width]))).isCloseTo(0, within(1e-12));
    assertThat(run.count("passes")).isLessThan(100);
    String resume = "--l2 1e-3 --checkpoint " + scratch.resolve("c");
    fit(text, resume + " --max-iterations 7").ends("iteration_limit");
    assertThat(fit(text, resume).history()).isEqualTo(run.history());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '!',
      value = {
        "x,y|1,a|2,a|3,b|4,b|5,c|6,c! separable, so",
        "x,y|0,a|0,b|0,c|1,a|1,b! by column 'x'",
        "x,y|1,a|2,b|3,a|4,b|5,c|6,c! at least in part"
      })
  void classesThatSeparateHaveNoMinimum(String lines, String words) {
    assertThat(fit(lines, "--label y").ends("unbounded").message()).contains(words);
  }

  @Test
  void aPriceOrOneClassIsRefused() {
    for (int rows : new int[] {50, 5_000}) {
      Path prices =
          file(
              IntStream.range(0, rows)
                  .mapToObj(i -> i + "," + i * 1.37)
                  .collect(Collectors.joining("|", "x,y|", "")));
      Outputs.of("fit --label y --loss multinomial --data", prices)
          .refuses("column 'y'", "too many for classes");
    }
    Outputs.of("fit --label y --loss multinomial --data", file("x,y|1,a|2,a")).refuses("one class");
  }
}
