package dev.descent.job;

import dev.descent.optimize.Options;
import dev.descent.output.RunReport;
import dev.descent.plan.Placement;
import dev.descent.problem.Model;
import dev.descent.problem.glm.GlmEstimate;
import dev.descent.rows.Rows;
import java.util.List;
import java.util.Optional;

/**
 * Fits a linear model to rows that the caller keeps, and may fit again.
 *
 * @param classes the labels of a classifier, or none
 */
public record PreparedFit(
    Rows rows, List<String> classes, Model model, Start start, Options options) {

  /** Computes something from a finished fit, while the rows of its estimate are still cached. */
  public interface Use<T> {
    T of(GlmEstimate estimate, RunReport report);
  }

  public <T> T run(Use<T> use) {
    Run run = new Run("fit", Settings.plain(options, Placement.AUTO, 0, Optional.empty()));
    return run.over(rows, () -> run(run, use));
  }

  private <T> T run(Run run, Use<T> use) {

    LinearRun linear =
        new LinearRun(run, rows, model, PenaltySelection.AS_GIVEN, classes, start, "fit");
    return linear.fit(
        List.of(),
        effect -> new int[0],
        (estimate, absorbed) ->
            use.of(estimate, run.report(model.title(), linear.tuned.start(), Double.NaN)));
  }
}
