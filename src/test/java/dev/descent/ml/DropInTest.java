package dev.descent.ml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.descent.base.Vec;
import dev.descent.ml.classification.LogisticRegression;
import dev.descent.ml.regression.GeneralizedLinearRegression;
import dev.descent.ml.regression.LinearRegression;
import dev.descent.spark.internals.GeneralizedSummary;
import dev.descent.spark.internals.LinearSummary;
import dev.descent.testing.Spark;
import dev.descent.testing.Synthetic;
import dev.descent.testing.Texts;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.apache.commons.lang3.SerializationUtils;
import org.apache.spark.ml.Estimator;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.PipelineStage;
import org.apache.spark.ml.classification.OneVsRest;
import org.apache.spark.ml.evaluation.RegressionEvaluator;
import org.apache.spark.ml.feature.RFormula;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.tuning.CrossValidator;
import org.apache.spark.ml.tuning.CrossValidatorModel;
import org.apache.spark.ml.tuning.ParamGridBuilder;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.streaming.StreamingQuery;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import py4j.reflection.ReflectionEngine;

/** What a program that was written for MLlib does with the estimators that have MLlib's names. */
class DropInTest {
  @TempDir Path scratch;

  private final Dataset<Row> data = Shape.WEIGHTED.frame();

  static double[] column(Dataset<Row> rows, String name) {
    return rows.select(name).collectAsList().stream()
        .flatMapToDouble(
            row ->
                row.get(0) instanceof Vector vector
                    ? Arrays.stream(vector.toArray())
                    : DoubleStream.of(row.getDouble(0)))
        .toArray();
  }

  private CrossValidatorModel validate(org.apache.spark.ml.regression.LinearRegression regression) {
    Pipeline pipeline =
        new Pipeline()
            .setStages(
                new PipelineStage[] {
                  new RFormula().setFormula("real ~ amount + group").setFeaturesCol("terms"),
                  regression.setFeaturesCol("terms")
                });
    return new CrossValidator()
        .setEstimator(pipeline)
        .setEvaluator(new RegressionEvaluator())
        .setEstimatorParamMaps(
            new ParamGridBuilder().addGrid(regression.regParam(), new double[] {3, 0.1}).build())
        .setNumFolds(2)
        .setParallelism(2)
        .fit(data.selectExpr("real", "amount", "concat('k', kind) AS group"));
  }

  @Test
  void aFormulaInAParallelCrossValidatorGetsMllibsScoresAndSurvivesSaving() throws IOException {
    CrossValidatorModel ours = validate(new LinearRegression().setRequireConvergence(true));

    assertThat(ours.avgMetrics())
        .containsExactly(
            validate(new org.apache.spark.ml.regression.LinearRegression()).avgMetrics(),
            within(1e-8));

    ((Pipeline) ours.getEstimator()).save(scratch.resolve("pipeline").toString());
    assertThat(Pipeline.load(scratch.resolve("pipeline").toString()).getStages()[1])
        .isInstanceOfSatisfying(
            LinearRegression.class, loaded -> assertThat(loaded.getRequireConvergence()).isTrue());
  }

  @Test
  void anEstimatorThatMllibHasSavedLoadsAsOurs() throws IOException {
    new org.apache.spark.ml.classification.LogisticRegression()
        .setRegParam(0.25)
        .save(scratch.resolve("theirs").toString());

    LogisticRegression loaded = LogisticRegression.load(scratch.resolve("theirs").toString());

    assertThat(loaded.getRegParam()).isEqualTo(0.25);
    assertThat(loaded.isSet(loaded.maxIter())).isFalse();
  }

  @Test
  @Tag("slow")
  void oneVsRestUsesItsWeights() {
    OneVsRest each = new OneVsRest().setLabelCol("kind").setWeightCol("w");
    var mllib = new org.apache.spark.ml.classification.LogisticRegression().setTol(1e-14);
    double[] expected =
        column(each.setClassifier(mllib).fit(data).transform(data), "rawPrediction");

    assertThat(
            column(
                each.setClassifier(new LogisticRegression()).fit(data).transform(data),
                "rawPrediction"))
        .containsExactly(expected, within(1e-5));
  }

  private PipelineModel chain() {
    return new Pipeline()
        .setStages(
            new PipelineStage[] {
              new LinearRegression().setLabelCol("real").setPredictionCol("line"),
              new GeneralizedLinearRegression()
                  .setFamily("poisson")
                  .setLabelCol("count")
                  .setPredictionCol("rate"),
              new LogisticRegression().setLabelCol("kind")
            })
        .fit(data);
  }

  @Test
  void modelsScoreAStream() throws Exception {
    data.coalesce(1).write().parquet(scratch.resolve("rows").toString());
    Dataset<Row> stream =
        Spark.session()
            .readStream()
            .schema(data.schema())
            .parquet(scratch.resolve("rows").toString());
    PipelineModel chain = chain();
    VectorAssembler join =
        new VectorAssembler()
            .setInputCols(new String[] {"line", "rate", "probability"})
            .setOutputCol("all");

    StreamingQuery query =
        join.transform(chain.transform(stream))
            .writeStream()
            .format("memory")
            .queryName("scored")
            .option("checkpointLocation", scratch.resolve("state").toString())
            .start();
    query.processAllAvailable();
    query.stop();

    assertThat(column(Spark.session().table("scored"), "all"))
        .hasSize(240 * 5)
        .containsExactly(column(join.transform(chain.transform(data)), "all"));
  }

  @Test
  @Tag("slow")
  void aSavedPipelinePredictsInAProcessWithoutDescent() throws IOException {
    PipelineModel chain = chain();
    chain.save(scratch.resolve("model").toString());
    data.limit(5).coalesce(1).write().parquet(scratch.resolve("rows").toString());
    String file = Scorer.class.getName().replace('.', '/') + ".class";
    Files.createDirectories(scratch.resolve(file).getParent());
    try (InputStream in = Scorer.class.getResourceAsStream("/" + file)) {
      Files.copy(in, scratch.resolve(file));
    }
    String libraries =
        Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator))
            .filter(
                entry ->
                    entry.endsWith(".jar")
                        && !Path.of(entry).getFileName().toString().startsWith("descent"))
            .collect(Collectors.joining(File.pathSeparator));

    new ProcessBuilder(
            System.getProperty("java.home") + "/bin/java",
            "@conf/jvm.options",
            "-XX:TieredStopAtLevel=1",
            "-cp",
            scratch + File.pathSeparator + libraries,
            Scorer.class.getName(),
            scratch.resolve("model").toString(),
            scratch.resolve("rows").toString())
        .redirectErrorStream(true)
        .redirectOutput(scratch.resolve("out").toFile())
        .start()
        .onExit()
        .join();

    assertThat(Texts.read(scratch.resolve("out")))
        .contains(
            "Descent is here: false",
            chain.transform(data.limit(5)).drop("features").collectAsList().toString());
  }

  @Test
  void aFitWithoutAMinimumGivesAModelUnlessConvergenceIsRequired() {
    Dataset<Row> separable =
        new VectorAssembler()
            .setInputCols(new String[] {"kind", "real"})
            .setOutputCol("features")
            .transform(data.selectExpr("kind", "real", "IF(kind > 0, 1, 0) AS label"));

    assertThat(new LogisticRegression().fit(separable).summary().accuracy()).isEqualTo(1);
    assertThat(
            new LogisticRegression()
                .setLabelCol("binary")
                .setMaxIter(1)
                .fit(data)
                .summary()
                .totalIterations())
        .isEqualTo(1);
    assertThatThrownBy(() -> new LogisticRegression().setRequireConvergence(true).fit(separable))
        .isInstanceOf(IllegalStateException.class)
        .hasMessageContainingAll("unbounded", "separable", "regParam");
    assertThatThrownBy(
            () ->
                new GeneralizedLinearRegression()
                    .setFamily("gamma")
                    .setLabelCol("amount")
                    .setMaxIter(1)
                    .setRequireConvergence(true)
                    .fit(data))
        .hasMessageContaining("iteration_limit");
  }

  @ParameterizedTest
  @CsvSource({"0, auto", "1, auto", "2, auto", "1, multinomial"})
  void oneClassGivesMllibsModel(int label, String family) throws IllegalAccessException {
    Dataset<Row> same = data.withColumn("label", functions.lit(label));

    MllibGridTest.assertSameFigures(
        new LogisticRegression().setFamily(family).fit(same),
        new org.apache.spark.ml.classification.LogisticRegression().setFamily(family).fit(same),
        0);
    assertThatThrownBy(() -> new LogisticRegression().setRequireConvergence(true).fit(same))
        .hasMessageContaining("one class");
  }

  @Test
  void labelsThatAreAllTheSameArePredicted() {
    Dataset<Row> same = data.selectExpr("features", "0 AS label", "1 AS one", "2.5 AS level");
    Stream<Estimator<?>> zeros =
        Stream.of(
            new GeneralizedLinearRegression().setFamily("poisson"),
            new GeneralizedLinearRegression().setFamily("binomial").setLink("probit"));

    zeros.forEach(
        estimator ->
            assertThat(estimator.fit(same).transform(same).first().<Double>getAs("prediction"))
                .isCloseTo(0, within(1e-12)));
    assertThat(
            column(
                new LogisticRegression().setLabelCol("one").fit(same).transform(same),
                "prediction"))
        .containsOnly(1);
    assertThat(
            column(
                new LinearRegression()
                    .setLabelCol("level")
                    .setRegParam(0.1)
                    .fit(same)
                    .transform(same),
                "prediction"))
        .containsOnly(2.5);
  }

  @Test
  void moreColumnsThanRowsGiveMllibsShortestModel() throws IllegalAccessException {
    Dataset<Row> wide = Synthetic.of("squared", Synthetic.Shape.WIDE, 1).frame();

    MllibGridTest.assertSameFigures(
        new LinearRegression().fit(wide),
        new org.apache.spark.ml.regression.LinearRegression()
            .setSolver("l-bfgs")
            .setTol(0)
            .setMaxIter(1000)
            .fit(wide),
        1e-5);
  }

  @Test
  void aGeneralisedModelMayHaveMoreThan4096Columns() {
    Synthetic sample = Synthetic.of("poisson", Synthetic.Shape.SPARSE, 1, 300, 5_000);
    double mean = Vec.dot(sample.y(), sample.w()) / Arrays.stream(sample.w()).sum();

    var model =
        new GeneralizedLinearRegression()
            .setFamily("poisson")
            .setWeightCol("w")
            .setRegParam(0.01)
            .fit(sample.frame());

    double[] gradient =
        sample.gradient(
            Vec.join(List.of(model.coefficients().toArray(), new double[] {model.intercept()})), 0);
    assertThat(Vec.of(5_000, j -> gradient[j] + 0.01 * mean * model.coefficients().apply(j)))
        .containsExactly(new double[5_000], within(1e-8));
  }

  @Test
  void standardErrorsReadTheRowsOnlyWhenTheyAreAskedFor() {
    var read = Spark.session().sparkContext().longAccumulator();
    Dataset<Row> counted =
        data.filter(
            (org.apache.spark.api.java.function.FilterFunction<Row>)
                row -> {
                  read.add(1);
                  return true;
                });

    var linear = new LinearRegression().setLabelCol("real").fit(counted).summary();
    var general =
        new GeneralizedLinearRegression()
            .setFamily("poisson")
            .setLabelCol("count")
            .fit(counted)
            .summary();
    assertThat(linear.r2()).isBetween(0.1, 1.0);
    assertThat(read.value()).isEqualTo(2 * 240);

    assertThat(linear.pValues())
        .hasSize(7)
        .hasSameSizeAs(linear.tValues())
        .hasSameSizeAs(general.coefficientStandardErrors());
    assertThat(read.value()).isEqualTo(4 * 240);
    assertThat(SerializationUtils.clone(linear).r2()).isEqualTo(linear.r2());
    assertThat(general.toString()).contains("Std Error", "(Intercept)");
  }

  @Test
  void badLabelsAndBoundsAreRefusedByName() {
    assertThatThrownBy(() -> new LogisticRegression().setLabelCol("share").fit(data))
        .hasMessageContainingAll("'share'", "not the number of a class");
    assertThatThrownBy(
            () -> new LogisticRegression().setLabelCol("kind").setFamily("binomial").fit(data))
        .hasMessageContaining("has 3 classes");
    assertThatThrownBy(
            () ->
                new LogisticRegression()
                    .setLabelCol("kind")
                    .setLowerBoundsOnIntercepts(Vectors.dense(1.0))
                    .fit(data))
        .hasMessageContaining("has 1 entries, and there are 3");
    assertThatThrownBy(
            () ->
                new GeneralizedLinearRegression().setFamily("gamma").setLabelCol("claim").fit(data))
        .hasMessageContainingAll("'claim'", "not positive");
  }

  @Test
  void everySetterKeepsTheTypeAndPy4jFindsEveryMethod() throws ReflectiveOperationException {
    List<Class<?>> namesakes =
        List.of(
            LinearRegression.class, GeneralizedLinearRegression.class, LogisticRegression.class);
    for (Class<?> type : namesakes) {
      for (Method method : type.getMethods()) {
        if (method.getName().matches("set(?!Default|InitialModel)[A-Z].*")) {
          assertThat(
                  type.getDeclaredMethod(method.getName(), method.getParameterTypes())
                      .getReturnType())
              .isEqualTo(type);
        }
      }
    }
    Method lookup =
        ReflectionEngine.class.getDeclaredMethod(
            "getMethodsByNameAndLength", Class.class, String.class, int.class);
    lookup.setAccessible(true);
    for (Class<?> type :
        Stream.concat(
                namesakes.stream(),
                Stream.<Class<?>>of(LinearSummary.class, GeneralizedSummary.class))
            .toList()) {
      for (Method method : type.getMethods()) {
        assertThat(
                (List<?>)
                    lookup.invoke(
                        new ReflectionEngine(), type, method.getName(), method.getParameterCount()))
            .as("%s of %s", method, type)
            .isNotEmpty();
      }
    }
  }
}
