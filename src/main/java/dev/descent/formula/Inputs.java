package dev.descent.formula;

import dev.descent.expression.Operation;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Records which columns some arithmetic reads, and as what. Its values are those of constants, and
 * else NaN.
 */
public final class Inputs implements Algebra<Double> {
  public final Set<String> numbers = new LinkedHashSet<>();
  public final Set<String> categories = new LinkedHashSet<>();

  /** The columns that are read as whatever they hold. */
  public final Set<String> either = new LinkedHashSet<>();

  /** The pairs of columns that are compared for equality. */
  public final Set<List<String>> pairs = new LinkedHashSet<>();

  /** The levels, and the dates or times, that stand in quotes beside each column. */
  public final Map<String, Set<String>> levels = new LinkedHashMap<>();

  public final Map<String, Set<String>> times = new LinkedHashMap<>();

  public List<String> columns() {
    return Stream.of(numbers, categories, either).flatMap(Set::stream).distinct().toList();
  }

  @Override
  public Double constant(double value) {
    return value;
  }

  @Override
  public Double number(String column) {
    numbers.add(column);
    return Double.NaN;
  }

  @Override
  public Double time(String column, String text) {
    times.computeIfAbsent(column, any -> new LinkedHashSet<>()).add(text);
    return Double.NaN;
  }

  @Override
  public Double isAmong(String column, List<String> texts) {
    categories.add(column);
    levels.computeIfAbsent(column, any -> new LinkedHashSet<>()).addAll(texts);
    return Double.NaN;
  }

  @Override
  public Double areEqual(String column, String other) {
    pairs.add(List.of(column, other));
    either.addAll(List.of(column, other));
    return Double.NaN;
  }

  @Override
  public Double isMissing(String column) {
    either.add(column);
    return Double.NaN;
  }

  @Override
  public Double apply(Operation operation, Double first, Double second) {
    return operation.apply(first, second);
  }

  @Override
  public Double apply(NonsmoothOperation operation, Double first, Double second) {
    return operation.apply(first, second);
  }

  @Override
  public Double isOneOf(Double value, double[] ascending) {
    return Arrays.binarySearch(ascending, value + 0.0) >= 0 ? 1.0 : 0.0;
  }

  @Override
  public Double choose(Double condition, Double ifTrue, Double ifFalse) {
    return condition.isNaN() ? condition : condition != 0 ? ifTrue : ifFalse;
  }

  @Override
  public Double band(Double value, Bands bands) {
    return bands.indexOf(value);
  }
}
