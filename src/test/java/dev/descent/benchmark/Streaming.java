package dev.descent.benchmark;

import java.util.SplittableRandom;
import java.util.stream.IntStream;
import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorSpecies;

/** A plain read of memory, as the yardstick for the kernels. */
final class Streaming {
  private static final VectorSpecies<Double> SPECIES = DoubleVector.SPECIES_MAX;

  private Streaming() {}

  /** Returns so many arrays of a million numbers, about the size of a block. */
  static double[][] arrays(int count) {
    return IntStream.range(0, count)
        .mapToObj(k -> new SplittableRandom(k).doubles(1_000_000).toArray())
        .toArray(double[][]::new);
  }

  static double sum(double[] array) {
    int lanes = SPECIES.length();
    DoubleVector a = DoubleVector.zero(SPECIES);
    DoubleVector b = a;
    DoubleVector c = a;
    DoubleVector d = a;
    for (int i = 0; i < array.length - 4 * lanes + 1; i += 4 * lanes) {
      a = a.add(DoubleVector.fromArray(SPECIES, array, i));
      b = b.add(DoubleVector.fromArray(SPECIES, array, i + lanes));
      c = c.add(DoubleVector.fromArray(SPECIES, array, i + 2 * lanes));
      d = d.add(DoubleVector.fromArray(SPECIES, array, i + 3 * lanes));
    }
    return a.add(b).add(c.add(d)).reduceLanes(VectorOperators.ADD);
  }
}
