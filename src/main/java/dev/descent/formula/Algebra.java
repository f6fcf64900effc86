package dev.descent.formula;

import dev.descent.expression.Operation;
import java.util.List;

/**
 * What the arithmetic in a formula can be turned into: the values of some rows, a text in SQL, or
 * the list of columns that it reads. A truth value is 1 or 0.
 *
 * @param <T> the form of a value
 */
public interface Algebra<T> {
  T constant(double value);

  /** Returns a column as a number. */
  T number(String column);

  /** Returns a date or a time in ISO's form as a number, in the unit of a column's numbers. */
  T time(String column, String text);

  /** Returns whether a column has one of some levels. It is missing where the column is. */
  T isAmong(String column, List<String> levels);

  /** Returns whether two columns are equal: as numbers if both are numbers, and else as levels. */
  T areEqual(String column, String other);

  /** Returns whether a column of any kind misses its value. */
  T isMissing(String column);

  /** Applies an operation. One with a single argument gets it twice. */
  T apply(Operation operation, T first, T second);

  /** Does the same for an operation that has no derivative. */
  T apply(NonsmoothOperation operation, T first, T second);

  /** Returns whether a value is one of some ascending numbers. It is false for a missing value. */
  T isOneOf(T value, double[] numbers);

  T choose(T condition, T ifTrue, T ifFalse);

  /** Returns the index of a value's band. It has no value outside all bands. */
  T band(T value, Bands bands);
}
