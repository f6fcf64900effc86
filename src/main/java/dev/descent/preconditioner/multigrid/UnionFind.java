package dev.descent.preconditioner.multigrid;

import java.util.stream.IntStream;

/** Finds the connected components of a graph from its edges. */
public final class UnionFind {
  private final int[] parents;

  public UnionFind(int nodes) {
    parents = IntStream.range(0, nodes).toArray();
  }

  /** Merges two components under the lower root, and returns whether they were distinct. */
  public boolean join(int one, int other) {
    int first = root(one);
    int second = root(other);
    parents[Math.max(first, second)] = Math.min(first, second);
    return first != second;
  }

  /** Adds the edges of a forest. */
  public void join(Edges forest) {
    forest.each((one, other, any) -> join(one, other));
  }

  /** Returns the first node of a node's component. */
  public int root(int from) {
    int node = from;
    while (parents[node] != node) {
      parents[node] = parents[parents[node]];
      node = parents[node];
    }
    return node;
  }

  /** Returns the components, in the order of their first nodes. */
  public Aggregates components() {
    int[] of = new int[parents.length];
    int count = 0;
    for (int i = 0; i < of.length; i++) {
      of[i] = parents[i] == i ? count++ : of[parents[i]];
    }
    return new Aggregates(of, count);
  }
}
