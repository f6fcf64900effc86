package dev.descent.optimize;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.ObjIntConsumer;

/**
 * Metrics from the Hessian of a general function, which is estimated by differences of gradients.
 */
final class DifferencedHessian {
  private static final double SHARE = 1e-5;

  /** Unknowns that share a pass. */
  private static final int BATCH = 64;

  private final Problem function;
  private final double[] x;
  private final double[] scale;

  DifferencedHessian(Problem function, double[] x, double[] scale) {
    this.function = function;
    this.x = x;
    this.scale = scale;
  }

  /** Hands over each column of {@code S H S}, where {@code S} holds the unknowns' sizes. */
  private void columns(ObjIntConsumer<double[]> sink) {
    for (int from = 0; from < x.length; from += BATCH) {
      int to = Math.min(x.length, from + BATCH);
      List<double[]> points = new ArrayList<>();
      for (int j = from; j < to; j++) {
        for (int sign = 1; sign >= -1; sign -= 2) {
          double[] moved = x.clone();
          moved[j] += sign * SHARE * scale[j];
          points.add(moved);
        }
      }
      List<Point> sides = function.evaluate(points, false);
      for (int j = from; j < to; j++) {
        double[] change =
            Vec.minus(
                sides.get(2 * (j - from)).gradient(), sides.get(2 * (j - from) + 1).gradient());
        double[] column = Vec.times(0.5 / SHARE, Vec.times(change, scale));
        sink.accept(Vec.isFinite(column) ? column : new double[x.length], j);
      }
    }
  }

  Metric diagonal() {
    double[] curvature = new double[x.length];
    columns((column, j) -> curvature[j] = column[j]);
    double[] units = units(curvature);
    double[] inverse = Vec.times(Vec.times(units, scale), Vec.times(units, scale));
    return gradient -> Vec.times(gradient, inverse);
  }

  /** Returns {@code 1 / sqrt|c|}, with the largest curvature standing in where there is none. */
  private static double[] units(double[] curvature) {
    double largest = Norm.MAX.of(curvature);
    return Arrays.stream(curvature)
        .map(c -> 1 / Math.sqrt(c != 0 ? Math.abs(c) : largest > 0 ? largest : 1))
        .toArray();
  }

  /** Takes each eigenvalue by its size, so that negative curvature is descended and not climbed. */
  Metric full() {
    int n = x.length;
    double[][] h = new double[n][];
    columns((column, j) -> h[j] = column);
    double[] curvature = new double[n];
    Arrays.setAll(curvature, j -> Math.max(Math.abs(h[j][j]), 1e-8 * Norm.MAX.of(h[j])));
    double[] units = units(curvature);
    double[][] balanced = new double[n][n];
    for (int i = 0; i < n; i++) {
      for (int j = 0; j < n; j++) {
        balanced[i][j] = (h[i][j] + h[j][i]) / 2 * units[i] * units[j];
      }
    }
    SymmetricEigen eigen = SymmetricEigen.of(balanced);
    double largest = Norm.MAX.of(eigen.values());
    double floor = largest > 0 ? 1e-11 * largest : 1;
    double[] outer = Vec.times(units, scale);
    return new Metric() {
      @Override
      public double[] solve(double[] gradient) {
        double[] g = Vec.times(gradient, outer);
        double[] z = new double[n];
        for (int k = 0; k < n; k++) {
          double[] v = eigen.vectors()[k];
          z = Vec.plus(z, Vec.dot(v, g) / Math.max(Math.abs(eigen.values()[k]), floor), v);
        }
        return Vec.times(z, outer);
      }

      @Override
      public Quality quality() {
        return Quality.CLOSE;
      }
    };
  }
}
