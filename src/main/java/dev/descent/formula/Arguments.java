package dev.descent.formula;

import dev.descent.base.Vec;
import dev.descent.expression.Syntax;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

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
    return has(parameter) ? whole(parameter, 0, 1, 0) == 1 : usual;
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

  /**
   * Returns the sorted numbers of {@code c(...)}, of {@code seq(from, to, by)} or of one constant.
   */
  double[] numbers(String parameter) {
    Syntax vector = get(parameter);
    if (!(vector instanceof Syntax.Call sequence && sequence.function().equals("seq"))) {
      return elements(vector).stream().mapToDouble(Arithmetic::constant).sorted().toArray();
    }
    Arguments ends = new Arguments(sequence, "from", "to", "by");
    double from = Arithmetic.constant(ends.get("from"));
    double by = ends.has("by") ? Arithmetic.constant(ends.get("by")) : 1;
    double steps = (Arithmetic.constant(ends.get("to")) - from) / by + 1e-10;
    if (!(by > 0 && steps >= 0 && steps < LONGEST_SEQUENCE && Double.isFinite(by))) {
      throw new Syntax.Fault(vector, "seq must rise, in fewer than 10,000 steps");
    }
    return Vec.of((int) steps + 1, k -> from + k * by);
  }

  /** Returns the elements of {@code c(...)}, or else the one value. */
  static List<Syntax> elements(Syntax vector) {
    return vector instanceof Syntax.Call list && list.function().equals("c")
        ? list.arguments()
        : List.of(vector);
  }
}
