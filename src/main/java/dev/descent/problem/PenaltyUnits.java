package dev.descent.problem;

import java.util.BitSet;
import java.util.List;
import java.util.stream.Stream;

/**
 * Which columns each penalty standardises: it then applies to the coefficient times the column's
 * weighted population standard deviation.
 *
 * @param indicators the columns of terms that consist of factors alone, and so have no units
 */
public record PenaltyUnits(Standardize l1, Standardize l2, BitSet indicators) {
  /** The columns that one penalty standardises. */
  public enum Standardize {
    NONE,
    /** All but the indicators. */
    NUMERIC,
    ALL
  }

  /** Standardises all columns or none, for both penalties. */
  public static PenaltyUnits of(boolean standardised) {
    Standardize both = standardised ? Standardize.ALL : Standardize.NONE;
    return new PenaltyUnits(both, both, new BitSet());
  }

  public PenaltyUnits with(BitSet newIndicators) {
    return new PenaltyUnits(l1, l2, newIndicators);
  }

  /** Returns the names of the penalties that standardise the numeric columns alone. */
  public List<String> ofNumericColumns() {
    return Stream.of("l1", "l2")
        .filter(name -> (name.equals("l1") ? l1 : l2) == Standardize.NUMERIC)
        .toList();
  }

  boolean standardises(Standardize which, int column) {
    return which == Standardize.ALL || (which == Standardize.NUMERIC && !indicators.get(column));
  }
}
