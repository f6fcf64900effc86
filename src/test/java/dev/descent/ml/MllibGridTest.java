package dev.descent.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.base.Vec;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.linalg.Matrices;
import org.apache.spark.ml.linalg.Matrix;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.util.HasTrainingSummary;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Fits MLlib's estimators and their namesakes over a grid of the params that change the objective.
 */
class MllibGridTest {

  /** What tells of the solver, and not of the model. */
  private static final Pattern UNCOMPARED =
      Pattern.compile(
          "objectiveHistory|.*Iterations|hashCode|diagInvAtWA|coefficientArray|estimate.*|.*\\$.*");

  private static final String LINEAR = "regression.LinearRegression";
  private static final String GENERALIZED = "regression.GeneralizedLinearRegression";
  private static final String LOGISTIC = "classification.LogisticRegression";

  private static final String RIDGES =
      "regParam=0|regParam=0.05|regParam=0.05 standardization=false";
  private static final String PENALTIES =
      RIDGES
          + "|regParam=0.02 elasticNetParam=0.6|regParam=0.01 elasticNetParam=1"
          + " standardization=false";

  /**
   * Returns all ways to take one of the choices on each axis, with and without an intercept, each
   * on a shape by chance.
   */
  private static Stream<Arguments> product(String estimator, String... axes) {
    Stream<String> settings = Stream.of("fitIntercept=true", "fitIntercept=false");
    for (String axis : axes) {
      settings =
          settings.flatMap(
              before -> Arrays.stream(axis.split("\\|", -1)).map(one -> before + " " + one));
    }
    Random random = new Random(1);
    List<Shape> shapes = List.of(Shape.values());
    return settings.map(
        all -> Arguments.of(estimator, shapes.get(random.nextInt(shapes.size())), all));
  }

  static Stream<Arguments> all() {
    String ridge = "regParam=0|regParam=0.05";
    String offset = "solver=irls|offsetCol=o";
    return Stream.of(
            product(LINEAR, "labelCol=real", "solver=auto|solver=l-bfgs", PENALTIES),
            product(LINEAR, "labelCol=real loss=huber", "epsilon=1.35|epsilon=2", RIDGES),
            product(LOGISTIC, "labelCol=binary|labelCol=kind", PENALTIES),
            product(LOGISTIC, "labelCol=binary family=multinomial", RIDGES),
            product(
                LOGISTIC,
                "labelCol=binary bounds=1|labelCol=kind bounds=3",
                "regParam=0.05|regParam=0.05 standardization=false"),
            product(
                LOGISTIC,
                "labelCol=binary bounds=1 regParam=0|labelCol=binary regParam=0.05 threshold=0.3"),
            product(
                GENERALIZED,
                "labelCol=amount",
                "link=identity|link=log|link=inverse",
                ridge,
                offset),
            product(
                GENERALIZED,
                "family=binomial",
                "labelCol=binary|labelCol=share link=probit|labelCol=binary link=cloglog",
                ridge,
                offset),
            product(
                GENERALIZED,
                "family=poisson labelCol=count",
                "link=log|link=identity|link=sqrt",
                ridge,
                offset),
            product(
                GENERALIZED,
                "family=Gamma labelCol=amount",
                "linkPredictionCol=z|link=log|link=identity",
                ridge,
                offset),
            product(
                GENERALIZED,
                "family=tweedie",
                "labelCol=amount variancePower=1.5|labelCol=claim variancePower=1.3"
                    + " linkPower=0|labelCol=amount variancePower=2.5 linkPower=0.3|labelCol=amount"
                    + " variancePower=0 linkPower=0.5|labelCol=count variancePower=1 linkPower=0.7",
                ridge,
                offset))
        .flatMap(cases -> cases);
  }

  static List<Arguments> some() {
    List<Arguments> all = new ArrayList<>(all().toList());
    Collections.shuffle(all, new Random(1));
    return all.subList(0, 5);
  }

  private static Estimator<?> estimator(String name, Shape shape, String settings)
      throws ReflectiveOperationException {
    Estimator<?> estimator =
        Class.forName(name).asSubclass(Estimator.class).getConstructor().newInstance();
    for (String setting :
        (settings + (shape == Shape.WEIGHTED ? " weightCol=w" : "")).split(" ", -1)) {
      String[] parts = setting.split("=", -1);
      if (parts[0].equals("bounds")) {
        bound(
            (org.apache.spark.ml.classification.LogisticRegression) estimator,
            Integer.parseInt(parts[1]));
      } else {
        Param<Object> param = estimator.getParam(parts[0]);
        estimator.set(
            param,
            param.jsonDecode(
                parts[1].matches("true|false|[\\d.]+")
                    ? parts[1] + (parts[1].matches("\\d") ? ".0" : "")
                    : '"' + parts[1] + '"'));
      }
    }
    return estimator;
  }

  private static void bound(
      org.apache.spark.ml.classification.LogisticRegression estimator, int rows) {
    estimator
        .setLowerBoundsOnCoefficients(
            Matrices.dense(rows, Shape.COLUMNS, Vec.of(rows * Shape.COLUMNS, k -> -0.1 * k)))
        .setUpperBoundsOnCoefficients(
            Matrices.dense(rows, Shape.COLUMNS, Vec.of(rows * Shape.COLUMNS, k -> 0.3 + 0.05 * k)));
    if (estimator.getFitIntercept()) {
      estimator
          .setLowerBoundsOnIntercepts(Vectors.dense(Vec.of(rows, k -> k)))
          .setUpperBoundsOnIntercepts(Vectors.dense(Vec.of(rows, k -> k + 0.1)));
    }
  }

  @ParameterizedTest
  @MethodSource("some")
  void aSampleOfTheGridAgrees(String name, Shape shape, String settings)
      throws ReflectiveOperationException {
    Dataset<Row> data = shape.frame();
    Transformer theirs =
        estimator(
                "org.apache.spark.ml." + name,
                shape,
                settings + " tol=0 maxIter=" + (name.equals(GENERALIZED) ? 25 : 1000))
            .fit(data);
    Transformer ours =
        estimator("dev.descent.ml." + name, shape, settings + " requireConvergence=true").fit(data);

    assertThat(ours).isExactlyInstanceOf(theirs.getClass());
    Object ourSummary = ((HasTrainingSummary<?>) ours).summary();
    Object theirSummary = ((HasTrainingSummary<?>) theirs).summary();
    double close =
        settings.matches(".*(huber|bounds).*") && stopsShort(theirSummary, ourSummary)
            ? 1e-3
            : 1e-5;
    // MLlib's Huber fit starts from ones, and so ends elsewhere among equal minima.
    if (shape != Shape.DEGENERATE || !settings.matches(".*huber.*regParam=0")) {
      assertSameFigures(ours, theirs, close);
    }
    assertThat(ours.transform(data).schema()).isEqualTo(theirs.transform(data).schema());
    assertClose(
        "predictions",
        numbers(ours.transform(data).collectAsList()),
        numbers(theirs.transform(data).collectAsList()),
        close);
    assertSameFigures(ourSummary, theirSummary, close);
  }

  /**
   * MLlib's L-BFGS-B ends by a tolerance that no param sets. It has not converged where its own
   * objective is still a little above ours.
   */
  private static boolean stopsShort(Object theirs, Object ours)
      throws ReflectiveOperationException {
    double excess = lastObjective(theirs) / lastObjective(ours) - 1;
    assertThat(excess).isBetween(-1e-13, 1e-7);
    return excess > 1e-13;
  }

  private static double lastObjective(Object summary) throws ReflectiveOperationException {
    double[] history = (double[]) summary.getClass().getMethod("objectiveHistory").invoke(summary);
    return history[history.length - 1];
  }

  @Tag("slow")
  @ParameterizedTest
  @MethodSource("all")
  void theWholeGridAgrees(String name, Shape shape, String settings)
      throws ReflectiveOperationException {
    aSampleOfTheGridAgrees(name, shape, settings);
  }

  /**
   * Compares all that MLlib's object has a getter of numbers for. Where one side throws, the other
   * must throw the same class of exception.
   */
  static void assertSameFigures(Object ours, Object theirs, double close)
      throws IllegalAccessException {
    int compared = 0;
    for (Method getter : theirs.getClass().getMethods()) {
      Class<?> type = getter.getReturnType();
      if (getter.getParameterCount() == 0
          && Set.of(double.class, int.class, long.class, double[].class, Vector.class, Matrix.class)
              .contains(type)
          && !getter.getName().startsWith("get")
          && !UNCOMPARED.matcher(getter.getName()).matches()) {
        assertSameResult(ours, theirs, getter, close);
        compared++;
      }
    }
    assertThat(compared).isGreaterThan(2);
  }

  private static void assertSameResult(Object ours, Object theirs, Method getter, double close)
      throws IllegalAccessException {
    Object actual = resultOrFailure(ours, getter);
    Object expected = resultOrFailure(theirs, getter);
    if (expected instanceof Throwable) {
      assertThat(actual)
          .as("%s, where MLlib throws %s", getter.getName(), expected)
          .hasSameClassAs(expected);
    } else {
      assertThat(actual).as(getter.getName()).isNotInstanceOf(Throwable.class);
      assertClose(getter.getName(), numbers(actual), numbers(expected), close);
    }
  }

  private static Object resultOrFailure(Object owner, Method getter) throws IllegalAccessException {
    try {
      return getter.invoke(owner);
    } catch (InvocationTargetException e) {
      return e.getCause();
    }
  }

  private static double[] numbers(Object value) {
    if (value instanceof List<?> list) {
      return Vec.join(list.stream().map(MllibGridTest::numbers).toList());
    }
    if (value instanceof Row row) {
      return numbers(IntStream.range(0, row.size()).mapToObj(row::get).toList());
    }
    return value instanceof Number number
        ? new double[] {number.doubleValue()}
        : value instanceof Vector vector
            ? vector.toArray()
            : value instanceof Matrix matrix ? matrix.toArray() : (double[]) value;
  }

  private static void assertClose(String what, double[] ours, double[] theirs, double close) {
    assertThat(ours).as(what).hasSameSizeAs(theirs);
    for (int k = 0; k < ours.length; k++) {
      if (Double.compare(ours[k], theirs[k]) != 0) {
        assertThat(ours[k])
            .as("%s, entry %d", what, k)
            .isCloseTo(theirs[k], within(close * Math.max(1, Math.abs(theirs[k]))));
      }
    }
  }
}
