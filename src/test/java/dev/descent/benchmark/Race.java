package dev.descent.benchmark;

import dev.descent.ml.DescentClassificationModel;
import dev.descent.ml.DescentClassifier;
import dev.descent.ml.DescentRegressionModel;
import dev.descent.ml.DescentRegressor;
import dev.descent.testing.Algebra;
import java.io.IOException;
import java.util.function.DoubleFunction;
import java.util.function.Supplier;
import org.apache.spark.ml.classification.LogisticRegression;
import org.apache.spark.ml.regression.LinearRegression;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** One workload, from the same cached DataFrame to coefficients of equal accuracy. */
final class Race {
  private static final double ACCURACY = 1e-5;
  private static final int TIGHTEST = 16;

  private final Workload workload;
  private final Dataset<Row> data;
  private final double[] truth;
  private double[] latest;
  private long passes;

  Race(SparkSession spark, Workload workload) throws IOException {
    this.workload = workload;
    data = cached(spark, workload, workload.size);
    truth = Truth.of(workload, data);
  }

  static Dataset<Row> cached(SparkSession spark, Workload workload, int rows) {
    Dataset<Row> data =
        workload.rows(spark, rows, 2 * spark.sparkContext().defaultParallelism()).cache();
    data.count();
    return data;
  }

  Score descent() {
    return measure(
        "descent",
        loosest(
            tolerance -> {
              if (workload == Workload.LOGISTIC) {
                DescentClassificationModel model =
                    new DescentClassifier().setFitIntercept(false).setTol(tolerance).fit(data);
                passes = model.summary().passes();
                return model.coefficients().toArray();
              }
              DescentRegressionModel model =
                  new DescentRegressor().setFitIntercept(false).setTol(tolerance).fit(data);
              passes = model.summary().passes();
              return model.coefficients().toArray();
            }));
  }

  /** Gives MLlib its faster solver. Its passes are counted as its iterations. */
  Score mllib(String name) {
    if (workload.columns > 4096 || workload == Workload.LOGISTIC) {
      return measure(name, loosest(tolerance -> mllib("l-bfgs", tolerance, 100_000)));
    }
    Score direct = measure(name, () -> mllib("normal", 1e-6, 100));
    // L-BFGS can win only if the iterations that fit in the same time are enough.
    double ten = Score.time(() -> mllib("l-bfgs", 0, 10));
    double each = Math.max(1e-3, (Score.time(() -> mllib("l-bfgs", 0, 40)) - ten) / 30);
    if (Algebra.relativeError(mllib("l-bfgs", 0, (int) (1.5 * direct.seconds() / each)), truth)
        > ACCURACY) {
      return direct;
    }
    Score iterative = measure(name, loosest(tolerance -> mllib("l-bfgs", tolerance, 100_000)));
    return iterative.seconds() < direct.seconds() ? iterative : direct;
  }

  private double[] mllib(String solver, double tolerance, int iterations) {
    if (workload == Workload.LOGISTIC) {
      var model =
          new LogisticRegression()
              .setFitIntercept(false)
              .setTol(tolerance)
              .setMaxIter(iterations)
              .fit(data);
      passes = model.summary().totalIterations();
      return model.coefficients().toArray();
    }
    var model =
        new LinearRegression()
            .setFitIntercept(false)
            .setSolver(solver)
            .setTol(tolerance)
            .setMaxIter(iterations)
            .fit(data);
    passes = Math.max(1, model.summary().totalIterations());
    return model.coefficients().toArray();
  }

  /** Bisects for the loosest power of ten that is accurate enough. */
  private Supplier<double[]> loosest(DoubleFunction<double[]> fit) {
    int fails = 0;
    int suffices = TIGHTEST;
    while (suffices - fails > 1) {
      int digits = (fails + suffices) / 2;
      if (Algebra.relativeError(fit.apply(Math.pow(10, -digits)), truth) <= ACCURACY) {
        suffices = digits;
      } else {
        fails = digits;
      }
    }
    double tolerance = Math.pow(10, -suffices);
    return () -> fit.apply(tolerance);
  }

  private Score measure(String contender, Supplier<double[]> fit) {
    latest = fit.get();
    double seconds = Score.medianOfThree(() -> Score.time(() -> latest = fit.get()));
    return new Score(
        workload.toString(), contender, seconds, passes, Algebra.relativeError(latest, truth));
  }
}
