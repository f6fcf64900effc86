package dev.descent.input.features;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.formula.Coding;
import dev.descent.formula.Effect;
import dev.descent.formula.Variable;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.LongFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Codes the grouping factors of random effects. A factor made of several columns has only the
 * combinations that occur, and its values are their keys, as an absorbed {@link Effect} has them.
 */
final class Groupings {
  private Groupings() {}

  private static List<List<String>> levelsOf(Variable grouping, List<Feature> features) {
    return grouping.groupingColumns().stream()
        .map(name -> Feature.categoryOf(name, features).levels())
        .toList();
  }

  private static int[] sizes(List<List<String>> levels) {
    return levels.stream().mapToInt(List::size).toArray();
  }

  /** Returns the number of levels in each column, and refuses keys that a double cannot hold. */
  static int[] sizes(Variable grouping, List<Feature> features) {
    int[] sizes = sizes(levelsOf(grouping, features));
    requireFewCombinations(grouping.name(), sizes, 0x1p53);
    return sizes;
  }

  /** Refuses columns whose numbers of levels multiply to more than a limit. */
  static void requireFewCombinations(String name, int[] sizes, double limit) {
    if (Arrays.stream(sizes).asDoubleStream().reduce(1, (a, b) -> a * b) > limit) {
      throw invalid(
          "The columns of %s have too many combinations of levels to number. Make one column of"
              + " them with --sql.",
          name);
    }
  }

  /** Returns the name of each key, given the levels of each column. */
  static LongFunction<String> names(List<List<String>> levels, String separator) {
    int[] sizes = sizes(levels);
    return key -> {
      int[] digits = Effect.digits(key, sizes);
      return IntStream.range(0, sizes.length)
          .mapToObj(k -> levels.get(k).get(digits[k]))
          .collect(Collectors.joining(separator));
    };
  }

  /** Returns the factor with these ascending keys. A factor of a single column has none. */
  static Coding.Factor of(Variable grouping, List<Feature> features, double[] keys) {
    List<List<String>> levels = levelsOf(grouping, features);
    return new Coding.Factor(
        grouping,
        levels.size() == 1
            ? levels.get(0)
            : Arrays.stream(keys)
                .mapToLong(key -> (long) key)
                .mapToObj(names(levels, ":"))
                .toList(),
        keys);
  }

  /** Returns the same combinations' keys once the columns' levels have another order. */
  static double[] renumbered(
      Variable grouping, double[] keys, List<Feature> before, List<Feature> after) {
    List<List<String>> old = levelsOf(grouping, before);
    int[] sizes = sizes(old);
    List<Map<String, Integer>> places =
        levelsOf(grouping, after).stream()
            .map(
                levels ->
                    IntStream.range(0, levels.size())
                        .boxed()
                        .collect(Collectors.toMap(levels::get, k -> k)))
            .toList();
    return Arrays.stream(keys)
        .map(
            key -> {
              int[] digits = Effect.digits((long) key, sizes);
              double moved = 0;
              for (int k = 0; k < sizes.length; k++) {
                moved = moved * sizes[k] + places.get(k).get(old.get(k).get(digits[k]));
              }
              return moved;
            })
        .sorted()
        .toArray();
  }

  /**
   * Computes each row's key from its columns' levels. It is negative if a level is new, and NaN if
   * one is missing.
   */
  static TileAlgebra.Values keys(List<TileAlgebra.Values> columns, int[] sizes, int capacity) {
    double[] keys = new double[capacity];
    return (first, count) -> {
      Arrays.fill(keys, 0);
      for (int k = 0; k < sizes.length; k++) {
        double[] levels = columns.get(k).of(first, count);
        for (int i = 0; i < count; i++) {
          keys[i] = Math.min(keys[i], levels[i]) < 0 ? -1 : keys[i] * sizes[k] + levels[i];
        }
      }
      return keys;
    };
  }
}
