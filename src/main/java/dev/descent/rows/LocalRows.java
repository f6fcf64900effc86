package dev.descent.rows;

import dev.descent.base.Cancellation;
import dev.descent.base.ColumnNames;
import dev.descent.base.Iterators;
import dev.descent.kernel.Block;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Rows in an array of blocks, which one thread reads. They need no Spark, and so serve inside a
 * task.
 */
public final class LocalRows implements Rows {
  private final List<Block> blocks;
  private final ColumnNames names;
  private final DatasetStats dataset;
  private final Map<Boolean, ColumnStats> stats = new HashMap<>();

  /** Measures some blocks, none of which may be empty. */
  public LocalRows(List<Block> blocks, ColumnNames names) {
    this.blocks = List.copyOf(blocks);
    this.names = names;
    dataset = DatasetStats.of(List.of(DatasetStats.measure(blocks.iterator())));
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
    countPass();
    return pass.over(blocks.iterator(), 0);
  }

  @Override
  public <R> List<R> collect(String label, Task<Block, R> task) {
    countPass();
    return Collections.singletonList(task.run(0, blocks.iterator()));
  }

  @Override
  public Machine machine() {
    return Machine.ofOneThread(Machine.Mode.LOCAL);
  }

  @Override
  public int tasks() {
    return 1;
  }

  @Override
  public long resultBudget() {
    return Runtime.getRuntime().maxMemory() / 4;
  }

  @Override
  public boolean areGathered() {
    return true;
  }

  @Override
  public void gather() {}

  @Override
  public List<Block> blocks() {
    return blocks;
  }

  @Override
  public Rows derive(Change change, ColumnNames newNames) {
    countPass();
    return new LocalRows(Iterators.toList(change.of(0, blocks.iterator())), newNames);
  }

  @Override
  public Rows numbered(RowHash hash) {
    Map<Long, Long> copies = new HashMap<>();
    List<Block> numbered = new ArrayList<>();
    for (Block block : blocks) {
      Block marked = hash.mark(block);
      long[] numbers = new long[block.rows()];
      Arrays.setAll(
          numbers,
          i -> RowHash.ofCopy(marked.group(i), copies.merge(marked.group(i), 1L, Long::sum) - 1));
      numbered.add(block.withGroups(numbers));
    }
    return new LocalRows(numbered, names);
  }

  private static void countPass() {
    PassCounter.add();
    Cancellation.check();
  }
}
