package dev.descent.rows;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.Words;
import dev.descent.optimize.InvalidInputException;
import dev.descent.optimize.engine.Algorithm;

/**
 * What the planner knows of the hardware.
 *
 * @param cores the executors' task slots
 * @param memory the driver's heap
 * @param taskMemory the heap that a task on an executor has beside the cached rows
 * @param resultLimit the largest result that the driver accepts from one task
 */
public record Machine(
    int cores, int driverCores, long memory, double taskMemory, long resultLimit, Mode mode) {
  /** Where the cached rows are. */
  public enum Mode {
    /** In other processes. */
    CLUSTER,
    /** On the driver's heap. */
    LOCAL,
    /** In the driver's process, but partly on its disk. */
    LOCAL_SPILLED,
    /** Nowhere. The driver has their sums. */
    SUMMED
  }

  /** Vectors of the unknowns' length that the driver holds at once, without those of L-BFGS. */
  private static final int DRIVER_VECTORS = 24;

  /** Returns one thread of this process. */
  static Machine ofOneThread(Mode mode) {
    long heap = Runtime.getRuntime().maxMemory();
    return new Machine(1, 1, heap, (double) heap, Long.MAX_VALUE, mode);
  }

  /** Returns the cost of an empty Spark job. */
  public double jobSeconds() {
    return mode == Mode.CLUSTER ? 0.04 : 0.01;
  }

  /** Returns whether the rows are on the driver's heap, so that gathering them is free. */
  public boolean sharesRows() {
    return mode == Mode.LOCAL;
  }

  /** Returns this machine as if no rows had spilled, so that a spill does not change a plan. */
  public Machine unspilled() {
    return new Machine(
        cores,
        driverCores,
        memory,
        taskMemory,
        resultLimit,
        mode == Mode.CLUSTER ? mode : Mode.LOCAL);
  }

  /** Returns how many runs over some rows fit the driver's heap at once, and at least one. */
  public long runsAtOnce(double bytesOfARun, long bytesOfRows) {
    // Local rows spill beyond half of the heap, and a cluster's are gathered up to a third of it.
    double rows =
        mode != Mode.CLUSTER
            ? Math.min((double) bytesOfRows, memory / 2.0)
            : bytesOfRows <= memory / 3 ? (double) bytesOfRows : 0;
    // A quarter is left to Spark and the garbage collector.
    return Math.max(1, (long) (0.75 * (memory - rows) / bytesOfARun));
  }

  /** Refuses a number of unknowns that the driver's heap cannot hold. */
  public static void requireRoom(long columns, String where) {
    Heap.require(8.0 * columns * DRIVER_VECTORS, where + Words.count(columns, "column", "columns"));
    if (columns > 40_000_000) {
      throw new InvalidInputException(
          where + "the limit is 40,000,000 columns, and there are " + columns + ".");
    }
  }

  /** Refuses a method whose vectors the driver's heap cannot hold. */
  public void requireRoom(int columns, Algorithm.Kind method) {
    Heap.require(
        8.0 * columns * DRIVER_VECTORS * (method == Algorithm.Kind.LBFGS ? 2 : 1),
        Words.count(columns, "column", "columns") + " with the method " + method);
  }

  /** Refuses a pass whose result would exceed {@code spark.driver.maxResultSize}. */
  public void requireResults(int columns, int valuesPerColumn) {
    double bytes = 8.1 * columns * valuesPerColumn;
    if (bytes > resultLimit) {
      throw invalid(
          "%s make a result of %s, and spark.driver.maxResultSize is %s. Raise it.",
          Words.count(columns, "column", "columns"),
          Words.size(bytes),
          Words.size((double) resultLimit));
    }
  }
}
