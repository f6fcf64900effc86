package dev.descent.inference;

import dev.descent.base.Vec;
import dev.descent.kernel.Block;
import dev.descent.kernel.Kernel;
import dev.descent.kernel.gram.OuterProducts;
import dev.descent.kernel.gram.Triangle;
import dev.descent.problem.glm.optimum.Optimum;
import dev.descent.spark.PreparedRows;
import dev.descent.spark.runtime.Iterators;
import dev.descent.spark.runtime.Jobs;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import scala.Tuple2;

/**
 * Computes the meat of a cluster-robust sandwich: the sum over clusters of {@code ss'}, where
 * {@code s} is the sum of a cluster's scores. The scores are summed in a shuffle, so there may be
 * any number of clusters.
 */
record ClusterScores(Triangle sum, long clusters) {
  /** A task emits its partial sums once they have this many entries. */
  private static final int HELD = 1 << 21;

  static ClusterScores of(PreparedRows rows, Optimum.Scores scores, int width) {

    Jobs.Task<double[], double[]> square =
        (partition, totals) -> {
          OuterProducts products = new OuterProducts(Kernel.best(), width);
          double[] count = {0};
          totals.forEachRemaining(
              total -> {
                products.add(total);
                count[0]++;
              });
          return Vec.join(List.of(count, products.finish().pack()));
        };
    // Each partition returns a triangle, so a wide model uses few partitions.
    int partitions = (int) Math.max(1, Math.min(rows.tasks(), 2e7 / width / width));
    double[] sums =
        rows
            .onExecutors(
                (firstRow, blocks) -> partial(blocks, scores, width),
                partial ->
                    Jobs.run(
                        partial
                            .flatMapToPair(pairs -> pairs)
                            .reduceByKey((a, b) -> Vec.plus(a, 1, b), partitions)
                            .values(),
                        "scores of the clusters",
                        square))
            .stream()
            .reduce((a, b) -> Vec.plus(a, 1, b))
            .orElseThrow();
    return new ClusterScores(Triangle.unpack(width, sums, 1), (long) sums[0]);
  }

  private static Iterator<Tuple2<Long, double[]>> partial(
      Iterator<Block> blocks, Optimum.Scores scores, int width) {
    int rowsAtOnce = Math.max(1, HELD / width);
    return Iterators.flatMap(
        blocks,
        block ->
            Iterators.flatMap(
                IntStream.iterate(0, from -> from < block.rows(), from -> from + rowsAtOnce)
                    .iterator(),
                from -> {
                  Map<Long, double[]> sums = new HashMap<>();
                  double[] score = new double[width];
                  for (int i = from; i < Math.min(block.rows(), from + rowsAtOnce); i++) {
                    scores.write(block, i, score);
                    Vec.addTo(
                        sums.computeIfAbsent(block.group(i), any -> new double[width]), 1, score);
                  }
                  return Iterators.map(
                      sums.entrySet().iterator(),
                      sum -> new Tuple2<>(sum.getKey(), sum.getValue()));
                }));
  }
}
