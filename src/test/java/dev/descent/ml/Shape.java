package dev.descent.ml;

import dev.descent.testing.Spark;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.StructType;

/** Seeded frames with a label for each kind of model, weights and an offset. */
enum Shape {
  DENSE(0),
  SPARSE(1),
  /** With weights of which some are zero. */
  WEIGHTED(2),
  /** With a multiple of a column, a constant and a column of zeros. */
  DEGENERATE(3);

  static final int COLUMNS = 6;

  private static final StructType SCHEMA =
      StructType.fromDDL(
              "real DOUBLE, amount DOUBLE, count INT, claim DOUBLE, binary DOUBLE, share DOUBLE,"
                  + " kind DOUBLE, w DOUBLE, o DOUBLE")
          .add("features", SQLDataTypes.VectorType());

  private final long seed;

  Shape(long seed) {
    this.seed = seed;
  }

  Dataset<Row> frame() {
    Random random = new Random(seed);
    List<Row> rows = Stream.generate(() -> row(random)).limit(240).toList();
    return Spark.session().createDataFrame(Spark.context().parallelize(rows, 2), SCHEMA);
  }

  private Row row(Random random) {
    double[] a = random.doubles(COLUMNS).toArray();
    for (int j = 1; j < COLUMNS; j++) {
      a[j] = this == SPARSE ? (random.nextDouble() < 0.3 ? a[j] : 0) : 0.4 * a[j - 1] + 0.6 * a[j];
    }
    a[0] += 1;
    double z = 0.8 * a[0] - 0.7 * a[2] + 0.5 * a[5];
    a[1] *= 30;
    a[2] /= 20;
    if (this == DEGENERATE) {
      a[1] = -3 * a[0];
      a[3] = 1;
      a[4] = 0;
    }
    double amount = 2 * Math.exp(z + 0.2 * random.nextGaussian());
    return RowFactory.create(
        4 * z + random.nextGaussian() * (random.nextDouble() < 0.1 ? 5 : 0.5),
        amount,
        (int) amount + random.nextInt(3),
        random.nextDouble() < 0.2 ? 0 : amount,
        z + 0.5 * random.nextGaussian() > 1.1 ? 1.0 : 0.0,
        Math.min(4, Math.floor(amount / 3)) / 4,
        Math.max(0, Math.min(2, Math.floor(1.5 * z + random.nextGaussian()))),
        (double) random.nextInt(5),
        0.03 * random.nextDouble(),
        this == SPARSE ? Vectors.dense(a).toSparse() : Vectors.dense(a));
  }
}
