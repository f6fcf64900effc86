package dev.descent.kernel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.descent.base.Vec;
import dev.descent.kernel.gram.Design;
import dev.descent.kernel.gram.Factor;
import dev.descent.kernel.gram.Factorizations;
import dev.descent.kernel.gram.Gram;
import dev.descent.kernel.gram.RowAccumulator;
import dev.descent.kernel.gram.Triangle;
import dev.descent.kernel.gram.Tsqr;
import dev.descent.testing.Algebra;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.apache.commons.math3.stat.StatUtils;
import org.junit.jupiter.api.Test;

class KernelTest {
  private static final List<Kernel> KERNELS = List.of(new PlainKernel(), new VectorKernel());

  /** Packs rows, each as dense or sparse by chance. */
  private static Block pack(double[][] a, double[] weights, Random random) {
    int[] row = {0};
    return BlockBuilder.pack(
            builder -> {
              if (row[0] == a.length) {
                return false;
              }
              double[] entries = a[row[0]];
              if (random.nextBoolean()) {
                int at = builder.beginDense(entries.length);
                System.arraycopy(entries, 0, builder.values(), at, entries.length);
              } else {
                builder.beginSparse(entries.length, entries.length);
                IntStream.range(0, entries.length).forEach(j -> builder.add(j, entries[j]));
              }
              builder.end(0, weights[row[0]++], 0);
              return true;
            })
        .next();
  }

  private static double[][] sparsified(Random random, int rows, int columns) {
    double density = new double[] {0.05, 0.5, 1}[random.nextInt(3)];
    double[][] a = Algebra.gaussian(random, rows, columns);
    Arrays.stream(a)
        .forEach(
            row ->
                Arrays.setAll(
                    row, j -> j == 0 ? 5 + row[j] : random.nextDouble() < density ? row[j] : 0));
    return a;
  }

  @Test
  void theVectorKernelIsTheNormalPath() {
    assertThat(Kernel.best()).isInstanceOf(VectorKernel.class);
    assertThat(Kernel.fallbackNotice()).isEmpty();
  }

  @Property(seed = "1")
  void bothKernelsGiveTheFusedProductOnAwkwardLengths(
      @ForAll long seed,
      @ForAll @IntRange(min = 1, max = 14) int rows,
      @ForAll @IntRange(min = 1, max = 70) int columns) {
    Random random = new Random(seed);
    double[][] a = sparsified(random, rows, columns);
    double[] x = Algebra.gaussian(random, columns);
    double[] b = Algebra.gaussian(random, rows);
    Block block = pack(a, Algebra.ones(rows), random);
    assertThat(block.toArray())
        .isEqualTo(Arrays.stream(a).flatMapToDouble(Arrays::stream).toArray());
    int cut = random.nextInt(rows);
    for (Kernel kernel : KERNELS) {
      double[] gradient = new double[columns];
      block.fused(kernel, 0, cut, x, (i, dot) -> dot - b[i], gradient);
      block
          .slice(cut, rows)
          .fused(kernel, 0, rows - cut, x, (i, dot) -> dot - b[cut + i], gradient);
      assertThat(gradient)
          .containsExactly(
              Algebra.times(Algebra.transpose(a), Algebra.residual(a, x, b)), within(1e-11));
    }
  }

  @Property(tries = 40, seed = "6")
  void bothKernelsGiveTheFusedProductOnWideRows(
      @ForAll long seed,
      @ForAll @IntRange(min = 1, max = 40) int rows,
      @ForAll @IntRange(min = -2, max = 17) int beyond) {
    bothKernelsGiveTheFusedProductOnAwkwardLengths(seed, rows, WideRows.NARROWEST + beyond);
  }

  /** Widths with plain short indices, a dictionary, and long indices; ones, values, or both. */
  @Property(tries = 60, seed = "7")
  void everyFormOfSparseBlockHoldsAndMultipliesTheSameRows(@ForAll long seed) {
    Random random = new Random(seed);
    int columns = new int[] {900, 40_000, 300_000}[random.nextInt(3)];
    int[] used = random.ints(random.nextBoolean() ? 30 : 5_000, 0, columns).toArray();
    double ones = new double[] {0, 0.7, 1}[random.nextInt(3)];
    List<TreeMap<Integer, Double>> rows = new ArrayList<>();
    for (int i = 0; i < 300; i++) {
      rows.add(new TreeMap<>());
      for (int k = random.nextInt(14); k > 0; k--) {
        rows.get(i)
            .put(
                used[random.nextInt(used.length)],
                random.nextDouble() < ones ? 1 : random.nextGaussian());
      }
    }
    Block block =
        BlockBuilder.whole(
            rows.size(),
            (builder, i) -> {
              builder.beginSparse(columns, rows.get(i).size());
              rows.get(i).forEach(builder::add);
              builder.end(0, 1, 0);
            });
    double[] x = Algebra.gaussian(random, columns);
    double[] expected = new double[columns];
    double[] means = new double[columns];
    double[] dots = block.times(Kernel.best(), x);
    for (int i = 0; i < rows.size(); i++) {
      RowView row = block.row(i);
      assertThat(
              IntStream.range(0, row.size()).mapToObj(k -> Map.entry(row.column(k), row.value(k))))
          .containsExactlyElementsOf(rows.get(i).entrySet());
      double dot =
          rows.get(i).entrySet().stream()
              .mapToDouble(entry -> entry.getValue() * x[entry.getKey()])
              .sum();
      assertThat(new double[] {dots[i], block.dot(Kernel.best(), i, x)})
          .containsExactly(new double[] {dot, dot}, within(1e-12));
      int index = i;
      rows.get(i).forEach((j, value) -> expected[j] += (dot + index) * value);
      rows.get(i).forEach((j, value) -> means[j] += value);
    }
    double[] gradient = new double[columns];
    block.fused(Kernel.best(), 0, rows.size(), x, (i, dot) -> dot + i, gradient);
    assertThat(Algebra.relativeError(gradient, expected)).isLessThan(1e-14);
    Moments moments = new Moments(Kernel.best(), columns);
    moments.add(block, Algebra.ones(rows.size()));
    double[] triples = moments.finish();
    assertThat(
            Algebra.relativeError(Vec.of(columns, j -> triples[3 * j] * triples[3 * j + 1]), means))
        .isLessThan(1e-13);
  }

  @Property(tries = 40, seed = "2")
  void choleskyAndQrBothInvertTheWeightedGramMatrix(
      @ForAll long seed,
      @ForAll @IntRange(min = 1, max = 150) int columns,
      @ForAll boolean intercept) {
    Random random = new Random(seed);
    double[][] a = sparsified(random, 3 * columns + 200, columns);
    IntStream.range(0, columns).forEach(j -> a[j][j] += 3);
    double[] weights = random.doubles(a.length, 0.5, 2).toArray();
    Block block = pack(a, weights, random);
    double[] shift = new double[columns];
    shift[0] = intercept ? 5 : 0;
    Design design = new Design(intercept, shift);
    double[][] full =
        Arrays.stream(a)
            .map(
                row ->
                    DoubleStream.concat(Arrays.stream(row), DoubleStream.of(1))
                        .limit(design.width())
                        .toArray())
            .toArray(double[][]::new);
    double[] x = Algebra.gaussian(random, design.width());
    double[] z = Algebra.times(full, x);
    Arrays.setAll(z, i -> z[i] * weights[i]);
    double[] product = Algebra.times(Algebra.transpose(full), z);
    for (Kernel kernel : KERNELS) {
      for (RowAccumulator folder :
          List.of(
              new Gram(kernel, design), new Tsqr(kernel, design, new Triangle(design.width())))) {
        IntStream.range(0, a.length).forEach(i -> folder.add(block, i, weights[i]));
        Triangle triangle = Triangle.unpack(design.width(), folder.finish().pack(), 0);
        Factor factor =
            folder instanceof Gram
                ? Factorizations.cholesky(kernel, triangle, new double[design.width()])
                : Factorizations.pivoted(kernel, triangle, Algebra.ones(design.width()), 1e-13, 30);
        assertThat(design.pointOut(factor.solve(design.gradientIn(product))))
            .containsExactly(x, within(1e-9));
      }
    }
  }

  @Property(tries = 60, seed = "3")
  void momentsLoseNothingToALargeMean(
      @ForAll long seed, @ForAll @IntRange(min = 1, max = 20) int columns) {
    Random random = new Random(seed);
    double[][] a = sparsified(random, 40, columns);
    Arrays.stream(a).forEach(row -> row[0] = Math.rint(row[0] * 8));
    double variance = StatUtils.populationVariance(Algebra.transpose(a)[0]);
    Arrays.stream(a).forEach(row -> row[0] += 1e12);
    for (Kernel kernel : KERNELS) {
      Moments moments = new Moments(kernel, columns);
      moments.add(pack(a, Algebra.ones(40), random), Algebra.ones(40));
      assertThat(moments.finish()[2] / 40).isCloseTo(variance, withinPercentage(1e-10));
    }
  }

  @Property(seed = "4")
  void aDoubleDoubleResidualIsTheExactOneRounded(@ForAll long seed) {
    Random random = new Random(seed);
    double[][] a = Algebra.gaussian(random, 1, 30);
    double[] x = Algebra.gaussian(random, 30);
    double[] b = Algebra.times(a, x);
    double[] pair = new double[2];
    DoubleDouble.dot(pack(a, Algebra.ones(1), random), 0, x, pair);
    DoubleDouble.add(pair, 0, -b[0], 0);
    assertThat(pair[0] + pair[1]).isCloseTo(Algebra.residual(a, x, b)[0], within(1e-28));
  }

  @Property(tries = 80, seed = "8")
  void manyVectorsGiveEachItsOwnFusedProduct(
      @ForAll long seed,
      @ForAll @IntRange(min = 1, max = 90) int columns,
      @ForAll @IntRange(min = 1, max = 19) int count) {
    Random random = new Random(seed);
    double[][] a = sparsified(random, 1 + random.nextInt(80), columns);
    double[][] vectors = Algebra.gaussian(random, count, columns);
    double[] b = Algebra.gaussian(random, a.length);
    Block block = pack(a, Algebra.ones(a.length), random);
    for (Kernel kernel : KERNELS) {
      ManyVectors many = new ManyVectors(kernel, vectors);
      many.add(block, (i, products) -> Arrays.setAll(products, k -> products[k] - b[i]));
      double[][] sums = many.finish();
      for (int k = 0; k < count; k++) {
        assertThat(sums[k])
            .containsExactly(
                Algebra.times(Algebra.transpose(a), Algebra.residual(a, vectors[k], b)),
                within(1e-10));
      }
    }
  }
}
