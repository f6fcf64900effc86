package dev.descent.job;

import dev.descent.base.ColumnNames;
import dev.descent.formula.Coding;
import dev.descent.formula.Effect;
import dev.descent.formula.PenalisedColumns;
import dev.descent.input.TableDescription;
import dev.descent.input.TrainingData;
import dev.descent.input.features.Encoding;
import dev.descent.output.RunReport;
import dev.descent.problem.Model;
import dev.descent.problem.reml.Posterior;
import dev.descent.rows.Rows;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;

/** Fits a generalised linear model to a table. */
public record Fit(
    Model model,
    PenaltySelection selection,
    Start start,
    StandardErrorRequest errors,
    Settings settings) {
  /** Reads the rows, and fits them. */
  public RunReport run(Supplier<TrainingData> table) {
    Run run = new Run("fit", settings);
    return run.over(table, (data, rows) -> fit(run, rows, data.description()));
  }

  /**
   * What a fit must know of its rows besides their numbers.
   *
   * @param sizes gives the number of levels in each column of an effect
   * @param groupings in how many ways the rows are clustered
   */
  public record Shape(
      List<String> classes, List<Effect> effects, Function<Effect, int[]> sizes, int groupings) {
    public static final Shape PLAIN = new Shape(List.of(), List.of(), any -> new int[0], 0);
  }

  /** Fits rows that the caller holds, and computes only what it asks for. */
  public <T> T assess(Rows rows, Shape shape, PlanCache plans, Function<Assessment, T> use) {
    Run run = new Run("fit", settings, plans);
    return run.over(
        rows,
        () -> {
          LinearRun linear = begin(run, rows, model, shape, start);
          return linear.fit(
              shape.effects, shape.sizes, assessing(run, linear, shape, Optional::empty, use));
        });
  }

  private RunReport fit(Run run, Rows rows, TableDescription table) {
    Encoding encoding = table.encoding();
    Shape shape =
        new Shape(encoding.classes(), encoding.effects(), encoding::sizesOf, table.groupings());
    LinearRun linear =
        begin(
            run,
            rows,
            withIndicators(model, encoding),
            shape,
            start.before(encoding.matrix().randomColumns()));
    Function<Assessment, RunReport> report =
        assessed -> new FitReport(assessed, rows, table).report();
    if (!(selection instanceof EstimatedStrengths estimated)) {
      return linear.fit(
          shape.effects, shape.sizes, assessing(run, linear, shape, Optional::empty, report));
    }
    RemlRun reml =
        new RemlRun(
            run, linear, PenalisedColumns.of(encoding.matrix().terms()), estimated.limits());
    return linear.fit(
        shape.effects,
        shape.sizes,
        reml,
        assessing(run, linear, shape, () -> Optional.of(reml.posterior()), report));
  }

  private LinearRun begin(Run run, Rows rows, Model given, Shape shape, Start from) {
    String job = shape.effects.isEmpty() ? "fit" : "fit with absorbed effects";
    return new LinearRun(run, rows, given, selection, shape.classes, from, job);
  }

  private <T> LinearRun.Use<T> assessing(
      Run run,
      LinearRun linear,
      Shape shape,
      Supplier<Optional<Posterior>> posterior,
      Function<Assessment, T> use) {
    return (estimate, absorbed) ->
        use.apply(
            new Assessment(
                this, run, linear.tuned, estimate, absorbed, shape.groupings, posterior.get()));
  }

  /** Tells a model's penalty which columns are the indicators of levels. */
  public static Model withIndicators(Model model, Encoding encoding) {
    BitSet indicators = new BitSet();
    List<ColumnNames.TermSpan> terms = encoding.names().terms();
    for (int t = 0; t < terms.size(); t++) {
      ColumnNames.TermSpan term = terms.get(t);
      if (encoding.matrix().terms().get(t).parts().stream()
          .allMatch(part -> part.coding() instanceof Coding.Factor)) {
        indicators.set(term.first(), term.first() + term.width());
      }
    }
    return model.with(model.penalty().with(model.penalty().units().with(indicators)));
  }
}
