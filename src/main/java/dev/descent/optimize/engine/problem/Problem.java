package dev.descent.optimize.engine.problem;

import java.util.Optional;

/** What the loop minimises, in the parts that it asks different things of. */
public record Problem(
    Evaluator function,
    Gauge gauge,
    Scaler scaler,
    Diagnosis diagnosis,
    Coordinates coordinates,
    Optional<Kinks> kinks) {
  /** A smooth problem. */
  public Problem(
      Evaluator function,
      Gauge gauge,
      Scaler scaler,
      Diagnosis diagnosis,
      Coordinates coordinates) {
    this(function, gauge, scaler, diagnosis, coordinates, Optional.empty());
  }

  /** A smooth problem in the caller's own unknowns. */
  public Problem(Evaluator function, Gauge gauge, Scaler scaler, Diagnosis diagnosis) {
    this(function, gauge, scaler, diagnosis, Coordinates.SAME);
  }

  /** Adds kinks to a smooth problem, whose metrics must be diagonal or {@link Curvatures}. */
  public Problem with(Kinks added) {
    Kinked kinked = new Kinked(function, coordinates, added);
    return new Problem(kinked, gauge, scaler, diagnosis, kinked, Optional.of(added));
  }
}
