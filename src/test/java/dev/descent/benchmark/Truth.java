package dev.descent.benchmark;

import dev.descent.testing.Algebra;
import dev.descent.testing.Texts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * A workload's solution by a method that neither contender uses: Barzilai-Borwein steps in plain
 * loops, preconditioned by the covariance from which the rows were drawn.
 */
final class Truth {
  private Truth() {}

  static double[] of(Workload workload, Dataset<Row> data) throws IOException {
    Path saved = Path.of("target/benchmark", workload + "-truth.txt");
    if (!Files.exists(saved)) {
      Texts.vector(
          saved.getParent(), saved.getFileName().toString(), solve(workload, data.javaRDD()));
    }
    return Files.readAllLines(saved).stream().mapToDouble(Double::parseDouble).toArray();
  }

  private static double[] solve(Workload workload, JavaRDD<Row> rows) {
    int n = workload.columns;
    double[] x = new double[n];
    double[] g = gradient(workload, rows, x);
    double step = 1.0 / workload.size;
    for (int k = 0; k < 200; k++) {
      double[] z = precondition(workload, g);
      for (int j = 0; j < n; j++) {
        x[j] -= step * z[j];
      }
      if (step * Algebra.norm(z) < 1e-10 * Algebra.norm(x)) {
        return x;
      }
      double[] next = gradient(workload, rows, x);
      double[] products = Algebra.times(new double[][] {g, next}, z);
      step *= products[0] / (products[0] - products[1]);
      g = next;
    }
    throw new IllegalStateException("No reference solution for " + workload);
  }

  private static double[] precondition(Workload workload, double[] g) {
    int n = g.length;
    double rho = workload.rho;
    return IntStream.range(0, n)
        .mapToDouble(
            j ->
                workload == Workload.SPARSE
                    ? g[j]
                        / Math.min(1, 40 * (Math.cbrt((j + 1.0) / n) - Math.cbrt((double) j / n)))
                    : ((j == 0 || j == n - 1 ? 1 : 1 + rho * rho) * g[j]
                            - rho * ((j > 0 ? g[j - 1] : 0) + (j < n - 1 ? g[j + 1] : 0)))
                        / (1 - rho * rho))
        .toArray();
  }

  private static double[] gradient(Workload workload, JavaRDD<Row> rows, double[] x) {
    return rows.aggregate(
        new double[x.length],
        (sum, row) -> {
          Vector features = row.getAs(1);
          int[] at = features instanceof SparseVector sparse ? sparse.indices() : null;
          double[] values =
              features instanceof SparseVector sparse ? sparse.values() : features.toArray();
          double z = 0;
          for (int k = 0; k < values.length; k++) {
            z += values[k] * x[at == null ? k : at[k]];
          }
          double error =
              (workload == Workload.LOGISTIC ? 1 / (1 + Math.exp(-z)) : z) - row.getDouble(0);
          for (int k = 0; k < values.length; k++) {
            sum[at == null ? k : at[k]] += error * values[k];
          }
          return sum;
        },
        (a, b) -> IntStream.range(0, a.length).mapToDouble(j -> a[j] + b[j]).toArray());
  }
}
