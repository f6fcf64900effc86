package dev.descent.benchmark;

import dev.descent.Descent;
import dev.descent.optimize.Options;
import dev.descent.testing.Algebra;
import java.util.Arrays;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * A workload's solution, proved by code that neither contender uses. The objective is strongly
 * convex, so a gradient from plain loops bounds the distance to the minimum, wherever the point
 * came from.
 */
final class Truth {
  private static final double ERROR = 1e-6;

  private Truth() {}

  /**
   * Returns the coefficients of a fit, with any intercept last, or fails if they are not proved.
   */
  static double[] of(Workload workload, Dataset<Row> data, boolean intercept) {
    double[] x =
        Descent.create()
            .withLoss(workload.loss)
            .withL2(workload.l2)
            .withIntercept(intercept)
            .withErrors("none")
            .withOptions(Options.defaults().withTolerance(1e-13))
            .fit(data, "label")
            .result()
            .x();
    // Below each generator's least curvature. Dense columns have a variance of 0.01 or more that is
    // their own, and claims has no rare column.
    double curvature =
        switch (workload) {
          case TALL, MID, SHUFFLED, FACTOR -> 1e-3;
          case CLAIMS, TWEEDIE, MULTINOMIAL -> 1e-5;
          default -> 3e-7;
        };
    double bound =
        Algebra.norm(gradient(workload, data, x, workload.l2)) / curvature / Algebra.norm(x);
    if (!(bound <= ERROR)) {
      throw new IllegalStateException(
          "The solution of " + workload + " is proved only to " + bound);
    }
    return x;
  }

  /** Fails unless some coefficients with an intercept meet the lasso's conditions of optimality. */
  static void requireLasso(Workload workload, Dataset<Row> data, double[] x, double l1) {
    double[] gradient = gradient(workload, data, x, 0);
    for (int j = 0; j < x.length; j++) {
      double weight = j < x.length - 1 ? l1 : 0;
      double violation =
          x[j] == 0
              ? Math.abs(gradient[j]) - weight
              : Math.abs(gradient[j] + Math.signum(x[j]) * weight);
      if (!(violation <= ERROR * l1)) {
        throw new IllegalStateException(
            "Coefficient " + j + " of " + workload + " fails by " + violation);
      }
    }
  }

  /** Returns the mean squared or logistic loss of coefficients with an intercept. */
  static double meanLoss(Workload workload, Dataset<Row> data, double[] x) {
    Vector slopes = Vectors.dense(Arrays.copyOf(x, x.length - 1));
    return data.javaRDD()
        .mapToDouble(
            row -> {
              double z = row.<Vector>getAs(1).dot(slopes) + x[x.length - 1];
              double y = row.getDouble(0);
              return workload.loss.equals("logistic")
                  ? Math.log1p(Math.exp(z)) - y * z
                  : (z - y) * (z - y) / 2;
            })
        .mean();
  }

  private static double[] gradient(Workload workload, Dataset<Row> data, double[] x, double l2) {
    int columns = data.first().<Vector>getAs(1).size();
    double[] sums =
        data.javaRDD()
            .aggregate(
                new double[x.length],
                (sum, row) ->
                    workload == Workload.MULTINOMIAL
                        ? addClasses(row, x, sum)
                        : add(workload.loss, row, x, sum),
                (a, b) -> IntStream.range(0, a.length).mapToDouble(j -> a[j] + b[j]).toArray());
    long rows = data.count();
    return IntStream.range(0, x.length)
        .mapToDouble(j -> sums[j] / (double) rows + (j < columns ? l2 * x[j] : 0))
        .toArray();
  }

  /** Class 0 is the baseline, and each other has its slopes and then its intercept. */
  private static double[] addClasses(Row row, double[] x, double[] sum) {
    double[] cells =
        DoubleStream.concat(Arrays.stream(row.<Vector>getAs(1).toArray()), DoubleStream.of(1))
            .toArray();
    double[] odds = new double[x.length / cells.length];
    for (int at = 0; at < x.length; at++) {
      odds[at / cells.length] += x[at] * cells[at % cells.length];
    }
    Arrays.setAll(odds, k -> Math.exp(odds[k]));
    double total = 1 + Arrays.stream(odds).sum();
    for (int k = 0; k < odds.length; k++) {
      double error = odds[k] / total - (row.getDouble(0) == k + 1 ? 1 : 0);
      for (int j = 0; j < cells.length; j++) {
        sum[k * cells.length + j] += error * cells[j];
      }
    }
    return sum;
  }

  private static double[] add(String loss, Row row, double[] x, double[] sum) {
    Vector features = row.getAs(1);
    int[] at = features instanceof SparseVector sparse ? sparse.indices() : null;
    double[] values =
        features instanceof SparseVector sparse ? sparse.values() : features.toArray();
    double z = x.length > features.size() ? x[features.size()] : 0;
    for (int k = 0; k < values.length; k++) {
      z += values[k] * x[at == null ? k : at[k]];
    }
    double y = row.getDouble(0);
    double error =
        switch (loss) {
          case "logistic" -> 1 / (1 + Math.exp(-z)) - y;
          case "poisson" -> Math.exp(z) - y;
          case "tweedie" -> (Math.exp(z) - y) / Math.exp(z / 2);
          default -> z - y;
        };
    for (int k = 0; k < values.length; k++) {
      sum[at == null ? k : at[k]] += error * values[k];
    }
    if (x.length > features.size()) {
      sum[features.size()] += error;
    }
    return sum;
  }
}
