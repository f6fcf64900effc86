package dev.descent.input.features;

import dev.descent.input.batch.ColumnReader;
import java.util.Arrays;
import java.util.function.IntUnaryOperator;

/**
 * Translates the codes that a partition has for a category's texts, and looks up each text only
 * once.
 */
final class LevelCodes {
  /** The translation of a missing cell, and of a level that the encoding lacks. */
  static final int MISSING_OR_UNKNOWN = -2;

  private final LevelIndex levels;
  private final IntUnaryOperator ofLevel;
  private int[] known = {MISSING_OR_UNKNOWN};

  /** Translates each code to its level's index, and then applies a function to that. */
  LevelCodes(LevelIndex levels, IntUnaryOperator ofLevel) {
    this.levels = levels;
    this.ofLevel = ofLevel;
  }

  /** Returns the translations of the codes so far, indexed by the code plus 1. */
  int[] of(ColumnReader cells) {
    int before = known.length - 1;
    if (before != cells.entries()) {
      known = Arrays.copyOf(known, cells.entries() + 1);
    }
    for (int code = before; code < cells.entries(); code++) {
      int level = cells.isMissing(code) ? -1 : levels.of(cells.entry(code));
      known[code + 1] = level < 0 ? MISSING_OR_UNKNOWN : ofLevel.applyAsInt(level);
    }
    return known;
  }
}
