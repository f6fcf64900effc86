package dev.descent.problem.reml;

import dev.descent.base.Vec;
import dev.descent.family.Likelihood;
import dev.descent.optimize.engine.problem.Snapshot;
import dev.descent.optimize.engine.problem.Stateful;
import dev.descent.preconditioner.LossCurvature;
import dev.descent.preconditioner.elimination.RowWeights;
import dev.descent.preconditioner.mixed.MixedEquations;
import java.util.List;

/**
 * The gradient of {@code log|H|} by the coefficients, which comes from the weights' dependence on
 * them. It takes the dearest pass of a fit, and among many rows it barely moves the variances. So
 * it is computed again only where its error would show in the next step.
 */
final class WeightTerm implements Stateful {
  /** Before it is known, only a step of this size can do without it. */
  private static final double LARGE_STEP = 0.5;

  /** The share of a step, or of the tolerance, that its error may have. */
  private static final double SHARE_OF_STEP = 0.05;

  private static final double SHARE_OF_TOLERANCE = 0.25;

  private static final String SAVED = "reml.weightTerm";

  private double[] gradient;

  /** The strengths under which it was computed, or none. */
  private double[] strengths = new double[0];

  WeightTerm(int unknowns) {
    gradient = new double[unknowns];
  }

  double[] gradient() {
    return gradient;
  }

  boolean isKnown() {
    return strengths.length > 0;
  }

  /** Returns whether it is too far off for the step that a fit takes with it. */
  boolean isStale(Trial fit, NewtonStep step) {
    if (!isKnown()) {
      return step.size() < LARGE_STEP;
    }
    List<Trial.Slope> slopes = fit.slopes();
    double effect =
        Vec.largest(
            Vec.of(
                slopes.size(),
                k ->
                    slopes
                        .get(k)
                        .sizeOf(
                            Vec.ratio(slopes.get(k).ofWeights(), slopes.get(k).information()))));
    double distance =
        Vec.largest(
            Vec.of(
                slopes.size(), k -> slopes.get(k).distanceTo(fit.strengths()[k] / strengths[k])));
    return distance > LARGE_STEP
        || effect * distance
            > Math.max(SHARE_OF_STEP * step.size(), SHARE_OF_TOLERANCE * step.tolerance());
  }

  /** Computes it at a fit whose weights the equations have. */
  void compute(
      MixedEquations equations, Likelihood family, Strengths range, double[] at, double[] x) {
    LossCurvature third = family.laplaceTerms().orElseThrow().third()::at;
    gradient = equations.weightedLeverages(range.ridge(at), RowWeights.of(third, x));
    strengths = at;
  }

  @Override
  public void save(Snapshot snapshot) {
    snapshot.put(SAVED, gradient);
    snapshot.put(SAVED + ".strengths", strengths);
  }

  @Override
  public void restore(Snapshot snapshot) {
    gradient = snapshot.array(SAVED);
    strengths = snapshot.array(SAVED + ".strengths");
  }
}
