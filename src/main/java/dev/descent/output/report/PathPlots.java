package dev.descent.output.report;

import dev.descent.base.Vec;
import dev.descent.base.Words;
import dev.descent.problem.Coefficients;
import dev.descent.selection.PenaltyPath;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleFunction;

/**
 * The plots of a regularisation path: the held-out loss and the coefficients against the penalty.
 */
final class PathPlots {
  /** The number of coefficients that get a colour and a name. */
  private static final int NAMED = 6;

  private static final int DRAWN = 30;

  private final PenaltyPath path;
  private final PenaltyPath.Step chosen;
  private final ToDoubleFunction<PenaltyPath.Step> size;
  private final List<PenaltyPath.Step> steps;
  private final Axis xAxis;

  /** If both penalties vary, the plots show L1 at the chosen L2. */
  PathPlots(PenaltyPath path, PenaltyPath.Step chosen) {
    this.path = path;
    this.chosen = chosen;
    boolean byL1 = path.search().l1().varies();
    size = byL1 ? PenaltyPath.Step::l1 : PenaltyPath.Step::l2;
    steps = path.steps().stream().filter(step -> !byL1 || step.l2() == chosen.l2()).toList();
    String label =
        byL1
            ? "l1" + (path.search().l2().varies() ? ", at l2 " + Words.figure(chosen.l2()) : "")
            : "l2";
    String note =
        steps.stream().mapToDouble(size).anyMatch(at -> at == 0) ? " (0 is at the left edge)" : "";
    xAxis = Axis.logarithmic(label + note, steps.stream().mapToDouble(size));
  }

  private Chart chart(Axis yAxis) {
    double at = size.applyAsDouble(chosen);
    return new Chart(xAxis, yAxis).line("guide", at, yAxis.low(), at, yAxis.high());
  }

  String losses() {
    List<double[]> bars = new ArrayList<>();
    for (PenaltyPath.Step step : steps) {
      if (Double.isFinite(step.loss())) {
        bars.add(new double[] {size.applyAsDouble(step), step.loss() - step.error()});
        bars.add(new double[] {size.applyAsDouble(step), step.loss() + step.error()});
      }
    }
    List<double[]> losses = Chart.points(steps, size, PenaltyPath.Step::loss);
    return chart(Axis.linear("held-out loss", Chart.ys(List.of(bars))))
        .segments("contour", bars)
        .line("main", losses)
        .dots(steps.size() > 30 ? "main fine" : "main", losses)
        .key("main", "mean over " + path.folds() + " folds")
        .key("contour", "one standard error")
        .key("guide", "chosen")
        .html("Held-out loss against the penalty", 0);
  }

  /** Plots each coefficient times its column's standard deviation, given as 0 for an intercept. */
  String coefficients(Coefficients unknowns, double[] deviations) {
    double[] effects = new double[deviations.length];
    for (PenaltyPath.Step step : steps) {
      // The coefficients of the chosen model outrank all others.
      double weight = step.equals(chosen) ? 1 : 1e-9;
      for (int j : step.x().indices()) {
        effects[j] = Math.max(effects[j], Math.abs(step.x().get(j)) * deviations[j] * weight);
      }
    }
    int[] drawn =
        Arrays.stream(Vec.largestFirst(effects, Math.min(DRAWN, effects.length)))
            .filter(j -> effects[j] > 0)
            .toArray();
    List<List<double[]>> lines =
        Arrays.stream(drawn)
            .mapToObj(j -> Chart.points(steps, size, step -> step.x().get(j) * deviations[j]))
            .toList();
    Chart chart = chart(Axis.withZero("effect of one deviation", Chart.ys(lines)));
    lines.stream().skip(NAMED).forEach(line -> chart.line("contour", line));
    for (int k = 0; k < Math.min(NAMED, drawn.length); k++) {
      chart.line("series" + k, lines.get(k)).key("series" + k, unknowns.name(drawn[k]));
    }
    return chart.key("guide", "chosen").html("Coefficients against the penalty", 0);
  }
}
