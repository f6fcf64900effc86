package dev.descent.input.features;

import dev.descent.base.UsageException;
import dev.descent.input.table.Table;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToIntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The names of the weight, offset, exposure, cluster and fold columns; empty if absent. Two ways of
 * clustering have a comma between them, and the columns of one way a {@code ^}.
 */
public record AuxiliaryColumns(
    String weight, String offset, String exposure, String cluster, String folds)
    implements Serializable {
  public static final AuxiliaryColumns NONE = of("", "");

  /**
   * The columns' indices, or -1.
   *
   * @param groups the columns of each way of clustering, or that of the folds, as no fit has both
   */
  public record Places(int weight, int offset, int exposure, int[][] groups)
      implements Serializable {
    /** Returns the indices of the weight, the offset and the exposure, where present. */
    public IntStream numeric() {
      return IntStream.of(weight, offset, exposure).filter(j -> j >= 0);
    }

    public IntStream grouping() {
      return Arrays.stream(groups).flatMapToInt(Arrays::stream);
    }

    public IntStream all() {
      return IntStream.concat(numeric(), grouping());
    }
  }

  public static AuxiliaryColumns of(String weight, String offset) {
    return new AuxiliaryColumns(weight, offset, "", "", "");
  }

  /** Returns all names, with each that the text of the clusters might hold. */
  public List<String> names() {
    return Stream.concat(
            Stream.of(weight, offset, exposure, cluster, folds), split(cluster, "[,^]").stream())
        .distinct()
        .filter(name -> !name.isEmpty())
        .toList();
  }

  public Places in(Table table) {
    ToIntFunction<String> find = name -> name.isEmpty() ? -1 : table.find(name);
    List<List<String>> ways = folds.isEmpty() ? clustersIn(table) : List.of(List.of(folds));
    return new Places(
        find.applyAsInt(weight),
        find.applyAsInt(offset),
        find.applyAsInt(exposure),
        ways.stream()
            .map(way -> way.stream().map(table::find).distinct().toList())
            .distinct()
            .map(way -> way.stream().mapToInt(j -> j).toArray())
            .toArray(int[][]::new));
  }

  private static List<String> split(String text, String separator) {
    return Stream.of(text.split(separator, -1))
        .map(String::strip)
        .filter(name -> !name.isEmpty())
        .toList();
  }

  /** Splits a text at a separator, unless a column has the whole text as its name. */
  private static List<String> split(String text, String separator, Table table) {
    boolean isName =
        !text.isEmpty()
            && table.columns.stream().anyMatch(column -> column.name().equalsIgnoreCase(text));
    return isName ? List.of(text) : split(text, separator);
  }

  private List<List<String>> clustersIn(Table table) {
    List<String> ways = split(cluster, ",", table);
    if (ways.size() > 2) {
      throw new UsageException("--cluster takes one or two columns.");
    }
    return ways.stream().map(way -> split(way, "\\^", table)).toList();
  }

  /** Returns the names as a table spells them. */
  AuxiliaryColumns spelledAs(Table table) {
    UnaryOperator<String> spell =
        name -> name.isEmpty() ? "" : table.columns.get(table.find(name)).name();
    return new AuxiliaryColumns(
        spell.apply(weight),
        spell.apply(offset),
        spell.apply(exposure),
        clustersIn(table).stream()
            .map(way -> way.stream().map(spell).collect(Collectors.joining("^")))
            .collect(Collectors.joining(",")),
        spell.apply(folds));
  }
}
