package dev.descent.selection;

import dev.descent.base.UsageException;
import java.util.Locale;

/**
 * The settings of a cross-validation.
 *
 * @param folds the number of folds, unless a column names them
 * @param column the column that names the folds, or an empty string
 */
public record PenaltySearch(
    PenaltyGrid l1, PenaltyGrid l2, int folds, String column, Choose choose) {
  public static final int USUAL_FOLDS = 5;
  static final int MOST_FOLDS = 1_000;

  /** The rule that chooses a penalty. */
  public enum Choose {
    /** The penalty with the least held-out loss. */
    BEST,
    /** The strongest penalty within one standard error of that loss. */
    SIMPLEST;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** Checks the folds. */
  public PenaltySearch {
    if (folds < 2 || folds > MOST_FOLDS) {
      throw new UsageException(
          "The folds must number from 2 to 1,000, so that each leaves rows to train on, and not "
              + folds
              + ".");
    }
  }
}
