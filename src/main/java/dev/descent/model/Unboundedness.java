package dev.descent.model;

import dev.descent.family.Family;
import dev.descent.kernel.Kernel;
import dev.descent.optimize.Status;
import dev.descent.optimize.engine.problem.Diagnosis;
import dev.descent.optimize.engine.problem.Point;
import dev.descent.optimize.engine.problem.Verdict;
import dev.descent.scaling.Hessian;
import dev.descent.scaling.HessianFactory;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;

/**
 * Finds out that a linear model has no finite minimum, or none inside its link's range.
 *
 * @param factors whether the Hessian is cheap enough to factor for a check
 */
record Unboundedness(Model model, Hessian hessian, BooleanSupplier factors) implements Diagnosis {
  @Override
  public Optional<Verdict> veto(Point point) {
    Family family = model.family();
    if (model.hasFreeIntercept(hessian.census().columns())
        && Double.isInfinite(family.link(hessian.census().meanLabel()))) {
      return family
          .runaway()
          .map(
              runaway ->
                  Verdict.of(
                      Status.UNBOUNDED,
                      "%s, so the intercept grows without bound. Check the label, or try"
                          + " --no-intercept with --l2.",
                      runaway.uniform()));
    }
    // A separating plane can only be stretched if the classes part at a predictor of zero.
    boolean allRight =
        family.hasClasses()
            && family.runaway().isPresent()
            && (model.intercept() || family.mean(0) == 0.5)
            && !hessian.census().offsets()
            && point.details()[RowLosses.ERROR] == 0;
    return allRight && model.penalty().isNone() ? Optional.of(separable("")) : Optional.empty();
  }

  @Override
  public Optional<Flaw> inspect(Point point) {
    if (model.family().chosenLink().isPresent() && model.family().runaway().isEmpty()) {
      return edge(model.family(), point.x()).map(Flaw::new);
    }
    if (model.penalty().holdsAll()
        || model.family().runaway().isEmpty()
        || point.details()[RowLosses.SATURATED] == 0) {
      return Optional.empty();
    }
    List<double[]> suspects =
        factors.getAsBoolean()
            ? new HessianFactory(hessian).flatDirections(point)
            : List.of(hessian.units().diagonal().solve(point.gradient()));
    return suspects.stream()
        .flatMap(ray -> Separation.find(hessian, model, ray).stream())
        .findFirst()
        .map(column -> column.isEmpty() ? "" : ", by column '" + column + "'")
        .map(by -> new Flaw(separable(", at least in part" + by)));
  }

  private Optional<Verdict> edge(Family family, double[] x) {
    double nudge =
        1e-11
            * (Math.abs(family.link(hessian.census().meanLabel()))
                + (model.intercept() ? Math.abs(x[x.length - 1]) : 0));
    FirstRow.Test atEdge =
        (block, i) -> {
          double z = block.predictor(Kernel.best(), i, x);
          return !Double.isFinite(
              family.loss(block.label(i), z - nudge) + family.loss(block.label(i), z + nudge));
        };
    return Optional.of(nudge)
        .filter(Double::isFinite)
        .flatMap(any -> FirstRow.where(hessian.rows(), atEdge))
        .map(
            row ->
                Verdict.of(
                    Status.STALLED,
                    "Row %s of those in use is at the edge of the %s link's range, and the"
                        + " objective still falls beyond it. Use another --link.",
                    row,
                    family.linkFunction()));
  }

  private Verdict separable(String how) {
    return Verdict.of(
        Status.UNBOUNDED,
        "%s%s, so the coefficients grow without bound. %s.",
        model.family().runaway().orElseThrow().separable(),
        how,
        model.penalty().isZero()
            ? "Add a penalty, such as --l2 0.001"
            : "Leave fewer columns --unpenalized");
  }
}
