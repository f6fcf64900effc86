package dev.descent.preconditioner;

import dev.descent.base.Vec;
import dev.descent.kernel.Block;
import dev.descent.kernel.Kernel;
import dev.descent.kernel.gram.Factor;
import dev.descent.kernel.gram.Factorizations;
import dev.descent.kernel.gram.Strips;
import dev.descent.kernel.gram.Triangle;
import dev.descent.rows.DatasetStats;
import dev.descent.rows.Rows;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.OptionalDouble;
import java.util.stream.IntStream;

/**
 * Estimates from a small sample how many iterations each preconditioner needs for a digit of
 * accuracy. The formulas are fitted to measured runs. They only steer the plan, since a slow run
 * switches to a stronger preconditioner by itself.
 */
public final class ConditioningEstimate {
  private static final int DENSE_ROWS = 320;
  private static final int SPARSE_ENTRIES = 400_000;
  private static final int MOST_FREQUENT = 256;
  private static final int PROBES = 16;

  /** Fewer rows than this show nothing. */
  private static final int FEWEST_ROWS = 64;

  /** Correlation is never expected to make a digit take more iterations than this. */
  private static final int SLOWEST = 100;

  private final Rows rows;
  private final Standardization units;
  private RowSample sample;
  private Correlation correlation;
  private double independent;

  /** How many rows of a sparse sample have each column, in ascending order. */
  private int[] counts = new int[0];

  /**
   * The correlation of the sample's columns.
   *
   * @param slowdown the factor by which it multiplies the iterations of the Jacobi preconditioner
   * @param lowRankResidual the share of a column's variance that a low-rank model leaves
   *     unexplained
   * @param fsaiResidual the share that its most correlated columns leave unexplained
   */
  private record Correlation(double slowdown, double lowRankResidual, double fsaiResidual) {}

  ConditioningEstimate(Rows rows, Standardization units) {
    this.rows = rows;
    this.units = units;
  }

  /** Returns whether rows are full enough to be treated as dense. */
  static boolean isDense(DatasetStats data) {
    return data.entries() > 0.25 * data.rows() * data.columns();
  }

  /** Returns how many rows hold so many entries. */
  static double rowsWith(DatasetStats data, double entries) {
    return Math.min(
        (double) data.rows(), entries * data.rows() / Math.max(1.0, (double) data.entries()));
  }

  private RowSample sample() {
    if (sample == null) {
      DatasetStats data = rows.dataset();
      sample =
          RowSample.of(
              rows,
              isDense(data)
                  ? Math.min(DENSE_ROWS, rowsWith(data, 3e6))
                  : rowsWith(data, SPARSE_ENTRIES));
    }
    return sample;
  }

  private Correlation correlation() {
    if (correlation == null) {
      correlation =
          sample().rows() < FEWEST_ROWS
              ? new Correlation(4, 1, 1)
              : isDense(rows.dataset()) ? dense() : sparse();
    }
    return correlation;
  }

  /** Collinearity of one-hot fields shows in the block of the most frequent columns. */
  private Correlation sparse() {
    SparseSample flat = new SparseSample(sample);
    counts = flat.counts.clone();
    Arrays.sort(counts);
    FrequentColumns frequent =
        new FrequentColumns(flat, Math.min(MOST_FREQUENT, rows.dataset().columns()));
    Factor factor =
        frequent.factor(units, sample.shares(block -> Vec.of(block.rows(), block::weight)));
    return new Correlation(
        Math.sqrt(factor.scaledCondition(Vec.of(frequent.columns().length, j -> 1))), 1, 1);
  }

  private Correlation dense() {
    double[][] few = sample.standardised(units);
    int s = few.length;
    int n = few[0].length;
    Strips strips = Strips.ofColumns(few);
    double[][] gram = strips.timesInParallel(Kernel.best(), strips);
    double length = IntStream.range(0, s).mapToDouble(i -> gram[i][i]).sum() / s;
    double squares =
        IntStream.range(0, s)
            .mapToDouble(i -> Vec.dot(gram[i], gram[i]) - gram[i][i] * gram[i][i])
            .sum();
    // This estimates the sum of a column's squared correlations with all columns, itself included.
    double overlap = n * squares / (s * (s - 1.0)) / (length * length);
    // A pivot is the squared residual of a row on the earlier rows, which span the common factors.
    int known = Math.min(s, n / 2 + 1);
    Factor factor = Factorizations.cholesky(Triangle.of(gram), 0);
    double left =
        IntStream.range(known - known / 8 - 1, known)
            .mapToDouble(i -> factor.pivot(i) / length / (1 - (double) i / n))
            .average()
            .orElseThrow();
    double[][] columns = ColumnRegression.columnsOf(few);
    double logs =
        Vec.sum(
            Vec.of(
                PROBES,
                k -> Math.log(ColumnRegression.unexplained(columns, k * (n - 1) / (PROBES - 1)))));
    return new Correlation(
        1 + 4 * Math.log(overlap > 1 ? overlap : 1),
        left < 1 ? Math.max(left, 1e-6) : 1,
        Math.exp(logs / PROBES));
  }

  /** Returns the iterations that a digit takes where the columns are independent. */
  private double ofIndependent() {
    if (independent == 0) {
      independent = fromShape();
    }
    return independent;
  }

  private double fromShape() {
    // The Marchenko-Pastur range of eigenvalues, applied to the rows' share of the curvature.
    double[] shares = Vec.of(rows.dataset().columns(), units::dataShare);
    double columns = Math.max(1, Vec.sum(shares));
    double share = Math.min(1, Vec.dot(shares, shares) / columns);
    double root = Math.sqrt(columns / (double) rows.dataset().rows());
    double least = 1 - share + (root < 1 || share > 1 - 1e-9 ? share * Math.pow(1 - root, 2) : 0);
    double spread = Math.sqrt(least / (1 - share + share * Math.pow(1 + root, 2)));
    return Math.min(columns / 7, 1 / Math.log10((1 + spread) / (1 - spread))) + 0.5;
  }

  /** Returns the iterations that a digit takes under the diagonal. */
  double jacobiIterations() {
    return Math.max(ofIndependent(), Math.min(SLOWEST, ofIndependent() * correlation().slowdown));
  }

  double nystromIterations() {
    return leaving(correlation().lowRankResidual);
  }

  double fsaiIterations() {
    return leaving(correlation().fsaiResidual);
  }

  /**
   * Returns the iterations for a digit if this share of the variance stays unexplained. They run
   * from twice those of independent columns, for the least residual, up to those of Jacobi.
   */
  private double leaving(double share) {
    double least = Math.min(correlation.lowRankResidual, correlation.fsaiResidual);
    double missed = least > 0.9 ? 1 : Math.log(share / least) / Math.log(1 / least);
    double best = Math.min(jacobiIterations(), 2 * ofIndependent());
    return best + missed * (jacobiIterations() - best);
  }

  /** Returns the iterations that a digit takes with a dense block of so many columns. */
  double blockIterations(int width) {
    double diagonal = jacobiIterations();
    // If no columns are frequent, the block explains little and only costs a restart.
    if (counts.length > 0
        && 4L * Arrays.stream(counts).skip(counts.length - width).sum()
            < Arrays.stream(counts).sum()) {
      return 2 * diagonal;
    }
    return Math.min(diagonal, ofIndependent() + 4 * Math.pow(2_000.0 / width, 0.6));
  }

  /** Returns the curvature that the sampled rows have at a point, if they all have the same. */
  OptionalDouble sharedCurvature(LossCurvature loss, double[] x) {
    DoubleSummaryStatistics seen = new DoubleSummaryStatistics();
    for (Block block : sample().blocks()) {
      double[] weights = loss.weights(block, x);
      IntStream.range(0, weights.length).forEach(i -> seen.accept(weights[i] / block.weight(i)));
    }
    return seen.getCount() > 0 && seen.getMax() <= (1 + 1e-9) * seen.getMin()
        ? OptionalDouble.of(seen.getMax())
        : OptionalDouble.empty();
  }

  /** Returns the root mean square change of the rows' logarithmic curvature between two points. */
  double change(LossCurvature loss, double[] x, double[] before) {
    double squares = 0;
    double total = 0;
    for (Block block : sample().blocks()) {
      double[] now = loss.weights(block, x);
      double[] then = loss.weights(block, before);
      for (int i = 0; i < now.length; i++) {
        squares += 2 * (now[i] - then[i]) * (now[i] - then[i]) / (now[i] + then[i]);
        total += (now[i] + then[i]) / 2;
      }
    }
    return Math.sqrt(Vec.ratio(squares, total));
  }
}
