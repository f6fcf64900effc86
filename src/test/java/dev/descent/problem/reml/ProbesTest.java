package dev.descent.problem.reml;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.descent.base.Vec;
import dev.descent.inference.StandardErrorKind;
import dev.descent.input.Origin;
import dev.descent.input.TrainingData;
import dev.descent.input.text.ReadOptions;
import dev.descent.job.EstimatedStrengths;
import dev.descent.job.Fit;
import dev.descent.job.Settings;
import dev.descent.job.StandardErrorRequest;
import dev.descent.job.Start;
import dev.descent.optimize.Options;
import dev.descent.output.RunReport;
import dev.descent.plan.Placement;
import dev.descent.preconditioner.mixed.MixedEquations;
import dev.descent.spec.FitSpec;
import dev.descent.spec.InputSpec;
import dev.descent.spec.OptionTable;
import dev.descent.spec.Spec;
import dev.descent.testing.Reference;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Models whose traces come from probes, and whose cross-tables do not fit the driver. */
class ProbesTest {
  private static final MixedEquations.Limits PROBES = new MixedEquations.Limits(0, Long.MAX_VALUE);
  private static final MixedEquations.Limits PASSES = new MixedEquations.Limits(0, 0);

  @TempDir Path scratch;

  private static RunReport fit(
      Path data, String formula, String loss, MixedEquations.Limits limits) {
    FitSpec spec =
        new FitSpec(
            Spec.EMPTY.with(OptionTable.FORMULA, formula).with(OptionTable.LOSS, loss), Start.ZERO);
    Origin origin = InputSpec.requiredOrigin(Spec.EMPTY.with(OptionTable.DATA, data.toString()));
    RunReport report =
        new Fit(
                spec.model(),
                new EstimatedStrengths(limits),
                Start.ZERO,
                StandardErrorRequest.ofCall(StandardErrorKind.AUTO),
                Settings.plain(Options.defaults(), Placement.AUTO, 0, Optional.empty()))
            .run(
                () ->
                    TrainingData.read(
                        Spark.context(),
                        origin,
                        ReadOptions.AUTO,
                        spec.roles(),
                        spec.model(),
                        Optional.empty()));
    assertThat(report.result().converged()).as(report.result().message()).isTrue();
    return report;
  }

  private static double[] deviations(RunReport report) {
    return report.variances().orElseThrow().effects().stream()
        .mapToDouble(effect -> effect.variance().deviation())
        .toArray();
  }

  private static void assertWithinOnePercent(RunReport probed, RunReport exact) {
    assertThat(exact.variances().orElseThrow().probes()).isZero();
    assertThat(probed.variances().orElseThrow().probes()).isPositive();
    for (int k = 0; k < deviations(exact).length; k++) {
      assertThat(deviations(probed)[k]).isCloseTo(deviations(exact)[k], withinPercentage(1));
    }
    for (int j = 0; j < exact.coefficients().x().length; j++) {
      assertThat(probed.estimate(j).error())
          .isCloseTo(exact.estimate(j).error(), withinPercentage(1));
      assertThat(probed.estimate(j).value())
          .isCloseTo(exact.estimate(j).value(), within(exact.estimate(j).error() / 20));
    }
  }

  /**
   * Three crossed factors and a slope. Rows come in pairs with opposite noise, so the days differ
   * less than chance.
   */
  private Path crossed(String loss) {
    Random random = new Random(3);
    double[][] effects = new double[3][];
    Arrays.setAll(effects, k -> Vec.of(400, level -> 0.6 * random.nextGaussian()));
    List<List<?>> rows = new ArrayList<>();
    while (rows.size() < 6_000) {
      int user = random.nextInt(400);
      int item = (int) (150 * Math.pow(random.nextDouble(), 2));
      double x = random.nextGaussian();
      double z = effects[0][user] + effects[1][item] + (0.3 + effects[2][user]) * x;
      int day = random.nextInt(40);
      double chance = random.nextDouble();
      for (double u : new double[] {chance, 1 - chance}) {
        double noisy = z + Math.log(u / (1 - u));
        rows.add(List.of(loss.equals("squared") ? noisy : noisy > 0 ? 1 : 0, x, user, item, day));
      }
    }
    return Texts.table(scratch, "y,x,user,item,day", rows.size(), rows::get);
  }

  @ParameterizedTest
  @ValueSource(strings = {"squared", "logistic"})
  void probesAndPassesGiveWhatTheExactTracesGive(String loss) {
    Path data = crossed(loss);
    String formula = "y ~ x + (x || user) + (1 | item) + (1 | day)";

    RunReport exact = fit(data, formula, loss, MixedEquations.Limits.USUAL);
    RunReport probed = fit(data, formula, loss, PROBES);
    RunReport byPasses = fit(data, formula, loss, PASSES);

    assertThat(deviations(exact)[3]).isZero();
    assertWithinOnePercent(probed, exact);
    assertWithinOnePercent(byPasses, exact);
    assertThat(probed.variances().orElseThrow().monteCarloError()).isBetween(1e-6, 0.01);
    assertThat(probed.warnings()).isEmpty();
    assertThat(byPasses.warnings()).singleElement().asString().contains("does not fit the driver");
  }

  @Test
  void leastSquaresTriesItsVariancesWithoutPasses() {
    RunReport report =
        fit(crossed("squared"), "y ~ x + (1 | user) + (1 | item)", "squared", PROBES);

    assertThat(report.result().passes()).isLessThan(25);
  }

  @Test
  void onLecturesProbesAreWithinOnePercentAndRepeatTheirBits() {
    Path data = Reference.file("csv/lectures.csv");
    String formula = "y ~ service + (1 | s) + (1 | d) + (1 | dept)";

    RunReport probed = fit(data, formula, "squared", PROBES);
    RunReport again = fit(data, formula, "squared", PROBES);

    assertWithinOnePercent(probed, fit(data, formula, "squared", MixedEquations.Limits.USUAL));
    assertThat(deviations(again)).isEqualTo(deviations(probed));
    assertThat(again.effects()).isEqualTo(probed.effects());
  }
}
