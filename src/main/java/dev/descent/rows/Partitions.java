package dev.descent.rows;

import java.io.Serializable;
import java.util.Iterator;
import java.util.List;

/**
 * Partitioned items that passes can read. A task reads a fixed group of consecutive partitions, and
 * the same groups give bitwise identical results.
 */
public interface Partitions<T> {
  /** A function of one task's items, given the index of their first row among all rows. */
  @FunctionalInterface
  interface Task<T, R> extends Serializable {
    R run(long firstRow, Iterator<T> items);
  }

  /** Runs a pass, and merges the tasks' results in their order. */
  double[] run(Pass<T> pass);

  /** Runs a task on each group of partitions, and returns the results in their order. */
  <R> List<R> collect(String label, Task<T, R> task);
}
