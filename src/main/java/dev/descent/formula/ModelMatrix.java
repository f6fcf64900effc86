package dev.descent.formula;

import java.io.Serializable;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntUnaryOperator;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A formula that has been fitted to data: all that is needed to make a row of its model matrix.
 *
 * @param formula its text, or an empty one if the user listed the features
 * @param effects the absorbed effects, which have no columns among the terms'
 * @param response the label's arithmetic, or null if the label is a column or is not needed
 * @param completeCases true for an old saved model, which skips a row if any column that it reads
 *     is missing. Later ones skip it only if a variable's value is
 * @param nullVector tells which rows a fitted model determines, or is null if it determines all
 */
public record ModelMatrix(
    String formula,
    List<Coding> codings,
    List<Term> terms,
    List<Variable> offsets,
    Variable response,
    List<Effect> effects,
    boolean completeCases,
    NullVector nullVector)
    implements Serializable {
  /** Creates a matrix that has no null vector. */
  public ModelMatrix(
      String formula,
      List<Coding> codings,
      List<Term> terms,
      List<Variable> offsets,
      Variable response,
      List<Effect> effects,
      boolean completeCases) {
    this(formula, codings, terms, offsets, response, effects, completeCases, null);
  }

  /** Returns the matrix of some main effects, given the first level of each that has a column. */
  public static ModelMatrix ofMainEffects(List<Coding> codings, IntUnaryOperator firstLevel) {
    List<Term> terms =
        IntStream.range(0, codings.size())
            .mapToObj(
                k -> new Term(List.of(new Term.Part(k, codings.get(k), firstLevel.applyAsInt(k)))))
            .toList();
    return new ModelMatrix("", codings, terms, List.of(), null, List.of(), false);
  }

  public int width() {
    return terms.stream().mapToInt(Term::width).sum();
  }

  /** Returns a copy for tasks, which is small because the names of columns' levels are blank. */
  public ModelMatrix withoutLevels() {
    List<Coding> changed =
        codings.stream()
            .map(
                coding ->
                    coding instanceof Coding.Factor factor
                            && (factor.isOfColumn() || factor.variable().isGrouping())
                        ? new Coding.Factor(
                            factor.variable(),
                            Collections.nCopies(factor.size(), ""),
                            factor.values())
                        : coding)
            .toList();
    UnaryOperator<Term> recode =
        term ->
            new Term(
                term.parts().stream()
                    .map(
                        part ->
                            new Term.Part(part.index(), changed.get(part.index()), part.first()))
                    .toList());
    return new ModelMatrix(
        formula,
        changed,
        terms.stream().map(recode).toList(),
        offsets,
        response,
        effects,
        completeCases,
        nullVector);
  }

  /** Returns the variables of the terms, and then the offsets and any response. */
  public Stream<Variable> variables() {
    return Stream.of(
            codings.stream().map(Coding::variable), offsets.stream(), Stream.ofNullable(response))
        .flatMap(some -> some);
  }

  /** Returns whether any of them is more than a column as it stands. */
  public boolean computes() {
    return !offsets.isEmpty() || variables().anyMatch(variable -> variable.column().isEmpty());
  }

  /** Returns the columns that the terms, the offsets and the effects read. */
  public Set<String> columnsOfTerms() {
    Inputs inputs = new Inputs();
    codings.forEach(coding -> coding.variable().describe(inputs));
    offsets.forEach(offset -> offset.number(inputs));
    effects.forEach(effect -> inputs.categories.addAll(effect.columns()));
    return Set.copyOf(inputs.columns());
  }

  /**
   * Returns whether each level of a column has a coefficient or an effect of its own, or is the
   * base.
   */
  public boolean hasLevelsOf(String column) {
    return codings.stream()
            .anyMatch(
                coding ->
                    coding instanceof Coding.Factor
                        && !coding.variable().isGrouping()
                        && coding.variable().column().equals(Optional.of(column)))
        || effects.stream().anyMatch(effect -> effect.columns().contains(column));
  }

  /** Returns whether a column is part of a random effect's grouping factor. */
  public boolean groupsBy(String column) {
    return codings.stream()
        .anyMatch(coding -> coding.variable().groupingColumns().contains(column));
  }

  /** Returns the number of the random effects' columns, which come last. */
  public int randomColumns() {
    return terms.stream().filter(Term::isRandom).mapToInt(Term::width).sum();
  }

  public ModelMatrix withoutResponse() {
    return new ModelMatrix(
        formula, codings, terms, offsets, null, effects, completeCases, nullVector);
  }

  public ModelMatrix with(List<Effect> fitted) {
    return new ModelMatrix(
        formula, codings, terms, offsets, response, fitted, completeCases, nullVector);
  }

  public ModelMatrix with(NullVector found) {
    return new ModelMatrix(
        formula, codings, terms, offsets, response, effects, completeCases, found);
  }

  /** Returns the number of columns and of the fitted effects' levels. */
  public int unknowns() {
    return width() + effects.stream().mapToInt(effect -> effect.keys().length).sum();
  }
}
