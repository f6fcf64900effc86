package dev.descent.problem.glm;

import dev.descent.family.Likelihood;
import dev.descent.family.Range;
import dev.descent.kernel.Kernel;
import dev.descent.optimize.Status;
import dev.descent.optimize.engine.problem.Diagnosis;
import dev.descent.optimize.engine.problem.Point;
import dev.descent.optimize.engine.problem.Verdict;
import dev.descent.preconditioner.Hessian;
import dev.descent.problem.Model;
import java.util.Optional;

/** Detects that a GLM's minimum lies on the boundary of its link's range. */
record LinkRange(Model model, Hessian hessian, Diagnosis others) implements Diagnosis {
  /** The barrier method ends closer to an edge than this, in relative terms. */
  private static final double NEAR = 1e-8;

  @Override
  public Optional<Verdict> veto(Point point) {
    return others.veto(point);
  }

  @Override
  public Optional<Flaw> inspect(Point point) {
    return others.inspect(point).or(() -> edge(point.x()).map(Flaw::new));
  }

  /** Returns the verdict on coefficients that put some row at the edge of the range. */
  Optional<Verdict> edge(double[] x) {
    Likelihood likelihood = model.family();
    Range range = likelihood.range();
    if (!range.hasBoundary()) {
      return Optional.empty();
    }
    double level = Math.abs(NullStart.level(likelihood, hessian.dataset()));
    double near = NEAR * level + (model.intercept() ? 1e-11 * Math.abs(x[x.length - 1]) : 0);
    double little =
        NEAR * Math.pow(likelihood.typicalDerivative(hessian.dataset().largestLabel()), 2);
    // A row whose loss rises towards the boundary, as with a tiny label, can have its optimum close
    // to it.
    FirstRow.Test atEdge =
        (block, i) -> {
          double y = block.label(i);
          double z = block.predictor(Kernel.best(), i, x);
          double edge = z - range.low() < range.high() - z ? range.low() : range.high();
          return block.weight(i) > 0
              && Math.abs(z - edge) <= near
              && (!Double.isFinite(likelihood.loss(y, (z + edge) / 2))
                  || Math.abs(likelihood.loss(y, (z + edge) / 2) - likelihood.loss(y, z))
                      <= little);
        };
    return FirstRow.where(hessian.rows(), atEdge)
        .map(
            row ->
                Verdict.of(
                    Status.STALLED,
                    "Row %s of those in use is at the edge of the %s link's range, and the"
                        + " objective still falls beyond it. Use another --link.",
                    row,
                    likelihood.linkFunction()));
  }
}
