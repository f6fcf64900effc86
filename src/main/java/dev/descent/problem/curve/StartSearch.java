package dev.descent.problem.curve;

import dev.descent.base.Vec;
import dev.descent.expression.Tape;
import dev.descent.kernel.Block;
import dev.descent.kernel.Kernel;
import dev.descent.kernel.gram.Factorizations;
import dev.descent.kernel.gram.Triangle;
import dev.descent.optimize.Options;
import dev.descent.optimize.Result;
import dev.descent.optimize.engine.Loop;
import dev.descent.optimize.engine.function.FunctionPlan;
import dev.descent.optimize.engine.problem.Evaluator;
import dev.descent.optimize.engine.problem.Point;
import dev.descent.rows.Rows;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.IntStream;

/**
 * A multistart search for starting values, on a sample of the rows. It draws the nonlinear unknowns
 * at random from the scales of the data, solves for the linear ones by least squares, and runs a
 * few iterations from the best draws.
 */
public final class StartSearch {
  private static final int SAMPLE = 400;
  private static final int DRAWS = 3_000;
  private static final int DESCENTS = 8;
  private static final int ITERATIONS = 60;

  /**
   * An unknown has no effect if doubling it moves the curve by less than this share of the labels'
   * standard deviation.
   */
  private static final double NO_EFFECT = 1e-9;

  private record Candidate(double[] x, double value) {}

  private final Curve curve;
  private final double[] start;
  private final Residuals residuals;
  private final double spread;
  private final BitSet linear = new BitSet();

  /** The sampled values of each column, and last of the label, in ascending order. */
  private final List<double[]> cells = new ArrayList<>();

  private final Random random = new Random(1);

  /** Draws the sample, which costs a pass. */
  public StartSearch(Curve curve, Rows rows, double[] start) {
    this.curve = curve;
    this.start = start;
    List<Block> sample = rows.sample(SAMPLE / (double) rows.dataset().rows());

    int columns = rows.dataset().columns();
    for (int j = 0; j < columns; j++) {
      double[] unit = new double[columns];
      unit[j] = 1;
      cells.add(sorted(sample, (block, i) -> block.dot(Kernel.best(), i, unit)));
    }
    cells.add(sorted(sample, Block::label));
    double weight = Vec.sum(sorted(sample, Block::weight));
    residuals = new Residuals(curve, pass -> pass.over(sample.iterator(), 0), weight);
    spread = Math.sqrt(rows.dataset().labelVariance());
    Tape tape = curve.tape();
    for (int j = 0; j < start.length; j++) {
      linear.set(j);
      linear.set(j, tape.isLinearIn(linear));
    }
  }

  /** Returns one number from each row, in ascending order. */
  private static double[] sorted(List<Block> blocks, ToDoubleBiFunction<Block, Integer> cell) {
    return blocks.stream()
        .flatMapToDouble(
            block ->
                IntStream.range(0, block.rows()).mapToDouble(i -> cell.applyAsDouble(block, i)))
        .sorted()
        .toArray();
  }

  /**
   * Returns whether the curve is not finite at a point, or some unknown has next to no effect
   * there.
   */
  public boolean isHopeless(double[] x) {
    Evaluator.GaussNewton local = residuals.gaussNewton(x).orElseThrow();
    for (int j = 0; j < x.length; j++) {
      double size = linear.get(j) ? Double.MAX_VALUE : x[j] == 0 ? 1 : Math.abs(x[j]);
      if (!(Math.sqrt(local.matrix()[j][j]) * size > NO_EFFECT * spread)) {
        return true;
      }
    }
    return !Vec.isFinite(local.gradient());
  }

  /** Returns a start off any plateau whose loss is no higher than that reached from x, if any. */
  public Optional<double[]> betterThan(double[] x) {
    List<Candidate> found = new ArrayList<>();
    for (int k = 0; k < DRAWS; k++) {
      // The later draws change a few unknowns of the best so far, since all are rarely right at
      // once.
      double[] from =
          k < DRAWS / 2
              ? start
              : found.stream()
                  .min(Comparator.comparingDouble(Candidate::value))
                  .map(Candidate::x)
                  .orElse(start);
      double share = k < DRAWS / 2 ? 1 : 2.0 / Math.max(3, start.length - linear.cardinality());
      completed(
              Vec.of(
                  start.length,
                  j -> linear.get(j) ? 1 : random.nextDouble() < share ? draw(j) : from[j]))
          .ifPresent(found::add);
    }
    double toBeat = descended(x).map(Candidate::value).orElse(Double.POSITIVE_INFINITY);
    return found.stream()
        .sorted(Comparator.comparingDouble(Candidate::value))
        .filter(distinctValues())
        .limit(DESCENTS)
        .flatMap(candidate -> descended(candidate.x).stream())
        .filter(
            candidate ->
                candidate.value <= toBeat + 1e-6 * (toBeat + NO_EFFECT * spread * spread)
                    && !isHopeless(candidate.x))
        .min(Comparator.comparingDouble(Candidate::value))
        .map(this::withSignsOfStart);
  }

  private static Predicate<Candidate> distinctValues() {
    Set<Float> seen = new HashSet<>();
    return candidate -> seen.add((float) candidate.value);
  }

  /** Draws a value of a column, a width or rate on its scale, a random magnitude, or the start. */
  private double draw(int unknown) {
    double[] values =
        cells.get(random.nextInt(4) == 0 ? cells.size() - 1 : random.nextInt(cells.size() - 1));
    double place = values[random.nextInt(values.length)];
    double width =
        (values[values.length - 1] - values[0]) * Math.pow(10, random.nextDouble(-2, 0.5));
    double sign = (start[unknown] < 0) == (random.nextInt(4) > 0) ? -1 : 1;
    return switch (random.nextInt(6)) {
      case 0 -> place;
      case 1 -> sign * width;
      case 2 -> sign / width;
      case 3 -> sign / place;
      case 4 -> sign * Math.pow(10, random.nextDouble(-3, 3));
      default -> start[unknown];
    };
  }

  /** Gives the linear unknowns their best values. */
  private Optional<Candidate> completed(double[] drawn) {
    double[] x = Vec.of(drawn.length, j -> linear.get(j) ? 0 : drawn[j]);
    Evaluator.GaussNewton local = residuals.gaussNewton(x).orElseThrow();
    int[] free = linear.stream().toArray();
    double[][] matrix =
        Arrays.stream(free)
            .mapToObj(i -> Vec.gather(local.matrix()[i], free))
            .toArray(double[][]::new);
    double[] least = Vec.of(free.length, k -> 1e-10 * matrix[k][k] + 1e-100);
    double[] step =
        Factorizations.cholesky(Kernel.best(), Triangle.of(matrix), least)
            .solve(Vec.gather(local.gradient(), free));
    IntStream.range(0, free.length).forEach(k -> x[free[k]] = -step[k]);
    Point point = residuals.evaluate(x, false);
    return point.isFinite() ? Optional.of(new Candidate(x, point.value())) : Optional.empty();
  }

  private Optional<Candidate> descended(double[] x) {
    if (!residuals.evaluate(x, false).isFinite()) {
      return Optional.empty();
    }
    Options brief = Options.defaults().withMaxIterations(ITERATIONS).withTolerance(1e-6);
    FunctionPlan plan = FunctionPlan.of(residuals, x, curve.unknowns(), brief);
    Result result = Loop.run(plan.problem(), x, brief, plan.algorithm());
    return Optional.of(new Candidate(result.x(), result.value()));
  }

  /** A width that is only ever squared should keep the sign that the user gave it. */
  private double[] withSignsOfStart(Candidate best) {
    double[] x = best.x;
    for (int j = 0; j < x.length; j++) {
      double[] flipped = x.clone();
      flipped[j] = Math.copySign(x[j], start[j]);
      x = residuals.evaluate(flipped, false).value() <= best.value * (1 + 1e-12) ? flipped : x;
    }
    return x;
  }
}
