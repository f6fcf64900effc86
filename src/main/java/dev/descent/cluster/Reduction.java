package dev.descent.cluster;

import java.util.List;
import java.util.stream.Stream;

/** Puts the partitions' results together, in the order given. */
final class Reduction {
  private Reduction() {}

  static double[] of(Pass<?> pass, Stream<double[]> parts) {
    if (pass.returnsSlices()) {
      List<double[]> slices = parts.toList();
      double[] whole = new double[slices.stream().mapToInt(slice -> slice.length).sum()];
      int at = 0;
      for (double[] slice : slices) {
        System.arraycopy(slice, 0, whole, at, slice.length);
        at += slice.length;
      }
      return whole;
    }
    return parts.reduce(pass::merge).orElseThrow();
  }
}
