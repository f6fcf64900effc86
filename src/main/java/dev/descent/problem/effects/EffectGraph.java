package dev.descent.problem.effects;

import dev.descent.base.Vec;
import dev.descent.kernel.Block;
import dev.descent.kernel.CategoricalColumns;
import dev.descent.preconditioner.multigrid.Aggregates;
import dev.descent.preconditioner.multigrid.UnionFind;
import dev.descent.rows.Fingerprint;
import dev.descent.rows.Pass;
import dev.descent.rows.Rows;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * The graph in which each row joins its levels of some absorbed effects. A constant can move from
 * one effect to another, and between the two widest it can do so on each connected component.
 */
public final class EffectGraph {
  /** The slots of a task's table of the combinations of levels that it has seen. */
  private static final int SLOTS = 1 << 16;

  /** The effects' columns, in descending order of their numbers. */
  private final List<CategoricalColumns> effects;

  /** The component of each level: first the widest effect's, then the second's. */
  private final Aggregates components;

  private final boolean linked;

  /**
   * Finds the components of some categorical parts in one pass, in which each task returns a
   * spanning forest.
   */
  EffectGraph(Rows rows, BitSet chosen) {
    List<CategoricalColumns> all = rows.dataset().categorical();
    int[] parts =
        chosen.stream()
            .boxed()
            .sorted(Comparator.comparingInt(k -> -all.get(k).count()))
            .mapToInt(k -> k)
            .toArray();
    effects = Arrays.stream(parts).mapToObj(all::get).toList();
    int[] starts = new int[parts.length + 1];
    Arrays.setAll(starts, f -> f == 0 ? 0 : starts[f - 1] + effects.get(f - 1).count());
    if (parts.length == 1) {
      components = new Aggregates(new int[starts[1]], 1);
      linked = true;
      return;
    }
    Aggregates found = forest(rows.run(spanningForest(parts, starts))).components();
    int[] ofWidest = Arrays.copyOf(found.of(), starts[2]);
    components = new Aggregates(ofWidest, Arrays.stream(ofWidest).max().orElseThrow() + 1);
    linked = found.count() == components.count() + parts.length - 2;
  }

  private static Pass<Block> spanningForest(int[] parts, int[] starts) {
    int nodes = starts[parts.length];
    Pass.Starter<Block> start =
        firstRow -> {
          UnionFind graph = new UnionFind(nodes);
          List<Links> links =
              IntStream.range(2, parts.length)
                  .mapToObj(f -> new Links(f, starts[f], graph))
                  .toList();
          Consumer<Block> add =
              block -> {
                int[][] codes = new int[parts.length][block.rows()];
                IntStream.range(0, parts.length)
                    .forEach(
                        f ->
                            block.categorical().get(parts[f]).copyCodes(0, block.rows(), codes[f]));
                for (int i = 0; i < block.rows(); i++) {
                  graph.join(codes[0][i], starts[1] + codes[1][i]);
                }
                links.forEach(link -> link.add(codes));
              };
          return new Pass.Work<>(add, () -> Vec.of(nodes, graph::root));
        };
    return Pass.of("find connected components", nodes, start)
        .mergedBy((total, part) -> Vec.of(nodes, forest(total, part)::root));
  }

  /**
   * Joins two levels of a further effect if two rows differ in nothing else, since their difference
   * is then determined (Weeks and Williams, 1964). It remembers only some rows, so it may miss
   * links.
   */
  private static final class Links {
    private final int effect;
    private final int start;
    private final UnionFind graph;
    private final long[] hashes = new long[SLOTS];
    private final int[] levels = new int[SLOTS];

    Links(int effect, int start, UnionFind graph) {
      this.effect = effect;
      this.start = start;
      this.graph = graph;
    }

    void add(int[][] codes) {
      for (int i = 0; i < codes[0].length; i++) {
        long hash = 0;
        for (int f = 0; f < codes.length; f++) {
          hash = f == effect ? hash : Fingerprint.mix(hash + codes[f][i]);
        }
        int slot = (int) hash & (SLOTS - 1);
        if (hashes[slot] == 0) {
          hashes[slot] = hash;
          levels[slot] = codes[effect][i];
        } else if (hashes[slot] == hash) {
          graph.join(start + levels[slot], start + codes[effect][i]);
        }
      }
    }
  }

  /** Joins each node to its root in some forests. */
  private static UnionFind forest(double[]... roots) {
    UnionFind graph = new UnionFind(roots[0].length);
    for (double[] ofTask : roots) {
      IntStream.range(0, ofTask.length).forEach(node -> graph.join(node, (int) ofTask[node]));
    }
    return graph;
  }

  public int components() {
    return components.count();
  }

  /**
   * Returns whether the effects are known to have no dependence but those that {@link #nullity}
   * counts.
   */
  boolean showsEveryDependence() {
    return linked;
  }

  int levels() {
    return effects.stream().mapToInt(CategoricalColumns::count).sum();
  }

  /** Returns the number of constants that can move. */
  int nullity() {
    return effects.size() == 1 ? 0 : components() + effects.size() - 2;
  }

  /** Moves a constant on each component from the second effect to the widest. */
  private void move(double[] constants, double[] x) {
    for (int f = 0, node = 0; f < Math.min(2, effects.size()); f++) {
      for (int j = effects.get(f).first(); j < effects.get(f).end(); j++) {
        x[j] += (f == 0 ? 1 : -1) * constants[components.of()[node++]];
      }
    }
  }

  /** Adds a random null vector, which is zero on the largest component. */
  void addNullVector(double[] x) {
    double[] constants = Vec.times(Math.sqrt(components()), Vec.random(components(), 3));
    constants[Vec.largestFirst(components.sums(Vec.of(components.of().length, node -> 1)), 1)[0]] =
        0;
    move(constants, x);
  }

  /** Returns coefficients with the same predictions, normalised as {@link #describe} says. */
  public double[] normalised(double[] given) {
    double[] x = given.clone();
    CategoricalColumns widest = effects.get(0);
    double[] constants = new double[components()];
    for (int k = effects.size() > 1 ? effects.get(1).count() - 1 : -1; k >= 0; k--) {
      constants[components.of()[widest.count() + k]] = x[effects.get(1).first() + k];
    }
    move(constants, x);
    for (CategoricalColumns effect : effects.subList(Math.min(2, effects.size()), effects.size())) {
      double first = x[effect.first()];
      IntStream.range(effect.first(), effect.end()).forEach(j -> x[j] -= first);
      IntStream.range(widest.first(), widest.end()).forEach(j -> x[j] += first);
    }
    return x;
  }

  /** Says how the effects are normalised, given the name of the effect that starts at a column. */
  public String describe(IntFunction<String> names) {
    String others = effects.size() > 2 ? ", as is the first of each other effect" : "";
    return "The constant is in "
        + names.apply(effects.get(0).first())
        + (effects.size() == 1
            ? "."
            : ". In each component the first level of %s is 0%s."
                .formatted(names.apply(effects.get(1).first()), others));
  }
}
