package dev.descent.formula;

import dev.descent.expression.Operation;
import java.util.List;

/**
 * What arithmetic in a formula can be turned into: a function of a row, or a text in SQL. A truth
 * value is 1 or 0.
 *
 * @param <T> the form of a value
 */
public interface Algebra<T> {
  T constant(double value);

  /** Returns a column as a number. */
  T number(String column);

  /** Returns whether a column has one of some levels. */
  T isAmong(String column, List<String> levels);

  /** Applies an operation. One with a single argument ignores the second. */
  T apply(Operation operation, T first, T second);

  /** Applies a comparison, {@code &}, {@code |}, {@code pmin} or {@code pmax}. */
  T combine(String operator, T first, T second);

  T floor(T value);

  T choose(T condition, T ifTrue, T ifFalse);

  /** Returns the index of a value's band. It has no value outside all bands. */
  T band(T value, Bands bands);
}
