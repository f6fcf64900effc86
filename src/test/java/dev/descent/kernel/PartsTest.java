package dev.descent.kernel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.descent.base.Vec;
import dev.descent.kernel.gram.Design;
import dev.descent.kernel.gram.Gram;
import dev.descent.kernel.gram.Triangle;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

/** Blocks with categorical parts, against the same rows as lists of entries. */
class PartsTest {
  private static final List<Kernel> KERNELS = List.of(new PlainKernel(), new VectorKernel());

  private static void assertProducts(Block block, MixedRows rows, Random random) {
    assertThat(MixedRows.entriesOf(block)).isEqualTo(rows.entries());
    assertThat(block.columns()).isEqualTo(rows.columns());
    double[] x = Vec.of(rows.columns(), j -> random.nextGaussian());
    double[] dots = rows.times(x);
    int from = random.nextInt(block.rows());
    double[] v = Vec.of(block.rows(), i -> i < from ? 0 : dots[i] + i % 3);
    double[] expected = rows.transposeTimes(v);
    for (Kernel kernel : KERNELS) {
      assertClose(block.times(kernel, x), dots);
      assertThat(block.dot(kernel, from, x)).isCloseTo(dots[from], within(1e-10));
      double[] transposed = new double[x.length];
      block.addTransposed(kernel, v, transposed);
      assertClose(transposed, expected);
      double[] fused = new double[x.length];
      block.fused(kernel, from, block.rows(), x, (i, dot) -> dot + i % 3, fused);
      assertClose(fused, expected);
      ManyVectors many = new ManyVectors(kernel, new double[][] {x, new double[x.length]});
      many.add(block, (i, products) -> Arrays.fill(products, i < from ? 0 : products[0] + i % 3));
      assertClose(many.finish()[1], expected);
    }
  }

  private static void assertClose(double[] actual, double[] expected) {
    assertThat(Vec.largest(Vec.minus(actual, expected)))
        .isLessThanOrEqualTo(1e-12 * (1 + Vec.largest(expected)));
  }

  @Property(tries = 60, seed = "1")
  void productsAreThoseOfTheEntries(@ForAll long seed) {
    Random random = new Random(seed);
    MixedRows rows = MixedRows.draw(random, 70_000);
    assertProducts(rows.pack(), rows, random);
  }

  @Property(tries = 40, seed = "2")
  void theHashAndTheMomentsDoNotDependOnTheParts(@ForAll long seed) {
    MixedRows rows = MixedRows.draw(new Random(seed), 70_000);
    Block block = rows.pack();
    Block flat = new MixedRows(rows.columns(), List.of(), rows.entries()).pack();
    assertThat(Digest.of(block)).isEqualTo(Digest.of(flat));
    assertThat(Digest.ofRow(block, 0)).isEqualTo(Digest.ofRow(flat, 0));
    double[] weights = Vec.of(block.rows(), i -> i % 4 + (i == 0 ? 1 : 0));
    double[] expected = new double[rows.columns()];
    IntStream.range(0, block.rows())
        .forEach(i -> rows.entries().get(i).forEach((j, a) -> expected[j] += weights[i] * a * a));
    Moments moments = new Moments(Kernel.best(), rows.columns());
    moments.add(block, weights);
    double[] triples = moments.finish();
    assertClose(
        Vec.of(rows.columns(), j -> triples[3 * j] * triples[3 * j + 1]),
        rows.transposeTimes(weights));
    assertClose(
        Vec.of(
            rows.columns(),
            j -> triples[3 * j + 2] + triples[3 * j] * Math.pow(triples[3 * j + 1], 2)),
        expected);
    double[] squares = new double[rows.columns()];
    Moments.addSquares(Kernel.best(), block, weights, squares);
    assertClose(squares, expected);
  }

  @Property(tries = 40, seed = "3")
  void chosenRowsAndColumnsKeepTheirEntries(@ForAll long seed) {
    Random random = new Random(seed);
    MixedRows rows = MixedRows.draw(random, 70_000);
    Block block = rows.pack();
    int part = random.nextInt(rows.categorical().size());
    CategoricalColumns run = rows.categorical().get(part);
    Block others = block.withoutCategorical(k -> k == part);
    assertProducts(
        others,
        rows.moved(
            rows.columns() - run.count(),
            j -> j < run.first() ? j : j < run.end() ? -1 : j - run.count()),
        random);
    assertProducts(
        block.onlyCategorical(k -> k == part),
        rows.moved(run.count(), j -> j < run.end() ? j - run.first() : -1),
        random);

    CategoricalPart stored = block.categorical().get(part);
    int[] codes = new int[block.rows()];
    stored.copyCodes(0, codes.length, codes);
    assertProducts(
        others.appendCategorical(
            run.count(), codes, run.valued() ? Vec.of(codes.length, stored::value) : null),
        rows.moved(
            rows.columns(),
            j ->
                j < run.first()
                    ? j
                    : j < run.end() ? j + rows.columns() - run.end() : j - run.count()),
        random);

    int[] chosen = random.ints(7, 0, block.rows()).toArray();
    Block some = block.reordered(chosen);
    assertThat(some.categorical().stream().map(CategoricalPart::columns))
        .isEqualTo(rows.categorical());
    assertProducts(
        some,
        new MixedRows(
            rows.columns(),
            List.of(),
            Arrays.stream(chosen).mapToObj(rows.entries()::get).toList()),
        random);
  }

  @Property(tries = 60, seed = "4")
  void aShiftIsSubtractedFromAnyPart(@ForAll long seed) {
    Random random = new Random(seed);
    MixedRows rows = MixedRows.draw(random, 30);
    double[] shift = new double[rows.columns()];
    shift[random.nextInt(shift.length)] = 3;
    assertProducts(rows.pack().minus(shift), rows.minus(shift), random);
  }

  @Test
  void aCodeTakesOneTwoOrFourBytes() {
    Block bare = Block.column(new double[10]).withEntries(0, new double[0]);
    int[] codes = new int[10];
    assertThat(
            IntStream.of(255, 256, 65_535, 65_536)
                .mapToLong(
                    width -> {
                      codes[3] = width - 1;
                      CategoricalPart part =
                          bare.appendCategorical(width, codes, null).categorical().get(0);
                      assertThat(part.code(3)).isEqualTo(width - 1);
                      return part.bytes();
                    }))
        .containsExactly(10L, 20L, 20L, 40L);
    assertThatThrownBy(() -> bare.appendCategorical(5, codes, null))
        .hasMessageContaining("outside its 5 columns");
  }

  @Property(tries = 60, seed = "5")
  void theGramMatrixIsThatOfTheShiftedEntries(@ForAll long seed, @ForAll boolean intercept) {
    Random random = new Random(seed);
    MixedRows rows = MixedRows.draw(random, 25);
    double[] shift = Vec.of(rows.columns(), j -> intercept && random.nextInt(25) == 0 ? 0.75 : 0);
    Design design = new Design(intercept, shift);
    double[] weights = Vec.of(rows.entries().size(), i -> i % 4 / 2.0);
    Triangle expected = new Triangle(design.width());
    List<TreeMap<Integer, Double>> shifted = rows.minus(shift).entries();
    for (int i = 0; i < weights.length; i++) {
      TreeMap<Integer, Double> row = shifted.get(i);
      double weight = weights[i];
      if (intercept) {
        row.put(-1, 1.0);
      }
      row.forEach(
          (j, a) ->
              row.tailMap(j)
                  .forEach(
                      (k, b) ->
                          expected.add(j + design.first(), k + design.first(), weight * a * b)));
    }
    Block block = rows.pack();
    for (Kernel kernel : KERNELS) {
      Gram gram = new Gram(kernel, design);
      gram.add(block, weights);
      assertClose(gram.finish().pack(), expected.pack());
    }
  }
}
