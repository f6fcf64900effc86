package dev.descent.preconditioner.multigrid;

import dev.descent.base.Parallel;

/**
 * Pairwise aggregation along strong negative couplings, after Notay, "An aggregation-based
 * algebraic multigrid method". The weakness of a pair is {@code 1 / (-a_ij (1/m_i + 1/m_j))}, with
 * {@code m} the mass. A limit on it bounds the error of giving both unknowns one value, and so
 * keeps an aggregate from spanning a jump in the coefficients.
 */
public final class PairwiseAggregation {
  /** A pair may be this many times weaker than the best that its unknown could have had. */
  private static final double RELATIVE = 4;

  /** A row whose diagonal is this many times the rest is solved by smoothing alone. */
  private static final double DOMINANT = 5;

  private static final int FREE = -2;

  private final CsrMatrix graph;
  private final double weakest;
  private final int[] groups;
  private int count;

  private PairwiseAggregation(CsrMatrix graph, double weakest) {
    this.graph = graph;
    this.weakest = weakest;
    groups = new int[graph.size()];
  }

  /**
   * Pairs a matrix's unknowns. One without a free partner joins its strongest neighbour's
   * aggregate, so that a hub absorbs its leaves.
   *
   * @param weakest the limit on a pair's weakness
   */
  public static Aggregates of(CsrMatrix graph, double weakest) {
    PairwiseAggregation pairing = new PairwiseAggregation(graph, weakest);
    Parallel.ranges(graph.size(), pairing::leaveOutDominant);
    for (int i = 0; i < graph.size(); i++) {
      if (pairing.groups[i] == FREE) {
        pairing.place(i);
      }
    }
    return new Aggregates(pairing.groups, pairing.count);
  }

  /** Returns the default limit on weakness. Rows with more entries have weaker couplings. */
  public static double usualLimit(double entriesARow) {
    return Math.max(10, entriesARow);
  }

  private void leaveOutDominant(int from, int to) {
    for (int i = from; i < to; i++) {
      double rest = 0;
      for (int k = graph.starts()[i]; k < graph.starts()[i + 1]; k++) {
        rest += Math.abs(graph.values()[k]);
      }
      groups[i] =
          graph.diagonal()[i] >= graph.mass()[i] / 2 && graph.diagonal()[i] >= DOMINANT * rest
              ? -1
              : FREE;
    }
  }

  private void place(int i) {
    double[] mass = graph.mass();
    int partner = -1;
    int host = -1;
    double freeStrength = 0;
    double takenStrength = 0;
    for (int k = graph.starts()[i]; k < graph.starts()[i + 1]; k++) {
      int j = graph.columns()[k];
      double strength = -graph.values()[k] * (1 / mass[i] + 1 / mass[j]);
      // A later neighbour must be clearly stronger, which keeps a regular grid's aggregates
      // regular.
      if (groups[j] == FREE && strength > 1.1 * freeStrength) {
        partner = j;
        freeStrength = strength;
      } else if (groups[j] >= 0 && -graph.values()[k] > takenStrength * mass[i]) {
        host = j;
        takenStrength = -graph.values()[k] / mass[i];
      }
    }
    if (freeStrength * weakest >= 1 && freeStrength * RELATIVE >= 2 * takenStrength) {
      groups[partner] = count;
      groups[i] = count++;
    } else {
      groups[i] = takenStrength * weakest >= 2 ? groups[host] : count++;
    }
  }
}
