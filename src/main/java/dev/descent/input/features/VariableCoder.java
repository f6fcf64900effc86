package dev.descent.input.features;

import dev.descent.base.Vec;
import dev.descent.formula.Basis;
import dev.descent.formula.Coding;
import dev.descent.formula.Effect;
import dev.descent.formula.ModelMatrix;
import dev.descent.formula.Term;
import dev.descent.formula.Variable;
import dev.descent.input.batch.ColumnRule;
import dev.descent.input.table.RowCounts;
import dev.descent.input.table.Table;
import dev.descent.input.text.LevelRule;
import dev.descent.rows.Machine;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.IntUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Finds the base levels and knots of a model's variables, and codes its terms. It reads the rows
 * again only if it must.
 */
final class VariableCoder {
  private final Table table;
  private final Encoding read;
  private final BaseLevels bases;
  private final List<Variable> factors;
  private final VariableSurvey survey;
  private final List<Coding> codings;
  private final List<Feature> features;

  /**
   * Codes each variable, after a survey of the rows if one needs it.
   *
   * @param read has the factors of columns with their levels in order, and takes all else for
   *     numbers
   */
  VariableCoder(Table table, Encoding read, RowCounts counts, BaseLevels bases) {
    this.table = table;
    this.read = read;
    this.bases = bases;
    List<Coding> given = read.matrix().codings();
    factors =
        given.stream()
            .filter(VariableCoder::isFactor)
            .map(Coding::variable)
            .filter(variable -> !variable.isGrouping())
            .toList();
    bases.requireAmong(factors);
    int[] weighed =
        IntStream.range(0, given.size())
            .filter(
                k ->
                    isFactor(given.get(k))
                        && ((bases.others() == BaseLevels.Rule.LARGEST
                                && !given.get(k).variable().isGrouping())
                            || given.get(k) instanceof Coding.Numeric))
            .toArray();
    int[] sampled =
        IntStream.range(0, given.size())
            .filter(k -> given.get(k).variable().kind() == Variable.Kind.BASIS)
            .toArray();
    survey =
        weighed.length + sampled.length == 0
            ? null
            : VariableSurvey.of(table, read, counts, weighed, sampled);
    List<Coding> others =
        IntStream.range(0, given.size()).mapToObj(k -> code(given.get(k), k)).toList();
    features = features(others);
    codings =
        IntStream.range(0, given.size())
            .mapToObj(
                k ->
                    given.get(k).variable().isGrouping()
                        ? grouping(given.get(k).variable(), k)
                        : others.get(k))
            .toList();
  }

  /** A grouping factor has no base level, and takes the order that its columns' levels have got. */
  private Coding grouping(Variable variable, int index) {
    return Groupings.of(
        variable,
        features,
        variable.column().isPresent()
            ? new double[0]
            : Groupings.renumbered(variable, survey.values(index), read.features(), features));
  }

  private static boolean isFactor(Coding coding) {
    return coding instanceof Coding.Factor || coding.variable().kind() == Variable.Kind.FACTOR;
  }

  private Coding code(Coding given, int index) {
    Variable variable = given.variable();
    if (variable.kind() == Variable.Kind.BASIS) {
      Basis.Values values = survey.argument(index);
      double[] sorted = values.sample();
      int tail = sorted.length / 200;
      return new Coding.Smooth(
          variable,
          variable.basis().apply(values),
          sorted[tail],
          sorted[sorted.length - 1 - tail],
          values.least(),
          values.largest());
    }
    if (!isFactor(given) || variable.isGrouping()) {
      return given;
    }
    double[] values =
        given instanceof Coding.Factor
            ? new double[0]
            : variable.withBothTruths(survey.values(index));
    List<String> levels =
        given instanceof Coding.Factor factor ? factor.levels() : variable.levels(values);
    ColumnRule rule =
        variable
            .column()
            .map(name -> table.rule(table.find(name)))
            .orElse(ColumnRule.USUAL.with(LevelRule.NUMBER));
    int base =
        bases.of(
            spellings(variable),
            levels,
            rule,
            () -> values.length > 0 && Double.isNaN(values[0]) ? 1 : survey.heaviest(index));
    IntUnaryOperator sortedPlace = k -> k == 0 ? base : k <= base ? k - 1 : k;
    return new Coding.Factor(
        variable,
        base == 0
            ? levels
            : IntStream.range(0, levels.size()).map(sortedPlace).mapToObj(levels::get).toList(),
        Vec.of(values.length, k -> values[sortedPlace.applyAsInt(k)]));
  }

  /** Returns the encoding with these terms, each given by the indices of its variables. */
  Encoding code(List<List<Integer>> terms, boolean intercept) {
    List<Term> coded = terms(terms, intercept);
    requireRoom(coded);
    ModelMatrix given = read.matrix();
    // A new level of an absorbed effect is taken for its first, and so in the terms too.
    List<String> withoutBase = new ArrayList<>(withoutBase(coded));
    given.effects().forEach(effect -> withoutBase.removeAll(effect.columns()));
    ModelMatrix matrix =
        new ModelMatrix(
            given.formula(),
            codings,
            coded,
            given.offsets(),
            given.response(),
            given.effects(),
            false);
    return new Encoding(
        features,
        matrix,
        read.label(),
        read.classes(),
        read.auxiliary(),
        read.family(),
        withoutBase);
  }

  private void requireRoom(List<Term> coded) {
    coded.stream()
        .max(Comparator.comparingDouble(Term::size))
        .filter(any -> !read.matrix().formula().isEmpty())
        .ifPresent(
            widest ->
                Machine.requireRoom(
                    (long) coded.stream().mapToDouble(Term::size).sum(),
                    "The term %s has %s columns, and in all "
                        .formatted(
                            widest.name(),
                            widest.parts().stream()
                                .map(part -> String.format(Locale.ROOT, "%,d", part.width()))
                                .collect(Collectors.joining(" x ")))));
    for (Effect effect : read.effects()) {
      Groupings.requireFewCombinations(effect.name(), read.sizesOf(effect), 0x1p62);
    }
  }

  /**
   * A factor whose base level the user has chosen follows R's rule. Any other has every level in a
   * penalised term, and follows R's rule among the unpenalised terms. With neither a formula nor an
   * intercept, every factor has every level.
   */
  private List<Term> terms(List<List<Integer>> terms, boolean intercept) {
    List<Term> usual = Term.code(terms, codings, intercept);
    if (!intercept && read.matrix().formula().isEmpty()) {
      return usual.stream().map(Term::withEveryLevel).toList();
    }
    List<List<Integer>> spared =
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
        if (parts.get(p).coding() instanceof Coding.Factor factor
            && !usual.get(t).isPenalised()
            && !hasChosenBase(factor.variable())) {
          parts.set(p, ifNotChosen.parts().get(p));
        }
      }
      coded.add(new Term(List.copyOf(parts)));
    }
    return coded;
  }

  /** Returns the factors, as {@link Variable#factorName}, whose every term has all their levels. */
  private List<String> withoutBase(List<Term> terms) {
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
    return !bases.unpenalised().isEmpty()
        && bases.spares(full.columnName(0), full.columnName(full.width() - 1));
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

  /** Returns the features, with each category's levels in the order of its factor's. */
  private List<Feature> features(List<Coding> coded) {
    Map<String, List<String>> ordered = new HashMap<>();
    for (Coding coding : coded) {
      if (coding instanceof Coding.Factor factor
          && factor.isOfColumn()
          && !factor.variable().isGrouping()) {
        ordered.put(factor.variable().column().orElseThrow(), factor.levels());
      }
    }
    return read.features().stream()
        .map(
            feature ->
                feature.isCategory()
                    ? feature.withLevels(ordered.getOrDefault(feature.column(), feature.levels()))
                    : feature)
        .toList();
  }
}
