package dev.descent.expression;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;

/**
 * A recursive-descent parser for this grammar.
 *
 * <pre>
 * sum     = product {("+" | "-") product}
 * product = signed {("*" | "/") signed}
 * signed  = ("+" | "-") signed | atom [("^" | "**") signed]
 * atom    = number | "pi" | name | "`" any name "`" | function "(" sum ")" | "(" sum ")"
 * </pre>
 */
final class Parser {

  static final int MAX_DEPTH = 200;

  private final Scanner scanner;
  private final List<Node> nodes = new ArrayList<>();
  private final List<String> names = new ArrayList<>();

  private int depth;

  Parser(String text) {
    scanner = new Scanner("expression", text);
  }

  Expression parse() {
    sum();
    scanner.requireEnd();
    return new Expression(nodes, names);
  }

  private int sum() {
    int left = product();
    while (true) {
      if (scanner.accept("+")) {
        left = emit(Operation.ADD, left, product());
      } else if (scanner.accept("-")) {
        left = emit(Operation.SUBTRACT, left, product());
      } else {
        return left;
      }
    }
  }

  private int product() {
    int left = signed();
    while (true) {
      if (scanner.accept("*")) {
        left = emit(Operation.MULTIPLY, left, signed());
      } else if (scanner.accept("/")) {
        left = emit(Operation.DIVIDE, left, signed());
      } else {
        return left;
      }
    }
  }

  private int signed() {
    if (++depth > MAX_DEPTH) {
      throw scanner.error("it nests deeper than the limit of " + MAX_DEPTH);
    }
    int node;
    if (scanner.accept("+")) {
      node = signed();
    } else if (scanner.accept("-")) {
      int operand = signed();
      node = emit(Operation.NEGATE, operand, operand);
    } else {
      node = atom();
      if (scanner.accept("^") || scanner.accept("**")) {
        node = emit(Operation.POWER, node, signed());
      }
    }
    depth--;
    return node;
  }

  private int atom() {
    if (scanner.accept("(")) {
      return bracketed();
    }
    int start = scanner.position();
    Optional<String> quoted = scanner.quoted("`");
    if (quoted.isPresent()) {
      return name(quoted.get());
    }
    OptionalDouble number = scanner.number();
    if (number.isPresent()) {
      return leaf(Operation.NUMBER, number.getAsDouble());
    }
    String word = scanner.word().orElseThrow(() -> scanner.error("expected a number, a name or ("));
    if (!scanner.accept("(")) {
      return word.equals("pi") ? leaf(Operation.NUMBER, Math.PI) : name(word);
    }
    Operation function =
        Operation.function(word)
            .orElseThrow(
                () ->
                    scanner.error(
                        start,
                        "there is no such function. Write * to multiply, or use one of "
                            + Operation.functionNames()));
    int argument = bracketed();
    return emit(function, argument, argument);
  }

  private int bracketed() {
    int inside = sum();
    scanner.closeBracket();
    return inside;
  }

  private int name(String name) {
    if (!names.contains(name)) {
      names.add(name);
    }
    return leaf(Operation.NAME, names.indexOf(name));
  }

  private int leaf(Operation operation, double number) {
    nodes.add(new Node(operation, 0, 0, number));
    return nodes.size() - 1;
  }

  private int emit(Operation operation, int first, int second) {
    nodes.add(new Node(operation, first, second, 0));
    return nodes.size() - 1;
  }
}
