package dev.descent.rows;

import dev.descent.kernel.Block;
import dev.descent.kernel.RowView;
import dev.descent.optimize.InvalidInputException;

/** Finds the first entry that is not finite. It runs only once a sum has shown there is one. */
public record FiniteCheck(String label, long length) implements RowPass {
  /** Refuses rows with such an entry. */
  public static void require(Rows rows) {
    double[] found = rows.run(new FiniteCheck("find a value that is not finite", 3));
    if (found[0] > 0) {
      throw InvalidInputException.invalid(
          "Row %d, column '%s': %s is not a finite number. Remove or replace it.",
          (long) found[0], rows.names().apply((int) found[1]), found[2]);
    }
  }

  @Override
  public void add(Block block, int i, long row, double[] out) {
    RowView entries = block.row(i);
    for (int k = 0; k < entries.size() && out[0] == 0; k++) {
      if (!Double.isFinite(entries.value(k))) {
        out[0] = (double) (row + 1);
        out[1] = entries.column(k);
        out[2] = entries.value(k);
      }
    }
  }

  @Override
  public Merger merger() {
    return (total, part) -> total[0] > 0 ? total : part;
  }
}
