package dev.descent.job;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.descent.optimize.Options;
import dev.descent.problem.Model;
import dev.descent.selection.PathSolver;
import dev.descent.selection.PenaltyPath;
import dev.descent.selection.PenaltySearch;
import java.util.Optional;

/** Chooses the penalty by cross-validation, and warm-starts the final fit from the path. */
public record CrossValidation(PenaltyScope scope, PenaltySearch search)
    implements PenaltySelection {
  @Override
  public String identity() {
    // The rule of choice belongs here, because it decides the penalty of the final fit.
    return "%s, path of l1 %s and l2 %s, folds %s, choose %s"
        .formatted(
            scope.identity(),
            search.l1(),
            search.l2(),
            search.column().isEmpty() ? search.folds() : "by " + search.column(),
            search.choose());
  }

  @Override
  public Tuned tune(Input input) {
    Model model = scope.tune(input).model();
    Settings settings = input.settings();
    Options options = settings.options();
    PathSolver.Observer observer =
        (step, done, planned) ->
            settings
                .progress()
                .path(PenaltyPath.name(search, step.l1(), step.l2()), step, done, planned);
    PenaltyPath path =
        new PathSolver(search, options, input.checkpoints(), observer)
            .run(input.rows(), model, input.start().labelType().classes(), settings.placement());
    return new Tuned(
        path.choice()
            .map(step -> model.with(model.penalty().sized(step.l1(), step.l2())))
            .orElse(model),
        path.choice()
            .filter(any -> !options.isTextbook())
            .map(step -> input.start().with(step.x().dense()))
            .orElse(input.start()),
        Optional.of(path));
  }

  @Override
  public void describe(ObjectNode model) {
    scope.describe(model);
  }
}
