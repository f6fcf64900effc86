package dev.descent.formula;

import dev.descent.expression.FormulaParser;
import dev.descent.expression.Syntax;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Multiplies out the right side of a formula, as R's {@code terms} does. A term is a set of
 * variables.
 */
final class TermAlgebra {
  private static final int MOST_TERMS = 20_000;

  private final List<String> others;
  private final List<Variable> variables = new ArrayList<>();
  private final Map<String, Integer> indices = new HashMap<>();
  private final Map<String, Variable> offsets = new LinkedHashMap<>();
  private boolean intercept = true;

  /** Whether the part at hand is being removed, in which case a 1 takes the intercept away. */
  private boolean removing;

  /** Takes the columns for which a dot stands. */
  TermAlgebra(List<String> others) {
    this.others = others;
  }

  Formula.Terms terms(Syntax right) {
    List<BitSet> sorted =
        of(right).stream().sorted(Comparator.comparingInt(BitSet::cardinality)).toList();
    return new Formula.Terms(variables, sorted, List.copyOf(offsets.values()), intercept);
  }

  private Set<BitSet> of(Syntax syntax) {
    Set<BitSet> terms = new LinkedHashSet<>();
    if (syntax instanceof Syntax.Chain chain) {
      return chain(chain);
    } else if (syntax instanceof Syntax.Unary unary && !unary.operator().equals("!")) {
      return apply(unary.operator(), terms, unary.operand());
    } else if (syntax instanceof Syntax.Constant constant) {
      if (constant.value() != 0 && constant.value() != 1) {
        throw new Syntax.Fault(
            syntax, "the only numbers among terms are 0 and 1. Put arithmetic in I()");
      }
      intercept = (constant.value() == 1) != removing;
    } else if (syntax instanceof Syntax.Dot) {
      others.forEach(name -> terms.add(variable(new Syntax.Name(syntax.at(), name))));
    } else if (syntax instanceof Syntax.Call call && call.function().isEmpty()) {
      return of(call.arguments().get(0));
    } else if (syntax instanceof Syntax.Call call && call.function().equals("offset")) {
      Syntax offset = new Arguments(call, "x").get("x");
      offsets.put(offset.toString(), new Variable(offset));
    } else {
      terms.add(variable(syntax));
    }
    return terms;
  }

  private BitSet variable(Syntax syntax) {
    int index = indices.computeIfAbsent(syntax.toString(), any -> variables.size());
    if (index == variables.size()) {
      variables.add(new Variable(syntax));
    }
    BitSet term = new BitSet();
    term.set(index);
    return term;
  }

  private Set<BitSet> chain(Syntax.Chain chain) {
    String first = chain.operators().get(0);
    if (first.equals("|")) {
      throw new Syntax.Fault(
          chain.operands().get(chain.operators().size()),
          "a formula takes one |, outside all brackets and before its absorbed effects. Put a"
              + " logical or in I()");
    }
    if (first.equals("&") || FormulaParser.COMPARISONS.contains(first)) {
      return new LinkedHashSet<>(List.of(variable(chain)));
    }
    Set<BitSet> terms = of(chain.operands().get(0));
    for (int k = 1; k < chain.operands().size(); k++) {
      terms = apply(chain.operators().get(k - 1), terms, chain.operands().get(k));
    }
    return terms;
  }

  private Set<BitSet> apply(String operator, Set<BitSet> left, Syntax operand) {
    if (operator.equals("^")) {
      return power(left, operand);
    }
    int knownOffsets = offsets.size();
    removing ^= operator.equals("-");
    Set<BitSet> right = of(operand);
    removing ^= operator.equals("-");
    if (offsets.size() > knownOffsets && !operator.equals("+")) {
      throw new Syntax.Fault(operand, "an offset can only be added");
    }
    switch (operator) {
      case "+" -> left.addAll(right);
      case "-" -> left.removeAll(right);
      case "*" -> {
        Set<BitSet> products = interact(left, right, operand);
        left.addAll(right);
        left.addAll(products);
      }
      case "/" -> left.addAll(interact(Set.of(union(left)), right, operand));
      default -> {
        return interact(left, operator.equals(":") ? right : Set.of(union(right)), operand);
      }
    }
    return left;
  }

  private static Set<BitSet> power(Set<BitSet> base, Syntax exponent) {
    if (!(exponent instanceof Syntax.Constant order
        && order.value() >= 1
        && order.value() <= 100
        && order.value() == Math.rint(order.value()))) {
      throw new Syntax.Fault(
          exponent, "among terms, ^ takes the order of the interactions. Put a power in I()");
    }
    Set<BitSet> terms = base;
    for (int k = 1; k < Math.min(order.value(), base.size()); k++) {
      terms = interact(base, terms, exponent);
    }
    return terms;
  }

  private static Set<BitSet> interact(Set<BitSet> left, Set<BitSet> right, Syntax place) {
    Set<BitSet> products = new LinkedHashSet<>();
    for (BitSet one : left) {
      right.forEach(other -> products.add(union(List.of(one, other))));
      if (products.size() > MOST_TERMS) {
        throw new Syntax.Fault(place, "this makes over 20,000 terms");
      }
    }
    products.remove(new BitSet());
    return products;
  }

  private static BitSet union(Collection<BitSet> terms) {
    BitSet all = new BitSet();
    terms.forEach(all::or);
    return all;
  }
}
