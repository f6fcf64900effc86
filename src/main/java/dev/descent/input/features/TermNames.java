package dev.descent.input.features;

import dev.descent.base.ColumnNames;
import dev.descent.formula.Term;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.IntFunction;

/** The names of a model matrix's columns, which are made only when they are asked for. */
final class TermNames implements ColumnNames {
  private final List<Term> terms = new ArrayList<>();
  private final NavigableMap<Integer, IntFunction<String>> namesByFirst = new TreeMap<>();

  TermNames(List<dev.descent.formula.Term> coded) {
    int columns = 0;
    for (dev.descent.formula.Term term : coded) {
      terms.add(new Term(term.name(), columns, term.width(), term.hasFactor(), term.levels()));
      namesByFirst.put(columns, term::columnName);
      columns += term.width();
    }
  }

  @Override
  public String apply(int column) {
    Map.Entry<Integer, IntFunction<String>> term = namesByFirst.floorEntry(column);
    return term.getValue().apply(column - term.getKey());
  }

  @Override
  public List<Term> terms() {
    return terms;
  }
}
