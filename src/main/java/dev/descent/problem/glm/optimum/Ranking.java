package dev.descent.problem.glm.optimum;

import dev.descent.base.Vec;
import dev.descent.family.Link;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.TreeMap;

/**
 * Rows grouped by predicted probability in ascending order, for the ROC curve, the AUC and
 * calibration.
 *
 * @param positives the weight in each group that has the class
 */
public record Ranking(double[] probabilities, double[] positives, double[] negatives) {
  /**
   * Assigns predictions to places in the result of a pass: one each, or fine bins of the log-odds
   * if they are many.
   */
  record Slots(long count) implements Serializable {
    private static final int MOST_APART = 50_000;
    private static final int BINS = 16_384;
    private static final double WIDEST = 16;

    int length() {
      return 3 * (count <= MOST_APART ? (int) count : BINS);
    }

    void add(
        double[] out, int from, long index, double probability, double positive, double negative) {
      int at = from + 3 * (int) index;
      if (count <= MOST_APART) {
        out[at] = probability;
      } else {
        at =
            from
                + 3
                    * (int)
                        Math.max(
                            0,
                            Math.min(
                                BINS - 1,
                                (Link.LOGIT.predictor(probability) / WIDEST + 1) * BINS / 2));
        out[at] += (positive + negative) * probability;
      }
      out[at + 1] += positive;
      out[at + 2] += negative;
    }

    Ranking ranking(double[] sums, int from) {
      TreeMap<Double, double[]> groups = new TreeMap<>();
      for (int at = from; at < from + length(); at += 3) {
        double weight = sums[at + 1] + sums[at + 2];
        if (weight > 0) {
          groups.merge(
              count <= MOST_APART ? sums[at] : sums[at] / weight,
              new double[] {sums[at + 1], sums[at + 2]},
              (a, b) -> Vec.plus(a, 1, b));
        }
      }
      return new Ranking(
          groups.keySet().stream().mapToDouble(Double::doubleValue).toArray(),
          groups.values().stream().mapToDouble(pair -> pair[0]).toArray(),
          groups.values().stream().mapToDouble(pair -> pair[1]).toArray());
    }
  }

  /**
   * Returns the chance that a row of the class ranks above one of the other, with ties as halves.
   */
  public double auc() {
    double below = 0;
    double wins = 0;
    for (int k = 0; k < positives.length; k++) {
      wins += positives[k] * (below + negatives[k] / 2);
      below += negatives[k];
    }
    return wins / (below * Vec.sum(positives));
  }

  /** Returns points of the ROC curve, at least {@code spacing} apart but for the last. */
  public List<double[]> roc(double spacing) {
    double allPositive = Vec.sum(positives);
    double allNegative = Vec.sum(negatives);
    List<double[]> points = new ArrayList<>();
    double[] at = {0, 0};
    points.add(at);
    for (int k = positives.length - 1; k >= 0; k--) {
      at = new double[] {at[0] + negatives[k] / allNegative, at[1] + positives[k] / allPositive};
      if (k == 0 || Vec.sum(at) - Vec.sum(points.get(points.size() - 1)) >= spacing) {
        points.add(at);
      }
    }
    return points;
  }

  /** Returns the mean predicted and the observed share, in about so many parts of equal weight. */
  public List<double[]> calibration(int parts) {
    double total = Vec.sum(positives) + Vec.sum(negatives);
    double[][] sums = new double[parts][3];
    double before = 0;
    for (int k = 0; k < positives.length; k++) {
      double weight = positives[k] + negatives[k];
      Vec.addTo(
          sums[(int) Math.min(parts - 1, (before + weight / 2) / total * parts)],
          1,
          new double[] {weight * probabilities[k], positives[k], weight});
      before += weight;
    }
    return Arrays.stream(sums)
        .filter(part -> part[2] > 0)
        .map(part -> new double[] {part[0] / part[2], part[1] / part[2]})
        .toList();
  }
}
