package dev.descent.testing;

import java.math.BigDecimal;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.linear.Array2DRowRealMatrix;
import org.apache.commons.math3.linear.ArrayRealVector;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.QRDecomposition;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.ml.feature.LabeledPoint;
import org.apache.spark.ml.linalg.Vectors;

/** Linear algebra that shares no code with the product. */
public final class Algebra {
  private Algebra() {}

  public static double[] times(double[][] a, double[] x) {
    return new Array2DRowRealMatrix(a, false).operate(x);
  }

  public static double[][] transpose(double[][] a) {
    return new Array2DRowRealMatrix(a, false).transpose().getData();
  }

  public static double norm(double[] v) {
    return new ArrayRealVector(v).getNorm();
  }

  public static double relativeError(double[] x, double[] truth) {
    return new ArrayRealVector(x).getDistance(new ArrayRealVector(truth)) / norm(truth);
  }

  /** Returns {@code Ax - b}, computed exactly and rounded once. */
  public static double[] residual(double[][] a, double[] x, double[] b) {
    return IntStream.range(0, a.length)
        .mapToDouble(
            i ->
                IntStream.range(0, x.length)
                    .filter(j -> a[i][j] != 0)
                    .mapToObj(j -> new BigDecimal(a[i][j]).multiply(new BigDecimal(x[j])))
                    .reduce(new BigDecimal(-b[i]), BigDecimal::add)
                    .doubleValue())
        .toArray();
  }

  public static double[] leastSquares(double[][] a, double[] b) {
    return new QRDecomposition(new Array2DRowRealMatrix(a))
        .getSolver()
        .solve(new ArrayRealVector(b))
        .toArray();
  }

  public static double[] ones(int length) {
    return DoubleStream.generate(() -> 1).limit(length).toArray();
  }

  public static double[] gaussian(Random random, int length) {
    return DoubleStream.generate(random::nextGaussian).limit(length).toArray();
  }

  public static double[][] gaussian(Random random, int rows, int columns) {
    return Stream.generate(() -> gaussian(random, columns)).limit(rows).toArray(double[][]::new);
  }

  public static double[][] diagonal(double... entries) {
    return MatrixUtils.createRealDiagonalMatrix(entries).getData();
  }

  /** Returns a matrix whose singular values fall geometrically by about this factor. */
  public static double[][] conditioned(Random random, int rows, int columns, double condition) {
    double[][] rotation =
        new QRDecomposition(new Array2DRowRealMatrix(gaussian(random, columns, columns)))
            .getQ()
            .getData();
    return Arrays.stream(gaussian(random, rows, columns))
        .map(
            row -> {
              Arrays.setAll(row, j -> row[j] * Math.pow(condition, -j / (columns - 1.0)));
              return times(rotation, row);
            })
        .toArray(double[][]::new);
  }

  public static JavaRDD<LabeledPoint> rows(double[][] a, double[] b, int partitions) {
    return Spark.context()
        .parallelize(
            IntStream.range(0, a.length)
                .mapToObj(i -> new LabeledPoint(b[i], Vectors.dense(a[i])))
                .toList(),
            partitions);
  }
}
