package dev.descent.preconditioner.multigrid;

import static org.assertj.core.api.Assertions.assertThat;

import dev.descent.testing.Algebra;
import dev.descent.testing.Network;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.spark.ml.linalg.SparseVector;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HierarchyTest {
  private static CsrMatrix graph(Network a) {
    Edges edges = new Edges();
    double[] diagonal = new double[a.size()];
    for (int i = 0; i < a.size(); i++) {
      SparseVector row = a.row(i);
      diagonal[i] = row.apply(i);
      for (int k = 0; k < row.numActives() && row.indices()[k] < i; k++) {
        edges.add(i, row.indices()[k], row.values()[k]);
      }
    }
    return CsrMatrix.of(List.of(edges), diagonal, diagonal);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3, 10})
  void theLevelsOfAPowerLawGraphStayInProportionToIt(int links) {
    CsrMatrix graph = graph(Network.powerLaw(50_000, links));
    long own = (long) graph.size() + graph.entries();
    assertThat(new Hierarchy(graph).size()).isBetween(own, 3 * own);
  }

  /** Whatever the weights and signs, the direction of a cycle leads downhill. */
  @Test
  void aCycleOnARandomDefiniteMatrixIsADirectionOfDescent() {
    Random random = new Random(7);
    for (int trial = 0; trial < 40; trial++) {
      Network a = new Network(2 + random.nextInt(1_500));
      for (int i = 0; i < a.size(); i++) {
        a.link(i, -1, Math.pow(10, -random.nextInt(7)));
        for (int k = random.nextInt(4); k > 0 && i > 0; k--) {
          int other = random.nextInt(i);
          double weight = Math.exp(3 * random.nextGaussian());
          a.link(i, other, weight);
          if (random.nextInt(40) < trial) {
            a.add(i, other, 2 * weight);
            a.add(other, i, 2 * weight);
          }
        }
      }
      double[] b = Algebra.gaussian(random, a.size());
      Hierarchy hierarchy = new Hierarchy(graph(a));
      double[] x = hierarchy.cycle(b);
      assertThat(hierarchy.isIndefinite()).isFalse();
      assertThat(IntStream.range(0, b.length).mapToDouble(i -> x[i] * b[i]).sum()).isPositive();
    }
  }
}
