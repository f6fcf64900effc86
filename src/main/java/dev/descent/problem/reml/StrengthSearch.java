package dev.descent.problem.reml;

import java.util.Comparator;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * Minimises the {@link Criterion} near one fit, on the driver.
 *
 * @param fit the trial of the fit's own strengths
 * @param quadratic whether the loss is, so that the criterion is exact at all strengths
 */
record StrengthSearch(
    Criterion criterion,
    Trial fit,
    Strengths range,
    boolean quadratic,
    Runnable checkCancellation) {
  private static final int MOST_STEPS = 40;

  private static final int MOST_HALVINGS = 8;

  /**
   * A model of a loss that is not quadratic is trusted until a strength has fallen to this share.
   */
  private static final double TRUSTED_STRENGTH = 0.01;

  /** It is also trusted only until the dispersion has fallen to this share. */
  private static final double TRUSTED_DISPERSION = 0.1;

  /**
   * A gain in log-likelihood that moves no variance by more than a fiftieth of its standard error.
   */
  static final double NO_GAIN = 2e-4;

  /** Takes Newton's steps from a trial, and returns the last one that was an improvement. */
  Trial minimise(Trial from) {
    Strengths trusted = quadratic ? range : range.near(fit.strengths(), TRUSTED_STRENGTH);
    Trial trial = from;
    for (int count = 0; count < MOST_STEPS; count++) {
      NewtonStep step = new NewtonStep(trial, trusted);
      Optional<Trial> next = step.isNegligible() ? Optional.empty() : search(trial, step);
      if (next.isEmpty()) {
        break;
      }
      trial = next.get();
    }
    return trial;
  }

  private Optional<Trial> search(Trial from, NewtonStep step) {
    for (int halvings = 0; halvings <= MOST_HALVINGS; halvings++) {
      checkCancellation.run();
      Trial trial = criterion.at(step.after(Math.scalb(1.0, -halvings)), from);
      if (trial.improvesOn(from)
          && (quadratic || trial.dispersion() >= TRUSTED_DISPERSION * fit.dispersion())) {
        return Optional.of(trial);
      }
    }
    return Optional.empty();
  }

  /**
   * A smooth that is a straight line may be only a local minimum. Under least squares with exact
   * traces, trying it at other strengths needs no pass.
   */
  Optional<Trial> lowerWithCurves() {
    if (!quadratic || Double.isNaN(fit.value())) {
      return Optional.empty();
    }
    return IntStream.range(0, range.size())
        .filter(k -> fit.strengths()[k] == range.most()[k] && !range.terms().get(k).isRandom())
        .mapToObj(k -> minimise(lowestAlong(k)))
        .filter(trial -> trial.value() < fit.value() - NO_GAIN - fit.rounding())
        .findFirst();
  }

  private Trial lowestAlong(int term) {
    return DoubleStream.of(0.01, 0.1, 1)
        .mapToObj(
            factor -> {
              double[] changed = fit.strengths().clone();
              changed[term] = range.clamp(term, factor * range.first()[term]);
              return criterion.at(changed, fit);
            })
        .min(Comparator.comparingDouble(Trial::value))
        .orElseThrow();
  }
}
