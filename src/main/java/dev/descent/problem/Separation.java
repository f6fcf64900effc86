package dev.descent.problem;

import dev.descent.cluster.Rows;
import dev.descent.kernel.Block;
import dev.descent.kernel.Loss;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * Looks for a direction along which no row's logistic or Poisson loss ever rises, which proves that
 * there is no finite minimum. It tries the given direction and each single column.
 *
 * <p>For each of these the result counts the rows that object to going forwards, and backwards.
 */
record Separation(Loss loss, int columns, double[] direction) implements RowPass {
  /** Returns the name of a column that separates, an empty name for the direction, or nothing. */
  static Optional<String> find(
      Rows<Block> rows, Loss loss, int columns, double[] direction, IntFunction<String> names) {
    double[] objections = rows.run(new Separation(loss, columns, direction));
    return IntStream.rangeClosed(0, columns)
        .filter(j -> (objections[2 * j] == 0) != (objections[2 * j + 1] == 0))
        .mapToObj(j -> j < columns ? names.apply(j) : "")
        .findFirst();
  }

  @Override
  public void add(Block block, int i, long row, double[] out) {
    if (block.weight(i) == 0) {
      return;
    }
    double change = direction.length > columns ? direction[columns] : 0;
    double size = Math.abs(change);
    int start = block.start(i);
    for (int k = start; k < block.start(i + 1); k++) {
      int j = block.column(k, start);
      change += block.value(k) * direction[j];
      size += Math.abs(block.value(k) * direction[j]);
      object(block.label(i), block.value(k), out, 2 * j);
    }
    object(block.label(i), Math.abs(change) <= 1e-6 * size ? 0 : change, out, 2 * columns);
  }

  private void object(double label, double change, double[] out, int at) {
    boolean mindsRise = loss.kind() == Loss.Kind.POISSON || label == 0;
    boolean mindsFall = label > 0;
    out[at] += (change > 0 && mindsRise) || (change < 0 && mindsFall) ? 1 : 0;
    out[at + 1] += (change < 0 && mindsRise) || (change > 0 && mindsFall) ? 1 : 0;
  }

  @Override
  public long length() {
    return 2L * (columns + 1);
  }

  @Override
  public long nonzeros(long entries) {
    return 2 * (entries + 1);
  }

  @Override
  public String label() {
    return "look for separation";
  }
}
