package dev.descent.input.features;

import dev.descent.base.Vec;
import dev.descent.formula.Basis;
import dev.descent.formula.Coding;
import dev.descent.formula.Variable;
import dev.descent.input.table.RowCounts;
import dev.descent.input.table.Table;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntUnaryOperator;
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
    surveyed = factors.stream().filter(own -> bases.largest() || own.column().isEmpty()).toList();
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
    return plain.with(new VariableCoder(table, plain, counts, factors, bases).features(), null);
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
    // The factors of one column share the order of its levels.
    List<Variable> spellings =
        variable.column().isEmpty()
            ? List.of(variable)
            : factors.stream().filter(other -> other.column().equals(variable.column())).toList();
    int base = bases.of(spellings, levels, () -> survey.heaviest(place));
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
