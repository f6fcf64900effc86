package dev.descent.formula;

import dev.descent.expression.Syntax;
import java.io.Serializable;
import java.util.List;
import java.util.stream.Stream;

/**
 * An absorbed fixed effect, which has a level for each value of a column or each combination of
 * several.
 *
 * @param keys in a fitted model, the keys of its levels in ascending order. A key is a mixed-radix
 *     number whose digits are the columns' level indices, most significant first
 * @param base the index in {@code keys} of the level that stands in for a new one: the first whose
 *     effect is finite
 */
public record Effect(List<String> columns, long[] keys, int base) implements Serializable {
  /** Creates an effect whose first level is its base. */
  public Effect(List<String> columns, long[] keys) {
    this(columns, keys, 0);
  }

  /** Returns the index of the level that stands in for a new one, in any of its columns. */
  public int levelForNew() {
    return columns.size() == 1 && keys.length > 0 ? (int) keys[base] : 0;
  }

  /** Parses the part of a formula after its bar. */
  static List<Effect> listOf(Syntax sum) {
    Stream<Syntax> parts =
        sum instanceof Syntax.Chain chain && chain.operators().stream().allMatch("+"::equals)
            ? chain.operands().stream()
            : Stream.of(sum);
    return parts
        .map(part -> columns(part).distinct().toList())
        .distinct()
        .map(columns -> new Effect(columns, new long[0]))
        .toList();
  }

  private static Stream<String> columns(Syntax part) {
    if (part instanceof Syntax.Chain chain && chain.operators().equals(List.of("^"))) {
      return chain.operands().stream().flatMap(Effect::columns);
    }
    return Stream.of(
        new Variable(part)
            .column()
            .orElseThrow(
                () ->
                    new Syntax.Fault(
                        part,
                        "an absorbed effect is a column, or several as in firm^year, and effects"
                            + " are joined by +")));
  }

  public String name() {
    return String.join("^", columns);
  }

  /** Returns the index of each column's level in a key, given the columns' numbers of levels. */
  public static int[] digits(long key, int[] sizes) {
    int[] digits = new int[sizes.length];
    long rest = key;
    for (int k = sizes.length - 1; k >= 0; k--) {
      digits[k] = (int) (rest % sizes[k]);
      rest /= sizes[k];
    }
    return digits;
  }
}
