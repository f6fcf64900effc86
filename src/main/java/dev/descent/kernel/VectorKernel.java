package dev.descent.kernel;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.lang.management.ManagementFactory;
import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * The hot loops on the Vector API. No vector is passed between methods, since the JIT would box it.
 * Lanes are summed through an array, since {@code reduceLanes} adds in no fixed order.
 */
final class VectorKernel implements Kernel {
  // Spark's BLAS uses SPECIES_MAX. A second species in the JVM slows both by a factor of 10 to 30.
  static final VectorSpecies<Double> SPECIES = DoubleVector.SPECIES_MAX;
  static final int LANES = SPECIES.length();

  /** A shorter row gains little from vectors, and would be slow until the JIT has compiled them. */
  private static final int SHORTEST_ROW = 32;

  private static final Kernel PLAIN = new PlainKernel();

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
    // Masked loads are slow on JDK 17, so x is padded with zeros and a load may overrun its row.
    int padded = (columns + LANES - 1) & -LANES;
    int readable = padded == columns ? to : Math.min(to, (a.length - padded + columns) / columns);
    boolean wide = columns >= WideRows.NARROWEST;
    int streams = wide ? WideRows.STREAMS : 4;
    int part = Math.max(0, readable - from) / streams;
    if (part > 0) {
      double[] paddedX = padded == columns ? x : new double[padded];
      double[] paddedOut = padded == columns ? out : new double[padded];
      if (padded != columns) {
        System.arraycopy(x, 0, paddedX, 0, columns);
      }
      if (wide) {
        WideRows.fused(a, columns, padded, from, part, paddedX, f, paddedOut);
      } else {
        quarters(a, columns, padded, from, part, paddedX, f, paddedOut);
      }
      if (padded != columns) {
        axpy(1, paddedOut, 0, out, 0, columns);
      }
    }
    for (int i = from + streams * part; i < to; i++) {
      axpy(f.apply(i, dot(a, i * columns, x, 0, columns)), a, i * columns, out, 0, columns);
    }
  }

  /**
   * Four rows share each load of x and each load and store of out. They come from four quarters of
   * the range, since the prefetcher follows four long streams but not four within one page.
   */
  private static void quarters(
      double[] a,
      int columns,
      int padded,
      int from,
      int quarter,
      double[] x,
      RowFunction f,
      double[] out) {
    double[] lanes = new double[4 * LANES];
    double[] r = new double[4];
    int gap = quarter * columns;
    int at = from * columns;
    for (int i = from; i < from + quarter; i++) {
      int before = at;
      at = i * columns;
      sweep(a, at, before, gap, padded, x, r, out, lanes);
      r[0] = f.apply(i, total(lanes, 0));
      r[1] = f.apply(i + quarter, total(lanes, LANES));
      r[2] = f.apply(i + 2 * quarter, total(lanes, 2 * LANES));
      r[3] = f.apply(i + 3 * quarter, total(lanes, 3 * LANES));
    }
    sweep(a, at, at, gap, padded, x, r, out, lanes);
  }

  /**
   * Computes the dot products of the four rows at {@code at}, and adds {@code r} times the four at
   * {@code before} to {@code out}. Those are still in the cache, so the addition overlaps the
   * loads.
   */
  private static void sweep(
      double[] a,
      int at,
      int before,
      int gap,
      int length,
      double[] x,
      double[] r,
      double[] out,
      double[] lanes) {
    DoubleVector r0 = DoubleVector.broadcast(SPECIES, r[0]);
    DoubleVector r1 = DoubleVector.broadcast(SPECIES, r[1]);
    DoubleVector r2 = DoubleVector.broadcast(SPECIES, r[2]);
    DoubleVector r3 = DoubleVector.broadcast(SPECIES, r[3]);
    DoubleVector s0 = DoubleVector.zero(SPECIES);
    DoubleVector s1 = s0;
    DoubleVector s2 = s0;
    DoubleVector s3 = s0;
    for (int j = 0; j < length; j += LANES) {
      DoubleVector v = DoubleVector.fromArray(SPECIES, x, j);
      s0 = DoubleVector.fromArray(SPECIES, a, at + j).fma(v, s0);
      s1 = DoubleVector.fromArray(SPECIES, a, at + gap + j).fma(v, s1);
      s2 = DoubleVector.fromArray(SPECIES, a, at + 2 * gap + j).fma(v, s2);
      s3 = DoubleVector.fromArray(SPECIES, a, at + 3 * gap + j).fma(v, s3);
      DoubleVector sum = DoubleVector.fromArray(SPECIES, out, j);
      sum = DoubleVector.fromArray(SPECIES, a, before + j).fma(r0, sum);
      sum = DoubleVector.fromArray(SPECIES, a, before + gap + j).fma(r1, sum);
      sum = DoubleVector.fromArray(SPECIES, a, before + 2 * gap + j).fma(r2, sum);
      sum = DoubleVector.fromArray(SPECIES, a, before + 3 * gap + j).fma(r3, sum);
      sum.intoArray(out, j);
    }
    s0.intoArray(lanes, 0);
    s1.intoArray(lanes, LANES);
    s2.intoArray(lanes, 2 * LANES);
    s3.intoArray(lanes, 3 * LANES);
  }

  static double total(double[] lanes, int first) {
    double even = lanes[first];
    double odd = lanes[first + 1];
    for (int k = 2; k < LANES; k += 2) {
      even += lanes[first + k];
      odd += lanes[first + k + 1];
    }
    return even + odd;
  }

  @Override
  public void multiply(
      double[] a, int columns, int from, int to, double[] x, double[] out, int at) {
    int rest = to - (to - from) % WideRows.STREAMS;
    WideRows.multiply(a, columns, from, rest, x, out, at);
    Kernel.super.multiply(a, columns, rest, to, x, out, at + rest - from);
  }

  @Override
  public void addRows(
      double[] a, int columns, int from, int to, double[] factors, int at, double[] out) {
    int rest = to - (to - from) % WideRows.STREAMS;
    WideRows.addRows(a, columns, from, rest, factors, at, out);
    Kernel.super.addRows(a, columns, rest, to, factors, at + rest - from, out);
  }

  @Override
  public double dot(double[] a, int aFrom, double[] b, int bFrom, int length) {
    int bound = length & -LANES;
    double sum = bound == 0 ? 0 : dotOfVectors(a, aFrom, b, bFrom, bound);
    for (int j = bound; j < length; j++) {
      sum = Math.fma(a[aFrom + j], b[bFrom + j], sum);
    }
    return sum;
  }

  private static double dotOfVectors(double[] a, int aFrom, double[] b, int bFrom, int bound) {
    DoubleVector sums = DoubleVector.zero(SPECIES);
    for (int j = 0; j < bound; j += LANES) {
      sums =
          DoubleVector.fromArray(SPECIES, a, aFrom + j)
              .fma(DoubleVector.fromArray(SPECIES, b, bFrom + j), sums);
    }
    double[] lanes = new double[LANES];
    sums.intoArray(lanes, 0);
    return total(lanes, 0);
  }

  @Override
  public void axpy(double factor, double[] x, int xFrom, double[] y, int yFrom, int length) {
    int bound = length & -LANES;
    if (bound > 0) {
      DoubleVector v = DoubleVector.broadcast(SPECIES, factor);
      for (int j = 0; j < bound; j += LANES) {
        DoubleVector.fromArray(SPECIES, x, xFrom + j)
            .fma(v, DoubleVector.fromArray(SPECIES, y, yFrom + j))
            .intoArray(y, yFrom + j);
      }
    }
    for (int j = bound; j < length; j++) {
      y[yFrom + j] = Math.fma(factor, x[xFrom + j], y[yFrom + j]);
    }
  }

  @Override
  public void centre(
      double[] a, int aFrom, double[] shift, double factor, double[] out, int outFrom) {
    if (shift.length < SHORTEST_ROW) {
      PLAIN.centre(a, aFrom, shift, factor, out, outFrom);
      return;
    }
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
    if (shift.length < SHORTEST_ROW) {
      PLAIN.moments(a, aFrom, shift, weight, sums, squares);
      return;
    }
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
      double[] left,
      double[] right,
      int depth,
      double sign,
      double[] c,
      int at,
      int stride,
      int columns,
      boolean upper) {
    for (int j = 0; j < columns; j += 2 * LANES) {
      for (int i = 0; i < (upper ? Math.min(columns, j + 2 * LANES) : STRIP); i += 4) {
        registerTile(left, i, right, j, depth, sign, c, at + i * stride + j, stride);
      }
    }
  }

  /** Four rows by two vectors: eight sums stay in registers, which hides the latency of an FMA. */
  private static void registerTile(
      double[] left,
      int i,
      double[] right,
      int j,
      int depth,
      double sign,
      double[] c,
      int at,
      int stride) {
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
    DoubleVector s = DoubleVector.broadcast(SPECIES, sign);
    c00.fma(s, DoubleVector.fromArray(SPECIES, c, at)).intoArray(c, at);
    c01.fma(s, DoubleVector.fromArray(SPECIES, c, at + LANES)).intoArray(c, at + LANES);
    c10.fma(s, DoubleVector.fromArray(SPECIES, c, at + stride)).intoArray(c, at + stride);
    c11.fma(s, DoubleVector.fromArray(SPECIES, c, at + stride + LANES))
        .intoArray(c, at + stride + LANES);
    c20.fma(s, DoubleVector.fromArray(SPECIES, c, at + 2 * stride)).intoArray(c, at + 2 * stride);
    c21.fma(s, DoubleVector.fromArray(SPECIES, c, at + 2 * stride + LANES))
        .intoArray(c, at + 2 * stride + LANES);
    c30.fma(s, DoubleVector.fromArray(SPECIES, c, at + 3 * stride)).intoArray(c, at + 3 * stride);
    c31.fma(s, DoubleVector.fromArray(SPECIES, c, at + 3 * stride + LANES))
        .intoArray(c, at + 3 * stride + LANES);
  }

  @Override
  public void sumRuns(double[] table, int[] starts, double[] factors, int count, double[] out) {
    int last = out.length - 4 * LANES;
    if (last >= 0) {
      // The last four vectors may overlap those before them.
      for (int lane = 0; lane < out.length; lane += 4 * LANES) {
        sumFourVectors(table, starts, factors, count, out, Math.min(lane, last));
      }
      return;
    }
    for (int lane = 0; lane < out.length; lane += LANES) {
      DoubleVector sum = DoubleVector.zero(SPECIES);
      for (int k = 0; k < count; k++) {
        sum = DoubleVector.fromArray(SPECIES, table, starts[k] + lane).mul(factors[k]).add(sum);
      }
      sum.intoArray(out, lane);
    }
  }

  /** With four sums, an addition need not wait for the one before. */
  private static void sumFourVectors(
      double[] table, int[] starts, double[] factors, int count, double[] out, int lane) {
    DoubleVector s0 = DoubleVector.zero(SPECIES);
    DoubleVector s1 = s0;
    DoubleVector s2 = s0;
    DoubleVector s3 = s0;
    for (int k = 0; k < count; k++) {
      int at = starts[k] + lane;
      DoubleVector factor = DoubleVector.broadcast(SPECIES, factors[k]);
      s0 = DoubleVector.fromArray(SPECIES, table, at).mul(factor).add(s0);
      s1 = DoubleVector.fromArray(SPECIES, table, at + LANES).mul(factor).add(s1);
      s2 = DoubleVector.fromArray(SPECIES, table, at + 2 * LANES).mul(factor).add(s2);
      s3 = DoubleVector.fromArray(SPECIES, table, at + 3 * LANES).mul(factor).add(s3);
    }
    s0.intoArray(out, lane);
    s1.intoArray(out, lane + LANES);
    s2.intoArray(out, lane + 2 * LANES);
    s3.intoArray(out, lane + 3 * LANES);
  }

  @Override
  public void addToRuns(
      double[] table, int offset, int[] starts, double[] factors, int count, double[] vector) {
    for (int lane = 0; lane < vector.length; lane += LANES) {
      DoubleVector added = DoubleVector.fromArray(SPECIES, vector, lane);
      for (int k = 0; k < count; k++) {
        added
            .mul(factors[k])
            .add(DoubleVector.fromArray(SPECIES, table, starts[k] + offset + lane))
            .intoArray(table, starts[k] + offset + lane);
      }
    }
  }
}
