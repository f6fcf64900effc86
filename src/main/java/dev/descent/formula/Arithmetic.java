package dev.descent.formula;

import dev.descent.expression.Operation;
import dev.descent.expression.Parser;
import dev.descent.expression.Syntax;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Checks the arithmetic inside a formula's variables, and translates it into an {@link Algebra}.
 */
public record Arithmetic<T>(Algebra<T> algebra) {
  /** More operands in a row would nest too deeply when they are evaluated. */
  private static final int MOST_OPERANDS = 100;

  /** Returns the value of arithmetic that names no column. */
  static double constant(Syntax syntax) {
    Inputs inputs = new Inputs();
    double value = new Arithmetic<>(inputs).of(syntax);
    if (Double.isNaN(value) || !inputs.columns().isEmpty()) {
      throw new Syntax.Fault(syntax, "expected a number");
    }
    return value;
  }

  /** Returns whether a value is true or false, which makes a factor of it. */
  public static boolean isLogical(Syntax syntax) {
    Syntax inside = syntax.unwrapped();
    return (inside instanceof Syntax.Unary unary && unary.operator().equals("!"))
        || (inside instanceof Syntax.Call call && call.function().equals("is.na"))
        || (inside instanceof Syntax.Chain chain
            && (Parser.COMPARISONS.contains(last(chain))
                || Set.of("&", "|", "%in%").contains(last(chain))));
  }

  private static String last(Syntax.Chain chain) {
    return chain.operators().get(chain.operators().size() - 1);
  }

  /** Returns the column that some syntax names, if it does nothing else. */
  static Optional<String> column(Syntax syntax) {
    return syntax.unwrapped() instanceof Syntax.Name name && name.constant().isEmpty()
        ? Optional.of(name.name())
        : Optional.empty();
  }

  /** Returns a text in quotes, which may stand in {@code as.Date}. */
  private static Optional<String> text(Syntax syntax) {
    Syntax inside =
        syntax instanceof Syntax.Call call && call.function().equals("as.Date")
            ? new Arguments(call, "x").get("x")
            : syntax;
    return inside instanceof Syntax.Text text ? Optional.of(text.value()) : Optional.empty();
  }

  public T of(Syntax syntax) {
    if (syntax instanceof Syntax.Constant constant) {
      return algebra.constant(constant.value());
    }
    if (syntax instanceof Syntax.Name name) {
      return name.constant().map(algebra::constant).orElseGet(() -> algebra.number(name.name()));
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
            : "a text can only be compared with a column. Put a column's name in backticks");
  }

  private T not(T value) {
    return algebra.apply(NonsmoothOperation.EQUAL, value, algebra.constant(0));
  }

  private T chain(Syntax.Chain chain) {
    List<Syntax> operands = chain.operands();
    int count = chain.operators().size();
    String operator = last(chain);
    if (chain.operators().contains("||")) {
      throw new Syntax.Fault(
          chain, "|| stands only in a random effect, such as (x || g). A logical or is |");
    }
    if (operator.equals(":")) {
      throw new Syntax.Fault(
          chain,
          "a colon makes an interaction, or a sequence after %in%, and cannot stand in arithmetic");
    }
    if (Parser.COMPARISONS.contains(operator)) {
      if (count > 1) {
        throw new Syntax.Fault(chain, "join two comparisons by & or |");
      }
      return compare(operator, operands.get(0), operands.get(1));
    }
    if (count >= MOST_OPERANDS) {
      throw new Syntax.Fault(chain, "this has over 100 operands. Put some of them in brackets");
    }
    Syntax left =
        count == 1
            ? operands.get(0)
            : new Syntax.Chain(operands.subList(0, count), chain.operators().subList(0, count - 1));
    Syntax right = operands.get(count);
    if (operator.equals("%in%")) {
      return among(left, right);
    }
    // A date in quotes, as in day - as.Date("2020-01-01"), takes the unit of the column.
    T first = of(left);
    T second = operator.equals("-") ? beside(left, right) : of(right);
    return Operation.operator(operator)
        .map(smooth -> algebra.apply(smooth, first, second))
        .orElseGet(() -> algebra.apply(NonsmoothOperation.written(operator), first, second));
  }

  private T compare(String operator, Syntax left, Syntax right) {
    if (operator.equals("==") || operator.equals("!=")) {
      Optional<T> equal = equality(left, right).or(() -> equality(right, left));
      if (equal.isPresent()) {
        return operator.equals("==") ? equal.get() : not(equal.get());
      }
    }
    return algebra.apply(
        NonsmoothOperation.written(operator), beside(right, left), beside(left, right));
  }

  /** Compares a column with a level or with another column, if that is what the operands are. */
  private Optional<T> equality(Syntax left, Syntax right) {
    return column(left)
        .flatMap(
            name ->
                text(right)
                    .map(level -> algebra.isAmong(name, List.of(level)))
                    .or(() -> column(right).map(other -> algebra.areEqual(name, other))));
  }

  /** Returns an operand's number. A text beside a column is a date or a time. */
  private T beside(Syntax other, Syntax operand) {
    if (text(operand).filter(text -> !text.matches("\\d{4}-.*")).isPresent()
        && column(other).isPresent()) {
      throw new Syntax.Fault(
          operand,
          "only a date of the form 2024-12-31 has an order. Compare levels by ==, != or %in%");
    }
    return column(other)
        .flatMap(name -> text(operand).map(time -> algebra.time(name, time)))
        .orElseGet(() -> of(operand));
  }

  /** As in R, a missing value is in no set. */
  private T among(Syntax subject, Syntax set) {
    List<Syntax> elements = Arguments.elements(set);
    Optional<String> column = column(subject);
    if (column.isPresent() && elements.stream().allMatch(element -> text(element).isPresent())) {
      List<String> levels = elements.stream().map(element -> text(element).orElseThrow()).toList();
      return algebra.apply(
          NonsmoothOperation.AND,
          not(algebra.isMissing(column.get())),
          algebra.isAmong(column.get(), levels));
    }
    T number = of(subject);
    if (set.parts().stream().noneMatch(part -> column(part).isPresent())) {
      return algebra.isOneOf(number, Arguments.numbers(set));
    }
    return fold(
        NonsmoothOperation.OR,
        elements.stream()
            .map(element -> algebra.apply(NonsmoothOperation.EQUAL, number, of(element)))
            .toList());
  }

  /** Combines values in a balanced tree. */
  private T fold(NonsmoothOperation operation, List<T> values) {
    int half = values.size() / 2;
    return half == 0
        ? values.get(0)
        : algebra.apply(
            operation,
            fold(operation, values.subList(0, half)),
            fold(operation, values.subList(half, values.size())));
  }

  private T call(Syntax.Call call) {
    return switch (call.function()) {
      case "", "I", "as.numeric" -> only(call);
      case "pmin", "pmax" -> {
        if (call.keywords().stream().anyMatch(keyword -> !keyword.isEmpty())) {
          throw new Syntax.Fault(call, call.function() + " takes no named argument");
        }
        yield fold(
            NonsmoothOperation.written(call.function()),
            call.arguments().stream().map(this::of).toList());
      }
      case "floor", "ceiling", "trunc", "sign" ->
          unary(NonsmoothOperation.written(call.function()), only(call));
      case "as.integer" -> unary(NonsmoothOperation.TRUNC, only(call));
      case "is.na" ->
          column(new Arguments(call, "x").get("x"))
              .map(algebra::isMissing)
              .orElseGet(() -> unary(NonsmoothOperation.IS_NA, only(call)));
      case "round" -> {
        Arguments given = new Arguments(call, "x", "digits");
        yield algebra.apply(
            NonsmoothOperation.ROUND,
            of(given.get("x")),
            algebra.constant(Math.pow(10, given.whole("digits", -15, 15, 0))));
      }
      case "log" -> {
        Arguments given = new Arguments(call, "x", "base");
        T logarithm = log(of(given.get("x")));
        yield given.has("base")
            ? algebra.apply(Operation.DIVIDE, logarithm, log(of(given.get("base"))))
            : logarithm;
      }
      case "log1p" -> log(algebra.apply(Operation.ADD, algebra.constant(1), only(call)));
      case "scale" -> {
        Scale scale = new Scale(call);
        T centred =
            algebra.apply(
                Operation.SUBTRACT, of(scale.argument()), algebra.constant(scale.centre()));
        yield algebra.apply(Operation.DIVIDE, centred, algebra.constant(scale.unit()));
      }
      case "ifelse" -> {
        Arguments given = new Arguments(call, "test", "yes", "no");
        yield algebra.choose(of(given.get("test")), of(given.get("yes")), of(given.get("no")));
      }
      case "factor", "as.factor", "cut", "poly", "ns", "bs", Variable.SMOOTH, "offset" ->
          throw new Syntax.Fault(
              call, call.function() + " makes a term, and cannot stand in arithmetic");
      case "cbind" -> throw new Syntax.Fault(call, "cbind can only be the whole label");
      case "as.Date" ->
          throw new Syntax.Fault(
              call,
              "as.Date takes a date in quotes, which is compared with a column or subtracted from"
                  + " one. A column of ISO dates needs no conversion");
      case "i" ->
          throw new Syntax.Fault(
              call, "write factor(x), and choose its reference level with --base");
      case "relevel" -> throw new Syntax.Fault(call, "choose a factor's base level with --base");
      default -> {
        Operation function =
            Operation.function(call.function())
                .orElseThrow(
                    () ->
                        new Syntax.Fault(
                            call,
                            "there is no such function. A formula has factor, cut, poly, ns, bs, s,"
                                + " offset, cbind, I, ifelse, is.na, scale, round, floor, ceiling,"
                                + " trunc, sign, pmin, pmax, as.numeric, as.integer, log1p, "
                                + Operation.functionNames()));
        T argument = only(call);
        yield algebra.apply(function, argument, argument);
      }
    };
  }

  private T unary(NonsmoothOperation operation, T value) {
    return algebra.apply(operation, value, value);
  }

  private T log(T value) {
    return algebra.apply(Operation.LOG, value, value);
  }

  private T only(Syntax.Call call) {
    return of(new Arguments(call, "x").get("x"));
  }
}
