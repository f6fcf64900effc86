package dev.descent.expression;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.DoubleFunction;
import java.util.function.Function;

/** A parsed expression: a list of arithmetic operations on named values. It can run no code. */
public final class Expression implements Serializable {
  private static final long serialVersionUID = 1L;

  private static final int MAX_DEPTH = 200;

  final Node[] nodes;
  private final ArrayList<String> names = new ArrayList<>();

  private Expression(Syntax syntax) {
    List<Node> list = new ArrayList<>();
    add(syntax, list);
    nodes = list.toArray(Node[]::new);
  }

  /**
   * Parses an expression.
   *
   * @throws IllegalArgumentException with a message that points at the place
   */
  public static Expression parse(String text) {
    Scanner scanner = new Scanner("expression", text);
    try {
      return new Expression(syntax(scanner));
    } catch (Syntax.Fault fault) {
      throw scanner.error(fault.at, fault.getMessage());
    }
  }

  private static Syntax syntax(Scanner scanner) {
    Syntax syntax = new Parser(scanner, MAX_DEPTH).expression();
    scanner.requireEnd();
    return syntax;
  }

  /**
   * Returns an expression's text, rewritten if need be so that {@code pi} is a column of that name.
   */
  public static String preferring(Collection<String> columns, String text) {
    Syntax written = syntax(new Scanner("expression", text));
    Syntax bound = written.preferring(columns);
    return bound.equals(written) ? text : bound.toString();
  }

  /** Appends the nodes of some syntax, and returns the index of the last, which has its value. */
  private int add(Syntax syntax, List<Node> list) {
    if (syntax instanceof Syntax.Constant constant) {
      return append(list, Operation.NUMBER, 0, 0, constant.value());
    }
    if (syntax instanceof Syntax.Name name) {
      if (name.name().equals("pi") && !name.quoted()) {
        return append(list, Operation.NUMBER, 0, 0, Math.PI);
      }
      if (!names.contains(name.name())) {
        names.add(name.name());
      }
      return append(list, Operation.NAME, 0, 0, names.indexOf(name.name()));
    }
    if (syntax instanceof Syntax.Unary unary && !unary.operator().equals("!")) {
      int operand = add(unary.operand(), list);
      return unary.operator().equals("-")
          ? append(list, Operation.NEGATE, operand, operand, 0)
          : operand;
    }
    if (syntax instanceof Syntax.Chain chain) {
      int value = add(chain.operands().get(0), list);
      for (int k = 0; k < chain.operators().size(); k++) {
        Syntax operand = chain.operands().get(k + 1);
        Operation operation =
            Operation.operator(chain.operators().get(k))
                .orElseThrow(
                    () ->
                        new Syntax.Fault(
                            operand, "the operators of an expression are + - * / and ^"));
        value = append(list, operation, value, add(operand, list), 0);
      }
      return value;
    }
    if (syntax instanceof Syntax.Call call) {
      return addCall(call, list);
    }
    throw new Syntax.Fault(syntax, "expected a number, a name or (");
  }

  private int addCall(Syntax.Call call, List<Node> list) {
    if (call.function().isEmpty()) {
      return add(call.arguments().get(0), list);
    }
    Operation function =
        Operation.function(call.function())
            .orElseThrow(
                () ->
                    new Syntax.Fault(
                        call,
                        "there is no such function. Write * to multiply, or use one of "
                            + Operation.functionNames()));
    if (!call.keywords().equals(List.of(""))) {
      throw new Syntax.Fault(call, call.function() + " takes one argument, without a name");
    }
    int argument = add(call.arguments().get(0), list);
    return append(list, function, argument, argument, 0);
  }

  private static int append(
      List<Node> list, Operation operation, int first, int second, double number) {
    list.add(new Node(operation, first, second, number));
    return list.size() - 1;
  }

  /** Returns the names that the expression uses, in order of first appearance. */
  public List<String> names() {
    return List.copyOf(names);
  }

  /** Applies an operation to values of some form. One with a single argument gets it twice. */
  @FunctionalInterface
  public interface Operator<T> {
    T apply(Operation operation, T first, T second);
  }

  /** Evaluates the expression in another form than numbers, such as text. */
  public <T> T fold(DoubleFunction<T> constant, Function<String, T> name, Operator<T> operator) {
    List<T> values = new ArrayList<>();
    for (Node node : nodes) {
      values.add(
          switch (node.operation()) {
            case NUMBER -> constant.apply(node.number());
            case NAME -> name.apply(names.get((int) node.number()));
            default ->
                operator.apply(
                    node.operation(), values.get(node.first()), values.get(node.second()));
          });
    }
    return values.get(nodes.length - 1);
  }
}
