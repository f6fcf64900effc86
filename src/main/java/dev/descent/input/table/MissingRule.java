package dev.descent.input.table;

/** What becomes of a row that misses a value. */
public enum MissingRule {
  /** It is skipped, unless its whole file misses that column, which is an error. */
  DEFAULT,
  SKIP,
  ERROR
}
