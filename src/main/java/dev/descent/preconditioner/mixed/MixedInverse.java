package dev.descent.preconditioner.mixed;

import dev.descent.base.Parallel;
import dev.descent.base.Vec;
import dev.descent.formula.PenalisedColumns;
import dev.descent.kernel.Kernel;
import dev.descent.kernel.gram.Design;
import dev.descent.kernel.gram.Factor;
import dev.descent.kernel.gram.Factorizations;
import dev.descent.kernel.gram.Triangle;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * The inverse of {@code H = X'WX + diag(ridge)}, as {@code A⁻¹ + QQ'}. {@code A} is the levels'
 * block, and {@code Q} has a column for each narrow unknown, so that those are always exact. A
 * dependent unknown is held at zero.
 */
public final class MixedInverse {
  /** The narrow block's error is the square of this. */
  private static final double PROJECTION_TOLERANCE = 1e-5;

  /** A penalty below this share of its column's square loses too many digits when added to it. */
  private static final double WEAK_PENALTY = 1e-7;

  /** The tolerance beside such a penalty. */
  private static final double WEAK_PROJECTION_TOLERANCE = 1e-10;

  /** A sum over the levels goes in so many parts, whatever the number of cores. */
  private static final int PARTS = 4;

  final double[] ridge;
  private final MixedSums sums;
  private final MixedLayout layout;
  private final LevelMatrix levels;
  private final SchurSolver schur;
  private final int narrow;

  /** The rows of {@code Q}, padded to whole lines. Its first columns belong to random effects. */
  private final double[] root;

  private final int stride;
  private final int randomColumns;
  private final double logDeterminant;

  /**
   * The remaining levels' solutions for the narrow columns, each times its diagonal entry. In that
   * form they change little with the strengths, and start the next solves.
   */
  final List<double[]> projections = new ArrayList<>();

  private LevelInverse ofLevels;

  /**
   * Factors the matrix.
   *
   * @param earlier the {@link #projections} under other strengths, or none
   */
  MixedInverse(
      MixedSums sums, double[] ridge, BitSet dependent, int widestExact, List<double[]> earlier) {
    this.sums = sums;
    this.ridge = ridge;
    layout = sums.layout;
    levels = new LevelMatrix(sums, ridge);
    schur =
        DenseSchur.suits(sums, widestExact) ? new DenseSchur(levels) : new IterativeSchur(levels);
    narrow = sums.gram.length;
    stride = strideOf(narrow);
    root = new double[layout.unknowns() * stride];
    double[] residuals = new double[layout.remaining() * stride];
    boolean isWeak = hasWeakPenalty();
    double tolerance = isWeak ? WEAK_PROJECTION_TOLERANCE : PROJECTION_TOLERANCE;
    for (int first = 0; first < narrow && layout.levels() > 0; first += Lanes.WIDTH) {
      project(
          first, earlier.isEmpty() ? null : earlier.get(first / Lanes.WIDTH), residuals, tolerance);
    }
    IntPredicate isRandom = k -> layout.random().get(layout.unknownOf(k));
    int[] order =
        IntStream.concat(
                IntStream.range(0, narrow).filter(isRandom),
                IntStream.range(0, narrow).filter(isRandom.negate()))
            .toArray();
    randomColumns = (int) Arrays.stream(order).filter(isRandom).count();
    Triangle complement = complement(explained(residuals), order);
    IntPredicate isHeld = k -> dependent.get(layout.unknownOf(order[k]));
    double ofNarrow;
    if (isWeak) {
      StackedQr factor = stacked(complement, order, isHeld);
      ofNarrow = factor.logDeterminant();
      completeRoot(factor.inverseRoot(), order);
    } else {
      IntStream.range(0, narrow)
          .forEach(k -> complement.add(k, k, ridge[layout.unknownOf(order[k])]));
      Factor factor =
          Factorizations.cholesky(
              Kernel.best(),
              complement,
              Vec.of(narrow, k -> isHeld.test(k) ? Double.POSITIVE_INFINITY : 0));
      ofNarrow = factor.logDeterminant();
      completeRoot(factor.inverseRoot(), order);
    }
    logDeterminant = levels.logDeterminant + schur.logDeterminant() + ofNarrow;
  }

  private boolean hasWeakPenalty() {
    return IntStream.range(0, narrow).anyMatch(k -> isWeak(layout.unknownOf(k), sums.gram[k][k]))
        || IntStream.range(0, layout.blocks())
            .anyMatch(j -> isWeak(sums.levelUnknowns[j], sums.withinLevel(j, 0)));
  }

  private boolean isWeak(int unknown, double square) {
    return ridge[unknown] > 0 && ridge[unknown] < WEAK_PENALTY * square;
  }

  /**
   * Factors the narrow block from three parts: the penalty of the levels' solutions, what is left
   * of the complement without that, and the narrow unknowns' own penalty.
   */
  private StackedQr stacked(Triangle complement, int[] order, IntPredicate isHeld) {
    StackedQr factor =
        new StackedQr(narrow, IntStream.range(0, narrow).filter(isHeld.negate()).toArray());
    double[][] ofRows = complement.symmetric(1);
    for (int level : sums.levelUnknowns) {
      double size = Math.sqrt(ridge[level]);
      double[] row = Vec.of(narrow, k -> size * root[level * stride + order[k]]);
      factor.addRow(row);
      for (int k = 0; k < narrow; k++) {
        Vec.addTo(ofRows[k], -row[k], row);
      }
    }
    factor.addSemidefinite(ofRows, Vec.of(narrow, k -> sums.gram[order[k]][order[k]]));
    for (int k = 0; k < narrow; k++) {
      double[] row = new double[narrow];
      row[k] = Math.sqrt(ridge[layout.unknownOf(order[k])]);
      factor.addRow(row);
    }
    return factor;
  }

  static int strideOf(int narrow) {
    return Math.max(1, (narrow + Lanes.WIDTH - 1) / Lanes.WIDTH) * Lanes.WIDTH;
  }

  /** Solves for the levels with some narrow columns as right-hand sides, into the rows of Q. */
  private void project(int first, double[] earlier, double[] residuals, double tolerance) {
    int count = Math.min(Lanes.WIDTH, narrow - first);
    int eliminated = layout.eliminated();
    double[] ofEliminated =
        Lanes.of(eliminated, count, (j, lane) -> sums.ofLevels[j * sums.stride + first + lane]);
    double[] sides =
        Lanes.of(
            layout.remaining(),
            count,
            (j, lane) -> sums.ofLevels[(eliminated + j) * sums.stride + first + lane]);
    levels.reduce(ofEliminated, sides);
    double[] guess =
        earlier == null
            ? null
            : Vec.of(earlier.length, k -> earlier[k] / levels.diagonal[k / Lanes.WIDTH]);
    SchurSolver.Solved solved = schur.solve(sides, guess, tolerance);
    projections.add(Lanes.scaled(levels.diagonal, solved.solutions()));
    levels.substitute(ofEliminated, solved.solutions());
    for (int j = 0; j < sums.levelUnknowns.length; j++) {
      int to = sums.levelUnknowns[j] * stride + first;
      if (j < eliminated) {
        System.arraycopy(ofEliminated, j * Lanes.WIDTH, root, to, count);
      } else {
        System.arraycopy(solved.solutions(), (j - eliminated) * Lanes.WIDTH, root, to, count);
        System.arraycopy(
            solved.residuals(),
            (j - eliminated) * Lanes.WIDTH,
            residuals,
            (j - eliminated) * stride + first,
            count);
      }
    }
  }

  /**
   * Returns the part of the narrow block that the levels explain. With the residuals added, the
   * error of the solves enters only as a square.
   */
  private double[] explained(double[] residuals) {
    Kernel kernel = Kernel.best();
    int count = sums.levelUnknowns.length;
    int eliminated = layout.eliminated();
    int[] starts = rowStarts();
    return Parallel.map(
            count == 0 ? 1 : PARTS,
            part -> {
              double[] sum = new double[narrow * stride];
              double[] products = new double[narrow];
              double[] solution = new double[stride];
              for (int j = (int) ((long) count * part / PARTS);
                  j < (long) count * (part + 1) / PARTS;
                  j++) {
                System.arraycopy(sums.ofLevels, j * sums.stride, products, 0, narrow);
                if (j >= eliminated) {
                  kernel.axpy(1, residuals, (j - eliminated) * stride, products, 0, narrow);
                }
                System.arraycopy(root, sums.levelUnknowns[j] * stride, solution, 0, stride);
                kernel.addToRuns(sum, 0, starts, products, narrow, solution);
              }
              return sum;
            })
        .stream()
        .reduce((a, b) -> Vec.plus(a, 1, b))
        .orElseThrow();
  }

  private int[] rowStarts() {
    return IntStream.range(0, narrow).map(k -> k * stride).toArray();
  }

  /** Returns the Schur complement of the levels, without the narrow unknowns' penalty. */
  private Triangle complement(double[] explained, int[] order) {
    Triangle complement = new Triangle(narrow);
    for (int i = 0; i < narrow; i++) {
      int row = order[i];
      for (int j = i; j < narrow; j++) {
        int column = order[j];
        complement.set(
            i,
            j,
            sums.gram[row][column]
                - (explained[row * stride + column] + explained[column * stride + row]) / 2);
      }
    }
    return complement;
  }

  /** Turns the levels' solutions into their rows of Q, and adds those of the narrow unknowns. */
  private void completeRoot(List<double[]> inverseRoot, int[] order) {
    Kernel kernel = Kernel.best();
    double[] table = new double[narrow * stride];
    for (int i = 0; i < narrow; i++) {
      kernel.axpy(-1, inverseRoot.get(i), 0, table, order[i] * stride, narrow);
      kernel.axpy(1, inverseRoot.get(i), 0, root, layout.unknownOf(order[i]) * stride, narrow);
    }
    Design design = layout.design();
    for (int k = 1; design.intercept() && k < narrow; k++) {
      kernel.axpy(
          design.shift()[k - 1], table, k * stride, root, layout.unknownOf(0) * stride, narrow);
    }
    int[] starts = rowStarts();
    Parallel.ranges(
        sums.levelUnknowns.length,
        (from, to) -> {
          double[] solution = new double[narrow];
          double[] row = new double[stride];
          for (int j = from; j < to; j++) {
            int at = sums.levelUnknowns[j] * stride;
            System.arraycopy(root, at, solution, 0, narrow);
            kernel.sumRuns(table, starts, solution, narrow, row);
            System.arraycopy(row, 0, root, at, stride);
          }
        });
  }

  /** Returns {@code H⁻¹} times some vectors. An iterative solve leaves this relative residual. */
  public List<double[]> solve(List<double[]> sides, double tolerance) {
    List<double[]> solutions = Parallel.map(sides.size(), k -> ofNarrow(sides.get(k)));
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

  /** Returns {@code QQ'v}. */
  private double[] ofNarrow(double[] v) {
    Kernel kernel = Kernel.best();
    double[] half = new double[stride];
    for (int j = 0; j < v.length; j++) {
      if (v[j] != 0) {
        kernel.axpy(v[j], root, j * stride, half, 0, stride);
      }
    }
    return Vec.of(v.length, j -> kernel.dot(root, j * stride, half, 0, stride));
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
    return logDeterminant;
  }

  public boolean isNarrow(int unknown) {
    return Arrays.binarySearch(layout.narrow(), unknown) >= 0;
  }

  /** Returns an entry of {@code QQ'}, which is that of {@code H⁻¹} if one unknown is narrow. */
  public double entry(int one, int other) {
    return Kernel.best().dot(root, one * stride, root, other * stride, stride);
  }

  /** Returns an unknown's row of {@code Q}. */
  public double[] rootRow(int unknown) {
    return Arrays.copyOfRange(root, unknown * stride, unknown * stride + narrow);
  }

  private LevelInverse ofLevels() {
    ofLevels = ofLevels == null ? schur.inverse() : ofLevels;
    return ofLevels;
  }

  /** Returns the diagonal of {@code H⁻¹}. */
  public double[] diagonal() {
    return diagonal(stride);
  }

  /** Returns the random effects' entries of that diagonal when all other coefficients are given. */
  public double[] conditionalDiagonal() {
    return diagonal(randomColumns);
  }

  private double[] diagonal(int columns) {
    Kernel kernel = Kernel.best();
    double[] diagonal =
        Vec.scatter(ofLevels().diagonal(), sums.levelUnknowns, new double[ridge.length]);
    Arrays.setAll(
        diagonal, j -> diagonal[j] + kernel.dot(root, j * stride, root, j * stride, columns));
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
    return new Leverages(layout, root, stride, ofLevels());
  }
}
