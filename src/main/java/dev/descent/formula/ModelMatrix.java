package dev.descent.formula;

import java.io.Serializable;
import java.util.Collections;
import java.util.List;
import java.util.function.UnaryOperator;

/**
 * A formula that has been fitted to data: all that is needed to make a row of its model matrix.
 *
 * @param formula its text, for people to read
 * @param response the label's arithmetic, or null if the label is a column or is not needed
 */
public record ModelMatrix(
    String formula,
    List<Coding> codings,
    List<Term> terms,
    List<Variable> offsets,
    Variable response)
    implements Serializable {
  public int width() {
    return terms.stream().mapToInt(Term::width).sum();
  }

  /**
   * Returns the same with blanks for the levels of columns, which may be many and which tasks do
   * not need.
   */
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
        formula, changed, terms.stream().map(recode).toList(), offsets, response);
  }

  /** Returns the columns that the terms and the offsets read. */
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
    return inputs;
  }
}
