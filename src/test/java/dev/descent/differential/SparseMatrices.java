package dev.descent.differential;

import dev.descent.testing.Network;
import java.util.List;
import java.util.function.Function;

/** Draws square sparse matrices of 7,000 rows or more, in an order that keeps their band narrow. */
final class SparseMatrices {
  static final List<Function<Dice, SparseCase>> KINDS =
      List.of(
          dice -> new SparseCase("markov", markov(dice)),
          dice -> new SparseCase("convection", convection(dice)),
          dice -> new SparseCase("band", band(dice)),
          dice -> new SparseCase("circuit", circuit(dice)));

  private SparseMatrices() {}

  private static int size(Dice dice) {
    return (int) dice.logUniform(7_000, 20_000);
  }

  /** Returns the distances between neighbours on a line, a plane or a bar. */
  private static List<Integer> strides(Dice dice) {
    int side = dice.between(4, 10);
    return dice.pick(
        List.of(List.of(1), List.of(1, dice.between(10, 100)), List.of(1, side, side * side)));
  }

  /**
   * {@code I - discount P}, whose solution is a value function, or its transpose, whose solution
   * counts visits. The chain may drift, wrap around, and jump to a few states from anywhere.
   */
  private static Network markov(Dice dice) {
    int n = size(dice);
    List<Integer> strides = strides(dice);
    int reach = strides.size() == 1 ? dice.between(1, 30) : 1;
    double discount = 1 - dice.logUniform(1e-9, 1e-2);
    double forwards = dice.pick(List.of(0.5, 0.5, 0.55, 0.8));
    double jump = dice.chance(0.25) ? dice.logUniform(1e-4, 0.3) : 0;
    int hubs = dice.between(1, 20);
    int moves = dice.between(2, 6);
    double contrast = dice.pick(List.of(1.0, 10.0, 1e3));
    boolean ring = dice.chance(0.3);
    boolean transposed = dice.chance(0.3);
    Network a = new Network(n);
    for (int i = 0; i < n; i++) {
      a.add(i, i, 1);
      double[] weights = Vectors.of(moves, k -> dice.logUniform(1, contrast));
      double total = Vectors.sum(moves, k -> weights[k]);
      for (int k = 0; k < moves + (jump > 0 ? 1 : 0); k++) {
        int near =
            i + (dice.chance(forwards) ? 1 : -1) * dice.pick(strides) * dice.between(1, reach);
        int next =
            k == moves
                ? n - dice.between(1, hubs)
                : ring ? Math.floorMod(near, n) : Math.max(0, Math.min(n - 1, near));
        double probability = k == moves ? jump : (1 - jump) * weights[k] / total;
        a.add(transposed ? next : i, transposed ? i : next, -discount * probability);
      }
    }
    return a;
  }

  /** Convection and diffusion by upwind or central differences, in a wind that may meander. */
  private static Network convection(Dice dice) {
    List<Integer> strides = strides(dice);
    int last = strides.get(strides.size() - 1);
    int n = (size(dice) / last + 1) * last;
    double peclet = dice.logUniform(1e-3, 100);
    boolean central = dice.chance(0.5);
    double meander = dice.pick(List.of(0.0, 0.9));
    Network a = new Network(n);
    for (int axis = 0; axis < strides.size(); axis++) {
      int stride = strides.get(axis);
      int length = (axis + 1 < strides.size() ? strides.get(axis + 1) : n) / stride;
      double mean = peclet * dice.uniform(-1, 1);
      double waves = dice.uniform(1, 20);
      for (int i = 0; i < n; i++) {
        double wind = mean * (1 + meander * Math.sin(waves * i / n));
        double diffusion = 1 + (central ? 0 : Math.abs(wind));
        a.add(i, i, 2 * diffusion);
        if (i / stride % length > 0) {
          a.add(i, i - stride, -diffusion - wind);
        }
        if (i / stride % length + 1 < length) {
          a.add(i, i + stride, -diffusion + wind);
        }
      }
    }
    return a;
  }

  /** A band of random entries, which may be symmetric, and whose diagonal may be weak or empty. */
  private static Network band(Dice dice) {
    int n = size(dice);
    int width = dice.between(2, 12);
    double diagonal = dice.pick(List.of(0.0, 1.0, 1.0, 2.0 * width));
    boolean positive = dice.chance(0.5);
    boolean symmetric = dice.chance(0.3);
    Network a = new Network(n);
    for (int i = 0; i < n; i++) {
      a.add(i, i, diagonal * (positive ? dice.uniform(0.5, 1.5) : dice.normal()));
      for (int j = Math.max(0, i - width); j < i; j++) {
        double entry = dice.normal();
        a.add(i, j, entry);
        a.add(j, i, symmetric ? entry : dice.normal());
      }
    }
    return a;
  }

  /**
   * Modified nodal analysis of resistors, controlled current sources and voltage sources. The
   * current through a voltage source is an unknown, whose row has nothing on the diagonal.
   */
  private static Network circuit(Dice dice) {
    int n = size(dice);
    int reach = dice.between(3, 60);
    double contrast = dice.pick(List.of(10.0, 1e3, 1e6));
    double grounded = dice.pick(List.of(0.0, 1e-3, 0.1));
    double controlled = dice.pick(List.of(0.0, 0.01, 0.2));
    int period = dice.pick(List.of(10, 500, n + 1));
    Network a = new Network(n);
    a.link(0, -1, 1);
    for (int i = 1; i < n; i++) {
      if (i % period == period - 1) {
        a.add(i, i - 1, 1);
        a.add(i - 1, i, 1);
        if (dice.chance(0.5)) {
          a.add(i, i - 2, -1);
          a.add(i - 2, i, -1);
        }
        continue;
      }
      for (int links = dice.between(1, 3); links > 0; links--) {
        a.link(i, earlierNode(dice, i, reach, period), 1 / dice.logUniform(1, contrast));
      }
      if (dice.chance(grounded)) {
        a.link(i, -1, 1 / dice.logUniform(1, contrast));
      }
      if (dice.chance(controlled)) {
        double gain = 1 / dice.logUniform(1, contrast);
        a.add(i, earlierNode(dice, i, reach, period), gain);
        a.add(i, earlierNode(dice, i, reach, period), -gain);
      }
    }
    return a;
  }

  private static int earlierNode(Dice dice, int node, int reach, int period) {
    int other = dice.between(Math.max(0, node - reach), node - 1);
    return other % period == period - 1 ? other - 1 : other;
  }
}
