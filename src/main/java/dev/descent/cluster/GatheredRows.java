package dev.descent.cluster;

import java.util.List;
import java.util.stream.IntStream;

/** Rows on the driver. They keep their partitions, so a pass gives the bits it gives on Spark. */
final class GatheredRows<T> implements Rows<T> {
  private final List<List<T>> partitions;
  private final long[] firstRows;
  private long passes;

  GatheredRows(List<List<T>> partitions, long[] firstRows, long passes) {
    this.partitions = partitions;
    this.firstRows = firstRows;
    this.passes = passes;
  }

  @Override
  public double[] run(Pass<T> pass) {
    passes++;
    return Reduction.of(
        pass,
        IntStream.range(0, partitions.size())
            .mapToObj(p -> pass.over(partitions.get(p).iterator(), firstRows[p])));
  }

  @Override
  public long passes() {
    return passes;
  }
}
