package dev.descent.input.features;

import dev.descent.base.Vec;
import dev.descent.formula.Basis;
import dev.descent.formula.Coding;
import dev.descent.formula.Term;
import dev.descent.formula.Variable;
import dev.descent.input.table.RowCounts;
import dev.descent.input.table.Table;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Finds the levels, base levels and knots of some variables. It reads the rows again only if it
 * must.
 */
final class VariableCoder {
  private final Encoding inputs;
  private final BaseLevels bases;
  private final Map<String, Feature> categories = new HashMap<>();
  private final List<Variable> factors;
  private final List<Variable> surveyed;
  private final List<Variable> smooth;
  private final VariableSurvey survey;

  /** The coding of each variable. */
  final List<Coding> codings;

  /**
   * Codes variables.
   *
   * @param inputs has a feature for each column that they read, with its levels sorted
   */
  VariableCoder(
      Table table, Encoding inputs, RowCounts counts, List<Variable> variables, BaseLevels bases) {
    this.inputs = inputs;
    this.bases = bases;
    inputs.features().stream()
        .filter(Feature::isCategory)
        .forEach(own -> categories.put(own.column(), own));
    factors = variables.stream().filter(this::isFactor).toList();
    bases.requireAmong(factors);
    surveyed =
        factors.stream()
            .filter(own -> bases.others() == BaseLevels.Rule.LARGEST || own.column().isEmpty())
            .toList();
    smooth = variables.stream().filter(own -> own.kind() == Variable.Kind.BASIS).toList();
    survey =
        surveyed.isEmpty() && smooth.isEmpty()
            ? null
            : VariableSurvey.of(table, inputs, counts, surveyed, smooth);
    codings = variables.stream().map(this::code).toList();
  }

  /** Returns an encoding without a formula, with the base levels that the user has chosen. */
  static Encoding rebased(Table table, Encoding plain, RowCounts counts, BaseLevels bases) {
    List<Variable> factors =
        plain.features().stream()
            .filter(Feature::isCategory)
            .map(own -> Variable.ofColumn(own.column()))
            .toList();
    List<Feature> features = new ArrayList<>();
    List<String> withoutBase = new ArrayList<>();
    for (Feature feature : new VariableCoder(table, plain, counts, factors, bases).features()) {
      String name = feature.column();
      boolean everyLevel =
          feature.isCategory()
              && !bases.isChosenFor(List.of(Variable.ofColumn(name)))
              && !bases.spares(name, name);
      features.add(everyLevel ? feature.withEveryLevel() : feature);
      if (everyLevel) {
        withoutBase.add(name);
      }
    }
    return plain.with(features, null).withoutBaseFor(withoutBase);
  }

  /**
   * Codes a formula's terms. A factor whose base level the user has chosen follows R's rule. Any
   * other has every level in a penalised term, and follows R's rule among the unpenalised terms.
   */
  List<Term> terms(List<BitSet> terms, boolean intercept) {
    List<Term> usual = Term.code(terms, codings, intercept);
    List<BitSet> spared =
        IntStream.range(0, terms.size())
            .filter(t -> isSpared(usual.get(t)))
            .mapToObj(terms::get)
            .toList();
    List<Term> amongSpared = Term.code(spared, codings, intercept);
    List<Term> coded = new ArrayList<>();
    for (int t = 0; t < terms.size(); t++) {
      int place = spared.indexOf(terms.get(t));
      Term ifNotChosen = place < 0 ? usual.get(t).withEveryLevel() : amongSpared.get(place);
      List<Term.Part> parts = new ArrayList<>(usual.get(t).parts());
      for (int p = 0; p < parts.size(); p++) {
        if (!hasChosenBase(parts.get(p).coding().variable())) {
          parts.set(p, ifNotChosen.parts().get(p));
        }
      }
      coded.add(new Term(List.copyOf(parts)));
    }
    return coded;
  }

  /** Returns the factors, as {@link Variable#factorName}, whose every term has all their levels. */
  List<String> withoutBase(List<Term> terms) {
    Set<String> spared =
        terms.stream()
            .filter(this::isSpared)
            .flatMap(term -> term.parts().stream())
            .map(part -> part.coding().variable().factorName())
            .collect(Collectors.toSet());
    return factors.stream()
        .filter(factor -> !hasChosenBase(factor))
        .map(Variable::factorName)
        .filter(name -> !spared.contains(name))
        .distinct()
        .toList();
  }

  private boolean isSpared(Term term) {
    Term full = term.withEveryLevel();
    return bases.spares(full.columnName(0), full.columnName(full.width() - 1));
  }

  private boolean hasChosenBase(Variable factor) {
    return bases.isChosenFor(spellings(factor));
  }

  /** The factors of one column share the order of its levels. */
  private List<Variable> spellings(Variable factor) {
    return factor.column().isEmpty()
        ? List.of(factor)
        : factors.stream().filter(other -> other.column().equals(factor.column())).toList();
  }

  /**
   * A bare column is a number if it is read as one, even if {@code factor()} has its levels read
   * too.
   */
  private boolean isFactor(Variable variable) {
    return variable.kind() == Variable.Kind.FACTOR
        || (variable.kind() == Variable.Kind.COLUMN
            && !inputs.features().contains(Feature.number(variable.name())));
  }

  private Coding code(Variable variable) {
    if (variable.kind() == Variable.Kind.BASIS) {
      Basis.Values values = survey.argument(smooth.indexOf(variable));
      double[] sorted = values.sample();
      int tail = sorted.length / 200;
      return new Coding.Smooth(
          variable, variable.basis().apply(values), sorted[tail], sorted[sorted.length - 1 - tail]);
    }
    if (!isFactor(variable)) {
      return new Coding.Numeric(variable);
    }
    int place = surveyed.indexOf(variable);
    double[] values = variable.column().isPresent() ? new double[0] : survey.values(place);
    List<String> levels =
        variable
            .column()
            .map(name -> categories.get(name).levels())
            .orElseGet(() -> variable.levels(values));
    int base = bases.of(spellings(variable), levels, () -> survey.heaviest(place));
    IntUnaryOperator sortedPlace = k -> k == 0 ? base : k <= base ? k - 1 : k;
    return new Coding.Factor(
        variable,
        base == 0
            ? levels
            : IntStream.range(0, levels.size()).map(sortedPlace).mapToObj(levels::get).toList(),
        Vec.of(values.length, k -> values[sortedPlace.applyAsInt(k)]));
  }

  /** Returns the features, with each category's levels in the order of its factor's. */
  List<Feature> features() {
    Map<String, List<String>> ordered = new HashMap<>();
    for (Coding coding : codings) {
      if (coding instanceof Coding.Factor factor && factor.isOfColumn()) {
        ordered.put(factor.variable().column().orElseThrow(), factor.levels());
      }
    }
    return inputs.features().stream()
        .map(
            own ->
                own.isCategory()
                    ? own.withLevels(ordered.getOrDefault(own.column(), own.levels()))
                    : own)
        .toList();
  }
}
