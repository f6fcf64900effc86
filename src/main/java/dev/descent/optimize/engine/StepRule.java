package dev.descent.optimize.engine;

import dev.descent.optimize.Options;
import dev.descent.optimize.engine.problem.Point;
import dev.descent.optimize.engine.problem.Problem;
import dev.descent.optimize.engine.problem.Quadratic;
import dev.descent.optimize.engine.problem.Stateful;
import dev.descent.optimize.engine.problem.Verdict;
import java.util.Optional;

/** Answers "how far?". */
sealed interface StepRule extends Stateful
    permits QuadraticStep, FixedStep, SearchedStep, ProximalStep {
  /** What came of trying to step. */
  sealed interface Move {}

  /**
   * A step of {@code size} times the direction, which lowered the objective by {@code decrease}.
   */
  record Taken(Point point, double size, double decrease) implements Move {}

  /** No step along the direction helps. */
  record Stuck() implements Move {}

  /** The run cannot go on. */
  record Failed(Verdict verdict) implements Move {}

  Move take(State state, double[] direction);

  static StepRule of(Recipe recipe, Problem problem, Options options, Spectrum spectrum) {
    Optional<Quadratic> quadratic = problem.function().quadratic();
    if (quadratic.isPresent() && !recipe.refines()) {
      return new QuadraticStep(quadratic.get(), recipe.step(), spectrum);
    }
    if (recipe.step().isFixed()) {
      return new FixedStep(problem, recipe);
    }
    return problem.kinks().isPresent()
        ? new ProximalStep(problem, problem.kinks().get(), recipe, options.lineSearch())
        : new SearchedStep(problem, recipe, options.lineSearch());
  }
}
