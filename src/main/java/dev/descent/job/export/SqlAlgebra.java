package dev.descent.job.export;

import dev.descent.base.Vec;
import dev.descent.expression.Operation;
import dev.descent.formula.Algebra;
import dev.descent.formula.Bands;
import dev.descent.formula.Pieces;
import dev.descent.input.ReadingRules;
import dev.descent.input.text.Numerals;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Writes a formula's arithmetic in Spark SQL, over the raw columns. A missing value is NULL. */
record SqlAlgebra(ReadingRules rules) implements Algebra<String> {
  /**
   * Returns a string literal that means the same under any of Spark's settings for escapes and
   * variables.
   */
  static String literal(String text) {
    return text.matches("[^'\\\\$\\p{Cntrl}]*")
        ? "'" + text + "'"
        : "CAST(X'"
            + HexFormat.of().formatHex(text.getBytes(StandardCharsets.UTF_8))
            + "' AS STRING)";
  }

  private static String identifier(String name) {
    String quoted = "`" + name.replace("`", "``") + "`";
    // Spark substitutes variables even between backticks.
    return name.contains("${") ? "IDENTIFIER(" + literal(quoted) + ")" : quoted;
  }

  /** Adds in a balanced tree, because Spark's parser recurses along a sum. */
  static String sum(List<String> terms) {
    int half = terms.size() / 2;
    return half == 0
        ? terms.get(0)
        : "(" + sum(terms.subList(0, half)) + " + " + sum(terms.subList(half, terms.size())) + ")";
  }

  /** Returns the branches of a {@code CASE}, each with a space before it. */
  static String branches(int count, IntFunction<String> when, IntFunction<String> then) {
    return IntStream.range(0, count)
        .mapToObj(k -> " WHEN " + when.apply(k) + " THEN " + then.apply(k))
        .collect(Collectors.joining());
  }

  /** Evaluates a value once, for a body that calls it by a name. The body must read no column. */
  static String let(String name, String value, String body) {
    return "transform(array(%s), %s -> %s)[0]".formatted(value, name, body);
  }

  @Override
  public String constant(double value) {
    return Double.isFinite(value) ? "(" + value + "D)" : "double('" + value + "')";
  }

  @Override
  public String number(String column) {
    String cell = identifier(column);
    if (rules.units().containsKey(column)) {
      cell =
          "translate(CAST(%s AS STRING), %s, '-')"
              .formatted(cell, literal("(), " + rules.units().get(column)));
    }
    String number = "nanvl(try_cast(%s AS DOUBLE), NULL)".formatted(cell);
    for (double marker : rules.options().markers().numbers()) {
      number = "nullif(%s, %s)".formatted(number, constant(marker));
    }
    return number;
  }

  /** Returns the value that goes with a row's level, or NULL for any other level. */
  String byLevel(String column, List<String> levels, IntFunction<String> value) {
    double[] numbers = levels.stream().mapToDouble(new Numerals('\0')::parse).toArray();
    // As numbers, 3 and 3.0 are one level whatever the column's type. A double holds 15 digits.
    boolean numeric =
        Arrays.stream(numbers).filter(number -> Math.abs(number) < 1e15).distinct().count()
                == levels.size()
            && levels.stream().noneMatch(level -> level.contains(","));
    boolean truths = levels.stream().allMatch(level -> level.matches("(?i)true|false"));
    String text = "trim(CAST(%s AS STRING))".formatted(identifier(column));
    String subject =
        numeric ? "try_cast(%s AS DOUBLE)".formatted(text) : truths ? "lower(" + text + ")" : text;
    IntFunction<String> level =
        k ->
            numeric
                ? constant(numbers[k])
                : literal(truths ? levels.get(k).toLowerCase(Locale.ROOT) : levels.get(k));
    return "CASE " + subject + branches(levels.size(), level, value) + " END";
  }

  @Override
  public String isAmong(String column, List<String> levels) {
    return "IF(%s IS NULL, NULL, coalesce(%s, 0D))"
        .formatted(identifier(column), byLevel(column, levels, k -> "1D"));
  }

  @Override
  public String apply(Operation operation, String first, String second) {
    return switch (operation) {
      case ADD -> "(" + first + " + " + second + ")";
      case SUBTRACT -> "(" + first + " - " + second + ")";
      case MULTIPLY -> "(" + first + " * " + second + ")";
      case DIVIDE -> "try_divide(" + first + ", " + second + ")";
      case POWER -> "pow(" + first + ", " + second + ")";
      case NEGATE -> "negative(" + first + ")";
      default -> operation.name().toLowerCase(Locale.ROOT) + "(" + first + ")";
    };
  }

  @Override
  public String combine(String operator, String first, String second) {
    // Spark's AND, OR, least and greatest can pass over a NULL, and a prediction must not.
    return switch (operator) {
      case "&" -> "abs(sign(%s) * sign(%s))".formatted(first, second);
      case "|" -> "sign(abs(%s) + abs(%s))".formatted(first, second);
      case "pmin" -> "sort_array(array(%s, %s))[0]".formatted(first, second);
      case "pmax" -> "array_sort(array(%s, %s))[1]".formatted(first, second);
      default -> "double(%s %s %s)".formatted(first, operator, second);
    };
  }

  @Override
  public String floor(String value) {
    return "double(floor(" + value + "))";
  }

  @Override
  public String choose(String condition, String ifTrue, String ifFalse) {
    return "CASE %s != 0 WHEN true THEN %s WHEN false THEN %s END"
        .formatted(condition, ifTrue, ifFalse);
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
