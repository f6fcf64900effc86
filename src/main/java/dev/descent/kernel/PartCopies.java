package dev.descent.kernel;

import java.util.Arrays;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** The changes of a block's matrix for which sparse rows must be packed anew. */
final class PartCopies {
  private PartCopies() {}

  /** Returns some rows, in any order. */
  static Parts select(Parts parts, int[] chosen) {
    CategoricalPart[] categorical =
        Arrays.stream(parts.categorical)
            .map(part -> part.select(chosen))
            .toArray(CategoricalPart[]::new);
    if (parts.numeric instanceof DensePart dense) {
      return new Parts(parts.columns, dense.select(chosen), categorical);
    }
    Parts numeric = parts.numericOnly();
    return pack(chosen.length, numeric.columns, k -> numeric.row(chosen[k])).around(categorical);
  }

  /** See {@link Block#minus(double[])}. */
  static Parts minus(Parts parts, int rows, double[] shift) {
    CategoricalPart[] all = parts.categorical;
    IntPredicate isShifted = k -> isShifted(shift, all[k].first(), all[k].first() + all[k].width());
    CategoricalPart[] kept =
        IntStream.range(0, all.length)
            .filter(isShifted.negate())
            .mapToObj(k -> all[k])
            .toArray(CategoricalPart[]::new);
    if (!isShifted(shift, 0, parts.columns)) {
      return parts;
    }
    if (parts.numeric instanceof DensePart dense && kept.length == all.length) {
      return new Parts(parts.columns, dense.minus(shift), all);
    }
    Parts others = parts.without(isShifted.negate());
    double[] ofOthers = outside(kept, shift, others.columns);
    int[] shifted = IntStream.range(0, others.columns).filter(j -> ofOthers[j] != 0).toArray();
    return pack(rows, others.columns, row -> others.row(row).minus(ofOthers, shifted)).around(kept);
  }

  private static boolean isShifted(double[] shift, int from, int to) {
    return Arrays.stream(shift, from, to).anyMatch(value -> value != 0);
  }

  /** Returns a vector's entries in the columns that some parts leave. */
  private static double[] outside(CategoricalPart[] parts, double[] vector, int count) {
    double[] rest = new double[count];
    int from = 0;
    int at = 0;
    for (CategoricalPart part : parts) {
      System.arraycopy(vector, from, rest, at, part.first() - from);
      at += part.first() - from;
      from = part.first() + part.width();
    }
    System.arraycopy(vector, from, rest, at, count - at);
    return rest;
  }

  private static Parts pack(int rows, int columns, IntFunction<RowView> row) {
    return BlockBuilder.whole(
            rows,
            (builder, k) -> {
              builder.beginSparse(columns, row.apply(k));
              builder.end(0, 1, 0);
            })
        .parts;
  }
}
