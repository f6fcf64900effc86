package dev.descent.selection;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.base.Vec;
import dev.descent.family.Squared;
import dev.descent.optimize.Options;
import dev.descent.optimize.engine.problem.Snapshot;
import dev.descent.plan.Placement;
import dev.descent.problem.Model;
import dev.descent.problem.Penalty;
import dev.descent.rows.RandomRows;
import dev.descent.spark.PreparedRows;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ScreeningTest {
  private static final int ROWS = 120;
  private static final int COLUMNS = 2_400;
  private static final int SUPPRESSOR = 1_700;
  private static final RandomRows DATA = RandomRows.of(ROWS, COLUMNS);

  // Column 5 is the label plus the suppressor. In each fold the suppressor is uncorrelated with the
  // label, so its gradient at zero is zero, and only the KKT check can find it.
  static {
    for (int i = 0; i < ROWS; i++) {
      DATA.a()[i] = Vec.times(0.3, DATA.a()[i]);
      DATA.weights()[i] = 1;
      DATA.labels()[i] = DATA.labels()[i - (i & 2)];
      DATA.a()[i][SUPPRESSOR] = (i & 2) == 0 ? 1 : -1;
      DATA.a()[i][5] = DATA.labels()[i] + DATA.a()[i][SUPPRESSOR];
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void everyFitMeetsTheKktConditionsOfAllColumns(boolean fromZeros) {
    Model model = Model.of(new Squared(), new Penalty(0.2, 0, false), true);
    PenaltySearch search =
        new PenaltySearch(PenaltyGrid.AUTO, PenaltyGrid.ZERO, 2, "fold", PenaltySearch.Choose.BEST);
    try (PreparedRows rows = DATA.load(2);
        Screening screening =
            new Screening(
                new CrossValidationContext(
                    rows,
                    model,
                    0,
                    new Folds(rows, search, FoldDraw.INVARIANT, model, List.of()),
                    Placement.AUTO))) {
      List<SparseCoefficients> starts =
          Collections.nCopies(3, SparseCoefficients.of(new double[fromZeros ? COLUMNS + 1 : 0]));
      for (double l1 : new double[] {0.2, 0.1}) {
        starts =
            screening.fit(model.penalty().sized(l1, 0), starts, Options.defaults()).stream()
                .map(FoldFits.Fitted::x)
                .toList();
        for (int fold = 0; fold < 3; fold++) {
          assertOptimal(starts.get(fold).dense(), fold, l1);
        }
      }
      assertThat(starts.get(2).get(SUPPRESSOR)).isLessThan(-0.3);
      Snapshot saved = new Snapshot();
      screening.save(saved);
      assertThat(saved.array("path.kept").length).isLessThanOrEqualTo(COLUMNS / 2);
    }
  }

  /** Fold 2 holds out no row. */
  private static void assertOptimal(double[] x, int fold, double l1) {
    double[] residuals =
        Vec.of(
            ROWS,
            i ->
                i % 2 == fold
                    ? 0
                    : Vec.dot(DATA.a()[i], Arrays.copyOf(x, COLUMNS))
                        + x[COLUMNS]
                        - DATA.labels()[i]);
    assertThat(Vec.sum(residuals) / ROWS).isCloseTo(0, within(1e-6));
    for (int j = 0; j < COLUMNS; j++) {
      int column = j;
      double gradient =
          DATA.sum(i -> residuals[i] * DATA.a()[i][column]) / (fold == 2 ? ROWS : ROWS / 2.0);
      assertThat(gradient).isCloseTo(-l1 * Math.signum(x[j]), within((x[j] == 0 ? l1 : 0) + 1e-6));
    }
  }
}
