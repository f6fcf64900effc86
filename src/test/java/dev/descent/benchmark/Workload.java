package dev.descent.benchmark;

import dev.descent.cluster.Iterators;
import java.io.IOException;
import java.io.Writer;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/** The benchmark's problems, seeded and generated on the executors. */
public enum Workload {
  TALL(2_000_000, 100, 0.98),
  MID(200_000, 1_000, 0.98),
  BROAD(40_000, 5_000, 0.82),
  SPARSE(1_000_000, 200_000, 0),
  LOGISTIC(1_000_000, 100, 0.98);

  private static final int SPARSE_ENTRIES = 40;

  final int size;
  final int columns;

  /** The correlation of neighbouring columns. */
  final double rho;

  Workload(int size, int columns, double rho) {
    this.size = size;
    this.columns = columns;
    this.rho = rho;
  }

  /** Returns so many rows, as the columns label and features. */
  public Dataset<Row> rows(SparkSession spark, int count, int partitions) {
    return spark.createDataFrame(
        spark
            .range(0, count, 1, partitions)
            .javaRDD()
            .mapPartitions(
                ids -> {
                  Vector truth = coefficients();
                  return Iterators.map(ids, id -> row(id, truth));
                }),
        new StructType()
            .add("label", DataTypes.DoubleType, false)
            .add("features", SQLDataTypes.VectorType(), false));
  }

  /** Writes so many rows, as LIBSVM if they are sparse and else as CSV. */
  void write(Writer out, int count) throws IOException {
    Vector truth = coefficients();
    out.write(
        this == SPARSE
            ? ""
            : IntStream.range(0, columns)
                .mapToObj(j -> ",x" + j)
                .collect(Collectors.joining("", "label", "\n")));
    for (long id = 0; id < count; id++) {
      Row row = row(id, truth);
      SparseVector features = row.<Vector>getAs(1).toSparse();
      out.write(
          IntStream.range(0, features.indices().length)
              .mapToObj(
                  k ->
                      (this == SPARSE ? " " + (features.indices()[k] + 1) + ":" : ",")
                          + features.values()[k])
              .collect(Collectors.joining("", Double.toString(row.getDouble(0)), "\n")));
    }
  }

  private Vector coefficients() {
    SplittableRandom random = new SplittableRandom(-1);
    return Vectors.dense(
        DoubleStream.generate(
                () -> random.nextGaussian() / (this == SPARSE ? 1 : Math.sqrt(columns)))
            .limit(columns)
            .toArray());
  }

  private Row row(long id, Vector truth) {
    SplittableRandom random = new SplittableRandom(id).split();
    Vector features = this == SPARSE ? sparse(random) : dense(random);
    double z = features.dot(truth);
    return RowFactory.create(
        this == LOGISTIC
            ? (random.nextDouble() < 1 / (1 + Math.exp(-z)) ? 1.0 : 0.0)
            : z + 0.1 * random.nextGaussian(),
        features);
  }

  private Vector dense(SplittableRandom random) {
    double[] row = new double[columns];
    double fresh = Math.sqrt(1 - rho * rho);
    row[0] = random.nextGaussian();
    for (int j = 1; j < columns; j++) {
      row[j] = rho * row[j - 1] + fresh * random.nextGaussian();
    }
    return Vectors.dense(row);
  }

  private Vector sparse(SplittableRandom random) {
    int[] indices =
        IntStream.generate(() -> (int) (columns * Math.pow(random.nextDouble(), 3)))
            .distinct()
            .limit(SPARSE_ENTRIES)
            .sorted()
            .toArray();
    return Vectors.sparse(
        columns,
        indices,
        DoubleStream.generate(random::nextGaussian).limit(SPARSE_ENTRIES).toArray());
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
