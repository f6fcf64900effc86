package dev.descent.problem.glm.validation;

import dev.descent.family.Family;
import dev.descent.family.Link;
import dev.descent.kernel.Block;
import dev.descent.kernel.Kernel;
import dev.descent.problem.glm.optimum.Ranking;
import dev.descent.rows.Passes;
import dev.descent.rows.Rows;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/**
 * The rows in ascending order of their prediction, which is for each unit of any exposure.
 *
 * @param bins the rows of equal or nearly equal prediction
 */
public record Lift(List<Group> bins) {
  /** Returns whether the exponential of the offset multiplies the mean, as an exposure does. */
  public static boolean hasExposure(Rows rows, Family family) {
    return rows.dataset().offsets() && family.linkFunction() == Link.LOG && !family.hasClasses();
  }

  /**
   * Ranks the rows in two passes. The first takes the predictions of a sample for the edges of the
   * bins, so the order is exact if there are no more rows than bins.
   */
  public static Lift of(Rows rows, Family family, double[] x, int mostBins) {
    boolean exposed = hasExposure(rows, family);
    // Without its offset, the rate of rows with equal features is the same to the last bit.
    Key key =
        (block, i, dot) -> exposed ? dot : family.mean(dot + block.intercept(x) + block.offset(i));
    double[] sample =
        Passes.samplePairs(
            rows,
            mostBins,
            (block, i, slot, out) ->
                out[2 * (int) slot] = key.of(block, i, block.dot(Kernel.best(), i, x)));
    double[] edges =
        IntStream.range(0, sample.length / 2)
            .mapToDouble(k -> sample[2 * k])
            .sorted()
            .distinct()
            .toArray();
    Passes.BlockVisitor add =
        (block, sums) -> {
          double[] dots = block.times(Kernel.best(), x);
          for (int i = 0; i < dots.length; i++) {
            int found = Arrays.binarySearch(edges, key.of(block, i, dots[i]));
            double z = dots[i] + block.intercept(x) + block.offset(i);
            Group.add(
                sums, found >= 0 ? found : Math.max(0, -found - 2), block, i, z, family, exposed);
          }
        };
    double[] sums =
        rows.run(Passes.byBlock("rank the predictions", (long) Group.SUMS * edges.length, add));
    return new Lift(Group.listOf(sums).stream().filter(bin -> bin.weight() > 0).toList());
  }

  /** Gives the number by which a row is ranked. */
  private interface Key extends Serializable {
    double of(Block block, int row, double dot);
  }

  public Group total() {
    return bins.stream().reduce(Group.EMPTY, (sum, bin) -> sum.plus(1, bin));
  }

  /** Cuts the rows into groups of equal weight. A bin on a border is shared in proportion. */
  public List<Group> quantiles(int count) {
    double size = total().weight() / count;
    List<Group> groups = new ArrayList<>(Collections.nCopies(count, Group.EMPTY));
    int k = 0;
    for (Group bin : bins) {
      double left = bin.weight();
      while (k < count - 1 && groups.get(k).weight() + left > size) {
        double taken = size - groups.get(k).weight();
        groups.set(k, groups.get(k).plus(taken / bin.weight(), bin));
        left -= taken;
        k++;
      }
      groups.set(k, groups.get(k).plus(left / bin.weight(), bin));
    }
    return groups;
  }

  /**
   * Returns twice the area between the diagonal and the Lorenz curve, which sets the share of the
   * actual total against the share of the weight. It is NaN if some actual totals are negative.
   */
  public double gini() {
    double below = 0;
    double area = 0;
    for (Group bin : bins) {
      area += bin.actual() < 0 ? Double.NaN : bin.weight() * (below + bin.actual() / 2);
      below += bin.actual();
    }
    return 1 - 2 * area / (below * total().weight());
  }

  /** Returns the area under the ROC curve, for labels from 0 to 1. */
  double auc() {
    return new Ranking(
            each(bin -> bin.expected() / bin.weight()),
            each(Group::actual),
            each(bin -> bin.weight() - bin.actual()))
        .auc();
  }

  private double[] each(ToDoubleFunction<Group> figure) {
    return bins.stream().mapToDouble(figure).toArray();
  }
}
