package dev.descent.preconditioner.mixed;

import dev.descent.base.Parallel;
import dev.descent.kernel.Block;
import dev.descent.kernel.CategoricalPart;
import dev.descent.kernel.Kernel;
import dev.descent.preconditioner.PairSums;
import dev.descent.preconditioner.elimination.RowWeights;
import dev.descent.rows.Rows;
import dev.descent.rows.SumByKey;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** A {@link Crossing} as a sparse table on the driver. */
final class CrossTable implements Crossing {
  /** The driver's heap for each entry, which leaves room for its copies while it is summed. */
  private static final int HEAP_PER_ENTRY = 80;

  /** The bytes of an entry in a task's result, with a margin. */
  private static final int RESULT_PER_ENTRY = 20;

  /** A large table is multiplied in so many parts, whatever the number of cores. */
  private static final int PARTS = 4;

  private static final int MANY_ENTRIES = 100_000;

  final Place place;

  /** For each row, where each entry's column begins in {@link Lanes}, and the entry itself. */
  final int[][] starts;

  final double[][] values;
  final long entries;

  /** Returns how many entries all the tables of some rows may have. */
  static long room(Rows rows) {
    return Math.min(
        rows.machine().memory() / HEAP_PER_ENTRY, rows.resultBudget() / RESULT_PER_ENTRY);
  }

  /** Sums the table on the executors, and returns nothing if it has more than so many entries. */
  static Optional<CrossTable> of(Rows rows, RowWeights weights, Place place, long room) {
    SumByKey.Adder adder =
        given -> {
          Block block = weights.on(given);
          CategoricalPart row = block.categorical().get(place.rowPart());
          CategoricalPart column = block.categorical().get(place.columnPart());
          return (i, vectors, at) -> {
            vectors[at] = block.weight(i) * row.value(i) * column.value(i);
            return (long) row.code(i) << 32 | column.code(i);
          };
        };
    // A bound that holds for the whole table must not fail for a task's uneven share.
    long most =
        Math.min(rows.dataset().rows(), (long) place.rows() * place.columns()) <= room
            ? room
            : room / rows.tasks();
    return PairSums.of(rows, "cross-table of two factors", adder, most)
        .map(sums -> new CrossTable(place, sums));
  }

  private CrossTable(Place place, List<PairSums> sums) {
    this.place = place;
    int[] lengths = new int[place.rows()];
    for (PairSums some : sums) {
      for (long key : some.keys()) {
        lengths[(int) (key >>> 32)]++;
      }
    }
    entries = Arrays.stream(lengths).asLongStream().sum();
    starts = Arrays.stream(lengths).mapToObj(int[]::new).toArray(int[][]::new);
    values = Arrays.stream(lengths).mapToObj(double[]::new).toArray(double[][]::new);
    for (PairSums some : sums) {
      for (int k = 0; k < some.keys().length; k++) {
        int row = (int) (some.keys()[k] >>> 32);
        int at = --lengths[row];
        starts[row][at] = (place.firstColumn() + (int) some.keys()[k]) * Lanes.WIDTH;
        values[row][at] = some.values()[k];
      }
    }
  }

  private int parts() {
    return entries < MANY_ENTRIES ? 1 : PARTS;
  }

  private int firstRowOf(int part) {
    return (int) ((long) starts.length * part / parts());
  }

  @Override
  public void addProduct(double factor, double[] in, double[] out) {
    Kernel kernel = Kernel.best();
    Parallel.each(
        parts(),
        part -> {
          double[] sum = new double[Lanes.WIDTH];
          for (int row = firstRowOf(part), end = firstRowOf(part + 1); row < end; row++) {
            kernel.sumRuns(in, starts[row], values[row], starts[row].length, sum);
            for (int lane = 0, at = (place.firstRow() + row) * Lanes.WIDTH;
                lane < Lanes.WIDTH;
                lane++) {
              out[at + lane] += factor * sum[lane];
            }
          }
        });
  }

  @Override
  public void addTransposed(double factor, double[] in, double[] out) {
    Kernel kernel = Kernel.best();
    int first = place.firstColumn() * Lanes.WIDTH;
    List<double[]> products =
        Parallel.map(
            parts(),
            part -> {
              double[] product = new double[place.columns() * Lanes.WIDTH];
              double[] ofRow = new double[Lanes.WIDTH];
              for (int row = firstRowOf(part), end = firstRowOf(part + 1); row < end; row++) {
                System.arraycopy(in, (place.firstRow() + row) * Lanes.WIDTH, ofRow, 0, Lanes.WIDTH);
                kernel.addToRuns(
                    product, -first, starts[row], values[row], starts[row].length, ofRow);
              }
              return product;
            });
    products.forEach(product -> kernel.axpy(factor, product, 0, out, first, product.length));
  }

  /**
   * Subtracts the diagonal of {@code T' diag(weights) T} from an entry for each remaining level.
   */
  void subtractSquares(double[] weights, double[] out) {
    for (int row = 0; row < starts.length; row++) {
      for (int k = 0; k < starts[row].length; k++) {
        out[starts[row][k] / Lanes.WIDTH] -= weights[row] * values[row][k] * values[row][k];
      }
    }
  }
}
