package dev.descent.problem.effects;

import dev.descent.base.Vec;
import dev.descent.base.Words;
import dev.descent.formula.NullVector;
import dev.descent.kernel.Kernel;
import dev.descent.preconditioner.elimination.LevelNullSpace;
import dev.descent.preconditioner.elimination.WideFactors;
import dev.descent.problem.glm.GlmEstimate;
import dev.descent.rows.ColumnStats;
import dev.descent.rows.Passes;
import dev.descent.rows.Rows;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * What the rows of a fit do not determine. The fit itself finds dependent columns, and this adds
 * the dependences among the levels of several wide factors.
 */
public final class Identification {
  /** A row's product with the null vector is of order 1, or else rounding error far below this. */
  private static final double TOLERANCE = 1e-6;

  /** A column that moves the predictors by less than this has no part in the null vector. */
  private static final double ROUNDING = 1e-10;

  private final GlmEstimate estimate;
  private final Rows rows;
  private final BitSet absorbed = new BitSet();
  private final Optional<EffectGraph> graph;
  private final Optional<LevelNullSpace> probed;

  /** It takes passes only where several factors have been eliminated. */
  public Identification(GlmEstimate estimate) {
    this.estimate = estimate;
    rows = estimate.hessian().rows();
    int parts = rows.dataset().categorical().size();
    absorbed.set(parts - estimate.model().effects(), parts);
    graph = absorbed.isEmpty() ? Optional.empty() : Optional.of(new EffectGraph(rows, absorbed));
    probed =
        estimate
            .elimination()
            .filter(
                elimination ->
                    graph.isPresent()
                        || (elimination.isFactored() && estimate.model().penalty().isZero()))
            .filter(elimination -> elimination.wide().hasSeveralFactors())
            .filter(
                elimination ->
                    !elimination.wide().chosen().equals(absorbed)
                        || !graph.orElseThrow().showsEveryDependence())
            .map(
                elimination ->
                    elimination.nullSpace(x -> graph.map(known -> known.normalised(x)).orElse(x)));
  }

  /** Returns the graph of the absorbed effects, if there are any. */
  public Optional<EffectGraph> graph() {
    return graph;
  }

  /** Returns what standard errors must know, for clusters in so many ways. It may take passes. */
  public Sampling sampling(int ways) {
    int redundant =
        graph.map(EffectGraph::nullity).orElse(0) + probed.map(LevelNullSpace::nullity).orElse(0);
    boolean exact = probed.map(LevelNullSpace::isComplete).orElse(true);
    BitSet others = (BitSet) absorbed.clone();
    if (graph.isPresent() && ways > 0) {
      others.andNot(NestedEffects.of(rows, absorbed, ways));
    }
    if (others.equals(absorbed)) {
      return new Sampling(ways, redundant, 0, exact);
    }
    int rank = graph.orElseThrow().levels() - redundant;
    if (others.isEmpty()) {
      return new Sampling(ways, redundant, rank - 1, exact);
    }
    EffectGraph rest = new EffectGraph(rows, others);
    Optional<LevelNullSpace> more =
        rest.showsEveryDependence()
            ? Optional.empty()
            : Optional.of(
                LevelNullSpace.of(rows, WideFactors.of(rows, others, false), rest::normalised));
    int ofOthers = rest.levels() - rest.nullity() - more.map(LevelNullSpace::nullity).orElse(0);
    return new Sampling(
        ways,
        redundant,
        rank - ofOthers,
        exact && more.map(LevelNullSpace::isComplete).orElse(true));
  }

  /**
   * Returns a warning if the levels of factors whose coefficients are reported depend on each
   * other.
   */
  public Optional<String> warning() {
    if (probed.isEmpty()) {
      return Optional.empty();
    }
    double[] vector = probed.get().randomVector();
    List<String> moved =
        rows.names().terms().stream()
            .filter(
                term ->
                    Vec.largest(
                            Arrays.copyOfRange(vector, term.first(), term.first() + term.width()))
                        > TOLERANCE)
            .map(term -> "'" + term.name() + "'")
            .toList();
    return moved.isEmpty()
        ? Optional.empty()
        : Optional.of(
            ("Dependent columns make the solution not unique: some levels of %s follow from"
                    + " those of other factors, as when one factor is nested in another. Drop such"
                    + " a factor, absorb it, or add --l2.")
                .formatted(Words.list(moved.size(), 8, moved::get)));
  }

  /**
   * Returns a random null vector of the model matrix, if it has any that a prediction could meet.
   * It then takes a pass.
   */
  public Optional<NullVector> nullVector(AbsorbedRows effects) {
    if (estimate.nullVector().isEmpty() && probed.isEmpty() && graph.isEmpty()) {
      return Optional.empty();
    }
    double[] vector = new double[estimate.layout().width()];
    estimate.nullVector().ifPresent(found -> Vec.addTo(vector, 1, found));
    probed.ifPresent(found -> Vec.addTo(vector, 1, found.randomVector()));
    graph.ifPresent(found -> found.addNullVector(vector));
    ColumnStats stats = estimate.hessian().stats();
    int reported = estimate.model().reportedColumns(rows.dataset());
    for (int j = 0; j < rows.dataset().columns(); j++) {
      double size =
          j < reported ? Math.hypot(stats.means()[j], Math.sqrt(stats.variances()[j])) : 1;
      vector[j] = size > 0 && Math.abs(vector[j]) * size < ROUNDING ? 0 : vector[j];
    }
    if (Vec.largest(vector) == 0) {
      return Optional.empty();
    }
    double[] shift = estimate.centring().shift();
    double uncentred =
        IntStream.range(0, shift.length).mapToDouble(j -> Math.abs(shift[j] * vector[j])).sum();
    // Whatever the rounding, no row of the fit may count as undetermined.
    double tolerance =
        Math.max(TOLERANCE, 100 * Math.max(largestProduct(rows, vector), Vec.EPSILON * uncentred));
    double[] change = estimate.centring().changeOut(vector);
    double intercept =
        estimate.layout().intercept() && Math.abs(change[reported]) > tolerance / 10
            ? change[reported]
            : 0;
    List<double[]> parts = new ArrayList<>(List.of(Arrays.copyOf(change, reported)));
    parts.addAll(effects.values(change));
    return Optional.of(NullVector.of(Vec.join(parts), intercept, tolerance));
  }

  private static double largestProduct(Rows rows, double[] vector) {
    Passes.BlockVisitor visitor =
        (block, out) -> {
          for (double product : block.times(Kernel.best(), vector)) {
            out[0] = Math.max(out[0], Math.abs(product + block.intercept(vector)));
          }
        };
    return rows.run(
            Passes.byBlock("check the null vector", 1, visitor)
                .mergedBy((one, other) -> one[0] >= other[0] ? one : other))[0];
  }
}
