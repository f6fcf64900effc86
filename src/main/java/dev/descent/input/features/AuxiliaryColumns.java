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
 * The names of the weight, offset, exposure, cluster and fold columns; empty if absent. Two columns
 * of clusters have a comma between them.
 */
public record AuxiliaryColumns(
    String weight, String offset, String exposure, String cluster, String folds)
    implements Serializable {
  public static final AuxiliaryColumns NONE = of("", "");

  /** The columns' indices, or -1. The groups are the clusters or the folds, as no fit has both. */
  public record Places(int weight, int offset, int exposure, int[] groups) implements Serializable {
    /** Returns the indices of the weight, the offset and the exposure, where present. */
    public int[] numeric() {
      return IntStream.of(weight, offset, exposure).filter(j -> j >= 0).toArray();
    }

    public boolean isNumeric(int column) {
      return column == weight || column == offset || column == exposure;
    }

    /** Returns the distinct columns in use: the features, these, and the label unless it is -1. */
    int[] inUse(int[] features, int label) {
      return Stream.of(features, numeric(), groups, new int[] {label})
          .flatMapToInt(Arrays::stream)
          .filter(j -> j >= 0)
          .distinct()
          .toArray();
    }
  }

  public static AuxiliaryColumns of(String weight, String offset) {
    return new AuxiliaryColumns(weight, offset, "", "", "");
  }

  public List<String> names() {
    return Stream.concat(Stream.of(weight, offset, exposure, cluster, folds), clusters().stream())
        .distinct()
        .filter(name -> !name.isEmpty())
        .toList();
  }

  public Places in(Table table) {
    ToIntFunction<String> find = name -> name.isEmpty() ? -1 : table.find(name);
    return new Places(
        find.applyAsInt(weight),
        find.applyAsInt(offset),
        find.applyAsInt(exposure),
        (folds.isEmpty() ? clustersIn(table) : Stream.of(folds))
            .mapToInt(find)
            .distinct()
            .toArray());
  }

  private List<String> clusters() {
    return Stream.of(cluster.split(",", -1))
        .map(String::strip)
        .filter(name -> !name.isEmpty())
        .toList();
  }

  /** Splits the cluster names at their comma, unless a column has the whole text as its name. */
  private Stream<String> clustersIn(Table table) {
    if (!cluster.isEmpty()
        && table.columns.stream().anyMatch(column -> column.name().equalsIgnoreCase(cluster))) {
      return Stream.of(cluster);
    }
    if (clusters().size() > 2) {
      throw new UsageException("--cluster takes one or two columns.");
    }
    return clusters().stream();
  }

  /** Returns the names as a table spells them. */
  AuxiliaryColumns spelledAs(Table table) {
    UnaryOperator<String> spell =
        name -> name.isEmpty() ? "" : table.columns.get(table.find(name)).name();
    return new AuxiliaryColumns(
        spell.apply(weight),
        spell.apply(offset),
        spell.apply(exposure),
        clustersIn(table).map(spell).collect(Collectors.joining(",")),
        spell.apply(folds));
  }
}
