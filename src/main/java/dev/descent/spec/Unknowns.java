package dev.descent.spec;

import dev.descent.expression.Expression;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The unknowns of {@code --function} and their first values, in the order of {@code --start}. */
record Unknowns(List<String> names, double[] x) {
  static Unknowns of(Spec spec) {
    Expression expression = Expression.parse(spec.get(OptionTable.FUNCTION));
    Map<String, Double> values = new LinkedHashMap<>();
    for (String assignment : spec.get(OptionTable.START)) {
      int equals = assignment.lastIndexOf('=');
      String name = assignment.substring(0, Math.max(0, equals)).strip();
      String value = assignment.substring(equals + 1).strip();
      Spec.require(
          !name.isEmpty() && Parsers.isNumber(value),
          "--start takes values as in x=1,y=-2.5, not '" + assignment + "'.");
      Spec.require(
          expression.names().contains(name),
          "--start names " + name + ", which the expression does not use.");
      Spec.require(
          values.put(name, Double.valueOf(value)) == null, "--start names " + name + " twice.");
    }
    return new Unknowns(
        List.copyOf(values.keySet()),
        values.values().stream().mapToDouble(Double::doubleValue).toArray());
  }
}
