package dev.descent.differential;

import dev.descent.testing.Network;
import dev.descent.testing.SparseLu;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.spark.ml.linalg.SparseVector;

/**
 * A square system that is too large for a dense LU. Descent gets it in any order and any units, and
 * the judge solves it as it was drawn.
 */
final class SparseCase implements Case {
  /** The unit of each unknown, in Descent's order. */
  double[] units;

  private final String kind;
  private final Network a;
  private final List<String> options = new ArrayList<>();
  private double[] b;
  private double[] rowFactors;

  /** Where each row and each unknown stands in the files. */
  private int[] rowPlaces;

  private int[] columnPlaces;
  private Optional<double[]> start = Optional.empty();

  SparseCase(String kind, Network a) {
    this.kind = kind;
    this.a = a;
  }

  static SparseCase draw(long seed) {
    Dice dice = new Dice(seed + (1L << 40));
    SparseCase system =
        SparseMatrices.KINDS.get((int) (seed % SparseMatrices.KINDS.size())).apply(dice);
    system.drawRightHandSide(dice);
    system.drawOrderAndUnits(dice);
    system.drawOptions(dice);
    return system;
  }

  /** The image of a modest x has little of the slow modes, so its residual can hide their error. */
  private void drawRightHandSide(Dice dice) {
    int n = a.size();
    int source = dice.between(0, n - 1);
    b =
        switch (dice.between(1, 5)) {
          case 1 -> Vectors.of(n, i -> dice.uniform(0, 1));
          case 2 -> Vectors.of(n, i -> dice.normal());
          case 3 -> Vectors.of(n, i -> i == source ? 1 : 0);
          case 4 -> a.times(Vectors.of(n, j -> 0.5 + Math.sin(0.01 * j)));
          default -> a.times(Vectors.of(n, j -> dice.normal()));
        };
  }

  private void drawOrderAndUnits(Dice dice) {
    columnPlaces = dice.chance(0.3) ? shuffled(dice) : IntStream.range(0, a.size()).toArray();
    rowPlaces = dice.chance(0.1) ? shuffled(dice) : columnPlaces;
    double rowRange = dice.pick(List.of(1.0, 1.0, 1e2, 1e6));
    double columnRange = dice.pick(List.of(1.0, 1.0, 1.0, 1e2, 1e6));
    double size = dice.chance(0.3) ? dice.logUniform(1e-9, 1e9) : 1;
    rowFactors = Vectors.of(a.size(), i -> size * dice.logUniform(1 / rowRange, rowRange));
    units = Vectors.of(a.size(), j -> size * dice.logUniform(1 / columnRange, columnRange));
  }

  private int[] shuffled(Dice dice) {
    double[] keys = Vectors.of(a.size(), i -> dice.uniform(0, 1));
    return IntStream.range(0, keys.length)
        .boxed()
        .sorted(Comparator.comparingDouble(i -> keys[i]))
        .mapToInt(i -> i)
        .toArray();
  }

  private void drawOptions(Dice dice) {
    if (dice.chance(0.2)) {
      options.add("--form square");
    }
    if (dice.chance(0.05)) {
      options.add(Run.onExecutors(2));
    }
    if (dice.chance(0.15)) {
      double distance = dice.pick(List.of(1.0, 1e3));
      start = Optional.of(Vectors.of(a.size(), j -> distance * units[j] * dice.normal()));
    }
  }

  @Override
  public List<Object> write(Path folder) {
    int n = a.size();
    List<String> entries = new ArrayList<>();
    double[] right = new double[n];
    for (int i = 0; i < n; i++) {
      SparseVector row = a.row(i);
      for (int k = 0; k < row.indices().length; k++) {
        int j = columnPlaces[row.indices()[k]];
        double value = row.values()[k] * (rowFactors[i] / units[j]);
        entries.add((rowPlaces[i] + 1) + " " + (j + 1) + " " + value + "\n");
      }
      right[rowPlaces[i]] = rowFactors[i] * b[i];
    }
    return SystemCase.solve(folder, kind, n, entries, right, options, start);
  }

  /**
   * Returns the direct solution, in Descent's order and units. Its sensitivity is a lower bound of
   * Skeel's, from changes of one sign and of random signs, and is exact for an M-matrix.
   */
  Optional<DirectSolution> solution() {
    SparseLu lu = new SparseLu(a);
    double[] x = lu.solve(b);
    double[] sizes = termSizes(x);
    Dice dice = new Dice(x.length);
    double[] even = lu.solve(sizes);
    double[] mixed = lu.solve(Vectors.of(x.length, i -> dice.chance(0.5) ? sizes[i] : -sizes[i]));
    double[] sensitivity =
        Vectors.of(x.length, j -> Math.max(Math.abs(even[j]), Math.abs(mixed[j])));
    return Optional.of(new DirectSolution(asGiven(x), asGiven(sensitivity)))
        .filter(any -> Arrays.stream(sensitivity).allMatch(Double::isFinite));
  }

  /** Returns the relative residual that rounding the solution to doubles may leave. */
  double residualOfRounding() {
    double[] sizes = termSizes(new SparseLu(a).solve(b));
    return Vectors.EPSILON
        * Math.sqrt(
            Vectors.sum(b.length, i -> Math.pow(rowFactors[i] * sizes[i], 2))
                / Vectors.sum(b.length, i -> Math.pow(rowFactors[i] * b[i], 2)));
  }

  /** Returns {@code |A| |x| + |b|}. */
  private double[] termSizes(double[] x) {
    return Vectors.of(
        x.length,
        i -> {
          SparseVector row = a.row(i);
          return Math.abs(b[i])
              + Vectors.sum(
                  row.indices().length, k -> Math.abs(row.values()[k] * x[row.indices()[k]]));
        });
  }

  private double[] asGiven(double[] unknowns) {
    double[] given = new double[unknowns.length];
    for (int j = 0; j < given.length; j++) {
      given[columnPlaces[j]] = unknowns[j] * units[columnPlaces[j]];
    }
    return given;
  }

  @Override
  public Run run(List<Object> arguments, Path folder) {
    return Run.written(arguments, folder.resolve("out"));
  }

  @Override
  public Verdict judge(Run run) {
    return SystemJudge.judge(this, run);
  }
}
