package dev.descent.problem.effects;

import dev.descent.base.Vec;
import dev.descent.kernel.Block;
import dev.descent.preconditioner.multigrid.Aggregates;
import dev.descent.preconditioner.multigrid.UnionFind;
import dev.descent.rows.Pass;
import dev.descent.rows.Passes;
import dev.descent.rows.Rows;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * Which of a panel's effects the rows determine. A constant can move from one effect to another.
 * Between the two largest it can do so on each connected component of their graph.
 */
public final class Identification {
  private final Panel panel;
  private final EffectLayout layout;
  private final int[] order;

  /** The component of each level: first the largest effect's, then the second largest's. */
  private final Aggregates components;

  /** Finds the components in one pass, in which each task returns a spanning forest. */
  public Identification(Panel panel) {
    this.panel = panel;
    layout = panel.layout();
    order = layout.bySize();
    components =
        order.length == 1
            ? new Aggregates(new int[layout.levels(0)], 1)
            : components(panel.rows(), layout, order[0], order[1]);
  }

  private static Aggregates components(Rows rows, EffectLayout layout, int one, int other) {
    int first = layout.levels(one);
    int nodes = first + layout.levels(other);
    Pass.Starter<Block> start =
        firstRow -> {
          UnionFind graph = new UnionFind(nodes);
          Consumer<Block> add =
              block -> {
                for (int i = 0; i < block.rows(); i++) {
                  graph.join((int) block.levels(one)[i], first + (int) block.levels(other)[i]);
                }
              };
          return new Pass.Work<>(add, () -> Vec.of(nodes, graph::root));
        };
    Pass<Block> pass =
        Pass.of("find connected components", nodes, start)
            .mergedBy((total, part) -> Vec.of(nodes, forest(total, part)::root));
    return forest(rows.run(pass)).components();
  }

  /** Joins each node to its root in some forests. */
  private static UnionFind forest(double[]... roots) {
    UnionFind graph = new UnionFind(roots[0].length);
    for (double[] own : roots) {
      IntStream.range(0, own.length).forEach(node -> graph.join(node, (int) own[node]));
    }
    return graph;
  }

  public int components() {
    return components.count();
  }

  /**
   * Returns each effect's values as {@link #describe} says, for the rows as they were before any
   * centring.
   */
  public List<double[]> normalised(double[] x) {
    List<double[]> values =
        IntStream.range(0, layout.effects()).mapToObj(f -> layout.part(x, f)).toList();
    double[] largest = values.get(order[0]);
    int columns = layout.columns();
    double constant =
        panel.centring().out(Vec.of(columns + 1, j -> j < columns ? x[j] : 0))[columns];
    double[] shifts = new double[components.count()];
    if (order.length > 1) {
      double[] second = values.get(order[1]);
      for (int k = second.length - 1; k >= 0; k--) {
        shifts[components.of()[largest.length + k]] = second[k];
      }
      Arrays.setAll(second, k -> second[k] - shifts[components.of()[largest.length + k]]);
    }
    for (int k = 2; k < order.length; k++) {
      double[] own = values.get(order[k]);
      double first = own[0];
      constant += first;
      Arrays.setAll(own, level -> own[level] - first);
    }
    for (int k = 0; k < largest.length; k++) {
      largest[k] += constant + shifts[components.of()[k]];
    }
    return values;
  }

  /** Says how the effects, which have these names, are normalised. */
  public String describe(List<String> names) {
    String others = order.length > 2 ? ", as is the first of each other effect" : "";
    return "The constant is in "
        + names.get(order[0])
        + (order.length == 1
            ? "."
            : ". In each component the first level of %s is 0%s."
                .formatted(names.get(order[1]), others));
  }

  /** Returns the number of parameters that the effects take, leaving out some effects. */
  public int parameters(BitSet except) {
    int all =
        1
            + IntStream.range(0, layout.effects())
                .filter(f -> !except.get(f))
                .map(f -> layout.levels(f) - 1)
                .sum();
    return order.length > 1 && !except.get(order[0]) && !except.get(order[1])
        ? all - (components() - 1)
        : all;
  }

  /**
   * Returns the effects each of whose levels lies within one cluster, in either way of clustering.
   * It takes a pass.
   */
  public BitSet nestedInClusters(int ways) {
    BitSet nested = new BitSet();
    if (ways == 0) {
      return nested;
    }
    int n = layout.size();
    double[] clusters = panel.rows().run(clustersOfLevels(layout, ways));
    for (int way = 0; way < ways; way++) {
      for (int f = 0; f < layout.effects(); f++) {
        int from = way * n + layout.starts()[f];
        if (Arrays.stream(clusters, from, from + layout.levels(f)).allMatch(key -> key > 0)) {
          nested.set(f);
        }
      }
    }
    return nested;
  }

  /** For each way and level, the result has its only cluster's key, or -1 if it has several. */
  private static Pass<Block> clustersOfLevels(EffectLayout layout, int ways) {
    int n = layout.size();
    Passes.BlockVisitor add =
        (block, out) -> {
          for (int way = 0; way < ways; way++) {
            for (int f = 0; f < layout.effects(); f++) {
              long[] levels = block.levels(f);
              for (int i = 0, start = way * n + layout.starts()[f]; i < levels.length; i++) {
                int at = start + (int) levels[i];
                out[at] = common(out[at], (double) ((block.key(way, i) >>> 12) + 1));
              }
            }
          }
        };
    return Passes.byBlock("find nested effects", (long) ways * n, add)
        .mergedBy((total, part) -> Vec.of(total.length, j -> common(total[j], part[j])));
  }

  /** Combines two findings, each of which is 0 if the level has no row there. */
  private static double common(double one, double other) {
    return one == other || other == 0 ? one : one == 0 ? other : -1;
  }
}
