package dev.descent.differential;

import dev.descent.testing.Finished;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Judges the held-out losses of a penalty path by the judge's own fit of each fold. */
final class PathJudge {
  /** The folds' fits end at a tolerance of 1e-7, and a held-out loss is linear in their error. */
  private static final double TOLERANCE = 1e-4;

  private PathJudge() {}

  /** Returns the weights of each fold's fit, which are zero for its held-out rows. */
  static List<double[]> trainingWeights(FitCase fit) {
    return fit.folds.stream()
        .flatMap(
            folds ->
                Arrays.stream(folds)
                    .distinct()
                    .mapToObj(
                        fold ->
                            Vectors.of(folds.length, i -> folds[i] == fold ? 0 : fit.weights[i])))
        .toList();
  }

  /** Returns whether each penalty puts some held-out row outside the range of the link. */
  static boolean leavesRangeAtEachPenalty(FitCase fit) {
    return fit.strengths.stream()
        .allMatch(
            strength ->
                trainingWeights(fit).stream()
                    .anyMatch(
                        training -> {
                          double[] u =
                              Newton.minimiseWithScale(
                                      fit.problem(strength, training), fit.feasible)
                                  .u();
                          return Double.isInfinite(fit.problem().objective(u).value());
                        }));
  }

  /** Takes how far rounding can move a predictor. */
  static Verdict judge(FitCase fit, Run run, double rounding) {
    // A fold may have several local minima, and the manual gives no held-out loss for a scale.
    if (fit.folds.isEmpty() || !fit.loss.isConvex() || fit.loss.estimatedScale().isPresent()) {
      return Verdict.RIGHT;
    }
    Finished result = run.folder().orElseThrow();
    double[] l1 = result.path("l1");
    double[] l2 = result.path("l2");
    double[] reported = result.path("cv_loss");
    if (fit.auto.isEmpty() && reported.length != fit.strengths.size()) {
      return Verdict.Kind.WRONG_PATH.because("the path has %d values", reported.length);
    }
    // A few values stand for the long path of auto.
    for (int k = 0; k < reported.length; k += 1 + reported.length / 5) {
      FitCase.Strength strength = new FitCase.Strength(l1[k], l2[k]);
      Optional<Problem.Value> right = heldOutLoss(fit, strength, rounding);
      if (right.isPresent()
          && !(Math.abs(reported[k] - right.get().value()) <= right.get().noise())) {
        return Verdict.Kind.WRONG_PATH.because(
            "the held-out loss at %s is %.9g, and not %.9g ± %.1g",
            strength, reported[k], right.get().value(), right.get().noise());
      }
    }
    return Verdict.RIGHT;
  }

  /** Returns the loss and its allowance, if each fold's fit determines its held-out rows well. */
  private static Optional<Problem.Value> heldOutLoss(
      FitCase fit, FitCase.Strength strength, double rounding) {
    double total = Arrays.stream(fit.weights).sum();
    double loss = 0;
    double allowance = 0;
    for (double[] training : trainingWeights(fit)) {
      Problem problem = fit.problem(strength, training);
      Newton.Point point = Newton.minimise(problem, fit.feasible);
      int[] heldOut = IntStream.range(0, fit.rows()).filter(i -> training[i] == 0).toArray();
      double inflation = point.isInterior() ? new Sensitivity(point).ofRows(heldOut) : Double.NaN;
      if (!(inflation < FitJudge.WELL_DETERMINED) || Separation.of(problem) != Separation.NONE) {
        return Optional.empty();
      }
      double error =
          (TOLERANCE + 1e-6 * inflation) * problem.units(point.u()).predictor()
              + rounding * (1 + Math.sqrt(inflation));
      for (int i : heldOut) {
        Loss.Terms terms = problem.terms(i, point.u());
        double change =
            error * (Vectors.maxNorm(terms.slope()) + error * Vectors.maxNorm(terms.information()));
        loss += fit.weights[i] / total * terms.value();
        allowance += fit.weights[i] / total * (change + 1e-12 * Math.abs(terms.value()));
      }
    }
    boolean representable = Math.abs(loss) < 1e100;
    return representable ? Optional.of(new Problem.Value(loss, allowance)) : Optional.empty();
  }
}
