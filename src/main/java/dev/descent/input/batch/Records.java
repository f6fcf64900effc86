package dev.descent.input.batch;

import dev.descent.input.text.Numerals;
import dev.descent.input.text.SourceLocation;

/** A cursor over the rows of one partition of a table. */
public interface Records {
  boolean next();

  /** Returns a cell's number, which may be infinite, or NaN if it is text or missing. */
  double number(int column);

  /** Returns the spelling of the number that {@link #number} has just returned. */
  default Numerals.Spelling spelling(int column) {
    return Numerals.Spelling.NEUTRAL;
  }

  /** Returns whether the source marks a cell as text, by quotes or by its column's type. */
  default boolean isTypedAsText(int column) {
    return false;
  }

  /** Returns a cell's text, which is empty for a null. */
  String text(int column);

  /** Returns a cell's vector, or null if there is none. */
  default VectorCell vector(int column) {
    throw new IllegalStateException("This table has no vectors.");
  }

  SourceLocation place();
}
