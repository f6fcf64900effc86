package dev.descent.preconditioner.mixed;

import dev.descent.base.Parallel;
import dev.descent.base.Vec;
import dev.descent.formula.PenalisedColumns;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * The inverse of {@code H = X'WX + diag(ridge)}, as {@code A⁻¹ + QQ'}. {@code A} is the levels'
 * block, and {@code Q} has a column for each narrow unknown, so that those are always exact. A
 * dependent unknown is held at zero.
 */
public final class MixedInverse {

  final double[] ridge;
  private final MixedSums sums;
  private final MixedLayout layout;
  private final LevelMatrix levels;
  private final SchurSolver schur;
  final NarrowRoot narrow;

  private LevelInverse ofLevels;

  /**
   * Factors the matrix.
   *
   * @param earlier the {@link NarrowRoot#projections} under other strengths, or none
   */
  MixedInverse(
      MixedSums sums, double[] ridge, BitSet dependent, int widestExact, List<double[]> earlier) {
    this.sums = sums;
    this.ridge = ridge;
    layout = sums.layout;
    levels = new LevelMatrix(sums, ridge);
    schur =
        DenseSchur.suits(sums, widestExact) ? new DenseSchur(levels) : new IterativeSchur(levels);
    narrow = new NarrowRoot(levels, schur, ridge, dependent, earlier);
  }

  /** Returns {@code H⁻¹} times some vectors. An iterative solve leaves this relative residual. */
  public List<double[]> solve(List<double[]> sides, double tolerance) {
    List<double[]> solutions = Parallel.map(sides.size(), k -> narrow.times(sides.get(k)));
    int[] unknowns = sums.levelUnknowns;
    int eliminated = layout.eliminated();
    for (int from = 0; from < sides.size() && unknowns.length > 0; from += Lanes.WIDTH) {
      double[][] some =
          sides.subList(from, Math.min(sides.size(), from + Lanes.WIDTH)).toArray(double[][]::new);
      double[] ofEliminated =
          Lanes.of(eliminated, some.length, (j, lane) -> some[lane][unknowns[j]]);
      double[] reduced =
          Lanes.of(
              layout.remaining(), some.length, (j, lane) -> some[lane][unknowns[eliminated + j]]);
      levels.reduce(ofEliminated, reduced);
      double[] remaining = schur.solve(reduced, null, tolerance).solutions();
      levels.substitute(ofEliminated, remaining);
      for (int lane = 0; lane < some.length; lane++) {
        double[] solution = solutions.get(from + lane);
        for (int j = 0; j < unknowns.length; j++) {
          solution[unknowns[j]] +=
              j < eliminated
                  ? ofEliminated[j * Lanes.WIDTH + lane]
                  : remaining[(j - eliminated) * Lanes.WIDTH + lane];
        }
      }
    }
    return solutions;
  }

  /** Returns whether everything is exact, so that nothing comes from probes or iterations. */
  public boolean isExact() {
    return schur instanceof DenseSchur;
  }

  /** Returns false if the limit of iterations has ended a solve. */
  public boolean isAccurate() {
    return !(schur instanceof IterativeSchur iterative && iterative.fellShort);
  }

  /** Returns the log determinant of {@code H}, or NaN unless {@link #isExact}. */
  public double logDeterminant() {
    return levels.logDeterminant + schur.logDeterminant() + narrow.logDeterminant;
  }

  public boolean isNarrow(int unknown) {
    return Arrays.binarySearch(layout.narrow(), unknown) >= 0;
  }

  /** Returns an entry of {@code QQ'}, which is that of {@code H⁻¹} if one unknown is narrow. */
  public double entry(int one, int other) {
    return narrow.entry(one, other);
  }

  /** Returns an unknown's row of {@code Q}. */
  public double[] rootRow(int unknown) {
    return narrow.row(unknown);
  }

  private LevelInverse ofLevels() {
    ofLevels = ofLevels == null ? schur.inverse() : ofLevels;
    return ofLevels;
  }

  /** Returns the diagonal of {@code H⁻¹}. */
  public double[] diagonal() {
    return diagonal(j -> narrow.entry(j, j));
  }

  /** Returns the random effects' entries of that diagonal when all other coefficients are given. */
  public double[] conditionalDiagonal() {
    return diagonal(narrow::conditionalEntry);
  }

  private double[] diagonal(IntToDoubleFunction ofNarrow) {
    double[] diagonal =
        Vec.scatter(ofLevels().diagonal(), sums.levelUnknowns, new double[ridge.length]);
    Arrays.setAll(diagonal, j -> diagonal[j] + ofNarrow.applyAsDouble(j));
    return diagonal;
  }

  /** Returns the number of probes behind the diagonal, or 0. */
  public int probes() {
    return ofLevels().probes();
  }

  /** Returns the Monte Carlo error of the diagonal's sum over a term's columns. */
  public double errorOfTrace(PenalisedColumns term) {
    return IntStream.range(0, layout.parts().size())
        .filter(part -> layout.parts().get(part).first() == term.first())
        .mapToDouble(part -> ofLevels().errorOfTrace(layout.start(part), layout.start(part + 1)))
        .sum();
  }

  Leverages leverages() {
    return narrow.leverages(ofLevels());
  }
}
