package dev.descent.input.table;

import java.util.Arrays;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;

/** What a model wants of each column that it reads. */
public final class Uses {
  /** One way in which a column is used. */
  public enum Use {
    /** Only a number makes sense, as for a weight or in arithmetic. */
    NUMBER,
    /** Its levels are needed, as in {@code factor(x)} or for an absorbed effect. */
    LEVELS,
    /** It only tells rows apart, as clusters or folds, so no list of its levels is needed. */
    GROUPS,
    /** It is the label of two classes or of proportions. */
    CLASSES,
    /** The user calls it a factor. */
    FACTOR,
    /** The user names it, as whatever it holds. It is used or refused. */
    NAMED,
    /** It is one of all the other columns, and is left out unless it can be a feature. */
    OPTIONAL
  }

  private final Map<Integer, Set<Use>> uses = new LinkedHashMap<>();

  public void add(int column, Use use) {
    uses.computeIfAbsent(column, any -> EnumSet.noneOf(Use.class)).add(use);
  }

  /** Returns whether a column has any of these uses. */
  public boolean has(int column, Use... any) {
    return Arrays.stream(any).anyMatch(uses.getOrDefault(column, Set.of())::contains);
  }

  /** Returns the columns, in the order in which they were first added. */
  IntStream columns() {
    return uses.keySet().stream().mapToInt(j -> j);
  }
}
