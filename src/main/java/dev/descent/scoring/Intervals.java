package dev.descent.scoring;

import dev.descent.base.Vec;
import dev.descent.family.LabelType;
import dev.descent.family.Link;
import dev.descent.kernel.RowView;
import dev.descent.problem.ParameterLayout;
import java.io.Serializable;
import java.util.List;
import java.util.stream.Stream;

/**
 * Computes Wald's interval for a row's linear predictor, and maps it to the mean. A class of a
 * multinomial model gets that of the log-odds of its probability.
 *
 * @param critical the half-width, in standard errors
 * @param dispersion for the interval of a new label, the variance of a residual of weight 1, and
 *     else NaN
 */
public record Intervals(
    Variances variances,
    ParameterLayout layout,
    LabelType labelType,
    Link link,
    double critical,
    double dispersion)
    implements Serializable {

  /** Returns the names of the columns that show the ends. */
  public List<String> names() {
    List<String> suffixes =
        labelType instanceof LabelType.Multiclass
            ? labelType.classes().stream().map(name -> "_" + name).toList()
            : List.of("");
    return suffixes.stream().flatMap(suffix -> Stream.of("low" + suffix, "high" + suffix)).toList();
  }

  /** Computes the intervals of one task's rows. */
  public final class Rows {
    private final Variances.Combination[] byPredictor =
        Stream.generate(() -> variances.new Combination())
            .limit(layout.predictors())
            .toArray(Variances.Combination[]::new);

    /**
     * Returns the low and the high end for each probability of a multinomial model, or else for the
     * one mean.
     *
     * @param gradient the row's derivatives of a predictor by the coefficients of the columns
     */
    public double[] of(RowView gradient, double predictor, double[] means, double weight) {
      int first = layout.intercept() ? 1 : 0;
      for (int which = 0; which < byPredictor.length; which++) {
        int start = which * layout.width();
        byPredictor[which].clear();
        byPredictor[which].add(start, first);
        for (int k = 0; k < gradient.size(); k++) {
          byPredictor[which].add(start + first + gradient.column(k), gradient.value(k));
        }
      }
      return labelType instanceof LabelType.Multiclass
          ? ofClasses(means)
          : ofMean(predictor, byPredictor[0].variance(), weight);
    }

    private double[] ofClasses(double[] probabilities) {
      double[][] covariance = new double[byPredictor.length][byPredictor.length];
      for (int k = 0; k < byPredictor.length; k++) {
        covariance[k][k] = byPredictor[k].variance();
        for (int m = 0; m < k; m++) {
          covariance[k][m] = covariance[m][k] = byPredictor[k].covariance(byPredictor[m]);
        }
      }
      double[] ends = new double[2 * probabilities.length];
      for (int c = 0; c < probabilities.length; c++) {
        int chosen = c;
        double others =
            Vec.sum(Vec.of(probabilities.length, k -> k == chosen ? 0 : probabilities[k]));
        double[] gradient =
            Vec.of(
                byPredictor.length,
                k ->
                    k + layout.first() == chosen
                        ? 1
                        : others == 0 ? 0 : -probabilities[k + layout.first()] / others);
        double margin =
            critical * Math.sqrt(Vec.dot(gradient, Vec.dots(List.of(covariance), gradient)));
        double logOdds = Math.log(probabilities[c]) - Math.log(others);
        ends[2 * c] = Link.LOGIT.mean(logOdds - margin);
        ends[2 * c + 1] = Link.LOGIT.mean(logOdds + margin);
      }
      return ends;
    }
  }

  private double[] ofMean(double z, double variance, double weight) {
    if (!Double.isNaN(dispersion)) {
      double derivative = link.meanDerivative(z);
      double margin =
          critical
              * Math.sqrt(
                  derivative * derivative * variance
                      + (weight > 0 ? dispersion / weight : Double.NaN));
      return new double[] {link.mean(z) - margin, link.mean(z) + margin};
    }
    double margin = critical * Math.sqrt(variance);
    if (link != Link.INVERSE && link != Link.SQRT) {
      return new double[] {link.mean(z - margin), link.mean(z + margin)};
    }
    // These links are monotone on each side of zero, so the interval stops there.
    double near = link.mean(Math.copySign(Math.max(0, Math.abs(z) - margin), z));
    double far = link.mean(z + Math.copySign(margin, z));
    return new double[] {Math.min(near, far), Math.max(near, far)};
  }
}
