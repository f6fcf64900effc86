package dev.descent.benchmark;

import dev.descent.base.Vec;
import dev.descent.input.TrainingData;
import dev.descent.input.features.Roles;
import dev.descent.job.Fit;
import dev.descent.job.Settings;
import dev.descent.job.StandardErrorRequest;
import dev.descent.job.Start;
import dev.descent.optimize.Options;
import dev.descent.output.RunReport;
import dev.descent.plan.Placement;
import dev.descent.problem.Model;
import dev.descent.selection.PenaltyGrid;
import dev.descent.selection.PenaltyPath;
import dev.descent.spec.FitSpec;
import dev.descent.spec.OptionTable;
import dev.descent.spec.Spec;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.apache.spark.ml.classification.LogisticRegression;
import org.apache.spark.ml.classification.LogisticRegressionModel;
import org.apache.spark.ml.evaluation.RegressionEvaluator;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.regression.LinearRegression;
import org.apache.spark.ml.regression.LinearRegressionModel;
import org.apache.spark.ml.tuning.CrossValidator;
import org.apache.spark.ml.tuning.ParamGridBuilder;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;

/**
 * L1 penalties, from the same cached DataFrame to an equal objective. A score's error is the share
 * by which its objective lies above the least one, both as plain loops compute them.
 */
final class LassoRace {
  static final List<String> NAMES = List.of("lasso", "folds", "path");

  private static final double EXCESS = 1e-7;

  /** The penalty that cross-validation chooses for the text. */
  private static final double L1 = 1.82e-6;

  private static final int FOLDS = 5;
  private static final double[] GRID = Vec.of(20, k -> 0.3 * Math.pow(1e-4, k / 19.0));

  private final String name;
  private final Workload workload;
  private final Dataset<Row> data;
  private final Predicate<String> wanted;

  LassoRace(SparkSession spark, String name, int partitions, Predicate<String> wanted) {
    this.name = name;
    this.wanted = wanted;
    workload = name.equals("folds") ? Workload.TALL : Workload.TEXT;
    Dataset<Row> rows = workload.rows(spark, workload.size, partitions);
    // Both sides of the path get the same folds.
    data =
        (name.equals("path")
                ? rows.withColumn("fold", functions.expr("pmod(hash(features), " + FOLDS + ")"))
                : rows)
            .cache();
    data.count();
  }

  void run(double cap) throws IOException {
    switch (name) {
      case "lasso" -> lasso(cap);
      case "folds" -> folds();
      default -> path();
    }
  }

  private RunReport fit(PenaltyGrid l1, double tolerance) {
    FitSpec choice =
        new FitSpec(
            Spec.EMPTY
                .with(OptionTable.LABEL, "label")
                .with(OptionTable.LOSS, workload.loss)
                .with(OptionTable.L1, l1.toString().replace(' ', ','))
                .with(OptionTable.FOLD_COLUMN, name.equals("path") && l1.varies() ? "fold" : ""),
            Start.ZERO);
    Model model = choice.model();
    Roles roles = choice.roles();
    return new Fit(
            model,
            choice.selection(),
            Start.ZERO,
            StandardErrorRequest.NONE,
            Settings.plain(
                Options.defaults().withTolerance(tolerance), Placement.AUTO, 0, Optional.empty()))
        .run(() -> TrainingData.ofVectors(data, "features", roles, model.family()));
  }

  private double objective(double[] x, double l1) {
    return Truth.meanLoss(workload, data, x)
        + l1 * Arrays.stream(x, 0, x.length - 1).map(Math::abs).sum();
  }

  /** Returns the least objective, once plain loops have confirmed its conditions of optimality. */
  private double least(double l1) {
    double[] x = fit(PenaltyGrid.of("L1", l1), 1e-12).result().x();
    Truth.requireLasso(workload, data, x, l1);
    System.out.printf(
        Locale.ROOT,
        "%s: l1 %s leaves %,d coefficients%n",
        name,
        l1,
        Arrays.stream(x).filter(value -> value != 0).count());
    return objective(x, l1);
  }

  private static double[] coefficients(Vector slopes, double intercept) {
    return Vec.join(List.of(slopes.toArray(), new double[] {intercept}));
  }

  private void record(String contender, Supplier<RunReport> fit, double l1, double least)
      throws IOException {
    RunReport report = fit.get();
    System.out.println(contender + ": " + report.plan() + "; " + report.seconds());
    new Score(
            name,
            contender,
            Score.medianOfThree(() -> Score.time(() -> Objects.requireNonNull(fit.get()))),
            report.result().passes(),
            objective(report.result().x(), l1) / least - 1)
        .record();
  }

  private void lasso(double cap) throws IOException {
    double least = least(L1);
    if (wanted.test("mllib")) {
      IntFunction<LogisticRegressionModel> mllib =
          iterations ->
              new LogisticRegression()
                  .setRegParam(L1)
                  .setElasticNetParam(1)
                  .setStandardization(false)
                  .setTol(0)
                  .setMaxIter(iterations)
                  .fit(data);
      // MLlib's own history tells the fewest iterations that will do.
      int most = (int) (30 * cap / Score.time(() -> Objects.requireNonNull(mllib.apply(30))));
      double[] history = mllib.apply(most).summary().objectiveHistory();
      int enough =
          IntStream.range(0, history.length)
              .filter(k -> history[k] <= least * (1 + EXCESS))
              .findFirst()
              .orElse(most);
      LogisticRegressionModel[] model = new LogisticRegressionModel[1];
      double seconds = Score.time(() -> model[0] = mllib.apply(enough));
      new Score(
              name,
              "mllib",
              seconds,
              enough,
              objective(coefficients(model[0].coefficients(), model[0].intercept()), L1) / least
                  - 1)
          .record();
    }
    PenaltyGrid one = PenaltyGrid.of("L1", L1);
    double tolerance =
        DoubleStream.iterate(1e-2, last -> last / 10)
            .filter(tried -> objective(fit(one, tried).result().x(), L1) <= least * (1 + EXCESS))
            .findFirst()
            .orElseThrow();
    record("descent", () -> fit(one, tolerance), L1, least);
    record("descent-default", () -> fit(one, 1e-10), L1, least);
  }

  private static double chosen(RunReport report) {
    return report.model().get("l1").asDouble();
  }

  /**
   * MLlib's time is measured for one and for three of the values, and the rest are taken to cost as
   * much each.
   */
  private void folds() throws IOException {
    Supplier<RunReport> ours = () -> fit(PenaltyGrid.of("L1", GRID), 1e-10);
    double l1 = chosen(ours.get());
    double least = least(l1);
    if (wanted.test("mllib")) {
      LinearRegression lasso =
          new LinearRegression()
              .setElasticNetParam(1)
              .setStandardization(false)
              .setSolver("normal");
      ToDoubleFunction<double[]> validate =
          values ->
              Score.time(
                  () ->
                      new CrossValidator()
                          .setEstimator(lasso)
                          .setEvaluator(new RegressionEvaluator())
                          .setNumFolds(FOLDS)
                          .setEstimatorParamMaps(
                              new ParamGridBuilder().addGrid(lasso.regParam(), values).build())
                          .fit(data));
      LinearRegressionModel model = lasso.setRegParam(l1).fit(data);
      double one = validate.applyAsDouble(new double[] {GRID[10]});
      double three = validate.applyAsDouble(new double[] {GRID[2], GRID[10], GRID[17]});
      System.out.printf(
          Locale.ROOT,
          "CrossValidator took %.1f s for one value and %.1f s for three%n",
          one,
          three);
      new Score(
              name,
              "mllib",
              one + (GRID.length - 1) * (three - one) / 2,
              0,
              objective(coefficients(model.coefficients(), model.intercept()), l1) / least - 1)
          .record();
    }
    record("descent", ours, l1, least);
  }

  /**
   * Both sides have their default settings. glmnet is given the values that Descent's path has
   * tried, and the same folds.
   */
  private void path() throws IOException {
    RunReport[] report = new RunReport[1];
    double seconds = Score.time(() -> report[0] = fit(PenaltyGrid.AUTO, 1e-10));
    double l1 = chosen(report[0]);
    double least = least(l1);
    PenaltyPath path = report[0].fit().orElseThrow().path().orElseThrow();
    new Score(
            name,
            "descent",
            seconds,
            report[0].result().passes(),
            objective(report[0].result().x(), l1) / least - 1)
        .record();
    double[] values = path.steps().stream().mapToDouble(PenaltyPath.Step::l1).toArray();
    if (wanted.test("glmnet") && Glmnet.isInstalled()) {
      Glmnet.Answer answer = Glmnet.crossValidate(data, values, path.chosen());
      System.out.printf(
          Locale.ROOT,
          "Of %d values Descent chooses %s and glmnet %s. At the first the held-out loss is %.8f,"
              + " and glmnet's %.8f%n",
          values.length,
          l1,
          answer.chosen(),
          path.choice().orElseThrow().loss(),
          answer.heldOut());
      new Score(name, "glmnet", answer.seconds(), 0, objective(answer.x(), l1) / least - 1)
          .record();
    }
  }
}
