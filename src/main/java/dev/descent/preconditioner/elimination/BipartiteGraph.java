package dev.descent.preconditioner.elimination;

import dev.descent.base.Parallel;
import dev.descent.base.Vec;
import dev.descent.kernel.Block;
import dev.descent.kernel.CategoricalPart;
import dev.descent.optimize.engine.problem.Preconditioner;
import dev.descent.preconditioner.PairSums;
import dev.descent.preconditioner.multigrid.Aggregates;
import dev.descent.preconditioner.multigrid.CsrMatrix;
import dev.descent.preconditioner.multigrid.Edges;
import dev.descent.preconditioner.multigrid.Hierarchy;
import dev.descent.preconditioner.multigrid.UnionFind;
import dev.descent.rows.Rows;
import dev.descent.rows.SumByKey;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * The weights with which the levels of the widest factor, called workers here, meet those of
 * another, called firms. Eliminating the workers from the Hessian of both leaves the Schur
 * complement {@code S}. That is the Laplacian of the graph of workers' moves between firms, plus a
 * diagonal from any ridge and any base level.
 */
final class BipartiteGraph {
  /** The share of its squared error that a solve with S leaves. */
  private static final double TOLERANCE = 1e-4;

  /** A worker with more firms than this joins them by a star, where S has a clique. */
  private static final int LARGEST_CLIQUE = 8;

  private static final int MOST_ITERATIONS = 100;

  /** The consecutive workers that one thread takes at a time. */
  private static final int RUN = 1_024;

  /**
   * The driver's heap for each edge, which leaves room for the fill, the coarse levels and the
   * vectors.
   */
  private static final int HEAP_PER_EDGE = 256;

  /**
   * The workers in ascending order of their numbers of firms, so that the branch predictor foresees
   * where each ends.
   */
  private final int[] workers;

  /** Their edges in that order, in CSR form. */
  private final int[] starts;

  private final int[] firms;
  private final double[] weights;

  /** The inverse of each worker's total weight. */
  private final double[] inverse;

  /** The place of the first worker with several firms. Only those are in S. */
  private final int firstMover;

  private final double[] diagonal;

  /** The part of that diagonal that is not the Laplacian's. It makes a component nonsingular. */
  private final double[] grounding;

  /** The part of the diagonal that does not come from workers with several firms. */
  private final double[] stayers;

  /** The places of the first worker and of the first firm among the levels. */
  private final int workersAt;

  private final int firmsAt;
  private final Aggregates components;

  /** The sum of the diagonal over each component, or infinity for one that is nonsingular. */
  private final double[] componentSizes;

  private final FlexibleCg solver;

  /**
   * Sums the edges on the executors, and returns nothing if they are too many for the driver.
   *
   * @param held the edges of other graphs, which share the memory
   */
  static Optional<BipartiteGraph> of(NormalMatrix matrix, int workers, int firms, long held) {
    Rows rows = matrix.rows();
    WideFactors wide = matrix.wide();
    RowWeights rowWeights = matrix.weights();
    SumByKey.Adder adder =
        given -> {
          Block block = wide.wideOf(rowWeights.on(given));
          CategoricalPart worker = block.categorical().get(workers);
          CategoricalPart firm = block.categorical().get(firms);
          return (i, vectors, at) -> {
            vectors[at] = block.weight(i);
            // Adding 1 gives a base level the code 0.
            return (worker.code(i) + 1L) << 32 | (firm.code(i) + 1);
          };
        };
    long most =
        Math.min(rows.machine().memory() / HEAP_PER_EDGE - held, rows.resultBudget() / 20)
            / rows.tasks();
    return PairSums.of(rows, "edges between two factors", adder, most)
        .map(parts -> new BipartiteGraph(parts, matrix, workers, firms));
  }

  private BipartiteGraph(List<PairSums> parts, NormalMatrix matrix, int workerPart, int firmPart) {
    workersAt = matrix.wide().start(workerPart);
    firmsAt = matrix.wide().start(firmPart);
    int workerCount = matrix.wide().parts().get(workerPart).count();
    int firmCount = matrix.wide().parts().get(firmPart).count();
    double[] workerGrounding = Vec.of(workerCount, w -> matrix.ridge(workersAt + w));
    grounding = Vec.of(firmCount, f -> matrix.ridge(firmsAt + f));
    int[] lengths = new int[workerCount];
    parts.forEach(part -> count(part, lengths, workerGrounding));
    workers = byLength(lengths);
    firstMover = (int) Arrays.stream(lengths).filter(length -> length < 2).count();
    starts = new int[workerCount + 1];
    int[] next = new int[workerCount];
    for (int w = 0; w < workerCount; w++) {
      next[workers[w]] = starts[w];
      starts[w + 1] = starts[w] + lengths[workers[w]];
    }
    firms = new int[starts[workerCount]];
    weights = new double[firms.length];
    parts.forEach(part -> place(part, next));
    inverse = new double[workerCount];
    ground(0, firstMover, workerGrounding);
    stayers = grounding.clone();
    ground(firstMover, workerCount, workerGrounding);
    diagonal = stayers.clone();
    UnionFind graph = new UnionFind(firmCount);
    for (int w = firstMover; w < workerCount; w++) {
      for (int k = starts[w]; k < starts[w + 1]; k++) {
        diagonal[firms[k]] += weights[k] * Math.max(Vec.EPSILON, 1 - weights[k] * inverse[w]);
        graph.join(firms[k], firms[starts[w]]);
      }
    }
    components = graph.components();
    double[] sizes = components.sums(diagonal);
    double[] grounded = components.sums(grounding);
    componentSizes =
        Vec.of(
            sizes.length,
            c -> grounded[c] > Vec.EPSILON * sizes[c] ? Double.POSITIVE_INFINITY : sizes[c]);
    solver = new FlexibleCg(this::times, preconditioner(), MOST_ITERATIONS);
  }

  /**
   * Counts each worker's edges. A row in the base level of one factor grounds its level of the
   * other.
   */
  private void count(PairSums part, int[] lengths, double[] workerGrounding) {
    for (int k = 0; k < part.keys().length; k++) {
      int worker = (int) (part.keys()[k] >>> 32) - 1;
      int firm = (int) part.keys()[k] - 1;
      if (worker >= 0 && firm >= 0) {
        lengths[worker] += part.values()[k] > 0 ? 1 : 0;
      } else if (worker >= 0) {
        workerGrounding[worker] += part.values()[k];
      } else if (firm >= 0) {
        grounding[firm] += part.values()[k];
      }
    }
  }

  /** Inverts the totals of some workers, and passes their grounding on to their firms. */
  private void ground(int from, int to, double[] workerGrounding) {
    for (int w = from; w < to; w++) {
      double extra = workerGrounding[workers[w]];
      double total = extra;
      for (int k = starts[w]; k < starts[w + 1]; k++) {
        total += weights[k];
      }
      inverse[w] = total > 0 ? 1 / total : 0;
      for (int k = starts[w]; extra > 0 && k < starts[w + 1]; k++) {
        grounding[firms[k]] += weights[k] * extra * inverse[w];
      }
    }
  }

  long edges() {
    return firms.length;
  }

  /** Sorts by counting. All workers beyond the largest clique count as equally long. */
  private static int[] byLength(int[] lengths) {
    int[] next = new int[LARGEST_CLIQUE + 2];
    Arrays.stream(lengths).forEach(length -> next[Math.min(LARGEST_CLIQUE, length) + 1]++);
    Arrays.parallelPrefix(next, Integer::sum);
    int[] sorted = new int[lengths.length];
    for (int w = 0; w < lengths.length; w++) {
      sorted[next[Math.min(LARGEST_CLIQUE, lengths[w])]++] = w;
    }
    return sorted;
  }

  private void place(PairSums part, int[] next) {
    for (int k = 0; k < part.keys().length; k++) {
      int worker = (int) (part.keys()[k] >>> 32) - 1;
      int firm = (int) part.keys()[k] - 1;
      if (worker >= 0 && firm >= 0 && part.values()[k] > 0) {
        firms[next[worker]] = firm;
        weights[next[worker]++] = part.values()[k];
      }
    }
  }

  /**
   * Returns the diagonal if that solves a random system quickly, as on a well-connected graph, and
   * else multigrid.
   */
  private Preconditioner preconditioner() {
    double[] reciprocal = Vec.of(diagonal.length, j -> diagonal[j] > 0 ? 1 / diagonal[j] : 0);
    Preconditioner jacobi = residual -> Vec.times(residual, reciprocal);
    double[] random =
        Vec.times(
            Vec.random(diagonal.length, 1), Vec.of(diagonal.length, j -> Math.sqrt(diagonal[j])));
    if (new FlexibleCg(this::times, jacobi, 12).solve(inRange(random), 1e-8).converged) {
      return jacobi;
    }
    Hierarchy hierarchy = new Hierarchy(assembled());
    return residual -> {
      // A constant on a component changes nothing, and would only grow.
      double[] z = hierarchy.cycle(inRange(residual));
      double[] sums = components.sums(Vec.times(z, diagonal));
      components.spread(Vec.of(sums.length, c -> -Vec.ratio(sums[c], componentSizes[c])), z);
      return z;
    };
  }

  /** Removes from a vector what rounding has left outside the range of S. */
  private double[] inRange(double[] vector) {
    double[] sums = components.sums(vector);
    int[] of = components.of();
    return Vec.of(
        vector.length,
        j -> diagonal[j] > 0 ? vector[j] - sums[of[j]] * (diagonal[j] / componentSizes[of[j]]) : 0);
  }

  private CsrMatrix assembled() {
    Edges edges = new Edges();
    for (int w = firstMover; w < workers.length; w++) {
      boolean clique = starts[w + 1] - starts[w] <= LARGEST_CLIQUE;
      int hub = starts[w];
      for (int k = starts[w]; k < starts[w + 1]; k++) {
        hub = weights[k] > weights[hub] ? k : hub;
      }
      for (int k = starts[w]; k < starts[w + 1]; k++) {
        for (int other = starts[w]; clique && other < k; other++) {
          edges.add(firms[k], firms[other], -weights[k] * weights[other] * inverse[w]);
        }
        if (!clique && k != hub) {
          edges.add(firms[k], firms[hub], -weights[k] * (1 - weights[k] * inverse[w]));
        }
      }
    }
    double[] degrees = grounding.clone();
    edges.each(
        (one, other, value) -> {
          degrees[one] -= value;
          degrees[other] -= value;
        });
    return CsrMatrix.of(List.of(edges), degrees, degrees);
  }

  /** Multiplies one vector by S, without forming it. */
  private List<double[]> times(List<double[]> one) {
    int parts = workers.length - firstMover < 20_000 ? 1 : 4;
    return List.of(
        Parallel.map(parts, part -> timesPart(one.get(0), part, parts)).stream()
            .reduce((a, b) -> Vec.plus(a, 1, b))
            .orElseThrow());
  }

  private double[] timesPart(double[] v, int part, int parts) {
    double[] out = part == 0 ? Vec.times(stayers, v) : new double[v.length];
    // The parts take turns, because the last workers have the most edges.
    for (int run = firstMover + part * RUN; run < workers.length; run += parts * RUN) {
      for (int w = run; w < Math.min(workers.length, run + RUN); w++) {
        double mean = mean(w, v);
        for (int k = starts[w]; k < starts[w + 1]; k++) {
          out[firms[k]] += weights[k] * (v[firms[k]] - mean);
        }
      }
    }
    return out;
  }

  private double mean(int worker, double[] v) {
    double sum = 0;
    for (int k = starts[worker]; k < starts[worker + 1]; k++) {
      sum += weights[k] * v[firms[k]];
    }
    return sum * inverse[worker];
  }

  /**
   * Solves for the firms with the workers eliminated, and adds the result to a step, with the
   * change that it makes in the workers.
   */
  void addCorrection(double[] gradient, double[] step) {
    double[] rhs = Arrays.copyOfRange(gradient, firmsAt, firmsAt + diagonal.length);
    for (int w = 0; w < inverse.length; w++) {
      double alone = gradient[workersAt + workers[w]] * inverse[w];
      for (int k = starts[w]; k < starts[w + 1]; k++) {
        rhs[firms[k]] -= weights[k] * alone;
      }
    }
    double[] v = solver.solve(inRange(rhs), TOLERANCE).x;
    for (int j = 0; j < v.length; j++) {
      step[firmsAt + j] += v[j];
    }
    Parallel.ranges(
        inverse.length,
        (from, to) -> {
          for (int w = from; w < to; w++) {
            step[workersAt + workers[w]] -= mean(w, v);
          }
        });
  }
}
