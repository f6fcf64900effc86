package dev.descent.selection;

import dev.descent.base.Shift;
import dev.descent.base.Vec;
import dev.descent.kernel.Kernel;
import dev.descent.kernel.gram.Design;
import dev.descent.kernel.gram.Triangle;
import dev.descent.optimize.Norm;
import dev.descent.optimize.Objective;
import dev.descent.optimize.engine.function.SmoothFunction;
import dev.descent.optimize.engine.problem.Box;
import dev.descent.optimize.engine.problem.Diagnosis;
import dev.descent.optimize.engine.problem.ExplicitHessian;
import dev.descent.optimize.engine.problem.Point;
import dev.descent.optimize.engine.problem.Preconditioner;
import dev.descent.optimize.engine.problem.PreconditionerUpdater;
import dev.descent.optimize.engine.problem.Problem;
import dev.descent.optimize.engine.problem.ProblemNorms;
import dev.descent.optimize.engine.problem.ProximalTerm;
import dev.descent.preconditioner.Hessian;
import dev.descent.preconditioner.QuadraticPenalty;
import dev.descent.problem.ParameterLayout;
import dev.descent.problem.Penalty;
import dev.descent.problem.glm.GradientPass;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Least squares with an intercept, known by its Gram matrix and its gradient at one point.
 * Evaluating it reads no row.
 */
final class GramProblem implements ProblemNorms, PreconditionerUpdater {
  private final Shift shift;
  private final double level;
  private final double weight;

  /** The Gram matrix of the shifted columns over the total weight, with the intercept last. */
  private final double[][] matrix;

  private final double[] firstGradient;
  private final double firstLoss;
  private final double[] variances;

  private double[] ridge = new double[0];
  private ExplicitHessian explicitHessian;

  /**
   * Unpacks the problem from the sums of a pass.
   *
   * @param all the Hessian of all rows, whose shifts the matrix has
   * @param sums the packed Gram matrix, followed by the result of a {@link GradientPass}
   * @param level the intercept at which the gradient was taken, with all slopes at zero
   */
  GramProblem(Hessian all, double[] sums, double level) {
    Design design = all.design();
    shift = Shift.of(0, design.shift());
    this.level = level;
    int n = design.shift().length;
    int at = Triangle.packedLength(n + 1);
    weight = sums[0];
    matrix = design.interceptLast(Triangle.unpack(n + 1, sums, 0), 1 / weight);
    double[] centred = shift.centreGradient(Arrays.copyOfRange(sums, at, at + n + 1));
    firstGradient = Vec.of(n + 1, j -> centred[j] / weight);
    firstLoss = sums[at + n + 1] / weight;
    // A column that is constant only in this fold stays penalised, or it would mimic the intercept.
    variances =
        Vec.of(
            n,
            j -> {
              double variance = matrix[j][j] - matrix[j][n] * matrix[j][n];
              return variance > 1e-12 * matrix[j][j] ? variance : all.stats().variances()[j];
            });
  }

  /** Returns the mean loss and its gradient. */
  Point loss(double[] x) {
    int n = x.length - 1;
    double[] moved = x.clone();
    moved[n] += Vec.dot(shift.means(), x) - level;
    double[] gradient = firstGradient.clone();
    IntStream.rangeClosed(0, n)
        .filter(j -> moved[j] != 0)
        .forEach(j -> Kernel.best().axpy(moved[j], matrix[j], 0, gradient, 0, n + 1));
    double value = firstLoss + (Vec.dot(moved, firstGradient) + Vec.dot(moved, gradient)) / 2;
    return new Point(x, value, shift.uncentreGradient(gradient));
  }

  double totalLoss(double[] x) {
    return weight * loss(x).value();
  }

  /** Drops the factor, whose rounding depends on the order in which columns came and went. */
  void forgetFactor() {
    explicitHessian = null;
  }

  /** Returns the problem under a penalty. It keeps its factor for as long as the ridge stays. */
  Problem under(Penalty penalty) {
    int n = variances.length;
    QuadraticPenalty quadratic = penalty.quadratic(n, () -> variances);
    double[] wanted = Arrays.copyOf(quadratic.diagonal(), n + 1);
    if (explicitHessian == null || !Arrays.equals(wanted, ridge)) {
      ridge = wanted;
      double[][] copy = Arrays.stream(matrix).map(double[]::clone).toArray(double[][]::new);
      explicitHessian =
          ExplicitHessian.of(
              ExplicitHessian.whole(copy, List.of(shift)).plus(ridge), n + 1, penalty.box());
    }
    Objective objective =
        (x, gradient) -> {
          Point point = loss(x);
          double[] ofPenalty = quadratic.gradient(x);
          Arrays.setAll(gradient, j -> point.gradient()[j] + ofPenalty[j]);
          return point.value() + quadratic.value(x);
        };
    Optional<ProximalTerm> term =
        penalty.proximalTerm(() -> variances, ParameterLayout.single(n, true));
    return new Problem(SmoothFunction.of(objective), this, this, new Diagnosis() {})
        .with(term.orElse(ProximalTerm.of(Box.NONE)));
  }

  @Override
  public Preconditioner preconditioner(double[] x, long iteration) {
    return explicitHessian;
  }

  @Override
  public double measure(double[] gradient, Norm norm) {
    double[] centred = explicitHessian.centredGradient(gradient);
    double[] diagonal = explicitHessian.diagonal();
    return norm.of(
        Vec.of(centred.length, j -> diagonal[j] > 0 ? centred[j] / Math.sqrt(diagonal[j]) : 0));
  }

  /** Returns the labels' size, which no standardised column's gradient exceeds at zero. */
  @Override
  public double reference(Point start, Norm norm) {
    return Math.hypot(Math.sqrt(2 * firstLoss), 1e-3 * level) + Double.MIN_NORMAL;
  }

  @Override
  public double length(double[] change) {
    return Vec.norm(
        Vec.of(change.length, j -> change[j] * Math.sqrt(explicitHessian.diagonal()[j])));
  }
}
