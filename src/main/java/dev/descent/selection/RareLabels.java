package dev.descent.selection;

import dev.descent.family.Family;
import dev.descent.kernel.Block;
import dev.descent.rows.Merger;
import dev.descent.rows.RowHash;
import dev.descent.rows.RowPass;
import dev.descent.rows.Rows;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;

/**
 * Stratifies the folds by the labels that few rows have. Chance could put all rows of a rare class,
 * or all counts above zero, in one fold, and the fit without that fold would have no minimum. Such
 * rows are dealt to the folds in turn, in the order of their {@link RowHash}.
 */
final class RareLabels implements Serializable {
  private static final long serialVersionUID = 1L;

  static final RareLabels NONE = new RareLabels(new double[0][], FoldDraw.INVARIANT);

  /** A stratum with more rows than this is spread evenly enough by a random draw. */
  private static final int MOST_ROWS = 100;

  /** Unless there are more classes, the strata are the labels 0, 1 and all others. */
  private static final int FEWEST_STRATA = 3;

  /** The ascending keys of each stratum's rows, or none if it is not rare. */
  private final double[][] keys;

  /** The number of rare rows that are dealt before each stratum. */
  private final int[] before;

  private RareLabels(double[][] keys, FoldDraw draw) {
    this.keys = keys;
    before = new int[keys.length];
    // Classes are numbered by name, so the invariant draw orders the strata by their keys.
    Comparator<Integer> order =
        Comparator.comparingDouble(k -> draw == FoldDraw.ENCODED ? k : keys[k][0]);
    int dealt = 0;
    for (int k :
        IntStream.range(0, keys.length)
            .filter(stratum -> keys[stratum].length > 0)
            .boxed()
            .sorted(order)
            .toList()) {
      before[k] = dealt;
      dealt += keys[k].length;
    }
  }

  /** Finds the rare labels of hashed rows, in one pass if the labels are classes or counts. */
  static RareLabels of(Rows rows, Family family, int classes, FoldDraw draw) {
    if (family.actsOnResidual() || !family.allowsZero()) {
      return NONE;
    }
    int strata = Math.max(FEWEST_STRATA, classes);
    double[] found = rows.run(new Listing(strata));
    double[][] keys = new double[strata][];
    for (int k = 0; k < strata; k++) {
      int at = k * Listing.WIDTH;
      int count = found[at] > MOST_ROWS ? 0 : (int) found[at];
      keys[k] = Arrays.stream(found, at + 1, at + 1 + count).sorted().toArray();
    }
    return new RareLabels(keys, draw);
  }

  /** Returns as much of a row's hash as a double holds. */
  private static double key(Block block, int row) {
    return (double) (block.group(row) >>> 11);
  }

  private static int stratum(double label, int strata) {
    return label == (int) label && label >= 0 && label < strata ? (int) label : strata - 1;
  }

  /** Returns a row's place in the order of dealing, or -1 if its label is not rare. */
  int turn(Block block, int row) {
    if (keys.length == 0) {
      return -1;
    }
    int stratum = stratum(block.label(row), keys.length);
    int at = Arrays.binarySearch(keys[stratum], key(block, row));
    return at < 0 ? -1 : before[stratum] + at;
  }

  /** Returns for each stratum its number of rows, and then the keys of the first ones. */
  private record Listing(int strata) implements RowPass {
    static final int WIDTH = 1 + MOST_ROWS;

    @Override
    public void add(Block block, int i, long row, double[] out) {
      if (block.weight(i) > 0) {
        int at = stratum(block.label(i), strata) * WIDTH;
        if (++out[at] <= MOST_ROWS) {
          out[at + (int) out[at]] = key(block, i);
        }
      }
    }

    @Override
    public Merger merger() {
      return Listing::append;
    }

    private static double[] append(double[] total, double[] part) {
      for (int at = 0; at < total.length; at += WIDTH) {
        if (total[at] + part[at] <= MOST_ROWS) {
          System.arraycopy(part, at + 1, total, at + 1 + (int) total[at], (int) part[at]);
        }
        total[at] += part[at];
      }
      return total;
    }

    @Override
    public long length() {
      return (long) strata * WIDTH;
    }

    @Override
    public String label() {
      return "look for rare labels";
    }
  }
}
