package dev.descent.formula;

import dev.descent.expression.Syntax;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/** The arguments of a call, matched to its function's parameters by name and then by position. */
final class Arguments {
  private static final int LONGEST_SEQUENCE = 10_000;

  private final Syntax.Call call;
  private final Map<String, Syntax> given = new HashMap<>();

  Arguments(Syntax.Call call, String... parameters) {
    this.call = call;
    List<String> free = new ArrayList<>(List.of(parameters));
    for (boolean byName : new boolean[] {true, false}) {
      for (int k = 0; k < call.arguments().size(); k++) {
        String keyword = call.keywords().get(k);
        if (keyword.isEmpty() == byName) {
          continue;
        }
        int place = byName ? free.indexOf(keyword) : 0;
        if (place < 0 || free.isEmpty()) {
          throw new Syntax.Fault(
              call.arguments().get(k),
              "%s takes only %s".formatted(call.function(), String.join(", ", parameters)));
        }
        given.put(free.remove(place), call.arguments().get(k));
      }
    }
  }

  boolean has(String parameter) {
    return given.containsKey(parameter);
  }

  Syntax get(String parameter) {
    if (!has(parameter)) {
      throw new Syntax.Fault(call, call.function() + " needs " + parameter);
    }
    return given.get(parameter);
  }

  boolean truth(String parameter, boolean usual) {
    return has(parameter)
        ? truth(get(parameter)).orElseGet(() -> whole(parameter, 0, 1, 0) == 1)
        : usual;
  }

  /** Returns the value of TRUE or FALSE, which may be cut to its first letter. */
  static Optional<Boolean> truth(Syntax syntax) {
    return syntax instanceof Syntax.Name word && word.name().matches("T(RUE)?|F(ALSE)?")
        ? Optional.of(word.name().startsWith("T"))
        : Optional.empty();
  }

  int whole(String parameter, int least, int most, int usual) {
    double value = has(parameter) ? Arithmetic.constant(get(parameter)) : usual;
    if (has(parameter) && !(value >= least && value <= most && value == Math.rint(value))) {
      throw new Syntax.Fault(
          get(parameter),
          "%s must be a whole number from %s to %s".formatted(parameter, least, most));
    }
    return (int) value;
  }

  /** Returns the sorted numbers of a parameter. */
  double[] numbers(String parameter) {
    return numbers(get(parameter));
  }

  /**
   * Returns the sorted numbers of {@code c(...)}, {@code seq(from, to, by)}, {@code from:to} or one
   * constant.
   */
  static double[] numbers(Syntax vector) {
    Syntax inside = vector.unwrapped();
    if (inside instanceof Syntax.Call list && list.function().equals("c")) {
      return list.arguments().stream()
          .flatMapToDouble(element -> Arrays.stream(numbers(element)))
          .sorted()
          .toArray();
    }
    if (inside instanceof Syntax.Chain range && range.operators().equals(List.of(":"))) {
      double from = Arithmetic.constant(range.operands().get(0));
      double to = Arithmetic.constant(range.operands().get(1));
      return sequence(vector, from, to, Math.copySign(1, to - from));
    }
    if (inside instanceof Syntax.Call call && call.function().equals("seq")) {
      Arguments given = new Arguments(call, "from", "to", "by");
      double from = Arithmetic.constant(given.get("from"));
      double to = Arithmetic.constant(given.get("to"));
      double by =
          given.has("by") ? Arithmetic.constant(given.get("by")) : Math.copySign(1, to - from);
      return sequence(vector, from, to, by);
    }
    return new double[] {Arithmetic.constant(vector) + 0.0};
  }

  private static double[] sequence(Syntax place, double from, double to, double by) {
    double steps = (to - from) / by + 1e-10;
    if (!(steps >= 0 && steps < LONGEST_SEQUENCE && Double.isFinite(by))) {
      throw new Syntax.Fault(place, "a sequence must reach its end in fewer than 10,000 steps");
    }
    return IntStream.rangeClosed(0, (int) steps)
        .mapToDouble(k -> from + k * by + 0.0)
        .sorted()
        .toArray();
  }

  /** Returns the elements of {@code c(...)}, or else the one value. */
  static List<Syntax> elements(Syntax vector) {
    return vector instanceof Syntax.Call list && list.function().equals("c")
        ? list.arguments()
        : List.of(vector);
  }
}
