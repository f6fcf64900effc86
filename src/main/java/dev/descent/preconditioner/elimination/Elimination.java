package dev.descent.preconditioner.elimination;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.Vec;
import dev.descent.base.Words;
import dev.descent.kernel.CategoricalColumns;
import dev.descent.kernel.gram.Factor;
import dev.descent.optimize.Scaling;
import dev.descent.optimize.engine.problem.Preconditioner;
import dev.descent.optimize.engine.problem.Preconditioner.Quality;
import dev.descent.preconditioner.BaseLevelsLast;
import dev.descent.preconditioner.Cost;
import dev.descent.preconditioner.FullHessian;
import dev.descent.preconditioner.Hessian;
import dev.descent.preconditioner.PreconditionerFactory;
import dev.descent.preconditioner.QuadraticPenalty;
import dev.descent.rows.ColumnStats;
import dev.descent.rows.DatasetStats;
import dev.descent.rows.Heap;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * Preconditions by eliminating the {@link WideFactors}. With one such factor that inverts the
 * Hessian exactly. With several, least squares gets an approximate inverse, and any other loss a
 * truncated Newton step, whose inner iterations have that approximation.
 */
public final class Elimination implements PreconditionerFactory {
  private static final int MOST_INNER_ITERATIONS = 200;

  /** A column with less than this share of its uncentred norm left over is rounding error. */
  private static final double ROUNDING = 1e-13;

  /**
   * A difference of sums has ten digits if it leaves this share of a square. An inverse needs
   * those.
   */
  private static final double ACCURATE = 1e-5;

  /** It has five digits at this share, which is enough for a step. */
  private static final double ROUGH = 1e-10;

  /** The iterations that several factors take, and what a graph costs in passes. */
  private static final double ITERATIONS = 12;

  private static final double GRAPH_PASSES = 15;

  private final Hessian hessian;
  private final WideFactors wide;
  private final NormalMatrix given;
  private final double[] centres;
  private final boolean required;
  private BlockFactorization factorization;
  private double[] builtAt;

  /**
   * Prepares the elimination, which costs nothing yet.
   *
   * @param centres what has been subtracted from each column
   * @param required whether a planned run must have it, or else the full Hessian
   */
  public Elimination(Hessian hessian, WideFactors wide, double[] centres, boolean required) {
    this.hessian = hessian;
    this.wide = wide;
    this.centres = centres.clone();
    this.required = required;
    QuadraticPenalty penalty = hessian.penalty();
    int[] narrow = wide.narrowUnknowns();
    double[] ridge =
        penalty.isZero()
            ? new double[0]
            : Vec.join(
                List.of(
                    wide.levelsOf(penalty.diagonal()),
                    Vec.of(narrow.length, k -> penalty.diagonal(narrow[k]))));
    given =
        new NormalMatrix(
            hessian.rows(), wide, RowWeights.GIVEN, Vec.times(hessian.divisor(), ridge));
  }

  public WideFactors wide() {
    return wide;
  }

  private boolean isExact() {
    return !wide.hasSeveralFactors();
  }

  @Override
  public Description description() {
    return new Description(
        Scaling.MULTILEVEL.toString(),
        0,
        isExact() ? Quality.EXACT : Quality.CLOSE,
        isExact()
            ? "a factor of %s is eliminated"
                .formatted(Words.count(wide.factors().get(0).levels(), "level", "levels"))
            : "the widest factor is eliminated, and the graph of the others is solved");
  }

  @Override
  public boolean isRequired() {
    return required;
  }

  @Override
  public boolean solvesInPasses() {
    return !isExact() && !hessian.loss().isQuadratic();
  }

  @Override
  public Cost cost(double digits) {
    DatasetStats data = hessian.dataset();
    double narrow = wide.narrow();
    double bytes = 8.0 * wide.levels() * Math.max(1, narrow);
    double result = Math.min(bytes, 8.0 * Math.max(wide.levels(), LevelSolver.MOST_NUMBERS));
    Cost.Build build =
        new Cost.Build(
            isExact() ? 3 : GRAPH_PASSES * (wide.factors().size() - 1) + ITERATIONS * narrow / 2,
            isExact() ? FullHessian.gramFlops(data, narrow) : data.rows() * narrow * narrow,
            result,
            data.partialResults() * bytes,
            narrow * narrow * (narrow + 10.0 * wide.levels()));
    return new Cost(
        isExact() ? 2 : solvesInPasses() ? 5 * ITERATIONS : ITERATIONS,
        2 * bytes,
        4 * bytes,
        build);
  }

  /** Returns whether the columns have been projected, so that {@link #factorization} is free. */
  public boolean isFactored() {
    return factorization != null;
  }

  /** Returns the factorisation under the rows' own weights, which shows the dependent columns. */
  public BlockFactorization factorization() {
    if (factorization == null) {
      requireRoom();
      BlockFactorization found =
          new SchurFactorizer(new LevelSolver(given), floors(new int[0])).factor(ACCURATE);
      int[] narrow = wide.narrowUnknowns();
      Factor schur =
          BaseLevelsLast.of(
              found.schur(),
              found.norms,
              hessian.rows().names(),
              k -> narrow[k] < wide.columns() ? narrow[k] : -1);
      factorization = new BlockFactorization(found.levels, found.columns(), schur, found.norms);
    }
    return factorization;
  }

  private void requireRoom() {
    double bytes = 8.0 * wide.levels() * wide.narrow();
    Heap.require(
        4 * bytes,
        "Partialling the factors out of " + Words.count(wide.narrow(), "column", "columns"));
    if (bytes > 2e9 || wide.narrow() > Cost.WIDEST_FULL) {
      throw invalid(
          "Beside factors that are eliminated there may be at most 16,000 columns, and 250 million"
              + " columns times levels. Absorb the large factors too.");
    }
  }

  /** Returns each narrow column's share that is only rounding, or the error of projecting it. */
  private double[] floors(int[] leftOut) {
    ColumnStats stats = hessian.stats();
    int[] narrow = wide.narrowUnknowns();
    double rounding = ROUNDING * Math.max(1, Math.sqrt(hessian.dataset().rows() / 1e6));
    double[] floors =
        Vec.of(
            narrow.length,
            k -> {
              int j = narrow[k];
              double size =
                  j < centres.length
                      ? Math.hypot(stats.means()[j], Math.sqrt(stats.variances()[j]))
                      : 1;
              double uncentred =
                  size > 0 && j < centres.length ? Math.hypot(size, centres[j]) / size : 1;
              return Math.max(rounding * uncentred, SchurFactorizer.PROJECTION_ERROR / 100);
            });
    Arrays.stream(leftOut).forEach(k -> floors[k] = Double.POSITIVE_INFINITY);
    return floors;
  }

  /** Returns an accurate factorisation under other weights, without the dependent columns. */
  public BlockFactorization under(RowWeights weights) {
    return weights.equals(RowWeights.GIVEN)
        ? factorization()
        : factorizer(given.under(weights), new BitSet()).factor(ACCURATE);
  }

  /** Does the same without the ridge, and with some more narrow unknowns held at zero. */
  public BlockFactorization unpenalised(RowWeights weights, BitSet held) {
    // A ridge that outweighs all rows holds a level.
    double[] holding =
        Vec.of(given.ridge().length, j -> j < wide.levels() && given.ridge(j) > 0 ? 1e100 : 0);
    return factorizer(new NormalMatrix(given.rows(), wide, weights, holding), held)
        .factor(ACCURATE);
  }

  private SchurFactorizer factorizer(NormalMatrix matrix, BitSet held) {
    int[] narrow = wide.narrowUnknowns();
    IntStream others = IntStream.range(0, narrow.length).filter(k -> held.get(narrow[k]));
    return new SchurFactorizer(
        new LevelSolver(matrix),
        floors(
            IntStream.concat(Arrays.stream(factorization().schur().dependent()), others)
                .toArray()));
  }

  /** Returns whether the graph of some factors was too large for the driver. */
  public boolean lacksMemory() {
    return isFactored() && factorization.levels.lacksMemory;
  }

  /**
   * Returns the further dependences among the levels of several factors, which takes passes.
   *
   * @param withoutKnown removes from a change of x its part in the null space that is known already
   */
  public LevelNullSpace nullSpace(UnaryOperator<double[]> withoutKnown) {
    return new LevelNullSpace(factorization().levels, levelScales(), withoutKnown);
  }

  /** Returns for each level the coefficient that moves a typical row's predictor by 1, or 0. */
  private double[] levelScales() {
    double[] scales = Vec.of(wide.levels(), j -> 1);
    ColumnStats stats = hessian.stats();
    for (int k = 0; k < wide.parts().size(); k++) {
      CategoricalColumns part = wide.parts().get(k);
      if (part.valued()) {
        double squares =
            IntStream.range(part.first(), part.end())
                .mapToDouble(j -> stats.variances()[j] + stats.means()[j] * stats.means()[j])
                .sum();
        Arrays.fill(
            scales, wide.start(k), wide.start(k + 1), squares > 0 ? 1 / Math.sqrt(squares) : 0);
      }
    }
    return scales;
  }

  @Override
  public Preconditioner preconditioner(double[] x) {
    builtAt = x;
    if (hessian.loss().isQuadratic()) {
      return new Inverse(
          factorization(),
          factorization()::approximate,
          hessian.divisor(),
          description().quality());
    }
    NormalMatrix matrix = given.under(RowWeights.of(hessian.loss(), x));
    SchurFactorizer factorizer = factorizer(matrix, new BitSet());
    if (isExact()) {
      BlockFactorization exact = factorizer.factor(ROUGH);
      return new Inverse(exact, exact::approximate, hessian.divisor(), Quality.CLOSE);
    }
    BlockFactorization close =
        factorizer.factor(factorization().columns(), new double[wide.narrow()]);
    FlexibleCg newton = new FlexibleCg(matrix::times, close::approximate, MOST_INNER_ITERATIONS);
    double typical = hessian.divisor() * hessian.units().curvature();
    // The step is ever more accurate as the decrease that it promises gets smaller.
    Preconditioner truncated =
        gradient ->
            newton
                .solve(
                    List.of(gradient),
                    (k, solve) ->
                        solve.error
                            <= solve.first * Math.max(1e-6, Math.min(1e-2, solve.first / typical)))
                .get(0)
                .x;
    return new Inverse(close, truncated, hessian.divisor(), Quality.CLOSE);
  }

  /** Inverts the Hessian of the mean loss, given an inverse of the reordered sum. */
  private record Inverse(
      BlockFactorization order, Preconditioner ofSum, double divisor, Quality quality)
      implements Preconditioner {
    @Override
    public double[] solve(double[] gradient) {
      return order.restored(ofSum.solve(order.reordered(Vec.times(divisor, gradient))));
    }

    @Override
    public boolean isLinear() {
      return order.levels.blocks.size() == 1;
    }
  }

  /**
   * Returns about the largest change of a predictor, since the curvature of a small level is that
   * of few rows.
   */
  @Override
  public double staleness(double[] x) {
    if (hessian.loss().isQuadratic()) {
      return 0;
    }
    double[] change = Vec.minus(x, builtAt);
    double[] narrow = Vec.gather(change, wide.narrowUnknowns());
    double ofNarrow =
        Math.sqrt(
            Vec.dot(narrow, factorization().schur().times(narrow)) / hessian.dataset().weight());
    double[] ofLevels =
        Vec.minus(wide.levelsOf(change), factorization().columns().levelsOf(narrow));
    double[] scales = levelScales();
    double largest =
        Vec.largest(Vec.of(scales.length, j -> scales[j] > 0 ? ofLevels[j] / scales[j] : 0));
    return Math.max(ofNarrow, largest)
        * Math.sqrt(hessian.loss().typicalCurvature(hessian.dataset().meanLabel()))
        / hessian.loss().steadyRange(hessian.dataset().meanLabel());
  }
}
