package dev.descent.testing;

import dev.descent.base.Vec;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;

/** Seeded rows for a logistic fit, with a 1 in each of ten fields of columns. */
public final class OneHotRows {
  private static final int FIELDS = 10;

  private OneHotRows() {}

  /**
   * Returns the columns label and features. The log-odds are the sum of {@code sin(j) / 2} over a
   * row's columns j.
   */
  public static Dataset<Row> of(SparkSession spark, int columns, int partitions, int rowsEach) {
    JavaRDD<Row> rows =
        JavaSparkContext.fromSparkContext(spark.sparkContext())
            .parallelize(IntStream.range(0, partitions).boxed().toList(), partitions)
            .flatMap(
                seed -> {
                  SplittableRandom random = new SplittableRandom(seed);
                  return Stream.generate(() -> row(columns, random)).limit(rowsEach).iterator();
                });
    return spark.createDataFrame(
        rows, StructType.fromDDL("label DOUBLE").add("features", SQLDataTypes.VectorType()));
  }

  private static Row row(int columns, SplittableRandom random) {
    int levels = columns / FIELDS;
    int[] ones = IntStream.range(0, FIELDS).map(k -> k * levels + random.nextInt(levels)).toArray();
    double odds = Math.exp(Arrays.stream(ones).mapToDouble(j -> Math.sin(j) / 2).sum());
    return RowFactory.create(
        random.nextDouble() < odds / (1 + odds) ? 1.0 : 0.0,
        Vectors.sparse(columns, ones, Vec.of(FIELDS, k -> 1)));
  }
}
