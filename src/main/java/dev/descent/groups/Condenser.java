package dev.descent.groups;

import dev.descent.base.Vec;
import dev.descent.inference.StandardErrorKind;
import dev.descent.kernel.Block;
import dev.descent.kernel.Kernel;
import dev.descent.kernel.gram.Factor;
import dev.descent.kernel.gram.Factorizations;
import dev.descent.optimize.Options;
import dev.descent.preconditioner.FullHessian;
import dev.descent.rows.Rows;
import java.io.Serializable;
import java.nio.IntBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Replaces many rows of least squares by their sums, in the form of a few weighted rows that have
 * the same total weight, means and cross-products. Such rows are fitted like any others, and
 * together with any others.
 *
 * <p>With the centred Gram matrix {@code R'R}, the rows of R are deviations from the mean that have
 * the columns' cross-products. A label gets {@code R'⁻¹X'y} there, and the root of its residual sum
 * of squares in one more row. A Householder reflection turns those into deviations that sum to
 * zero. Labels that miss the same rows share R.
 */
final class Condenser {

  /** Fewer rows are sent and fitted in less time than it takes to condense them. */
  private static final int FEWEST_ROWS = 256;

  /**
   * Rounding is amplified by the condition number of the columns, by a label's total over its
   * residual sum of squares, and by a mean over its deviation. Beyond this, the rows are kept.
   */
  private static final double AMPLIFICATION = 1e5;

  /** The sums then have an error of about this, so a lower tolerance needs the rows. */
  private static final double LOWEST_TOLERANCE = 1e-11;

  /** Outside this range, squares overflow or underflow. */
  private static final double LARGEST = 1e100;

  private Condenser() {}

  /**
   * What the likelihood needs of the table's rows, and condensed ones do not show.
   *
   * @param logWeights the sum of the logarithms of their weights
   */
  record Original(long rows, double logWeights, boolean isCondensed) implements Serializable {
    static final Original NONE = new Original(0, 0, false);

    /** Counts the rows that have a label. */
    static Original of(LabelledRows some, int label) {
      long rows = 0;
      double logWeights = 0;
      for (int i : some.rowsWith(label)) {
        rows += some.count(i);
        logWeights += some.logWeight(i);
      }
      return new Original(rows, logWeights, some.isCondensed());
    }

    /** Counts rows of one label, but only if some are condensed. */
    static Original of(List<LabelledRows> parts) {
      return parts.get(0).isCondensed()
          ? parts.stream().map(part -> of(part, 0)).reduce(NONE, Original::plus)
          : NONE;
    }

    Original plus(Original other) {
      return new Original(
          rows + other.rows, logWeights + other.logWeights, isCondensed || other.isCondensed);
    }

    /** Returns rows that count as the original ones. */
    Rows restore(Rows held) {
      return isCondensed ? new CondensedRows(held, rows, logWeights) : held;
    }
  }

  /** Returns whether nothing in a plan needs more than the sums. */
  static boolean isAllowed(GroupPlan plan) {
    Options options = plan.options().open();
    return plan.labels().get(0).family().isQuadratic()
        && plan.encoding().width() < FullHessian.NARROW
        && plan.encoding().effects().isEmpty()
        && plan.encoding().matrix().offsets().isEmpty()
        && plan.encoding().auxiliary().offset().isEmpty()
        && plan.errors() != StandardErrorKind.ROBUST
        && plan.groupings() == 0
        && !options.isTextbook()
        && options.tolerance() >= LOWEST_TOLERANCE;
  }

  /** Returns the fewest rows like these whose sums are much smaller than they are. */
  static int fewestRows(LabelledRows like) {
    double width = like.block.columns();
    double ofSums = 8 * (width + 2) * (width + like.labelCount() + 4);
    return (int) Math.max(FEWEST_ROWS, 3 * ofSums * like.size() / (double) like.bytes());
  }

  /**
   * Returns condensed rows for each set of labels that miss the same rows, or none if that would
   * lose digits or save nothing.
   */
  static List<LabelledRows> condense(LabelledRows rows) {
    Map<IntBuffer, List<Integer>> sets = new LinkedHashMap<>();
    IntBuffer all = IntBuffer.allocate(0);
    for (int label = 0; label < rows.labelCount(); label++) {
      int[] present = rows.rowsWith(label);
      if (present.length > 0) {
        sets.computeIfAbsent(
                present.length == rows.size() ? all : IntBuffer.wrap(present),
                any -> new ArrayList<>())
            .add(label);
      }
    }
    if (2L * sets.size() * (rows.block.columns() + 2) > rows.size()) {
      return List.of();
    }
    List<LabelledRows> condensed = new ArrayList<>();
    for (Map.Entry<IntBuffer, List<Integer>> set : sets.entrySet()) {
      int[] chosen = set.getKey().array();
      Optional<LabelledRows> part =
          condense(chosen.length == 0 ? rows : rows.select(chosen), set.getValue());
      if (part.isEmpty()) {
        return List.of();
      }
      condensed.add(part.get());
    }
    return condensed;
  }

  private static Optional<LabelledRows> condense(LabelledRows rows, List<Integer> labels) {
    Block block = rows.block;
    int width = block.columns();
    Kernel kernel = Kernel.best();
    double[] weights = Vec.of(block.rows(), block::weight);
    double weight = Vec.sum(weights);
    CentredSums sums = new CentredSums(kernel, rows, labels, weights);
    double[] norms = Vec.of(width, j -> Math.sqrt(sums.gram.get(j, j)));
    Factor factor = Factorizations.cholesky(sums.gram, 1 / AMPLIFICATION);
    if (block.rows() < width + 2
        || Arrays.stream(factor.dependent()).anyMatch(j -> !sums.isConstant(j))
        || IntStream.range(0, width).anyMatch(j -> !isNear(sums.means[j], norms[j], weight))
        || factor.scaledConditionOrBound(norms, AMPLIFICATION) > AMPLIFICATION) {
      return Optional.empty();
    }

    int count = width + 2;
    double[] entries = new double[count * width];
    for (int j = 0; j < width; j++) {
      int column = j;
      // The factorisation has left R in place of the Gram matrix.
      double[] deviations = Vec.of(width + 1, i -> i <= column ? sums.gram.get(i, column) : 0);
      double[] values = spread(sums.means[j], deviations, weight);
      IntStream.range(0, count).forEach(i -> entries[i * width + column] = values[i]);
    }
    double[][] values = new double[rows.labelCount()][count];
    Arrays.stream(values).forEach(missing -> Arrays.fill(missing, Double.NaN));
    for (int k = 0; k < labels.size(); k++) {
      double[] deviations = Arrays.copyOf(factor.halfSolve(sums.products[k]), width + 1);
      double squares = sums.labelSquares[k];
      double residual = squares - Vec.dot(deviations, deviations);
      if (!(residual * AMPLIFICATION >= squares)
          || !isNear(sums.labelMeans[k], Math.sqrt(residual), weight)) {
        return Optional.empty();
      }
      deviations[width] = Math.sqrt(residual);
      values[labels.get(k)] = spread(sums.labelMeans[k], deviations, weight);
    }

    Original original = Original.of(rows, labels.get(0));
    long[] counts = new long[count];
    double[] logWeights = new double[count];
    counts[0] = original.rows;
    logWeights[0] = original.logWeights;
    boolean several = rows.labels.length > 0;
    Block dense =
        Block.dense(
            width,
            entries,
            several ? new double[count] : values[0],
            Vec.of(count, any -> weight / count),
            null);
    return Optional.of(new LabelledRows(dense, several ? values : rows.labels, counts, logWeights));
  }

  /** Returns whether deviations of this norm keep their digits when the mean is added. */
  private static boolean isNear(double mean, double norm, double weight) {
    return norm == 0
        || (norm > 1 / LARGEST
            && norm < LARGEST
            && Math.abs(mean) * Math.sqrt(weight) <= AMPLIFICATION * norm);
  }

  /**
   * Returns one value more than there are deviations. With equal shares of the weight, they have
   * this mean, and the deviations' sums of squares and products about it.
   */
  private static double[] spread(double mean, double[] deviations, double weight) {
    int count = deviations.length;
    double root = Math.sqrt(count + 1.0);
    double sum = Vec.sum(deviations);
    double common = sum * (1 - 1 / root) / count;
    double scale = root / Math.sqrt(weight);
    return Vec.of(
        count + 1, i -> mean + scale * (i < count ? deviations[i] - common : -sum / root));
  }
}
