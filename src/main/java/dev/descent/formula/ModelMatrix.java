package dev.descent.formula;

import java.io.Serializable;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;

/**
 * A formula that has been fitted to data: all that is needed to make a row of its model matrix.
 *
 * @param formula its text, for people to read
 * @param effects the absorbed effects, which have no columns among the terms'
 * @param response the label's arithmetic, or null if the label is a column or is not needed
 */
public record ModelMatrix(
    String formula,
    List<Coding> codings,
    List<Term> terms,
    List<Variable> offsets,
    Variable response,
    List<Effect> effects)
    implements Serializable {
  public int width() {
    return terms.stream().mapToInt(Term::width).sum();
  }

  /** Returns a copy for tasks, in which the many level names of columns are blank. */
  public ModelMatrix withoutLevels() {
    List<Coding> changed =
        codings.stream()
            .map(
                own ->
                    own instanceof Coding.Factor factor && factor.isOfColumn()
                        ? new Coding.Factor(
                            factor.variable(),
                            Collections.nCopies(factor.size(), ""),
                            factor.values())
                        : own)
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
        formula, changed, terms.stream().map(recode).toList(), offsets, response, effects);
  }

  /** Returns the columns that the terms, the offsets and the effects read. */
  public Inputs inputsOfTerms() {
    Inputs inputs = new Inputs();
    for (Coding coding : codings) {
      if (coding instanceof Coding.Factor factor && factor.isOfColumn()) {
        inputs.categories.add(factor.variable().column().orElseThrow());
      } else {
        coding.variable().value(inputs);
      }
    }
    offsets.forEach(offset -> new Arithmetic<>(inputs).of(offset.syntax()));
    effects.forEach(effect -> inputs.categories.addAll(effect.columns()));
    return inputs;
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
                        && coding.variable().column().equals(Optional.of(column)))
        || effects.stream().anyMatch(effect -> effect.columns().contains(column));
  }

  public ModelMatrix withoutResponse() {
    return new ModelMatrix(formula, codings, terms, offsets, null, effects);
  }

  public ModelMatrix with(List<Effect> fitted) {
    return new ModelMatrix(formula, codings, terms, offsets, response, fitted);
  }
}
