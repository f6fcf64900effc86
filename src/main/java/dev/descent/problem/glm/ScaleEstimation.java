package dev.descent.problem.glm;

import dev.descent.base.Vec;
import dev.descent.family.EstimatedThreshold;
import dev.descent.family.Family;
import dev.descent.family.Loss;
import dev.descent.family.ScaleParameter;
import dev.descent.family.Sums;
import dev.descent.kernel.Block;
import dev.descent.kernel.Kernel;
import dev.descent.optimize.Norm;
import dev.descent.optimize.engine.problem.Coordinates;
import dev.descent.optimize.engine.problem.Diagnosis;
import dev.descent.optimize.engine.problem.Domain;
import dev.descent.optimize.engine.problem.Evaluator;
import dev.descent.optimize.engine.problem.ExplicitHessian;
import dev.descent.optimize.engine.problem.HessianSquareRoot;
import dev.descent.optimize.engine.problem.ImplicitPreconditioner;
import dev.descent.optimize.engine.problem.Point;
import dev.descent.optimize.engine.problem.Preconditioner;
import dev.descent.optimize.engine.problem.PreconditionerUpdater;
import dev.descent.optimize.engine.problem.Problem;
import dev.descent.optimize.engine.problem.ProblemNorms;
import dev.descent.optimize.engine.problem.Snapshot;
import dev.descent.optimize.engine.problem.Verdict;
import dev.descent.preconditioner.Hessian;
import dev.descent.problem.Model;
import dev.descent.rows.Rows;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Function;

/**
 * Extends a GLM's problem by its family's {@link ScaleParameter} as a last unknown. The
 * preconditioner treats the scale as independent of the coefficients. A scale defined by an
 * estimating equation has no gradient, and is updated only between fits of the coefficients.
 */
final class ScaleEstimation
    implements Evaluator, ProblemNorms, PreconditionerUpdater, Diagnosis, Coordinates, Domain {
  private static final int SAMPLE = 4_000;
  private static final double DIFFERENCE = 0.02;

  /** So many labels give the order of magnitude of their spread. */
  private static final int LABELS_SAMPLED = 200;

  /** The preconditioner is rebuilt once the scale has moved this far. */
  private static final double STALE = 0.1;

  private final Problem inner;
  private final ScaleParameter scale;
  private final Hessian hessian;
  private final ScaleDependentCurvature curvature;
  private final Function<Family, Evaluator> losses;

  /** The square root of a typical second derivative with respect to the scale. */
  private final double unit;

  private final List<Block> sample;
  private double builtAtScale;
  private ScaleIteration iteration = new ScaleIteration();

  /**
   * Preconditioners compare points by identity, so the same point must give the same array of
   * coefficients.
   */
  private double[] whole;

  private double[] coefficients;

  /** Extends the problem at the initial scale. {@code losses} gives the objective at any other. */
  ScaleEstimation(
      Problem inner,
      ScaleParameter scale,
      Hessian hessian,
      ScaleDependentCurvature curvature,
      Function<Family, Evaluator> losses) {
    this.inner = inner;
    this.scale = scale;
    this.hessian = hessian;
    this.curvature = curvature;
    this.losses = losses;
    unit = curvature.family.typicalDerivative(hessian.dataset().largestLabel());
    sample = hessian.rows().sample(SAMPLE / (double) hessian.dataset().rows());
  }

  Problem problem() {
    return new Problem(this, this, this, this, this, this, Optional.empty());
  }

  static double[] head(double[] x) {
    return Arrays.copyOf(x, x.length - 1);
  }

  static double last(double[] x) {
    return x[x.length - 1];
  }

  static double[] joined(double[] head, double last) {
    return Vec.join(List.of(head, new double[] {last}));
  }

  private static Point head(Point point) {
    return new Point(
        head(point.x()),
        point.value(),
        head(point.gradient()),
        true,
        point.details(),
        head(point.smoothGradient()));
  }

  /** Sets the rows' curvature to a point's scale, and returns its coefficients. */
  private double[] moveTo(double[] x) {
    curvature.family = scale.family().apply(last(x));
    coefficients = x == whole ? coefficients : head(x);
    whole = x;
    return coefficients;
  }

  @Override
  public List<Point> evaluate(List<double[]> points, boolean precise) {
    return points.stream().map(x -> at(x, precise)).toList();
  }

  private Point at(double[] x, boolean precise) {
    double[] head = moveTo(x);
    Point point = losses.apply(curvature.family).evaluate(head, precise);
    return new Point(
        x,
        point.value(),
        joined(
            point.gradient(),
            scale.equation().isPresent()
                ? 0
                : Sums.of(point.details()).scaleDerivative / hessian.divisor()),
        true,
        point.details());
  }

  @Override
  public boolean offersPrecision() {
    return true;
  }

  @Override
  public long passes() {
    return inner.function().passes();
  }

  @Override
  public double measure(double[] gradient, Norm norm) {
    return norm.of(
        new double[] {inner.norms().measure(head(gradient), norm), last(gradient) / unit});
  }

  @Override
  public double reference(Point start, Norm norm) {
    return inner.norms().reference(head(start), norm);
  }

  @Override
  public double length(double[] change) {
    return Math.hypot(inner.norms().length(head(change)), last(change) * unit);
  }

  @Override
  public double backwardError(double[] gradient, Point at) {
    return inner.norms().backwardError(head(gradient), head(at));
  }

  @Override
  public double sensitivity(Point point, Norm norm) {
    return inner.norms().sensitivity(head(point), norm);
  }

  @Override
  public double rounding(Point point) {
    return inner.norms().rounding(head(point));
  }

  @Override
  public double maxFirstStep(double[] x, double[] direction) {
    return Math.min(
        inner.norms().maxFirstStep(head(x), head(direction)), 1 / Math.abs(last(direction)));
  }

  @Override
  public Preconditioner preconditioner(double[] x, long at) {
    iteration = at == 0 ? new ScaleIteration() : iteration;
    double[] head = moveTo(x);
    builtAtScale = last(x);
    Preconditioner rest = inner.updater().preconditioner(head, at);
    double scaleCurvature = scale.equation().isPresent() ? unit * unit : sampledCurvature(head);
    if (rest instanceof ExplicitHessian explicit) {
      return explicit.extended(scaleCurvature);
    }
    if (rest instanceof HessianSquareRoot root) {
      return root.extended(scaleCurvature);
    }
    Preconditioner extended =
        new Preconditioner() {
          @Override
          public double[] solve(double[] gradient) {
            return joined(rest.solve(head(gradient)), last(gradient) / scaleCurvature);
          }

          @Override
          public Quality quality() {
            return rest.quality();
          }

          @Override
          public boolean isLinear() {
            return rest.isLinear();
          }

          @Override
          public double condition() {
            return rest.condition();
          }
        };
    return rest instanceof ImplicitPreconditioner ? new ImplicitPreconditioner(extended) : extended;
  }

  private double sampledCurvature(double[] x) {
    double above = sampledDerivative(x, builtAtScale + DIFFERENCE);
    double below = sampledDerivative(x, builtAtScale - DIFFERENCE);
    return Math.max(
        Math.abs(above - below) / (2 * DIFFERENCE),
        Math.abs(above + below) / 2 + Double.MIN_NORMAL);
  }

  private double sampledDerivative(double[] x, double value) {
    Loss family = scale.family().apply(value);
    Sums sums = new Sums();
    double weight = 0;
    for (Block block : sample) {
      for (int i = 0; i < block.rows(); i++) {
        sums.add(family, block.label(i), block.predictor(Kernel.best(), i, x), block.weight(i));
        weight += block.weight(i);
      }
    }
    return sums.scaleDerivative / weight;
  }

  @Override
  public boolean needsRebuild(double[] x, long at, double digitsLeft) {
    return inner.updater().needsRebuild(moveTo(x), at, digitsLeft)
        || Math.abs(last(x) - builtAtScale) > STALE;
  }

  @Override
  public boolean wouldChange(double[] x) {
    return inner.updater().wouldChange(moveTo(x));
  }

  @Override
  public Optional<String> describeSwitch() {
    return inner.updater().describeSwitch();
  }

  @Override
  public void save(Snapshot snapshot) {
    inner.updater().save(snapshot);
    iteration.save(snapshot);
  }

  @Override
  public void restore(Snapshot snapshot) {
    inner.updater().restore(snapshot);
    iteration.restore(snapshot);
  }

  @Override
  public Optional<double[]> reestimate(Point minimum, double tolerance) {
    double value = last(minimum.x());
    return scale
        .equation()
        .map(
            equation ->
                equation.step(value, Sums.of(minimum.details()).squares / hessian.divisor()))
        .map(step -> iteration.next(value, step, Math.max(tolerance, 1e-13)))
        .filter(OptionalDouble::isPresent)
        .map(next -> joined(head(minimum.x()), next.getAsDouble()));
  }

  @Override
  public Optional<Verdict> veto(Point point) {
    return inner.diagnosis().veto(head(point));
  }

  @Override
  public Optional<Flaw> inspect(Point point) {
    return inner.diagnosis().inspect(head(point));
  }

  @Override
  public double[] in(double[] x) {
    return joined(inner.coordinates().in(head(x)), last(x));
  }

  @Override
  public Point out(Point point) {
    Point out = inner.coordinates().out(head(point));
    return new Point(
        joined(out.x(), last(point.x())),
        out.value(),
        joined(out.gradient(), last(point.gradient())),
        true,
        out.details());
  }

  @Override
  public Optional<double[]> interiorPoint() {
    return inner.domain().interiorPoint().map(x -> joined(x, scale.first()));
  }

  @Override
  public boolean hasBoundary() {
    return inner.domain().hasBoundary();
  }

  @Override
  public Barrier withBarrier(double share) {
    return inner.domain().withBarrier(share);
  }

  /**
   * Returns any scale that a model estimates. A penalised fit needs no barrier below it, because
   * its scale is no unknown of the loop.
   */
  static Optional<ScaleParameter> parameterOf(Model model, Rows rows) {
    Model guarded =
        model.family() instanceof EstimatedThreshold robust && model.penalty().isZero()
            ? model.with(robust.unpenalised(() -> sampleLabels(rows)))
            : model;
    return guarded.scale(rows.dataset());
  }

  private static EstimatedThreshold.Sample sampleLabels(Rows rows) {
    List<Block> blocks = rows.sample(LABELS_SAMPLED / (double) rows.dataset().rows());
    return new EstimatedThreshold.Sample(
        Vec.join(blocks.stream().map(block -> Vec.of(block.rows(), block::label)).toList()),
        Vec.join(blocks.stream().map(block -> Vec.of(block.rows(), block::offset)).toList()));
  }
}
