package dev.descent.testing;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/**
 * Seeded rows for a loss, with plain loops for that loss and its gradient that share no code with
 * the product.
 */
public record Synthetic(String loss, double[][] a, double[] y, double[] w) {
  public static final int CLASSES = 3;

  /** What the columns are like. */
  public enum Shape {
    /** Correlated, in different units, and one far from zero. */
    PLAIN,
    /** With a copy, a negated multiple, a constant and a column of zeros. */
    DUPLICATES,
    /** More than there are rows. */
    WIDE,
    /** Mostly zeros. */
    SPARSE
  }

  /** Draws rows of a usual size, with weights. */
  public static Synthetic of(String loss, Shape shape, long seed) {
    return of(
        loss,
        shape,
        seed,
        shape == Shape.WIDE ? 30 : 200,
        shape == Shape.WIDE ? 70 : shape == Shape.SPARSE ? 40 : 9);
  }

  public static Synthetic of(String loss, Shape shape, long seed, int rows, int columns) {
    Random random = new Random(seed);
    double[][] a = Algebra.gaussian(random, rows, columns);
    double[] y = new double[rows];
    for (int i = 0; i < rows; i++) {
      double[] row = a[i];
      for (int j = 1; j < columns; j++) {
        row[j] =
            shape != Shape.SPARSE
                ? 0.8 * row[j - 1] + 0.6 * row[j]
                : random.nextDouble() < Math.min(0.1, 8.0 / columns) + 0.5 / j ? row[j] : 0;
      }
      y[i] = label(loss, 0.3 + 0.8 * row[0] - 0.6 * row[2] + 0.4 * row[5], i, random);
      if (shape == Shape.PLAIN) {
        row[1] *= 100;
        row[2] += 500;
        row[3] /= 50;
      } else if (shape == Shape.DUPLICATES) {
        row[1] = row[0];
        row[3] = -2 * row[2];
        row[6] = 7;
        row[7] = 0;
      }
    }
    return new Synthetic(loss, a, y, random.doubles(rows, 0.2, 3).toArray());
  }

  private static double label(String loss, double z, int row, Random random) {
    return switch (loss) {
      case "logistic" -> row < 8 ? row % 2 : random.nextDouble() < 1 / (1 + Math.exp(-z)) ? 1 : 0;
      case "multinomial" ->
          row < 12
              ? row % CLASSES
              : Math.max(0, Math.min(CLASSES - 1, Math.floor(1 + z + random.nextGaussian())));
      case "poisson", "tweedie", "negative-binomial" ->
          Math.floor(Math.exp(z) * 2 * random.nextExponential());
      case "gamma" -> Math.exp(z) * (0.1 + random.nextExponential());
      default -> z + random.nextGaussian() * (row % 10 == 0 ? 5 : 0.5);
    };
  }

  public int columns() {
    return a[0].length;
  }

  /** Returns the rows for whose number something holds. */
  public Synthetic where(IntPredicate kept) {
    int[] rows = IntStream.range(0, y.length).filter(kept).toArray();
    return new Synthetic(
        loss,
        Arrays.stream(rows).mapToObj(i -> a[i]).toArray(double[][]::new),
        Arrays.stream(rows).mapToDouble(i -> y[i]).toArray(),
        Arrays.stream(rows).mapToDouble(i -> w[i]).toArray());
  }

  /** Returns the columns label, features and w. */
  public Dataset<Row> frame() {
    return frame(false);
  }

  /** Returns those, and if asked a column fold with each row's number modulo 3. */
  public Dataset<Row> frame(boolean withFolds) {
    StructType schema =
        new StructType()
            .add("label", DataTypes.DoubleType, false)
            .add("features", SQLDataTypes.VectorType(), false)
            .add("w", DataTypes.DoubleType, false)
            .add("fold", DataTypes.IntegerType, false);
    List<Row> rows =
        IntStream.range(0, y.length)
            .mapToObj(i -> RowFactory.create(y[i], Vectors.dense(a[i]).compressed(), w[i], i % 3))
            .toList();
    Dataset<Row> all =
        Spark.session().createDataFrame(Spark.context().parallelize(rows, 2), schema);
    return withFolds ? all : all.drop("fold");
  }

  /** Returns a column's weighted population deviation. */
  public double deviation(int column) {
    double total = Arrays.stream(w).sum();
    double mean =
        a[0][column]
            + IntStream.range(0, y.length)
                    .mapToDouble(i -> w[i] * (a[i][column] - a[0][column]))
                    .sum()
                / total;
    return Math.sqrt(
        IntStream.range(0, y.length).mapToDouble(i -> w[i] * Math.pow(a[i][column] - mean, 2)).sum()
            / total);
  }

  /** Each predictor has the columns' coefficients and then its intercept. */
  private double[] predictors(int row, double[] x) {
    int width = columns() + 1;
    return IntStream.range(0, x.length / width)
        .mapToDouble(
            k ->
                x[k * width + columns()]
                    + IntStream.range(0, columns())
                        .mapToDouble(j -> a[row][j] * x[k * width + j])
                        .sum())
        .toArray();
  }

  /** Returns the gradient of the mean loss, given any theta or Huber's delta. */
  public double[] gradient(double[] x, double parameter) {
    double[] gradient = new double[x.length];
    double total = Arrays.stream(w).sum();
    for (int i = 0; i < y.length; i++) {
      double[] z = predictors(i, x);
      for (int k = 0; k < z.length; k++) {
        double mean = Math.exp(z[k]);
        double slope =
            switch (loss) {
              case "logistic" -> mean / (1 + mean) - y[i];
              case "multinomial" ->
                  mean / Arrays.stream(z).map(Math::exp).sum() - (y[i] == k ? 1 : 0);
              case "poisson" -> mean - y[i];
              case "tweedie" -> (mean - y[i]) / Math.sqrt(mean);
              case "gamma" -> 1 - y[i] / mean;
              case "negative-binomial" -> (mean - y[i]) / (1 + mean / parameter);
              case "huber" -> Math.max(-parameter, Math.min(parameter, z[k] - y[i]));
              default -> z[k] - y[i];
            };
        for (int j = 0; j <= columns(); j++) {
          gradient[k * (columns() + 1) + j] += w[i] / total * slope * (j < columns() ? a[i][j] : 1);
        }
      }
    }
    return gradient;
  }

  /** Returns the weighted sum of the squared, logistic or multinomial loss. */
  public double totalLoss(double[] x) {
    return IntStream.range(0, y.length)
        .mapToDouble(
            i -> {
              double[] z = predictors(i, x);
              return w[i]
                  * switch (loss) {
                    case "logistic" -> Math.log1p(Math.exp(z[0])) - y[i] * z[0];
                    case "multinomial" ->
                        Math.log(Arrays.stream(z).map(Math::exp).sum()) - z[(int) y[i]];
                    default -> Math.pow(z[0] - y[i], 2) / 2;
                  };
            })
        .sum();
  }
}
