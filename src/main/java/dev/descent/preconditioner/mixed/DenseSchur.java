package dev.descent.preconditioner.mixed;

import dev.descent.base.Parallel;
import dev.descent.base.Vec;
import dev.descent.kernel.Kernel;
import dev.descent.kernel.gram.Factor;
import dev.descent.kernel.gram.Factorizations;
import dev.descent.kernel.gram.Triangle;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/** The Cholesky factor of a Schur complement that is small enough to form. */
final class DenseSchur implements SchurSolver {
  /** Forming the complement may take about so many multiplications. */
  private static final double MOST_PRODUCTS = 2e9;

  private final LevelMatrix matrix;
  private final int size;
  private final Factor factor;

  /**
   * For each level of the widest factor, the remaining levels that it meets, in ascending order.
   */
  private final int[][] patterns;

  /** Its entries of {@code D⁻¹C} there, member by member. */
  private final double[][] multipliers;

  /** Returns whether the complement is cheap to form, and has at most so many levels. */
  static boolean suits(MixedSums sums, int widest) {
    if (!sums.areTabulated() || sums.layout.remaining() > widest) {
      return false;
    }
    double[] lengths = new double[sums.layout.blocks()];
    for (Crossing crossing : sums.ofEliminated) {
      int[][] starts = ((CrossTable) crossing).starts;
      Arrays.setAll(lengths, block -> lengths[block] + starts[block].length);
    }
    return Vec.dot(lengths, lengths) <= MOST_PRODUCTS;
  }

  DenseSchur(LevelMatrix matrix) {
    this.matrix = matrix;
    size = matrix.diagonal.length;
    patterns = new int[matrix.blocks][];
    multipliers = new double[matrix.blocks][];
    Triangle schur = new Triangle(size);
    IntStream.range(0, size).forEach(j -> schur.set(j, j, matrix.diagonal[j]));
    for (Crossing crossing : matrix.sums.ofRemaining) {
      CrossTable table = (CrossTable) crossing;
      for (int row = 0; row < table.starts.length; row++) {
        for (int k = 0; k < table.starts[row].length; k++) {
          schur.add(
              table.place.firstRow() + row,
              table.starts[row][k] / Lanes.WIDTH,
              table.values[row][k]);
        }
      }
    }
    List<CrossTable> tables =
        matrix.sums.ofEliminated.stream().map(CrossTable.class::cast).toList();
    int[] places = new int[size];
    BitSet met = new BitSet(size);
    for (int block = 0; block < matrix.blocks; block++) {
      patterns[block] = pattern(tables, block, met);
      eliminate(block, entries(tables, block, places), schur);
    }
    factor = Factorizations.cholesky(schur, 0);
  }

  private static int[] pattern(List<CrossTable> tables, int block, BitSet met) {
    met.clear();
    for (CrossTable table : tables) {
      for (int start : table.starts[block]) {
        met.set(start / Lanes.WIDTH);
      }
    }
    return met.stream().toArray();
  }

  /** Returns a block's entries of {@code C} on its pattern, member by member. */
  private double[] entries(List<CrossTable> tables, int block, int[] places) {
    int[] pattern = patterns[block];
    for (int k = 0; k < pattern.length; k++) {
      places[pattern[k]] = k;
    }
    double[] entries = new double[matrix.members * pattern.length];
    for (CrossTable table : tables) {
      int at = table.place.firstRow() / matrix.blocks * pattern.length;
      for (int k = 0; k < table.starts[block].length; k++) {
        entries[at + places[table.starts[block][k] / Lanes.WIDTH]] = table.values[block][k];
      }
    }
    return entries;
  }

  private void eliminate(int block, double[] entries, Triangle schur) {
    int members = matrix.members;
    int[] pattern = patterns[block];
    int length = pattern.length;
    double[] divided = new double[entries.length];
    for (int a = 0; a < members; a++) {
      for (int b = 0; b < members; b++) {
        Kernel.best()
            .axpy(
                matrix.inverses[(block * members + a) * members + b],
                entries,
                b * length,
                divided,
                a * length,
                length);
      }
      for (int i = 0; i < length; i++) {
        for (int j = i; j < length; j++) {
          schur.add(pattern[i], pattern[j], -entries[a * length + i] * divided[a * length + j]);
        }
      }
    }
    multipliers[block] = divided;
  }

  @Override
  public Solved solve(double[] sides, double[] guess, double tolerance) {
    List<double[]> solutions =
        Parallel.map(
            Lanes.WIDTH,
            lane -> {
              double[] side = Lanes.lane(sides, lane);
              return Vec.largest(side) == 0 ? side : factor.solve(side);
            });
    return new Solved(
        Lanes.of(size, Lanes.WIDTH, (j, lane) -> solutions.get(lane)[j]), new double[sides.length]);
  }

  @Override
  public double logDeterminant() {
    return factor.logDeterminant();
  }

  @Override
  public LevelInverse inverse() {
    Kernel kernel = Kernel.best();
    List<double[]> root = factor.inverseRoot();
    double[][] remaining = new double[size][size];
    // The j-th vector is zero before its j-th entry.
    Parallel.each(
        size,
        j -> {
          for (int i = 0; i <= j; i++) {
            remaining[i][j] =
                remaining[j][i] = kernel.dot(root.get(i), j, root.get(j), j, size - j);
          }
        });
    double[] within = matrix.inverses.clone();
    double[][] across = new double[matrix.blocks][];
    Parallel.ranges(
        matrix.blocks,
        (from, to) -> {
          for (int block = from; block < to; block++) {
            across[block] = select(block, remaining, within);
          }
        });
    return new Selected(matrix.members, within, patterns, across, remaining);
  }

  /**
   * Returns a block's entries of {@code -D⁻¹CS⁻¹} on its pattern, and completes its diagonal block.
   */
  private double[] select(int block, double[][] remaining, double[] within) {
    int members = matrix.members;
    int[] pattern = patterns[block];
    int length = pattern.length;
    double[] divided = multipliers[block];
    double[] across = new double[divided.length];
    for (int a = 0; a < members; a++) {
      for (int i = 0; i < length; i++) {
        double[] row = remaining[pattern[i]];
        double sum = 0;
        for (int j = 0; j < length; j++) {
          sum += divided[a * length + j] * row[pattern[j]];
        }
        across[a * length + i] = -sum;
        for (int b = 0; b < members; b++) {
          within[(block * members + a) * members + b] += sum * divided[b * length + i];
        }
      }
    }
    return across;
  }

  /**
   * The exact entries.
   *
   * @param within the diagonal blocks of the eliminated levels
   * @param across their entries beside the remaining levels of their patterns, member by member
   */
  record Selected(
      int members, double[] within, int[][] patterns, double[][] across, double[][] remaining)
      implements LevelInverse {
    @Override
    public double[] diagonal() {
      int first = members * patterns.length;
      return Vec.of(
          first + remaining.length,
          j ->
              j < first
                  ? LevelInverse.ofLevel(within, members, j)
                  : remaining[j - first][j - first]);
    }

    @Override
    public double quadraticForm(int[] levels, double[] values) {
      if (members == 0) {
        return 0;
      }
      int block = levels[0];
      int first = members * patterns.length;
      double sum = LevelInverse.ofBlock(within, members, block, values);
      for (int part = members; part < levels.length; part++) {
        int place = Arrays.binarySearch(patterns[block], levels[part] - first);
        for (int other = 0; other < levels.length; other++) {
          sum +=
              values[part]
                  * values[other]
                  * (other < members
                      ? 2 * across[block][other * patterns[block].length + place]
                      : remaining[levels[part] - first][levels[other] - first]);
        }
      }
      return sum;
    }
  }
}
