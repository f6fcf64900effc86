package dev.descent.rows;

import dev.descent.base.Vec;
import dev.descent.kernel.Block;
import dev.descent.kernel.BlockBuilder;
import dev.descent.spark.CachedBlocks;
import dev.descent.spark.PreparedRows;
import dev.descent.testing.Spark;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaSparkContext;

/** Seeded dense rows as plain arrays, and the same rows cached by Spark. */
public record RandomRows(double[][] a, double[] labels, double[] weights) {
  /** Draws standard normal entries and labels, and weights of 1, 2 or 3. */
  public static RandomRows of(int rows, int columns) {
    Random random = new Random(rows + 31L * columns);
    double[][] a = new double[rows][];
    Arrays.setAll(a, i -> Vec.of(columns, j -> random.nextGaussian()));
    return new RandomRows(
        a, Vec.of(rows, i -> random.nextGaussian()), Vec.of(rows, i -> 1 + random.nextInt(3)));
  }

  /** Caches the rows in blocks of ten. Row i is in group 1 + i % 2. */
  public PreparedRows load(int partitions) {
    List<Block> blocks = IntStream.range(0, a.length / 10).mapToObj(k -> block(10 * k)).toList();
    JavaSparkContext spark = JavaSparkContext.fromSparkContext(Spark.session().sparkContext());
    return (PreparedRows)
        CachedBlocks.of(spark.parallelize(blocks, partitions), partitions, j -> "x" + j);
  }

  private Block block(int first) {
    return BlockBuilder.pack(
            builder -> {
              for (int i = first; i < first + 10; i++) {
                int at = builder.beginDense(a[i].length);
                System.arraycopy(a[i], 0, builder.values(), at, a[i].length);
                builder.end(labels[i], weights[i], 0, 1 + i % 2);
              }
              return false;
            })
        .next();
  }

  /** Returns the sum over all rows of a function of the row's index. */
  public double sum(IntToDoubleFunction term) {
    return IntStream.range(0, a.length).mapToDouble(term).sum();
  }
}
