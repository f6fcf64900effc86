package dev.descent.formula;

import dev.descent.base.UsageException;
import dev.descent.expression.Parser;
import dev.descent.expression.Scanner;
import dev.descent.expression.Syntax;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * A model formula, as written: a response, a tilde, and terms in the notation of Wilkinson and
 * Rogers that R uses. A bar and absorbed effects may follow, as in fixest.
 *
 * @param text what the user wrote, into which errors point
 */
public record Formula(Variable response, Syntax right, String text) {
  /** Deeper arithmetic would make SQL that Spark cannot parse. */
  static final int MAX_DEPTH = 40;

  /**
   * Parses and checks a formula.
   *
   * @throws UsageException with a message that points at the place
   */
  public static Formula parse(String text) {
    Scanner scanner = new Scanner("formula", text);
    Parser parser = new Parser(scanner, MAX_DEPTH);
    Syntax left = parser.expression();
    if (!scanner.accept("~")) {
      throw scanner.error("expected ~ between the label and the terms");
    }
    Formula formula = new Formula(new Variable(left), parser.expression(), text);
    scanner.requireEnd();
    formula.locatingFaults(formula::columns);
    return formula;
  }

  private <T> T locatingFaults(Supplier<T> work) {
    try {
      return work.get();
    } catch (Syntax.Fault fault) {
      throw new Scanner("formula", text).error(fault.at, fault.getMessage());
    }
  }

  /** Returns the columns that the response reads. */
  public List<String> columnsOfResponse() {
    Inputs inputs = new Inputs();
    labels().forEach(label -> label.describeAsResponse(inputs));
    return inputs.columns();
  }

  /** Returns all columns that the formula names. */
  public List<String> columns() {
    Terms terms = expand(List.of());
    Inputs inputs = new Inputs();
    terms.variables().forEach(variable -> variable.describe(inputs));
    terms.offsets().forEach(offset -> offset.number(inputs));
    return Stream.of(
            columnsOfResponse().stream(),
            inputs.columns().stream(),
            effects().stream().flatMap(effect -> effect.columns().stream()))
        .flatMap(names -> names)
        .distinct()
        .toList();
  }

  /**
   * Returns the formula with its names spelt as a table has them. A column comes before a constant
   * of the same name.
   */
  public Formula boundTo(Collection<String> columns, UnaryOperator<String> spelling) {
    Formula preferred = map(side -> side.preferring(columns));
    Set<String> read = Set.copyOf(locatingFaults(preferred::columns));
    return preferred.map(
        side ->
            side.map(
                part ->
                    part instanceof Syntax.Name name
                            && name.constant().isEmpty()
                            && read.contains(name.name())
                        ? new Syntax.Name(name.at(), spelling.apply(name.name()), true)
                        : part));
  }

  private Formula map(UnaryOperator<Syntax> change) {
    return new Formula(new Variable(change.apply(response.syntax())), change.apply(right), text);
  }

  /** Returns the terms, given the columns for which a dot stands. */
  public Terms expand(List<String> others) {
    return locatingFaults(() -> new TermAlgebra(others).terms(sides().get(0)));
  }

  /** Returns the smooths and the grouping factors of the random effects. */
  public List<Variable> penalisedVariables() {
    return expand(List.of()).retaining(any -> true).variables().stream()
        .filter(Variable::isPenalised)
        .toList();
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
   *     of two, and so on. Random effects come last
   */
  public record Terms(
      List<Variable> variables,
      List<List<Integer>> terms,
      List<Variable> offsets,
      boolean intercept) {
    /** Returns the terms of a dot that stands for these columns. */
    public static Terms ofDot(List<String> columns) {
      return new TermAlgebra(columns).terms(new Syntax.Dot(0));
    }

    /**
     * Returns the terms whose variables all pass a test, and only the variables that those have.
     */
    public Terms retaining(Predicate<Variable> test) {
      List<List<Integer>> kept =
          terms.stream().filter(term -> term.stream().map(variables::get).allMatch(test)).toList();
      int[] used =
          kept.stream().flatMap(List::stream).mapToInt(k -> k).distinct().sorted().toArray();
      return new Terms(
          Arrays.stream(used).mapToObj(variables::get).toList(),
          kept.stream()
              .map(term -> term.stream().map(k -> Arrays.binarySearch(used, k)).toList())
              .toList(),
          offsets,
          intercept);
    }
  }

  @Override
  public String toString() {
    return response + " ~ " + right;
  }

  /** Returns whether the left side is {@code c(a, b)}, each of whose labels gets a model. */
  public boolean hasSeveralLabels() {
    return response.syntax() instanceof Syntax.Call call && call.function().equals("c");
  }

  /** Returns the labels on the left side. */
  public List<Variable> labels() {
    if (!hasSeveralLabels()) {
      return List.of(response);
    }
    Syntax.Call call = (Syntax.Call) response.syntax();
    List<Variable> labels = call.arguments().stream().map(Variable::new).toList();
    if (!String.join("", call.keywords()).isEmpty()
        || labels.stream().anyMatch(Variable::countsTrials)
        || labels.stream().map(Variable::name).distinct().count() < labels.size()) {
      throw new Syntax.Fault(call, "c() lists different labels, without names or cbind()");
    }
    return labels;
  }
}
