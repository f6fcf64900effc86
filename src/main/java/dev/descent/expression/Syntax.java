package dev.descent.expression;

import java.io.Serializable;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * A part of a parsed formula or expression. It prints as R prints it, and that text parses to the
 * same part.
 */
public sealed interface Syntax extends Serializable {
  /** Returns where it starts in the formula's text. */
  int at();

  /** Returns this with a change applied to each part, the innermost first. */
  default Syntax map(UnaryOperator<Syntax> change) {
    return change.apply(this);
  }

  /** Returns this and all its parts, the innermost first. */
  default List<Syntax> parts() {
    List<Syntax> parts = new ArrayList<>();
    map(
        part -> {
          parts.add(part);
          return part;
        });
    return parts;
  }

  /**
   * Returns this with each constant that has the name of one of these columns replaced by that
   * column.
   */
  default Syntax preferring(Collection<String> columns) {
    return map(
        part ->
            part instanceof Name name && name.constant().isPresent() && columns.contains(name.name)
                ? new Name(name.at, name.name, true)
                : part);
  }

  /** Returns what stands inside any brackets and {@code I()}. */
  default Syntax unwrapped() {
    return this instanceof Call call
            && Set.of("", "I").contains(call.function)
            && call.arguments.size() == 1
        ? call.arguments.get(0).unwrapped()
        : this;
  }

  /** A finite number. */
  record Constant(int at, double value) implements Syntax {
    @Override
    public String toString() {
      BigDecimal digits = BigDecimal.valueOf(value).stripTrailingZeros();
      return Math.abs(digits.scale()) < 20 ? digits.toPlainString() : digits.toString();
    }
  }

  /** A level in quotes. */
  record Text(int at, String value) implements Syntax {
    @Override
    public String toString() {
      return '"' + value.replace("\"", "\"\"") + '"';
    }
  }

  /**
   * A column, an unknown or a named constant.
   *
   * @param quoted true if it stands between backticks, and so is no constant
   */
  record Name(int at, String name, boolean quoted) implements Syntax {
    private static final Map<String, Double> CONSTANTS =
        Map.of("TRUE", 1.0, "FALSE", 0.0, "Inf", Double.POSITIVE_INFINITY, "pi", Math.PI);

    /** Returns its value, if it is a constant. */
    public Optional<Double> constant() {
      return Optional.ofNullable(quoted ? null : CONSTANTS.get(name));
    }

    @Override
    public String toString() {
      return Scanner.isWord(name) && !(quoted && CONSTANTS.containsKey(name))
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
    public Syntax map(UnaryOperator<Syntax> change) {
      return change.apply(new Unary(at, operator, operand.map(change)));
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
    public Syntax map(UnaryOperator<Syntax> change) {
      return change.apply(
          new Chain(operands.stream().map(operand -> operand.map(change)).toList(), operators));
    }

    @Override
    public String toString() {
      StringBuilder text = new StringBuilder(operands.get(0).toString());
      for (int k = 0; k < operators.size(); k++) {
        String space = Set.of("^", "/", ":", "%%", "%/%").contains(operators.get(k)) ? "" : " ";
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
    public Syntax map(UnaryOperator<Syntax> change) {
      return change.apply(
          new Call(
              at,
              function,
              arguments.stream().map(argument -> argument.map(change)).toList(),
              keywords));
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
