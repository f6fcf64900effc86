package dev.descent.job;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.Descent;
import dev.descent.RowLoss;
import dev.descent.Solution;
import dev.descent.base.Choices;
import dev.descent.optimize.Method;
import dev.descent.optimize.Options;
import dev.descent.optimize.Scaling;
import dev.descent.optimize.Step;
import dev.descent.testing.Algebra;
import dev.descent.testing.Finished;
import dev.descent.testing.Network;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Synthetic;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** L1 penalties and bounds, against their conditions of optimality as plain loops compute them. */
class PenaltyTest {
  private static final List<String> LOSSES =
      List.of(
          "squared",
          "logistic",
          "poisson",
          "huber",
          "gamma",
          "tweedie",
          "negative-binomial",
          "multinomial");

  @TempDir Path scratch;

  /**
   * A penalty on the columns of a sample. Column 4 may be exempt, and columns 0 and 2 may be
   * bounded.
   */
  private record Terms(
      double l1,
      double l2,
      boolean standardised,
      boolean exempt,
      boolean bounded,
      boolean nonnegative) {
    static Terms draw(Random random, boolean needsL1) {
      boolean lasso = needsL1 || random.nextBoolean();
      return new Terms(
          lasso ? Math.pow(10, random.nextDouble(-2.5, -1)) : 0,
          random.nextInt(3) == 0 || !lasso ? 0.02 : 0,
          random.nextBoolean(),
          !needsL1 && random.nextBoolean(),
          !lasso || random.nextBoolean(),
          random.nextInt(4) == 0);
    }

    Descent on(Synthetic sample) {
      Descent descent =
          Descent.create()
              .withLoss(sample.loss())
              .withWeight("w")
              .withL1(l1)
              .withL2(l2)
              .withStandardize(standardised)
              .withNonnegative(nonnegative);
      return (exempt ? descent.withUnpenalized("features[4]") : descent)
          .withBounds(bounded ? "features[0]=0.05:0.3,features[2]=-0.1:" : "");
    }

    double low(int column) {
      return Math.max(
          nonnegative ? 0 : Double.NEGATIVE_INFINITY,
          !bounded
              ? Double.NEGATIVE_INFINITY
              : column == 0 ? 0.05 : column == 2 ? -0.1 : Double.NEGATIVE_INFINITY);
    }

    double high(int column) {
      return bounded && column == 0 ? 0.3 : Double.POSITIVE_INFINITY;
    }
  }

  private static void assertOptimal(
      Synthetic sample, Terms terms, Solution solution, double parameter) {
    assertThat(solution.converged()).as("%s: %s", terms, solution).isTrue();
    double[] x = solution.result().x();
    double[] gradient = sample.gradient(x, parameter);
    for (int at = 0; at < x.length; at++) {
      int j = at % (sample.columns() + 1);
      if (j == sample.columns()) {
        assertThat(gradient[at]).as("%s: the intercept's slope", terms).isCloseTo(0, within(1e-8));
        continue;
      }
      double deviation = sample.deviation(j);
      double unit = terms.exempt && j == 4 ? 0 : terms.standardised ? deviation : 1;
      double smooth = gradient[at] + terms.l2 * unit * unit * x[at];
      double slack = 1e-8 * (1 + deviation + Math.abs(sample.a()[0][j]));
      assertThat(x[at]).isBetween(terms.low(j), terms.high(j));
      if (x[at] < terms.high(j)) {
        assertThat(smooth + (x[at] >= 0 ? 1 : -1) * terms.l1 * unit)
            .as("%s: upwards from %s at %s", terms, x[at], at)
            .isGreaterThan(-slack);
      }
      if (x[at] > terms.low(j)) {
        assertThat(smooth + (x[at] > 0 ? 1 : -1) * terms.l1 * unit)
            .as("%s: downwards from %s at %s", terms, x[at], at)
            .isLessThan(slack);
      }
    }
  }

  @TestFactory
  Stream<DynamicTest> everyLossMeetsTheConditionsOfOptimality() {
    return LOSSES.stream()
        .flatMap(
            loss ->
                Arrays.stream(Synthetic.Shape.values())
                    .map(
                        shape ->
                            DynamicTest.dynamicTest(
                                loss + " on " + shape,
                                () -> {
                                  for (int round = 0; round < 3; round++) {
                                    long seed =
                                        100L * round
                                            + 10L * LOSSES.indexOf(loss)
                                            + shape.name().length();
                                    Synthetic sample = Synthetic.of(loss, shape, seed);
                                    Terms terms =
                                        Terms.draw(
                                            new Random(new Random(seed).nextLong()),
                                            shape == Synthetic.Shape.WIDE || round == 0);
                                    Solution solution =
                                        terms.on(sample).fit(sample.frame(), "label");
                                    assertOptimal(
                                        sample,
                                        terms,
                                        solution,
                                        solution
                                            .quality()
                                            .getOrDefault(
                                                loss.equals("huber") ? "huberDelta" : "theta",
                                                Double.NaN));
                                  }
                                })));
  }

  @Test
  void anEstimatedHuberDeltaGivesTheMinimumOfThatDelta() {
    Synthetic sample = Synthetic.of("huber", Synthetic.Shape.PLAIN, 1);
    Terms terms = new Terms(0.05, 0, true, false, true, false);
    Solution solution = terms.on(sample).withHuberDelta("auto").fit(sample.frame(), "label");
    double delta = solution.quality().get("huberDelta");
    assertOptimal(sample, terms, solution, delta);
  }

  @ParameterizedTest
  @CsvSource({
    "squared, SPARSE, auto",
    "logistic, SPARSE, auto",
    "logistic, SPARSE, full",
    "multinomial, SPARSE, auto",
    "squared, WIDE, auto",
    "poisson, SPARSE, diagonal"
  })
  void thousandsOfColumnsMeetThemToo(String loss, Synthetic.Shape shape, String scaling) {
    Synthetic sample =
        Synthetic.of(loss, shape, 3, shape == Synthetic.Shape.WIDE ? 60 : 1_000, 2_500);
    Terms terms =
        new Terms(shape == Synthetic.Shape.WIDE ? 0.03 : 7e-4, 0, false, false, false, false);
    Solution solution =
        terms
            .on(sample)
            .withOptions(Options.defaults().withScaling(Choices.parse(Scaling.class, scaling)))
            .fit(sample.frame(), "label");
    assertOptimal(sample, terms, solution, 0);
    assertThat(Arrays.stream(solution.x()).filter(value -> value != 0).count())
        .isBetween(20L, 1_500L);
  }

  @Test
  void aFixedStepIsTheTextbooksProximalGradientMethod() {
    Synthetic sample = Synthetic.of("logistic", Synthetic.Shape.SPARSE, 4);
    List<double[]> iterates = new ArrayList<>();
    Descent.create()
        .withLoss("logistic")
        .withWeight("w")
        .withL1(0.01)
        .withOptions(
            Options.defaults()
                .withStep(Step.fixed(2))
                .withMaxIterations(15)
                .withObserver(at -> iterates.add(at.x())))
        .fit(sample.frame(), "label");
    double[] x = new double[sample.columns() + 1];
    assertThat(iterates).hasSize(16);
    for (double[] iterate : iterates) {
      assertThat(iterate).containsExactly(x, within(1e-12));
      double[] gradient = sample.gradient(x, 0);
      for (int j = 0; j < x.length; j++) {
        double moved = x[j] - 2 * gradient[j];
        x[j] =
            j == sample.columns()
                ? moved
                : Math.signum(moved) * Math.max(0, Math.abs(moved) - 2 * 0.01);
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"steepest, exact", "steepest, 1", "lbfgs, wolfe"})
  void textbookMethodsReachTheSameZeros(String method, String step) {
    Synthetic sample = Synthetic.of("logistic", Synthetic.Shape.SPARSE, 5);
    Terms terms = new Terms(0.01, 0, false, false, true, false);
    Options options =
        Options.defaults()
            .withMethod(Choices.parse(Method.class, method))
            .withStep(Step.parse(step));
    assertOptimal(
        sample, terms, terms.on(sample).withOptions(options).fit(sample.frame(), "label"), 0);
  }

  @Test
  void aBoundedInterceptIsHeldWhateverTheColumnsMeans() {
    Synthetic sample = Synthetic.of("squared", Synthetic.Shape.PLAIN, 6);
    Solution solution =
        Descent.create()
            .withWeight("w")
            .withBounds("(intercept)=-1:1")
            .fit(sample.frame(), "label");
    double[] gradient = sample.gradient(solution.result().x(), 0);
    assertThat(solution.intercept()).isEqualTo(1);
    assertThat(gradient[sample.columns()]).isNegative();
    assertThat(Arrays.copyOf(gradient, sample.columns()))
        .containsExactly(new double[sample.columns()], within(1e-8));
  }

  @ParameterizedTest
  @ValueSource(ints = {12, 70})
  void aSystemWithinBoundsSolvesItsComplementarityProblem(int side) {
    Network grid = Network.diffusion(side, 2);
    double[] b = Algebra.gaussian(new Random(7), grid.size());
    Solution solution =
        Descent.create()
            .withNonnegative(true)
            .withBounds("1=:0")
            .solve(grid.rows(Spark.context(), b, 2));
    assertThat(solution.converged()).as(solution.toString()).isTrue();
    double[] x = solution.x();
    double[] product = grid.times(x);
    assertThat(x[0]).isZero();
    IntStream.range(1, x.length)
        .forEach(i -> assertThat(Math.min(x[i], product[i] - b[i])).isCloseTo(0, within(1e-7)));
    assertThat(solution.residualNorm())
        .isCloseTo(Algebra.relativeError(product, b) * Algebra.norm(b), within(1e-9));
  }

  @Test
  void solveShrinksAnOrthogonalSystemByItsL1() {
    Finished run =
        Finished.run(
                scratch,
                "solve --l1 2 --matrix",
                Texts.matrix(scratch, "a.csv", Algebra.diagonal(1, 2, 1)),
                "--rhs",
                Texts.vector(scratch, "b.csv", 5, -3, 1))
            .converged();
    assertThat(run.x()).containsExactly(new double[] {3, -1, 0}, within(1e-14));
    assertThat(run.x()[2]).isZero();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "100*(y-x^2)^2+(1-x)^2 | x=-1.2,y=1 | x=:0.5 | 0.5 | 0.25",
        "(x-3)^2+(y+1)^2 | x=9,y=-9 | x=0:2,y=0: | 2 | 0",
        "x*log(x)+(y-x)^2+sqrt(y) | x=5,y=5 | x=1:,y=1: | 1 | 1",
        "y^2-x^2 | x=0,y=0 | x=0:2 | 2 | 0",
        "x-y | x=0,y=0 | x=-70:,y=:1e6 | -70 | 1e6"
      })
  void aFormulaIsMinimisedInsideItsBox(
      String formula, String start, String bounds, double x, double y) {
    Finished run =
        Finished.run(scratch, "minimize --function", formula, "--start", start, "--bounds", bounds)
            .converged();
    assertThat(run.x()[0]).isEqualTo(x);
    assertThat(run.x()[1]).isCloseTo(y, within(1e-8));
  }

  @Test
  void aFormulaThatFallsThroughAnOpenSideIsUnbounded() {
    Finished.run(scratch, "minimize --function x-y --start x=1,y=1 --nonnegative")
        .ends("unbounded");
  }

  @Test
  void theCallersFunctionIsNeverAskedOutsideItsBounds() {
    RowLoss<Double> loss =
        (target, x, gradient) -> {
          if (x[0] < 0 || x[1] < 0) {
            throw new IllegalStateException("Asked outside.");
          }
          gradient[0] += 2 * (x[0] + target);
          gradient[1] += 2 * (x[1] - target);
          return Math.pow(x[0] + target, 2) + Math.pow(x[1] - target, 2);
        };
    Solution solution =
        Descent.create()
            .withNonnegative(true)
            .minimize(
                Spark.context().parallelize(List.of(1.0, 3.0), 1), loss, new double[] {4, -1});
    assertThat(solution.converged()).isTrue();
    assertThat(solution.x()).containsExactly(new double[] {0, 2}, within(1e-9));
  }

  private Path separable() {
    return Texts.write(scratch, "parted.csv", "a,b,y\n1,3,0\n2,1,0\n3,4,0\n4,2,1\n5,4,1\n6,1,1\n");
  }

  @Test
  void separationCountsOnlyWhereNothingHoldsItBack() {
    String fit = "fit --loss logistic --label y --data";
    Finished.run(scratch, fit, separable(), "--l1 0.01").converged();
    assertThat(
            Finished.run(scratch, fit, separable(), "--bounds a=:2,b=-1:1").converged().solution())
        .containsEntry("a", 2.0);
    Finished.run(scratch, fit, separable(), "--l1 0.01 --unpenalized b").converged();
    assertThat(
            Finished.run(scratch, fit, separable(), "--l1 0.01 --unpenalized a")
                .ends("unbounded")
                .message())
        .contains("--unpenalized");
    Finished.run(scratch, fit, separable(), "--nonnegative").ends("unbounded");
  }

  @Test
  void namesReachLevelsClassesAndColumnsWithSignsInThem() {
    Path data =
        Texts.write(
            scratch,
            "odd.csv",
            IntStream.range(0, 60)
                .mapToObj(
                    i ->
                        "%s,%s,%s\n"
                            .formatted(
                                "pqr".charAt(i % 3), i % 7, "xyz".charAt((i / 4 + i % 3) % 3)))
                .collect(Collectors.joining("", "kind,\"a=1,b\",y\n", "")));
    Map<String, Double> x =
        Finished.run(
                scratch,
                "fit --loss multinomial --l2 0.1 --label y --data",
                data,
                "--bounds KIND=0.5:,z:kind=r=2:2,a=1,b=-1:-1")
            .converged()
            .solution();
    assertThat(x)
        .containsEntry("z:kind=r", 2.0)
        .containsEntry("\"x:a=1,b\"", -1.0)
        .containsEntry("\"z:a=1,b\"", -1.0);
    assertThat(x.get("x:kind=q")).isGreaterThanOrEqualTo(0.5);
    assertThat(x.get("x:(intercept)") + x.get("y:(intercept)") + x.get("z:(intercept)"))
        .isCloseTo(0, within(1e-12));
  }

  @Test
  void aLassoOfClassesPredictsFromItsFolder() {
    Finished run =
        Finished.run(
                scratch,
                "fit --data data/anes96.csv --label PID --loss multinomial --l1 0.02 --standardize")
            .converged();
    assertThat(run.outputs().out())
        .contains("The coefficients that are not zero")
        .doesNotContainPattern("(?m) 0$");
    Outputs.of(
            "predict --data data/anes96.csv --model",
            run.folder(),
            "--out",
            scratch.resolve("scores"))
        .exits(0);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "--bounds a=2:1 | 2 | The bounds of 'a' are crossed",
        "--nonnegative --bounds a=:-1 | 2 | The bounds of 'a' are crossed",
        "--bounds a=1 | 2 | 'a=1' is no bound",
        "--bounds a=x: | 2 | The bound 'x' of 'a' is not a number",
        "--bounds c=0: | 3 | --bounds names 'c', which is not among the unknowns: a, b",
        "--l1 1 --unpenalized y | 3 | --unpenalized names 'y'",
        "--l1 -1 | 2 | The L1 penalty must be zero or more",
        "--l2 1,-2 | 2 | The L2 penalty must be zero or more",
        "--l1 some | 2 | or auto, and not 'some'",
        "--l1 1 --method cg | 2 | Conjugate gradients cannot",
        "--l1 1 --folds 3 | 2 | need a penalty to choose",
        "--l1 auto --folds 1 | 2 | rows to train on",
        "--l1 auto --cluster b | 2 | --fold-column",
        "--l1 auto --loss logistic --fold-column y | 3 | leaves none of them to train on"
      })
  void aMistakeIsNamed(String options, int code, String message) {
    assertThat(Outputs.of("fit --label y --data", separable(), options).exits(code).err())
        .contains(message)
        .doesNotContain("\tat ");
  }
}
