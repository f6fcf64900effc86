package dev.descent.rows;

import dev.descent.base.ColumnNames;
import dev.descent.base.Iterators;
import dev.descent.kernel.Block;
import java.io.Serializable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A view of rows under other weights, such as zero for those that a fold holds out. */
final class Reweighted extends ForwardingRows {
  private final Lockstep source;
  private final Rows rows;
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
  Reweighted(Lockstep source, Rows rows, ColumnStats.Weights weights, double[] labels) {
    this.source = source;
    this.rows = rows;
    this.weights = weights;
    dataset = rows.dataset().reweighted(labels);
  }

  @Override
  protected Rows rows() {
    return rows;
  }

  @Override
  public DatasetStats dataset() {
    return dataset;
  }

  @Override
  public ColumnNames names() {
    return rows.names();
  }

  @Override
  public ColumnStats stats(boolean centred) {
    return stats.computeIfAbsent(centred, any -> ColumnStats.of(this, centred));
  }

  @Override
  public double[] run(Pass<Block> pass) {
    ColumnStats.Weights mask = weights;
    return source.run(new MappedPass(pass, block -> block.withWeights(mask.of(block)), true));
  }

  @Override
  public <R> List<R> collect(String label, Task<Block, R> task) {
    Change mask = mask(weights);
    return source.collect(
        label, (firstRow, blocks) -> task.run(firstRow, mask.of(firstRow, blocks)));
  }

  private static Change mask(ColumnStats.Weights weights) {
    return Change.ofEach(block -> block.withWeights(weights.of(block)));
  }

  @Override
  public List<Block> blocks() {
    return Iterators.toList(mask(weights).of(0, rows.blocks().iterator()));
  }

  @Override
  public Rows derive(Change change, ColumnNames names) {
    Change mask = mask(weights);
    return rows.derive((firstRow, blocks) -> change.of(firstRow, mask.of(firstRow, blocks)), names);
  }

  @Override
  public Rows numbered(RowHash hash) {
    throw new UnsupportedOperationException("A fold is not divided into folds.");
  }

  @Override
  public <R extends Serializable> List<R> sumByKey(
      SumByKey sum, int reducers, SumByKey.Reducer<R> reducer) {
    ColumnStats.Weights mask = weights;
    SumByKey masked =
        new SumByKey(
            sum.label(), sum.width(), block -> sum.adder().open(block.withWeights(mask.of(block))));
    return source.alone(() -> rows.sumByKey(masked, reducers, reducer));
  }
}
