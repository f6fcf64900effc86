package dev.descent.formula;

import dev.descent.expression.Operation;
import java.util.BitSet;
import java.util.List;
import java.util.function.DoubleBinaryOperator;
import java.util.function.ToDoubleFunction;

/**
 * Turns arithmetic into a function of a row's cells, each of which is a number or the index of a
 * level. A value outside a function's domain comes out as NaN or as an infinity.
 */
public abstract class RowAlgebra implements Algebra<ToDoubleFunction<double[]>> {
  /** Returns which cell holds a column, as a number or as a level. */
  protected abstract int cell(String column, boolean asLevel);

  /** Returns the index of a column's level, or -1. */
  protected abstract int level(String column, String text);

  /** Returns the index of a row's level in a column. */
  public ToDoubleFunction<double[]> levelOf(String column) {
    int cell = cell(column, true);
    return cells -> cells[cell];
  }

  @Override
  public ToDoubleFunction<double[]> constant(double value) {
    return cells -> value;
  }

  @Override
  public ToDoubleFunction<double[]> number(String column) {
    int cell = cell(column, false);
    return cells -> cells[cell];
  }

  @Override
  public ToDoubleFunction<double[]> isAmong(String column, List<String> levels) {
    int cell = cell(column, true);
    BitSet wanted = new BitSet();
    levels.stream().mapToInt(text -> level(column, text)).filter(k -> k >= 0).forEach(wanted::set);
    return cells -> Double.isNaN(cells[cell]) ? Double.NaN : wanted.get((int) cells[cell]) ? 1 : 0;
  }

  @Override
  public ToDoubleFunction<double[]> apply(
      Operation operation, ToDoubleFunction<double[]> first, ToDoubleFunction<double[]> second) {
    return first.equals(second)
        ? cells -> {
          double value = first.applyAsDouble(cells);
          return operation.apply(value, value);
        }
        : cells -> operation.apply(first.applyAsDouble(cells), second.applyAsDouble(cells));
  }

  @Override
  public ToDoubleFunction<double[]> combine(
      String operator, ToDoubleFunction<double[]> first, ToDoubleFunction<double[]> second) {
    DoubleBinaryOperator rule =
        switch (operator) {
          case "==" -> (a, b) -> a == b ? 1 : 0;
          case "!=" -> (a, b) -> a != b ? 1 : 0;
          case "<" -> (a, b) -> a < b ? 1 : 0;
          case "<=" -> (a, b) -> a <= b ? 1 : 0;
          case ">" -> (a, b) -> a > b ? 1 : 0;
          case ">=" -> (a, b) -> a >= b ? 1 : 0;
          case "&" -> (a, b) -> a != 0 && b != 0 ? 1 : 0;
          case "|" -> (a, b) -> a != 0 || b != 0 ? 1 : 0;
          case "pmin" -> Math::min;
          case "pmax" -> Math::max;
          default -> throw new IllegalArgumentException(operator);
        };
    return cells -> {
      double a = first.applyAsDouble(cells);
      double b = second.applyAsDouble(cells);
      return Double.isNaN(a) || Double.isNaN(b) ? Double.NaN : rule.applyAsDouble(a, b);
    };
  }

  @Override
  public ToDoubleFunction<double[]> floor(ToDoubleFunction<double[]> value) {
    return cells -> Math.floor(value.applyAsDouble(cells));
  }

  @Override
  public ToDoubleFunction<double[]> choose(
      ToDoubleFunction<double[]> condition,
      ToDoubleFunction<double[]> ifTrue,
      ToDoubleFunction<double[]> ifFalse) {
    return cells -> {
      double test = condition.applyAsDouble(cells);
      return Double.isNaN(test) ? test : (test != 0 ? ifTrue : ifFalse).applyAsDouble(cells);
    };
  }

  @Override
  public ToDoubleFunction<double[]> band(ToDoubleFunction<double[]> value, Bands bands) {
    return cells -> bands.indexOf(value.applyAsDouble(cells));
  }
}
