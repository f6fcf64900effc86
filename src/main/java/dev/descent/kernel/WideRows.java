package dev.descent.kernel;

import static dev.descent.kernel.VectorKernel.LANES;
import static dev.descent.kernel.VectorKernel.SPECIES;

import jdk.incubator.vector.DoubleVector;

/** Loops over eight rows at a time, which share each load of a vector. */
final class WideRows {
  static final int NARROWEST = 768;
  static final int STREAMS = 8;

  private WideRows() {}

  /**
   * The fused kernel for {@code STREAMS * part} rows that are too long for the first-level cache,
   * each read as {@code padded} entries. Rereading old rows while loading new ones hinders the
   * prefetcher, so it multiplies eight rows first, and then adds them.
   */
  static void fused(
      double[] a,
      int columns,
      int padded,
      int from,
      int part,
      double[] x,
      RowFunction f,
      double[] out) {
    double[] lanes = new double[STREAMS * LANES];
    double[] r = new double[STREAMS];
    for (int i = from; i < from + part; i++) {
      dots(a, i * columns, part * columns, padded, x, lanes);
      for (int k = 0; k < STREAMS; k++) {
        r[k] = f.apply(i + k * part, VectorKernel.total(lanes, k * LANES));
      }
      add(a, i * columns, part * columns, padded, r, out);
    }
  }

  /** {@link Kernel#multiply} for a multiple of eight rows. */
  static void multiply(
      double[] a, int columns, int from, int to, double[] x, double[] out, int at) {
    int bound = columns & -LANES;
    double[] lanes = new double[STREAMS * LANES];
    for (int i = from; i < to; i += STREAMS) {
      dots(a, i * columns, columns, bound, x, lanes);
      for (int k = 0; k < STREAMS; k++) {
        double sum = VectorKernel.total(lanes, k * LANES);
        for (int j = bound; j < columns; j++) {
          sum = Math.fma(a[(i + k) * columns + j], x[j], sum);
        }
        out[at + i + k - from] += sum;
      }
    }
  }

  /** {@link Kernel#addRows} for a multiple of eight rows. */
  static void addRows(
      double[] a, int columns, int from, int to, double[] factors, int at, double[] out) {
    int bound = columns & -LANES;
    double[] r = new double[STREAMS];
    for (int i = from; i < to; i += STREAMS) {
      System.arraycopy(factors, at + i - from, r, 0, STREAMS);
      add(a, i * columns, columns, bound, r, out);
      for (int j = bound; j < columns; j++) {
        for (int k = 0; k < STREAMS; k++) {
          out[j] = Math.fma(r[k], a[(i + k) * columns + j], out[j]);
        }
      }
    }
  }

  private static void dots(double[] a, int at, int gap, int length, double[] x, double[] lanes) {
    DoubleVector s0 = DoubleVector.zero(SPECIES);
    DoubleVector s1 = s0;
    DoubleVector s2 = s0;
    DoubleVector s3 = s0;
    DoubleVector s4 = s0;
    DoubleVector s5 = s0;
    DoubleVector s6 = s0;
    DoubleVector s7 = s0;
    for (int j = 0; j < length; j += LANES) {
      DoubleVector v = DoubleVector.fromArray(SPECIES, x, j);
      s0 = DoubleVector.fromArray(SPECIES, a, at + j).fma(v, s0);
      s1 = DoubleVector.fromArray(SPECIES, a, at + gap + j).fma(v, s1);
      s2 = DoubleVector.fromArray(SPECIES, a, at + 2 * gap + j).fma(v, s2);
      s3 = DoubleVector.fromArray(SPECIES, a, at + 3 * gap + j).fma(v, s3);
      s4 = DoubleVector.fromArray(SPECIES, a, at + 4 * gap + j).fma(v, s4);
      s5 = DoubleVector.fromArray(SPECIES, a, at + 5 * gap + j).fma(v, s5);
      s6 = DoubleVector.fromArray(SPECIES, a, at + 6 * gap + j).fma(v, s6);
      s7 = DoubleVector.fromArray(SPECIES, a, at + 7 * gap + j).fma(v, s7);
    }
    s0.intoArray(lanes, 0);
    s1.intoArray(lanes, LANES);
    s2.intoArray(lanes, 2 * LANES);
    s3.intoArray(lanes, 3 * LANES);
    s4.intoArray(lanes, 4 * LANES);
    s5.intoArray(lanes, 5 * LANES);
    s6.intoArray(lanes, 6 * LANES);
    s7.intoArray(lanes, 7 * LANES);
  }

  private static void add(double[] a, int at, int gap, int length, double[] r, double[] out) {
    DoubleVector r0 = DoubleVector.broadcast(SPECIES, r[0]);
    DoubleVector r1 = DoubleVector.broadcast(SPECIES, r[1]);
    DoubleVector r2 = DoubleVector.broadcast(SPECIES, r[2]);
    DoubleVector r3 = DoubleVector.broadcast(SPECIES, r[3]);
    DoubleVector r4 = DoubleVector.broadcast(SPECIES, r[4]);
    DoubleVector r5 = DoubleVector.broadcast(SPECIES, r[5]);
    DoubleVector r6 = DoubleVector.broadcast(SPECIES, r[6]);
    DoubleVector r7 = DoubleVector.broadcast(SPECIES, r[7]);
    for (int j = 0; j < length; j += LANES) {
      DoubleVector sum = DoubleVector.fromArray(SPECIES, out, j);
      sum = DoubleVector.fromArray(SPECIES, a, at + j).fma(r0, sum);
      sum = DoubleVector.fromArray(SPECIES, a, at + gap + j).fma(r1, sum);
      sum = DoubleVector.fromArray(SPECIES, a, at + 2 * gap + j).fma(r2, sum);
      sum = DoubleVector.fromArray(SPECIES, a, at + 3 * gap + j).fma(r3, sum);
      sum = DoubleVector.fromArray(SPECIES, a, at + 4 * gap + j).fma(r4, sum);
      sum = DoubleVector.fromArray(SPECIES, a, at + 5 * gap + j).fma(r5, sum);
      sum = DoubleVector.fromArray(SPECIES, a, at + 6 * gap + j).fma(r6, sum);
      sum = DoubleVector.fromArray(SPECIES, a, at + 7 * gap + j).fma(r7, sum);
      sum.intoArray(out, j);
    }
  }
}
