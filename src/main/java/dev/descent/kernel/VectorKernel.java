package dev.descent.kernel;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;
import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * The hot loops on the Vector API. No vector crosses a call, where the JIT would box it. Lanes are
 * added through an array, because {@code reduceLanes} leaves its order, and so the bits, to the
 * JIT.
 */
final class VectorKernel implements Kernel {
  // Spark's BLAS uses SPECIES_MAX. A second species in the JVM slows both by a factor of 10 to 30.
  private static final VectorSpecies<Double> SPECIES = DoubleVector.SPECIES_MAX;
  private static final int LANES = SPECIES.length();

  /** Returns false where the API would emulate its operations, a hundred times slower. */
  static boolean suitsProcessor() {
    try {
      HotSpotDiagnosticMXBean vm =
          ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class);
      return LANES >= 2
          && 2 * LANES <= STRIP
          && vm != null
          && vm.getVMOption("UseFMA").getValue().equals("true");
    } catch (IllegalArgumentException notHotSpot) {
      return false;
    }
  }

  @Override
  public String name() {
    return "vector (" + SPECIES.vectorBitSize() + "-bit)";
  }

  @Override
  public void fused(
      double[] a, int columns, int from, int to, double[] x, RowFunction f, double[] out) {
    double[] lanes = new double[4 * LANES];
    int i = from;
    // Four rows share each load of x and each load and store of out.
    for (; i + 3 < to; i += 4) {
      int at = i * columns;
      dot4(a, at, columns, x, lanes);
      double r0 = f.apply(i, finish(lanes, 0, a, at, x, columns));
      double r1 = f.apply(i + 1, finish(lanes, LANES, a, at + columns, x, columns));
      double r2 = f.apply(i + 2, finish(lanes, 2 * LANES, a, at + 2 * columns, x, columns));
      double r3 = f.apply(i + 3, finish(lanes, 3 * LANES, a, at + 3 * columns, x, columns));
      axpy4(a, at, columns, r0, r1, r2, r3, out);
    }
    for (; i < to; i++) {
      axpy(f.apply(i, dot(a, i * columns, x, 0, columns)), a, i * columns, out, 0, columns);
    }
  }

  private static void dot4(double[] a, int at, int columns, double[] x, double[] lanes) {
    DoubleVector s0 = DoubleVector.zero(SPECIES);
    DoubleVector s1 = s0;
    DoubleVector s2 = s0;
    DoubleVector s3 = s0;
    int bound = columns & -LANES;
    for (int j = 0; j < bound; j += LANES) {
      DoubleVector v = DoubleVector.fromArray(SPECIES, x, j);
      s0 = DoubleVector.fromArray(SPECIES, a, at + j).fma(v, s0);
      s1 = DoubleVector.fromArray(SPECIES, a, at + columns + j).fma(v, s1);
      s2 = DoubleVector.fromArray(SPECIES, a, at + 2 * columns + j).fma(v, s2);
      s3 = DoubleVector.fromArray(SPECIES, a, at + 3 * columns + j).fma(v, s3);
    }
    s0.intoArray(lanes, 0);
    s1.intoArray(lanes, LANES);
    s2.intoArray(lanes, 2 * LANES);
    s3.intoArray(lanes, 3 * LANES);
  }

  /** Adds up one vector's lanes and the row's tail. Masked loads are slow on JDK 17. */
  private static double finish(
      double[] lanes, int first, double[] a, int at, double[] x, int columns) {
    double sum = total(lanes, first);
    for (int j = columns & -LANES; j < columns; j++) {
      sum = Math.fma(a[at + j], x[j], sum);
    }
    return sum;
  }

  private static double total(double[] lanes, int first) {
    double even = 0;
    double odd = 0;
    for (int k = 0; k < LANES; k += 2) {
      even += lanes[first + k];
      odd += lanes[first + k + 1];
    }
    return even + odd;
  }

  private static void axpy4(
      double[] a, int at, int columns, double r0, double r1, double r2, double r3, double[] out) {
    DoubleVector v0 = DoubleVector.broadcast(SPECIES, r0);
    DoubleVector v1 = DoubleVector.broadcast(SPECIES, r1);
    DoubleVector v2 = DoubleVector.broadcast(SPECIES, r2);
    DoubleVector v3 = DoubleVector.broadcast(SPECIES, r3);
    int bound = columns & -LANES;
    for (int j = 0; j < bound; j += LANES) {
      DoubleVector sum = DoubleVector.fromArray(SPECIES, out, j);
      sum = DoubleVector.fromArray(SPECIES, a, at + j).fma(v0, sum);
      sum = DoubleVector.fromArray(SPECIES, a, at + columns + j).fma(v1, sum);
      sum = DoubleVector.fromArray(SPECIES, a, at + 2 * columns + j).fma(v2, sum);
      sum = DoubleVector.fromArray(SPECIES, a, at + 3 * columns + j).fma(v3, sum);
      sum.intoArray(out, j);
    }
    for (int j = bound; j < columns; j++) {
      out[j] +=
          (a[at + j] * r0 + a[at + columns + j] * r1)
              + (a[at + 2 * columns + j] * r2 + a[at + 3 * columns + j] * r3);
    }
  }

  @Override
  public double dot(double[] a, int aFrom, double[] b, int bFrom, int length) {
    DoubleVector sums = DoubleVector.zero(SPECIES);
    int bound = length & -LANES;
    for (int j = 0; j < bound; j += LANES) {
      sums =
          DoubleVector.fromArray(SPECIES, a, aFrom + j)
              .fma(DoubleVector.fromArray(SPECIES, b, bFrom + j), sums);
    }
    double[] lanes = new double[LANES];
    sums.intoArray(lanes, 0);
    double sum = total(lanes, 0);
    for (int j = bound; j < length; j++) {
      sum = Math.fma(a[aFrom + j], b[bFrom + j], sum);
    }
    return sum;
  }

  @Override
  public void axpy(double factor, double[] x, int xFrom, double[] y, int yFrom, int length) {
    DoubleVector v = DoubleVector.broadcast(SPECIES, factor);
    int bound = length & -LANES;
    for (int j = 0; j < bound; j += LANES) {
      DoubleVector.fromArray(SPECIES, x, xFrom + j)
          .fma(v, DoubleVector.fromArray(SPECIES, y, yFrom + j))
          .intoArray(y, yFrom + j);
    }
    for (int j = bound; j < length; j++) {
      y[yFrom + j] = Math.fma(factor, x[xFrom + j], y[yFrom + j]);
    }
  }

  @Override
  public void centre(
      double[] a, int aFrom, double[] shift, double factor, double[] out, int outFrom) {
    DoubleVector v = DoubleVector.broadcast(SPECIES, factor);
    int bound = shift.length & -LANES;
    for (int j = 0; j < bound; j += LANES) {
      DoubleVector.fromArray(SPECIES, a, aFrom + j)
          .sub(DoubleVector.fromArray(SPECIES, shift, j))
          .mul(v)
          .intoArray(out, outFrom + j);
    }
    for (int j = bound; j < shift.length; j++) {
      out[outFrom + j] = (a[aFrom + j] - shift[j]) * factor;
    }
  }

  @Override
  public void moments(
      double[] a, int aFrom, double[] shift, double weight, double[] sums, double[] squares) {
    DoubleVector w = DoubleVector.broadcast(SPECIES, weight);
    int bound = shift.length & -LANES;
    for (int j = 0; j < bound; j += LANES) {
      DoubleVector d =
          DoubleVector.fromArray(SPECIES, a, aFrom + j)
              .sub(DoubleVector.fromArray(SPECIES, shift, j));
      DoubleVector wd = d.mul(w);
      wd.add(DoubleVector.fromArray(SPECIES, sums, j)).intoArray(sums, j);
      wd.fma(d, DoubleVector.fromArray(SPECIES, squares, j)).intoArray(squares, j);
    }
    for (int j = bound; j < shift.length; j++) {
      double d = a[aFrom + j] - shift[j];
      sums[j] += weight * d;
      squares[j] += weight * d * d;
    }
  }

  @Override
  public void gramTile(
      double[] left, double[] right, int depth, double sign, double[] c, int at, int stride) {
    double[] tile = new double[8 * LANES];
    for (int j = 0; j < STRIP; j += 2 * LANES) {
      for (int i = 0; i < STRIP; i += 4) {
        registerTile(left, i, right, j, depth, tile);
        for (int row = 0; row < 4; row++) {
          axpy(sign, tile, row * 2 * LANES, c, at + (i + row) * stride + j, 2 * LANES);
        }
      }
    }
  }

  /** Four rows by two vectors: eight sums stay in registers, which hides the latency of an FMA. */
  private static void registerTile(
      double[] left, int i, double[] right, int j, int depth, double[] tile) {
    DoubleVector c00 = DoubleVector.zero(SPECIES);
    DoubleVector c01 = c00;
    DoubleVector c10 = c00;
    DoubleVector c11 = c00;
    DoubleVector c20 = c00;
    DoubleVector c21 = c00;
    DoubleVector c30 = c00;
    DoubleVector c31 = c00;
    for (int p = 0; p < depth * STRIP; p += STRIP) {
      DoubleVector b0 = DoubleVector.fromArray(SPECIES, right, p + j);
      DoubleVector b1 = DoubleVector.fromArray(SPECIES, right, p + j + LANES);
      DoubleVector a = DoubleVector.broadcast(SPECIES, left[p + i]);
      c00 = a.fma(b0, c00);
      c01 = a.fma(b1, c01);
      a = DoubleVector.broadcast(SPECIES, left[p + i + 1]);
      c10 = a.fma(b0, c10);
      c11 = a.fma(b1, c11);
      a = DoubleVector.broadcast(SPECIES, left[p + i + 2]);
      c20 = a.fma(b0, c20);
      c21 = a.fma(b1, c21);
      a = DoubleVector.broadcast(SPECIES, left[p + i + 3]);
      c30 = a.fma(b0, c30);
      c31 = a.fma(b1, c31);
    }
    c00.intoArray(tile, 0);
    c01.intoArray(tile, LANES);
    c10.intoArray(tile, 2 * LANES);
    c11.intoArray(tile, 3 * LANES);
    c20.intoArray(tile, 4 * LANES);
    c21.intoArray(tile, 5 * LANES);
    c30.intoArray(tile, 6 * LANES);
    c31.intoArray(tile, 7 * LANES);
  }
}
