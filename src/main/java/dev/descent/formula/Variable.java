package dev.descent.formula;

import dev.descent.expression.FormulaParser;
import dev.descent.expression.Scanner;
import dev.descent.expression.Syntax;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;

/**
 * What a formula's terms are made of: a column, or a function of columns, before any data has been
 * seen.
 */
public record Variable(Syntax syntax) implements Serializable {
  /** What the variable's {@link #value} becomes. */
  public enum Kind {
    /** A bare column, which is a number or a factor according to its cells. */
    COLUMN,
    NUMBER,
    FACTOR,
    BASIS
  }

  /** Parses what {@link #toString} has written. */
  public static Variable parse(String text) {
    Scanner scanner = new Scanner("formula", text);
    Syntax syntax = new FormulaParser(scanner).expression();
    scanner.requireEnd();
    return new Variable(syntax);
  }

  public static Variable ofColumn(String name) {
    return new Variable(new Syntax.Name(0, name));
  }

  private String function() {
    return syntax instanceof Syntax.Call call ? call.function() : "";
  }

  public Kind kind() {
    return switch (function()) {
      case "factor", "as.factor", "cut" -> Kind.FACTOR;
      case "poly", "ns", "bs" -> Kind.BASIS;
      default ->
          syntax instanceof Syntax.Name
              ? Kind.COLUMN
              : Arithmetic.isLogical(syntax) ? Kind.FACTOR : Kind.NUMBER;
    };
  }

  /** Returns what a factor, a band or a basis is made of, and else the variable itself. */
  public Syntax argument() {
    return switch (function()) {
      case "factor", "as.factor" -> new Arguments((Syntax.Call) syntax, "x").get("x");
      case "cut" -> Bands.arguments((Syntax.Call) syntax).get("x");
      case "poly" -> Polynomials.arguments((Syntax.Call) syntax).get("x");
      case "ns", "bs" -> Splines.arguments((Syntax.Call) syntax).get("x");
      default -> syntax;
    };
  }

  /**
   * Returns the column whose cells are the variable as they stand, as in {@code x} and {@code
   * factor(x)}.
   */
  public Optional<String> column() {
    boolean plain = kind() == Kind.COLUMN || function().endsWith("factor");
    return plain && argument() instanceof Syntax.Name name
        ? Optional.of(name.name())
        : Optional.empty();
  }

  /**
   * Returns the variable's number, the number that stands for its level, or the argument of its
   * basis.
   */
  public <T> T value(Algebra<T> algebra) {
    T value = new Arithmetic<>(algebra).of(argument());
    return function().equals("cut") ? algebra.band(value, Bands.of((Syntax.Call) syntax)) : value;
  }

  /** Checks the variable, and records the columns that it needs as numbers or as categories. */
  public void describe(Inputs inputs) {
    if (column().isEmpty()) {
      value(inputs);
    } else if (kind() == Kind.FACTOR) {
      inputs.categories.add(column().get());
    }
    if (kind() == Kind.BASIS) {
      Objects.requireNonNull(basis());
    }
  }

  /** Returns how to fit the basis to the values of its argument. */
  public Function<Basis.Values, Basis> basis() {
    return function().equals("poly")
        ? Polynomials.of((Syntax.Call) syntax)
        : Splines.of((Syntax.Call) syntax);
  }

  /** Returns the names of the levels for which these {@link #value}s stand. */
  public List<String> levels(double[] values) {
    List<String> names =
        function().equals("cut")
            ? Bands.of((Syntax.Call) syntax).names()
            : Arithmetic.isLogical(argument()) ? List.of("FALSE", "TRUE") : List.of();
    return Arrays.stream(values)
        .mapToObj(
            value -> names.isEmpty() ? Syntax.Constant.of(0, value).text() : names.get((int) value))
        .toList();
  }

  /** Returns its name in a model, in which a bare column needs no backticks. */
  public String name() {
    return syntax instanceof Syntax.Name bare ? bare.name() : toString();
  }

  @Override
  public String toString() {
    return syntax.toString();
  }

  /** Returns one name for all spellings of a factor: that of its column, if it is a column. */
  public String factorName() {
    return column().orElseGet(this::name);
  }
}
