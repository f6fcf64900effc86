package dev.descent.family;

import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The sums over all rows at a solution, from which a family works out its measures of fit.
 *
 * @param baseline the weighted squared error from which R² is measured
 */
public record Totals(double weight, Sums sums, double baseline) {
  public double loss() {
    return sums.totalLoss();
  }

  /** Returns the measures of a model that predicts in the label's unit. */
  Map<String, Double> ofResidual(double norm) {
    return inOrder(
        "rmse",
        norm / Math.sqrt(weight),
        "r2",
        baseline > 0 ? 1 - norm * norm / baseline : Double.NaN);
  }

  static Map<String, Double> inOrder(String first, double one, String second, double other) {
    Map<String, Double> measures = new LinkedHashMap<>();
    measures.put(first, one);
    measures.put(second, other);
    return measures;
  }
}
