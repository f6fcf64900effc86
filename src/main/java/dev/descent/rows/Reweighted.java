package dev.descent.rows;

import dev.descent.base.ColumnNames;
import dev.descent.kernel.Block;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.stream.StreamSupport;

/** A view of rows under other weights, such as zero for those that a fold holds out. */
final class Reweighted implements Rows {
  private final Partitions<Block> source;
  private final ColumnNames names;
  private final ColumnStats.Weights weights;
  private final DatasetStats dataset;
  private final Map<Boolean, ColumnStats> stats = new HashMap<>();

  /**
   * Makes a view, which copies nothing.
   *
   * @param source what runs the passes over {@code rows}
   * @param labels the labels' total weight, mean and sum of squared deviations under the new
   *     weights
   */
  Reweighted(Partitions<Block> source, Rows rows, ColumnStats.Weights weights, double[] labels) {
    this.source = source;
    names = rows.names();
    this.weights = weights;
    dataset = rows.dataset().reweighted(labels);
  }

  private record Masked(Pass<Block> pass, ColumnStats.Weights weights) implements Pass<Block> {
    @Override
    public Work<Block> start(long firstRow) {
      Work<Block> work = pass.start(firstRow);
      return new Work<>(
          block -> work.add().accept(block.withWeights(weights.of(block))), work.finish());
    }

    @Override
    public Optional<Lane> lane() {
      return pass.lane()
          .map(
              lane ->
                  new Lane(
                      lane.vector(),
                      block -> lane.factors().apply(block.withWeights(weights.of(block))),
                      lane.finish()));
    }

    @Override
    public long length() {
      return pass.length();
    }

    @Override
    public long nonzeros(long entries) {
      return pass.nonzeros(entries);
    }

    @Override
    public boolean returnsSlices() {
      return pass.returnsSlices();
    }

    @Override
    public Merger merger() {
      return pass.merger();
    }

    @Override
    public String label() {
      return pass.label();
    }
  }

  @Override
  public DatasetStats dataset() {
    return dataset;
  }

  @Override
  public ColumnNames names() {
    return names;
  }

  @Override
  public ColumnStats stats(boolean centred) {
    return stats.computeIfAbsent(centred, any -> ColumnStats.of(this, centred));
  }

  @Override
  public double[] run(Pass<Block> pass) {
    return source.run(new Masked(pass, weights));
  }

  @Override
  public <R> List<R> collect(String label, Task<Block, R> task) {
    ColumnStats.Weights own = weights;
    return source.collect(
        label,
        (firstRow, blocks) ->
            task.run(
                firstRow,
                StreamSupport.stream(
                        Spliterators.spliteratorUnknownSize(blocks, Spliterator.ORDERED), false)
                    .map(block -> block.withWeights(own.of(block)))
                    .iterator()));
  }
}
