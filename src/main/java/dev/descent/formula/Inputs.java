package dev.descent.formula;

import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** Records which columns some arithmetic reads, and as what. */
public final class Inputs extends RowAlgebra {
  public final Set<String> numbers = new LinkedHashSet<>();
  public final Set<String> categories = new LinkedHashSet<>();

  /** The levels that are named in quotes, for each column. */
  public final Map<String, Set<String>> levels = new LinkedHashMap<>();

  public List<String> columns() {
    return Stream.concat(numbers.stream(), categories.stream()).distinct().toList();
  }

  @Override
  protected int cell(String column, boolean asLevel) {
    (asLevel ? categories : numbers).add(column);
    return 0;
  }

  @Override
  protected int level(String column, String text) {
    levels.computeIfAbsent(column, any -> new LinkedHashSet<>()).add(text);
    return -1;
  }
}
