package dev.descent.problem.glm;

import dev.descent.base.Vec;
import dev.descent.family.ScaleParameter;
import dev.descent.problem.Model;
import dev.descent.rows.Rows;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Optional;

/** The first points of a GLM's loop, with any absorbed effects and any estimated scale. */
public final class GlmStart {
  private final Model model;
  private final Rows rows;
  private final NullStart nullStart;
  private final GlmCoordinates coordinates;
  private final Optional<ScaleParameter> scale;

  /** The unknowns that stay at zero. */
  private final BitSet held;

  GlmStart(
      Rows rows,
      NullStart nullStart,
      GlmCoordinates coordinates,
      Optional<ScaleParameter> scale,
      BitSet held) {
    model = coordinates.model();
    this.rows = rows;
    this.nullStart = nullStart;
    this.coordinates = coordinates;
    this.scale = scale;
    this.held = held;
  }

  /**
   * Returns the loop's first point.
   *
   * @param x leaves out any absorbed effects
   * @param mayMove whether a start of zeros may be improved even where the loss could start there
   */
  public double[] from(double[] x, boolean mayMove) {
    if (Vec.largest(x) == 0 && (mayMove || !model.family().startsAtZero())) {
      nullStart.requireMean();
      return usual();
    }
    double[] whole = Arrays.copyOf(x, coordinates.layout().size());
    return withScale(withEffects(model.penalty().box().clamp(whole)));
  }

  /** Returns the start of a planned run that is given none. */
  public double[] usual() {
    double[] x = nullStart.withinBounds();
    return withScale(model.effects() > 0 ? withEffects(x) : coordinates.uncentred(x));
  }

  /** Refuses coefficients that the user has given as a start, if the loss is not finite there. */
  public void requireFeasible(double[] x) {
    if (model.hasOnePredictor() && model.effects() == 0) {
      LinkDomain.require(model.family(), rows, coordinates.in(model.penalty().box().clamp(x)));
    }
  }

  /** Gives any absorbed effects their first values. */
  private double[] withEffects(double[] x) {
    if (model.effects() == 0) {
      return x;
    }
    int reported = model.reportedColumns(rows.dataset());
    double[] constant = nullStart.coefficients();
    double[] first = Vec.of(x.length, j -> j >= reported ? constant[j] : held.get(j) ? 0 : x[j]);
    return coordinates.uncentred(LevelStart.of(rows, model, first));
  }

  private double[] withScale(double[] x) {
    return scale.map(parameter -> ScaleEstimation.joined(x, parameter.first())).orElse(x);
  }
}
