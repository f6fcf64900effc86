package dev.descent.job;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.base.Vec;
import dev.descent.family.Family;
import dev.descent.inference.StandardErrorKind;
import dev.descent.inference.StandardErrors;
import dev.descent.kernel.Block;
import dev.descent.optimize.Options;
import dev.descent.plan.Placement;
import dev.descent.problem.Model;
import dev.descent.problem.Penalty;
import dev.descent.rows.LocalRows;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/**
 * The fit job on blocks in memory. Nothing here starts Spark, and {@code ArchitectureTest} holds
 * that the rows cannot reach it.
 */
class InMemoryFitTest {
  /** With one indicator, a Poisson fit has the groups' means, and a sandwich has a closed form. */
  @Test
  void aPoissonFitWithRobustErrorsNeedsNoSpark() {
    double[][] counts = {{1, 0, 7, 2, 5}, {3, 12, 4, 9, 0, 20}};
    List<Block> blocks = new ArrayList<>();
    for (int group = 0; group < 2; group++) {
      double indicator = group;
      blocks.add(
          Block.column(Vec.of(counts[group].length, i -> indicator)).withLabels(counts[group]));
    }
    Family poisson = Family.named("poisson");

    Fit job =
        new Fit(
            Model.of(poisson, Penalty.NONE, true),
            PenaltyScope.NONE,
            Start.ZERO,
            StandardErrorRequest.ofCall(StandardErrorKind.ROBUST),
            Settings.plain(Options.defaults(), Placement.AUTO, 0, Optional.empty()));

    StandardErrors.Estimate slope =
        job.assess(
            new LocalRows(blocks, j -> "treated"),
            Fit.Shape.PLAIN,
            new PlanCache(),
            fit -> fit.errors().of(0, fit.coefficients().x()[0]));

    double variance = 0;
    for (double[] group : counts) {
      double total = Arrays.stream(group).sum();
      variance +=
          Arrays.stream(group).map(y -> Math.pow(y - total / group.length, 2)).sum()
              / (total * total);
    }

    assertThat(slope.value()).isCloseTo(Math.log(8.0 / 3), within(1e-9));
    assertThat(slope.error()).isCloseTo(Math.sqrt(variance * 11 / 9), within(1e-9));
  }
}
