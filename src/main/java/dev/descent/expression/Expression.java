package dev.descent.expression;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.function.DoubleFunction;
import java.util.function.Function;

/** A parsed expression: a list of arithmetic operations on named values. It can run no code. */
public final class Expression implements Serializable {
  private static final long serialVersionUID = 1L;

  final Node[] nodes;
  private final String[] names;

  Expression(List<Node> nodes, List<String> names) {
    this.nodes = nodes.toArray(Node[]::new);
    this.names = names.toArray(String[]::new);
  }

  /**
   * Parses an expression.
   *
   * @throws IllegalArgumentException with a message that points at the place
   */
  public static Expression parse(String text) {
    return new Parser(text).parse();
  }

  /** Returns the names that the expression uses, in order of first appearance. */
  public List<String> names() {
    return List.of(names);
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
            case NAME -> name.apply(names[(int) node.number()]);
            default ->
                operator.apply(
                    node.operation(), values.get(node.first()), values.get(node.second()));
          });
    }
    return values.get(nodes.length - 1);
  }
}
