package dev.descent.model;

import dev.descent.base.Vec;
import dev.descent.cluster.pass.RowPass;
import dev.descent.kernel.Block;
import dev.descent.kernel.RowView;
import dev.descent.kernel.gram.Design;
import dev.descent.scaling.Hessian;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * Looks for a direction along which no row's loss ever rises, which proves that there is no finite
 * minimum. It tries the given direction and each single column.
 *
 * <p>For each of these the result counts the rows that object to going forwards, and backwards.
 *
 * @param shift a typical value of each column that lies far from zero
 * @param level the change of the predictor at those typical values
 */
record Separation(double ceiling, double[] shift, double[] direction, double level)
    implements RowPass {
  /** A change below this share of its terms is taken for the direction's own error. */
  private static final double NOISE = 1e-6;

  /** Returns the name of a column that separates, an empty name for the direction, or nothing. */
  static Optional<String> find(Hessian hessian, Model model, double[] rough) {
    Penalty penalty = model.penalty();
    Design design = hessian.design();
    double[] variances = hessian.stats().variances();
    int columns = design.shift().length;
    int first = design.first();
    double[] shifted = design.pointIn(rough).clone();
    IntStream.range(0, columns).filter(penalty::charges).forEach(j -> shifted[first + j] = 0);
    double[] effects =
        Vec.of(shifted.length, j -> shifted[j] * (j < first ? 1 : Math.sqrt(variances[j - first])));
    double largest = Vec.largest(effects);
    Arrays.setAll(shifted, j -> Math.abs(effects[j]) > NOISE * largest ? shifted[j] : 0);
    double level = design.intercept() ? shifted[0] : 0;
    double[] direction = design.pointOut(shifted);
    double[] objections =
        hessian
            .rows()
            .run(
                new Separation(
                    model.family().runaway().orElseThrow().ceiling(),
                    design.shift(),
                    direction,
                    level));
    IntPredicate isOpen =
        j -> {
          int sign = objections[2 * j] == 0 ? 1 : -1;
          return j < columns
              ? !penalty.charges(j) && !penalty.box().stops(j, sign)
              : IntStream.range(0, direction.length)
                  .noneMatch(k -> penalty.box().stops(k, sign * direction[k]));
        };
    return IntStream.rangeClosed(0, columns)
        .filter(j -> (objections[2 * j] == 0) != (objections[2 * j + 1] == 0))
        .filter(isOpen)
        .mapToObj(j -> j < columns ? hessian.rows().names().apply(j) : "")
        .findFirst();
  }

  @Override
  public void add(Block block, int i, long row, double[] out) {
    if (block.weight(i) == 0) {
      return;
    }
    double change = block.intercept(direction);
    double rounding = 64 * Vec.EPSILON * Math.abs(change);
    double size = Math.abs(level);
    RowView entries = block.row(i);
    for (int k = 0; k < entries.size(); k++) {
      int j = entries.column(k);
      change += entries.value(k) * direction[j];
      size += Math.abs((entries.value(k) - shift[j]) * direction[j]);
      object(block.label(i), entries.value(k), out, 2 * j);
    }
    object(
        block.label(i),
        Math.abs(change) <= NOISE * size + rounding ? 0 : change,
        out,
        2 * shift.length);
  }

  private void object(double label, double change, double[] out, int at) {
    boolean mindsRise = label < ceiling;
    boolean mindsFall = label > 0;
    out[at] += (change > 0 && mindsRise) || (change < 0 && mindsFall) ? 1 : 0;
    out[at + 1] += (change < 0 && mindsRise) || (change > 0 && mindsFall) ? 1 : 0;
  }

  @Override
  public long length() {
    return 2L * (shift.length + 1);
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
