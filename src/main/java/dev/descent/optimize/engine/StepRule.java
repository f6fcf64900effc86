package dev.descent.optimize.engine;

import dev.descent.optimize.Options;
import dev.descent.optimize.engine.problem.Point;
import dev.descent.optimize.engine.problem.Problem;
import dev.descent.optimize.engine.problem.Quadratic;
import dev.descent.optimize.engine.problem.Stateful;
import dev.descent.optimize.engine.problem.Verdict;
import java.util.Optional;

/** Chooses the step size along a search direction. */
sealed interface StepRule extends Stateful
    permits QuadraticStep, ResidualStep, FixedStep, SearchedStep, ProximalStep {
  /** The outcome of an attempted step. */
  sealed interface Move {}

  /** A step of {@code size} times the direction, and the decrease in the objective. */
  record Taken(Point point, double size, double decrease) implements Move {}

  /** No step along the direction helps. */
  record Stuck() implements Move {}

  /** The run cannot go on. */
  record Failed(Verdict verdict) implements Move {}

  Move take(State state, double[] direction);

  static StepRule of(Algorithm algorithm, Problem problem, Options options, RitzValues ritzValues) {
    Optional<Quadratic> quadratic = problem.function().quadratic();
    if (quadratic.isPresent() && !algorithm.refines()) {
      return quadratic.get().isSymmetric()
          ? new QuadraticStep(quadratic.get(), algorithm.step(), ritzValues)
          : new ResidualStep(quadratic.get(), algorithm, options);
    }
    if (algorithm.step().isFixed()) {
      return new FixedStep(problem, algorithm);
    }
    return problem.proximalTerm().isPresent()
        ? new ProximalStep(problem, problem.proximalTerm().get(), algorithm, options.lineSearch())
        : new SearchedStep(problem, algorithm, options.lineSearch());
  }
}
