package dev.descent.expression;

import java.io.Serializable;
import java.math.BigDecimal;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A part of a parsed formula. It prints as R prints it, and that text parses to the same part. */
public sealed interface Syntax extends Serializable {
  /** Returns where it starts in the formula's text. */
  int at();

  /** Returns the same with other names for its columns. */
  default Syntax rename(UnaryOperator<String> names) {
    return this;
  }

  /** Returns what stands inside any brackets and {@code I()}. */
  default Syntax unwrapped() {
    return this instanceof Call call
            && Set.of("", "I").contains(call.function)
            && call.arguments.size() == 1
        ? call.arguments.get(0).unwrapped()
        : this;
  }

  /** A number, an infinity or a truth value, with its usual spelling. */
  record Constant(int at, double value, String text) implements Syntax {
    public static Constant of(int at, double value) {
      BigDecimal digits = BigDecimal.valueOf(value).stripTrailingZeros();
      return new Constant(
          at, value, Math.abs(digits.scale()) < 20 ? digits.toPlainString() : digits.toString());
    }

    @Override
    public String toString() {
      return text;
    }
  }

  /** A level in quotes. */
  record Text(int at, String value) implements Syntax {
    @Override
    public String toString() {
      return '"' + value.replace("\"", "\"\"") + '"';
    }
  }

  /** A column. */
  record Name(int at, String name) implements Syntax {
    @Override
    public Syntax rename(UnaryOperator<String> names) {
      return new Name(at, names.apply(name));
    }

    @Override
    public String toString() {
      return Scanner.isWord(name) && !FormulaParser.CONSTANTS.containsKey(name)
          ? name
          : '`' + name.replace("`", "``") + '`';
    }
  }

  /** The dot, which stands for all other columns. */
  record Dot(int at) implements Syntax {
    @Override
    public String toString() {
      return ".";
    }
  }

  /** A sign or a negation. */
  record Unary(int at, String operator, Syntax operand) implements Syntax {
    @Override
    public Syntax rename(UnaryOperator<String> names) {
      return new Unary(at, operator, operand.rename(names));
    }

    @Override
    public String toString() {
      return operator + operand;
    }
  }

  /**
   * Operands between operators of one precedence, which apply from the left. It is flat, so that a
   * long sum does not nest.
   */
  record Chain(List<Syntax> operands, List<String> operators) implements Syntax {
    @Override
    public int at() {
      return operands.get(0).at();
    }

    @Override
    public Syntax rename(UnaryOperator<String> names) {
      return new Chain(operands.stream().map(own -> own.rename(names)).toList(), operators);
    }

    @Override
    public String toString() {
      StringBuilder text = new StringBuilder(operands.get(0).toString());
      for (int k = 0; k < operators.size(); k++) {
        String space = "^/:".contains(operators.get(k)) ? "" : " ";
        text.append(space).append(operators.get(k)).append(space).append(operands.get(k + 1));
      }
      return text.toString();
    }
  }

  /**
   * A call of a function. Brackets are a call without a name.
   *
   * @param keywords the name of each argument, which is empty if it goes by its position
   */
  record Call(int at, String function, List<Syntax> arguments, List<String> keywords)
      implements Syntax {
    @Override
    public Syntax rename(UnaryOperator<String> names) {
      return new Call(
          at, function, arguments.stream().map(own -> own.rename(names)).toList(), keywords);
    }

    @Override
    public String toString() {
      return IntStream.range(0, arguments.size())
          .mapToObj(
              k -> (keywords.get(k).isEmpty() ? "" : keywords.get(k) + " = ") + arguments.get(k))
          .collect(Collectors.joining(", ", function + "(", ")"));
    }
  }

  /** A part that parses and makes no sense. The caller adds the text to the message. */
  final class Fault extends IllegalArgumentException {
    private static final long serialVersionUID = 1L;

    public final int at;

    public Fault(Syntax place, String cause) {
      super(cause);
      at = place.at();
    }
  }
}
