package dev.descent.formula;

import dev.descent.expression.FormulaParser;
import dev.descent.expression.Scanner;
import dev.descent.expression.Syntax;
import java.util.BitSet;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * A model formula, as written: a response, a tilde, and terms in the notation of Wilkinson and
 * Rogers that R uses. A bar and absorbed effects may follow, as in fixest.
 */
public record Formula(Variable response, Syntax right) {
  /**
   * Parses and checks a formula.
   *
   * @throws UsageException with a message that points at the place
   */
  public static Formula parse(String text) {
    Scanner scanner = new Scanner("formula", text);
    FormulaParser parser = new FormulaParser(scanner);
    Syntax left = parser.expression();
    if (!scanner.accept("~")) {
      throw scanner.error("expected ~ between the label and the terms");
    }
    Formula formula = new Formula(new Variable(left), parser.expression());
    scanner.requireEnd();
    try {
      formula.columns();
      return formula;
    } catch (Syntax.Fault fault) {
      throw scanner.error(fault.at, fault.getMessage());
    }
  }

  /** Returns the columns that the response reads. */
  public List<String> columnsOfResponse() {
    Inputs inputs = new Inputs();
    if (response.column().isEmpty()) {
      new Arithmetic<>(inputs).of(response.syntax());
    }
    return response.column().map(List::of).orElseGet(inputs::columns);
  }

  /** Returns all columns that the formula names. */
  public List<String> columns() {
    Terms terms = expand(List.of());
    Inputs inputs = new Inputs();
    terms.variables().forEach(variable -> variable.describe(inputs));
    terms.offsets().forEach(offset -> new Arithmetic<>(inputs).of(offset.syntax()));
    return Stream.of(
            columnsOfResponse().stream(),
            terms.variables().stream().flatMap(own -> own.column().stream()),
            inputs.columns().stream(),
            effects().stream().flatMap(effect -> effect.columns().stream()))
        .flatMap(names -> names)
        .distinct()
        .toList();
  }

  /** Returns the formula with other names for its columns. */
  public Formula rename(UnaryOperator<String> names) {
    return new Formula(new Variable(response.syntax().rename(names)), right.rename(names));
  }

  /** Returns the terms, given the columns for which a dot stands. */
  public Terms expand(List<String> others) {
    return new TermAlgebra(others).terms(sides().get(0));
  }

  /** Returns the absorbed effects. */
  public List<Effect> effects() {
    return sides().size() == 1 ? List.of() : Effect.listOf(sides().get(1));
  }

  private List<Syntax> sides() {
    return right instanceof Syntax.Chain chain && chain.operators().equals(List.of("|"))
        ? chain.operands()
        : List.of(right);
  }

  /**
   * The right side of a formula, multiplied out.
   *
   * @param variables in the order in which they first appear, with those of removed terms
   * @param terms the indices of each term's variables. Main effects come first, then interactions
   *     of two, and so on
   */
  public record Terms(
      List<Variable> variables, List<BitSet> terms, List<Variable> offsets, boolean intercept) {}

  @Override
  public String toString() {
    return response + " ~ " + right;
  }
}
