package dev.descent.job;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.preconditioner.WorkingSet;
import dev.descent.testing.Algebra;
import dev.descent.testing.Finished;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Bounds and L1 penalties reach their minimum in about the iterations of a smooth fit. */
class BoundedSpeedTest {
  @TempDir Path scratch;

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5, 6, 7, 8})
  void nonnegativeLeastSquaresOfASmoothKernelMeetsTheKktConditions(int seed) {
    Random random = new Random(seed);
    int columns = 20 + 5 * seed;
    double width = random.nextDouble(0.1, 0.4);
    double[][] a =
        IntStream.range(0, 45)
            .mapToObj(
                i ->
                    IntStream.range(0, columns)
                        .mapToDouble(
                            j -> Math.exp(-Math.pow((i / 44.0 - j / (columns - 1.0)) / width, 2)))
                        .toArray())
            .toArray(double[][]::new);
    double[] b =
        Arrays.stream(a)
            .mapToDouble(row -> row[5] + 2 * row[14] + 1e-3 * random.nextGaussian())
            .toArray();
    double[] x =
        Finished.run(
                scratch,
                "solve --nonnegative --matrix",
                Texts.matrix(scratch, "a.csv", a),
                "--rhs",
                Texts.vector(scratch, "b.csv", b))
            .converged()
            .x();
    double[] gradient = Algebra.times(Algebra.transpose(a), Algebra.residual(a, x, b));
    for (int j = 0; j < columns; j++) {
      assertThat(x[j]).isNotNegative();
      assertThat(x[j] > 0 ? Math.abs(gradient[j]) : -gradient[j]).isLessThan(1e-11);
    }
  }

  @Test
  void twoBoundsOnWideCorrelatedRowsKeepThePreconditioner() {
    Random random = new Random(3);
    int columns = WorkingSet.WIDEST + 52;
    double[][] loadings = Algebra.gaussian(random, columns, 3);
    double[][] a =
        Stream.generate(
                () ->
                    Arrays.stream(Algebra.times(loadings, Algebra.gaussian(random, 3)))
                        .map(v -> v + 0.05 * random.nextGaussian())
                        .toArray())
            .limit(40)
            .toArray(double[][]::new);
    double[] y = Arrays.stream(a).mapToDouble(row -> row[0] + random.nextGaussian()).toArray();
    Path table =
        Texts.table(
            scratch,
            IntStream.range(0, columns).mapToObj(j -> "x" + j + ",").collect(Collectors.joining())
                + "y",
            40,
            i -> DoubleStream.concat(Arrays.stream(a[i]), DoubleStream.of(y[i])).boxed().toList());
    Finished fit =
        Finished.run(
                scratch,
                "fit --label y --no-intercept --l2 1e-4 --bounds x1=2:,x2=-50:50 --data",
                table)
            .converged();
    double[] x = fit.x();
    double[] sums = Algebra.times(Algebra.transpose(a), Algebra.residual(a, x, y));
    double[] gradient =
        IntStream.range(0, columns).mapToDouble(j -> sums[j] / 40 + 1e-4 * x[j]).toArray();
    assertThat(x[1]).isEqualTo(2);
    assertThat(gradient[1]).isPositive();
    gradient[1] = 0;
    assertThat(Algebra.norm(gradient)).isLessThan(1e-10);
    assertThat(fit.count("iterations")).isLessThan(10);
  }

  @Test
  void aTinyLassoOnWidelySpreadCountsTakesAboutTheIterationsOfNoPenalty() {
    Random random = new Random(4);
    double[] levels = {0, 1.5, 0.2, 5.5};
    Path table =
        Texts.table(
            scratch,
            "x,g,y",
            400,
            i -> {
              double x = random.nextGaussian();
              return List.of(
                  x,
                  "L" + i % 4,
                  Math.round(Math.exp(4 + 0.6 * x + levels[i % 4] + 0.2 * random.nextGaussian())));
            });
    Finished plain =
        Finished.run(scratch, "fit --label y --loss negative-binomial --data", table).converged();
    Finished lasso =
        Finished.run(
                scratch,
                "fit --label y --loss negative-binomial --base first --l1 1e-6 --data",
                table)
            .converged();
    assertThat(lasso.x()).containsExactly(plain.x(), within(1e-5));
    assertThat(lasso.count("iterations")).isLessThan(2 * plain.count("iterations"));
  }

  @Test
  void aMultinomialRidgePathTakesFewPassesForEachPenalty() {
    Finished fit =
        Finished.run(
                scratch,
                "fit --data data/anes96.csv --label PID --loss multinomial --standardize --folds 3"
                    + " --max-iterations 30",
                "--features popul,TVnews,selfLR,ClinLR,DoleLR,age,educ,income --l2"
                    + " 7,5.2,3.8,2.7,2,1,0.2,0.07")
            .converged();
    assertThat(fit.path("cv_loss")).hasSize(8);
    assertThat(fit.count("passes")).isLessThan(15 * 8);
  }
}
