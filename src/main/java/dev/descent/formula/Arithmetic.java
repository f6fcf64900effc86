package dev.descent.formula;

import dev.descent.expression.FormulaParser;
import dev.descent.expression.Operation;
import dev.descent.expression.Syntax;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/**
 * Checks the arithmetic inside a formula's variables, and translates it into an {@link Algebra}.
 */
public record Arithmetic<T>(Algebra<T> algebra) {
  private static final Map<String, Operation> OPERATORS =
      Map.of(
          "+",
          Operation.ADD,
          "-",
          Operation.SUBTRACT,
          "*",
          Operation.MULTIPLY,
          "/",
          Operation.DIVIDE,
          "^",
          Operation.POWER);

  /** More operands in a row would nest too deeply when they are evaluated. */
  private static final int MOST_OPERANDS = 100;

  /** Returns the value of arithmetic that names no column. */
  static double constant(Syntax syntax) {
    Inputs inputs = new Inputs();
    ToDoubleFunction<double[]> function = new Arithmetic<>(inputs).of(syntax);
    double value = inputs.columns().isEmpty() ? function.applyAsDouble(new double[0]) : Double.NaN;
    if (Double.isNaN(value)) {
      throw new Syntax.Fault(syntax, "expected a number");
    }
    return value;
  }

  /** Returns whether a value is true or false, which makes a factor of it. */
  public static boolean isLogical(Syntax syntax) {
    Syntax inside = syntax.unwrapped();
    return (inside instanceof Syntax.Unary unary && unary.operator().equals("!"))
        || (inside instanceof Syntax.Chain chain
            && !OPERATORS.containsKey(chain.operators().get(0)));
  }

  public T of(Syntax syntax) {
    if (syntax instanceof Syntax.Constant constant) {
      return algebra.constant(constant.value());
    }
    if (syntax instanceof Syntax.Name name) {
      return algebra.number(name.name());
    }
    if (syntax instanceof Syntax.Unary unary) {
      T operand = of(unary.operand());
      return switch (unary.operator()) {
        case "-" -> algebra.apply(Operation.NEGATE, operand, operand);
        case "!" -> not(operand);
        default -> operand;
      };
    }
    if (syntax instanceof Syntax.Chain chain) {
      return chain(chain);
    }
    if (syntax instanceof Syntax.Call call) {
      return call(call);
    }
    throw new Syntax.Fault(
        syntax,
        syntax instanceof Syntax.Dot
            ? "the dot stands only for terms"
            : "a text can only be compared with a column, by ==, != or %in%. Put a column's name in"
                + " backticks");
  }

  private T not(T value) {
    return algebra.combine("==", value, algebra.constant(0));
  }

  private T chain(Syntax.Chain chain) {
    List<Syntax> operands = chain.operands();
    String first = chain.operators().get(0);
    boolean tests = first.equals("%in%") || FormulaParser.COMPARISONS.contains(first);
    if (first.equals(":") || operands.size() > (tests ? 2 : MOST_OPERANDS)) {
      throw new Syntax.Fault(
          chain,
          first.equals(":")
              ? "a colon makes an interaction, and cannot stand in arithmetic"
              : tests
                  ? "join two comparisons by & or |"
                  : "this has over 100 operands. Put some of them in brackets");
    }
    if (first.equals("%in%")) {
      return among(operands.get(0), Arguments.elements(operands.get(1)));
    }
    for (int side = 0; side < 2 && (first.equals("==") || first.equals("!=")); side++) {
      if (operands.get(side) instanceof Syntax.Text) {
        T equal = among(operands.get(1 - side), List.of(operands.get(side)));
        return first.equals("==") ? equal : not(equal);
      }
    }
    T value = of(operands.get(0));
    for (int k = 1; k < operands.size(); k++) {
      String operator = chain.operators().get(k - 1);
      value =
          OPERATORS.containsKey(operator)
              ? algebra.apply(OPERATORS.get(operator), value, of(operands.get(k)))
              : algebra.combine(operator, value, of(operands.get(k)));
    }
    return value;
  }

  private T among(Syntax subject, List<Syntax> values) {
    if (subject instanceof Syntax.Name column
        && values.stream().allMatch(Syntax.Text.class::isInstance)) {
      return algebra.isAmong(
          column.name(), values.stream().map(text -> ((Syntax.Text) text).value()).toList());
    }
    T number = of(subject);
    return fold(
        "|", values.stream().map(value -> algebra.combine("==", number, of(value))).toList());
  }

  /** Combines values in a balanced tree. */
  private T fold(String operator, List<T> values) {
    int half = values.size() / 2;
    return half == 0
        ? values.get(0)
        : algebra.combine(
            operator,
            fold(operator, values.subList(0, half)),
            fold(operator, values.subList(half, values.size())));
  }

  private T call(Syntax.Call call) {
    return switch (call.function()) {
      case "", "I", "as.numeric" -> only(call);
      case "pmin", "pmax" ->
          fold(call.function(), call.arguments().stream().map(this::of).toList());
      case "floor" -> algebra.floor(only(call));
      case "log1p" -> {
        T sum = algebra.apply(Operation.ADD, algebra.constant(1), only(call));
        yield algebra.apply(Operation.LOG, sum, sum);
      }
      case "ifelse" -> {
        Arguments given = new Arguments(call, "test", "yes", "no");
        yield algebra.choose(of(given.get("test")), of(given.get("yes")), of(given.get("no")));
      }
      case "factor", "as.factor", "cut", "poly", "ns", "bs", "offset" ->
          throw new Syntax.Fault(
              call, call.function() + " makes a term, and cannot stand in arithmetic");
      default -> {
        Operation function =
            Operation.function(call.function())
                .orElseThrow(
                    () ->
                        new Syntax.Fault(
                            call,
                            "there is no such function. A formula has factor, cut, poly, ns, bs,"
                                + " offset, I, ifelse, pmin, pmax, floor, log1p, "
                                + Operation.functionNames()));
        T argument = only(call);
        yield algebra.apply(function, argument, argument);
      }
    };
  }

  private T only(Syntax.Call call) {
    return of(new Arguments(call, "x").get("x"));
  }
}
