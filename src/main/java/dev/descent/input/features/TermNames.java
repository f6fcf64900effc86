package dev.descent.input.features;

import dev.descent.base.ColumnNames;
import dev.descent.formula.Term;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * The names of a model matrix's columns, which are made only when they are asked for. Its terms
 * leave out the random effects, which are reported apart.
 */
final class TermNames implements ColumnNames {
  private final List<TermSpan> terms = new ArrayList<>();
  private final NavigableMap<Integer, Term> byFirst = new TreeMap<>();

  TermNames(List<Term> coded) {
    int columns = 0;
    for (Term term : coded) {
      if (!term.isRandom()) {
        terms.add(
            new TermSpan(term.name(), columns, term.width(), term.hasFactor(), term.levels()));
      }
      byFirst.put(columns, term);
      columns += term.width();
    }
  }

  @Override
  public String apply(int column) {
    Map.Entry<Integer, Term> term = byFirst.floorEntry(column);
    return term.getValue().columnName(column - term.getKey());
  }

  @Override
  public boolean isOfBaseLevel(int column) {
    Map.Entry<Integer, Term> term = byFirst.floorEntry(column);
    return term.getValue().isOfBaseLevel(column - term.getKey());
  }

  @Override
  public List<TermSpan> terms() {
    return terms;
  }
}
