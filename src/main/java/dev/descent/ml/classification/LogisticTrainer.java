package dev.descent.ml.classification;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.Vec;
import dev.descent.family.Logistic;
import dev.descent.family.Multinomial;
import dev.descent.job.Start;
import dev.descent.ml.adapter.Columns;
import dev.descent.ml.adapter.SolverLimits;
import dev.descent.ml.adapter.Training;
import dev.descent.ml.adapter.TrainingResult;
import dev.descent.optimize.Options;
import dev.descent.optimize.Status;
import dev.descent.optimize.engine.problem.Box;
import dev.descent.problem.Model;
import dev.descent.problem.ParameterLayout;
import dev.descent.problem.Penalty;
import dev.descent.spark.internals.SparkInternals;
import dev.descent.spark.internals.Summaries;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import org.apache.spark.ml.classification.LogisticRegressionModel;
import org.apache.spark.ml.linalg.DenseMatrix;
import org.apache.spark.ml.linalg.Matrix;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.sql.Dataset;
import org.slf4j.LoggerFactory;

/** Fits what the params of a {@link LogisticRegression} describe. */
final class LogisticTrainer {
  private final LogisticRegression params;
  private final Training training;
  private final int classes;
  private final boolean multinomial;

  /** The number of predictors. */
  private final int predictors;

  private LogisticTrainer(LogisticRegression params, Training training, OptionalInt declared) {
    this.params = params;
    this.training = training;
    double seen = training.rows().dataset().largestLabel() + 1;
    if (seen > declared.orElse(Integer.MAX_VALUE / (training.columns() + 1))) {
      throw invalid(
          "Column '%s' has the label %.0f, which is %s.",
          params.getLabelCol(),
          seen - 1,
          declared.isPresent()
              ? "beyond the " + declared.getAsInt() + " classes of its metadata"
              : "too large for the number of a class");
    }
    classes = declared.orElse((int) seen);
    String family = params.getFamily().toLowerCase(Locale.ROOT);
    multinomial = family.equals("multinomial") || (family.equals("auto") && classes > 2);
    if (!multinomial && classes > 2) {
      throw invalid(
          "The binomial family takes the labels 0 and 1, and column '%s' has %d classes.",
          params.getLabelCol(), classes);
    }
    if (params.isDefined(params.thresholds()) && params.getThresholds().length != classes) {
      throw invalid(
          "There are %d thresholds for %d classes.", params.getThresholds().length, classes);
    }
    predictors = multinomial ? classes : 1;
  }

  static LogisticRegressionModel train(
      LogisticRegression params, Dataset<?> data, Optional<LogisticRegressionModel> initial) {
    try (Training training =
        Columns.of(params, data, new Multinomial(), 0)
            .open(params.getFitIntercept() && !BoundParams.areSet(params))) {
      OptionalInt declared =
          SparkInternals.declaredClasses(data.schema().apply(params.getLabelCol()));
      return new LogisticTrainer(params, training, declared).model(data, initial);
    }
  }

  private LogisticRegressionModel model(
      Dataset<?> data, Optional<LogisticRegressionModel> initial) {
    int columns = training.columns();
    Box box = new BoundParams(params, predictors, columns).box(training::isConstant);
    boolean oneClass =
        training.hasOneLabel()
            && ((params.getFitIntercept() && box.isNone()) || (multinomial && classes == 1));
    TrainingResult result =
        (oneClass
                ? oneClass()
                : fit(box, initial.filter(this::suits).map(this::start).orElse(Start.ZERO)))
            .logged(params.uid(), params.getRequireConvergence());
    double[][] rows = oneClass ? certain() : predictors(result, box);
    double[] slopes = Vec.of(predictors * columns, k -> rows[k / columns][k % columns]);
    double[] intercepts = Vec.of(predictors, k -> params.getFitIntercept() ? rows[k][columns] : 0);
    LogisticRegressionModel model =
        new LogisticRegressionModel(
            params.uid(),
            new DenseMatrix(predictors, columns, slopes, true).compressed(),
            Vectors.dense(intercepts).compressed(),
            classes,
            multinomial);
    return Summaries.add(params.copyValues(model, ParamMap.empty()), data, result.history());
  }

  private TrainingResult oneClass() {
    return TrainingResult.interceptOnly(
        Model.of(new Logistic(), Penalty.NONE, false),
        0,
        0,
        Status.UNBOUNDED,
        "All rows are of one class, so there is nothing to tell apart. Check the label.");
  }

  /** Returns coefficients that give the only class a probability of 1. */
  private double[][] certain() {
    int label = (int) training.rows().dataset().largestLabel();
    double[][] rows = new double[predictors][training.columns() + 1];
    rows[multinomial ? label : 0][training.columns()] =
        multinomial || label == 1 ? Double.POSITIVE_INFINITY : Double.NEGATIVE_INFINITY;
    return rows;
  }

  /** As in MLlib, a model of another shape is passed over with a warning. */
  private boolean suits(LogisticRegressionModel initial) {
    boolean suits =
        initial.coefficientMatrix().numRows() == predictors
            && initial.numFeatures() == training.columns()
            && initial.getFitIntercept() == params.getFitIntercept()
            && Vec.isFinite(initial.coefficientMatrix().toArray())
            && Vec.isFinite(initial.interceptVector().toArray());
    if (!suits) {
      LoggerFactory.getLogger(LogisticTrainer.class)
          .warn(
              "{}: The initial model is ignored. It needs {} x {} finite coefficients, and the same"
                  + " fitIntercept.",
              params.uid(),
              predictors,
              training.columns());
    }
    return suits;
  }

  private Start start(LogisticRegressionModel initial) {
    int columns = training.columns();
    Matrix slopes = initial.coefficientMatrix().toDense();
    // A constant column's coefficient never moves and must end at 0, so the intercept absorbs it.
    double[][] rows = new double[predictors][columns + 1];
    double[] means = training.rows().stats(true).means();
    for (int k = 0; k < predictors; k++) {
      rows[k][columns] = initial.interceptVector().apply(k);
      for (int j = 0; j < columns; j++) {
        if (training.isConstant(j)) {
          rows[k][columns] += slopes.apply(k, j) * means[j];
        } else {
          rows[k][j] = slopes.apply(k, j);
        }
      }
    }
    return (zeros, warnings) -> {
      int width = zeros.layout().width();
      int first = predictors - zeros.layout().predictors();
      // Where the first class is the baseline, the others are relative to it.
      double[] baseline = first > 0 ? rows[0] : new double[width];
      return zeros.with(
          Vec.of(zeros.x().length, i -> rows[first + i / width][i % width] - baseline[i % width]));
    };
  }

  private TrainingResult fit(Box box, Start start) {
    double unit =
        params.getStandardization() && params.getRegParam() > 0 ? training.sampleFactor() : 1;
    double mix = params.getElasticNetParam();
    Penalty penalty =
        new Penalty(
            params.getRegParam() * mix * Math.sqrt(unit),
            params.getRegParam() * (1 - mix) * unit,
            params.getStandardization(),
            new BitSet(),
            box);
    Model model =
        Model.of(
            multinomial ? new Multinomial() : new Logistic(), penalty, params.getFitIntercept());
    Options options = SolverLimits.ofLbfgs(params);
    return multinomial
        ? training.fitClasses(
            model.penalty().isNone() ? model : model.withoutBaseline(), classes, start, options)
        : training.fit(model, start, options);
  }

  /** Returns each class's coefficients, centred over the classes where they are not identified. */
  private double[][] predictors(TrainingResult result, Box box) {
    ParameterLayout layout = result.minimumNorm().layout();
    int width = layout.width();
    double[][] rows = new double[predictors][width];
    System.arraycopy(
        layout.split(result.minimumNorm().x()),
        0,
        rows,
        predictors - layout.predictors(),
        layout.predictors());
    if (multinomial) {
      for (int j = params.getRegParam() == 0 ? 0 : training.columns(); j < width; j++) {
        centre(rows, j, box);
      }
    }
    return rows;
  }

  /** Subtracts from one column's coefficients their mean, unless any of them has a bound. */
  private static void centre(double[][] rows, int column, Box box) {
    if (IntStream.range(0, rows.length).allMatch(k -> isFree(box, k * rows[k].length + column))) {
      double mean = Arrays.stream(rows).mapToDouble(row -> row[column]).sum() / rows.length;
      Arrays.stream(rows).forEach(row -> row[column] -= mean);
    }
  }

  private static boolean isFree(Box box, int index) {
    return box.isNone()
        || (box.low(index) == Double.NEGATIVE_INFINITY
            && box.high(index) == Double.POSITIVE_INFINITY);
  }
}
