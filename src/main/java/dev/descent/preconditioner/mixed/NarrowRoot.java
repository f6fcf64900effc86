package dev.descent.preconditioner.mixed;

import dev.descent.base.Parallel;
import dev.descent.base.Vec;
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
 * The {@code Q} of a {@link MixedInverse}. It comes from the narrow columns with the levels
 * partialled out, and from the factor of their Schur complement.
 */
final class NarrowRoot {
  /** The narrow block's error is the square of this. */
  private static final double PROJECTION_TOLERANCE = 1e-5;

  /** A penalty below this share of its column's square loses too many digits when added to it. */
  private static final double WEAK_PENALTY = 1e-7;

  /** The tolerance beside such a penalty. */
  private static final double WEAK_PROJECTION_TOLERANCE = 1e-10;

  /** A sum over the levels goes in so many parts, whatever the number of cores. */
  private static final int PARTS = 4;

  private final double[] ridge;
  private final MixedSums sums;
  private final MixedLayout layout;
  private final LevelMatrix levels;
  private final SchurSolver schur;
  private final int narrow;

  /** The rows of {@code Q}, padded to whole lines. Its first columns belong to random effects. */
  private final double[] root;

  private final int stride;
  private final int randomColumns;

  /** That of the narrow unknowns' Schur complement. */
  final double logDeterminant;

  /**
   * The remaining levels' solutions for the narrow columns, each times its diagonal entry. In that
   * form they change little with the strengths, and start the next solves.
   */
  final List<double[]> projections = new ArrayList<>();

  /**
   * Computes {@code Q}.
   *
   * @param earlier the {@link #projections} under other strengths, or none
   */
  NarrowRoot(
      LevelMatrix levels,
      SchurSolver schur,
      double[] ridge,
      BitSet dependent,
      List<double[]> earlier) {
    this.levels = levels;
    this.schur = schur;
    this.ridge = ridge;
    sums = levels.sums;
    layout = sums.layout;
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
    if (isWeak) {
      StackedQr factor = stacked(complement, order, isHeld);
      logDeterminant = factor.logDeterminant();
      completeRoot(factor.inverseRoot(), order);
    } else {
      IntStream.range(0, narrow)
          .forEach(k -> complement.add(k, k, ridge[layout.unknownOf(order[k])]));
      Factor factor =
          Factorizations.cholesky(
              Kernel.best(),
              complement,
              Vec.of(narrow, k -> isHeld.test(k) ? Double.POSITIVE_INFINITY : 0));
      logDeterminant = factor.logDeterminant();
      completeRoot(factor.inverseRoot(), order);
    }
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

  /** Returns {@code QQ'v}. */
  double[] times(double[] v) {
    Kernel kernel = Kernel.best();
    double[] half = new double[stride];
    for (int j = 0; j < v.length; j++) {
      if (v[j] != 0) {
        kernel.axpy(v[j], root, j * stride, half, 0, stride);
      }
    }
    return Vec.of(v.length, j -> kernel.dot(root, j * stride, half, 0, stride));
  }

  /** Returns an entry of {@code QQ'}. */
  double entry(int one, int other) {
    return Kernel.best().dot(root, one * stride, root, other * stride, stride);
  }

  /** Returns a diagonal entry of {@code QQ'} from the columns of the random effects alone. */
  double conditionalEntry(int unknown) {
    return Kernel.best().dot(root, unknown * stride, root, unknown * stride, randomColumns);
  }

  double[] row(int unknown) {
    return Arrays.copyOfRange(root, unknown * stride, unknown * stride + narrow);
  }

  Leverages leverages(LevelInverse ofLevels) {
    return new Leverages(layout, root, stride, randomColumns & -Lanes.WIDTH, ofLevels);
  }
}
