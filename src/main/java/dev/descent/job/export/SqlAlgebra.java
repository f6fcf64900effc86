package dev.descent.job.export;

import static dev.descent.job.export.SqlText.branches;
import static dev.descent.job.export.SqlText.let;

import dev.descent.base.Vec;
import dev.descent.expression.Operation;
import dev.descent.formula.Algebra;
import dev.descent.formula.Bands;
import dev.descent.formula.NonsmoothOperation;
import dev.descent.formula.Pieces;
import dev.descent.input.batch.ColumnRule;
import dev.descent.input.features.Encoding;
import dev.descent.input.features.Feature;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/** Writes a formula's arithmetic in Spark SQL, over the raw columns. A missing value is NULL. */
record SqlAlgebra(SqlCells cells, Encoding encoding) implements Algebra<String> {
  @Override
  public String constant(double value) {
    return SqlText.constant(value);
  }

  @Override
  public String number(String column) {
    return cells.number(column);
  }

  @Override
  public String time(String column, String text) {
    ColumnRule rule = cells.rules().of(column);
    return constant(rule.ofSeconds(rule.seconds(text)));
  }

  @Override
  public String isAmong(String column, List<String> levels) {
    return "IF(%s IS NULL, NULL, coalesce(%s, 0D))"
        .formatted(cells.key(column), cells.byLevel(column, levels, k -> 1));
  }

  @Override
  public String areEqual(String column, String other) {
    UnaryOperator<String> value = encoding.areNumbers(column, other) ? cells::number : cells::key;
    return apply(NonsmoothOperation.EQUAL, value.apply(column), value.apply(other));
  }

  @Override
  public String isMissing(String column) {
    return "double(%s IS NULL)"
        .formatted(
            encoding.features().contains(Feature.number(column))
                ? number(column)
                : cells.key(column));
  }

  @Override
  public String apply(Operation operation, String first, String second) {
    return switch (operation) {
      case ADD -> "(" + first + " + " + second + ")";
      case SUBTRACT -> "(" + first + " - " + second + ")";
      case MULTIPLY -> "(" + first + " * " + second + ")";
      // Spark has no infinity for a division by zero or the logarithm of zero, which pmax may cap.
      case DIVIDE -> both(first, second, "IF(v[1] = 0, v[0] * double('Infinity'), v[0] / v[1])");
      case POWER -> "pow(" + first + ", " + second + ")";
      case NEGATE -> "negative(" + first + ")";
      case LOG, LOG10 ->
          let(
              "x",
              first,
              "IF(x = 0, double('-Infinity'), %s(x))"
                  .formatted(operation.name().toLowerCase(Locale.ROOT)));
      case LOG2 ->
          let(
              "x",
              first,
              "CASE x WHEN 0 THEN double('-Infinity') WHEN pow(2, rint(log2(x))) THEN rint(log2(x))"
                  + " ELSE log2(x) END");
      default -> operation.name().toLowerCase(Locale.ROOT) + "(" + first + ")";
    };
  }

  /** Evaluates two values once, for a body that calls them {@code v[0]} and {@code v[1]}. */
  private static String both(String first, String second, String body) {
    return let("v", "array(%s, %s)".formatted(first, second), body);
  }

  @Override
  public String apply(NonsmoothOperation operation, String first, String second) {
    String remainder = "v[0] % nullif(v[1], 0D)";
    String modulo = "IF((%s) * v[1] < 0, %s + v[1], %s)".formatted(remainder, remainder, remainder);
    return switch (operation) {
      case EQUAL, UNEQUAL, LESS, AT_MOST, GREATER, AT_LEAST ->
          "double(%s %s %s)".formatted(first, operation, second);
      case AND, OR -> "double(%s != 0 %s %s != 0)".formatted(first, operation.name(), second);
      case IS_NA -> "double(nanvl(%s, NULL) IS NULL)".formatted(first);
      case MODULO -> both(first, second, modulo);
      case QUOTIENT -> both(first, second, "rint(try_divide(v[0] - %s, v[1]))".formatted(modulo));
      // Spark's least and greatest pass over a NULL, and a prediction must not.
      case PMIN -> "sort_array(array(%s, %s))[0]".formatted(first, second);
      case PMAX -> "array_sort(array(%s, %s))[1]".formatted(first, second);
      case FLOOR -> let("x", first, floor("x"));
      case CEILING -> let("x", first, "-" + floor("(-x)"));
      case TRUNC -> let("x", first, "sign(x) * " + floor("abs(x)"));
      case SIGN -> "sign(" + first + ")";
      case ROUND -> {
        String below = floor("(abs(v[0]) * v[1])");
        String down = below + " / v[1]";
        String up = "(-" + floor("(-abs(v[0]) * v[1])") + ") / v[1]";
        String excess = "(abs(v[0]) - %s) - (%s - abs(v[0]))".formatted(down, up);
        yield both(
            first,
            second,
            "sign(v[0]) * IF(%s < 0 OR (%s = 0 AND %s %% 2 = 0), %s, %s)"
                .formatted(excess, excess, below, down, up));
      }
    };
  }

  /** Spark's own gives a long, which a double may exceed. */
  private static String floor(String x) {
    return "(rint(%s) - double(rint(%s) > %s))".formatted(x, x, x);
  }

  @Override
  public String isOneOf(String value, double[] numbers) {
    return "double(coalesce(%s + 0D IN (%s), false))"
        .formatted(
            value,
            Arrays.stream(numbers).mapToObj(this::constant).collect(Collectors.joining(", ")));
  }

  @Override
  public String choose(String condition, String ifTrue, String ifFalse) {
    return let(
        "v",
        "array(%s, %s, %s)".formatted(condition, ifTrue, ifFalse),
        "CASE WHEN v[0] != 0 THEN v[1] WHEN v[0] = 0 THEN v[2] END");
  }

  @Override
  public String band(String value, Bands bands) {
    IntFunction<String> within =
        k ->
            "x %s %s AND x %s %s"
                .formatted(
                    bands.includesLower(k) ? ">=" : ">",
                    constant(bands.breaks()[k]),
                    bands.includesUpper(k) ? "<=" : "<",
                    constant(bands.breaks()[k + 1]));
    return let("x", value, "CASE" + branches(bands.count(), within, k -> k + "D") + " END");
  }

  /** Returns a linear combination of piecewise polynomials. */
  String piecewise(String value, Pieces pieces, double[] weights) {
    IntFunction<String> polynomial =
        piece -> {
          double[][] functions = pieces.coefficients()[piece];
          double[] sum = Vec.plus(new double[functions[0].length], weights, List.of(functions));
          String horner = constant(sum[sum.length - 1]);
          for (int power = sum.length - 2; power >= 0; power--) {
            horner =
                "(%s + (x - %s) * %s)"
                    .formatted(constant(sum[power]), constant(pieces.origins()[piece]), horner);
          }
          return horner;
        };
    int last = pieces.breaks().length;
    String earlier = branches(last, k -> "x < " + constant(pieces.breaks()[k]), polynomial);
    return let(
        "x",
        value,
        last == 0
            ? polynomial.apply(0)
            : "CASE" + earlier + " ELSE " + polynomial.apply(last) + " END");
  }
}
