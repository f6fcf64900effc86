package dev.descent.analysis;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.UsageException;
import dev.descent.base.Vec;
import dev.descent.expression.Expression;
import dev.descent.expression.Tape;
import dev.descent.input.table.Names;
import dev.descent.input.text.SourceLocation;
import dev.descent.job.prediction.TrainedModel;
import dev.descent.output.EstimateReport;
import dev.descent.problem.Coefficients;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * The {@code contrast} command: estimates functions of a model's coefficients. It reads no rows.
 *
 * @param level that of the intervals, if it is not the fit's
 */
public record Contrasts(TrainedModel model, List<String> expressions, Optional<Double> level) {

  private static final String BACKTICKS =
      "\nA name such as area=B or log(x) goes in backticks, which a shell needs in single quotes.";

  public EstimateReport run() {
    DeltaMethod delta = new DeltaMethod(model, level);
    List<String> names = model.uncertainty().names();
    double[] x =
        model.uncertainty().saved().solution().stream()
            .mapToDouble(Coefficients.Entry::value)
            .toArray();
    List<EstimateReport.Line> lines = new ArrayList<>();
    for (String text : expressions) {
      String what = "The contrast " + SourceLocation.quote(text);
      Expression expression = parse(text, names);
      if (expression.names().isEmpty()) {
        throw invalid("%s names no coefficient.", what);
      }
      expression.names().forEach(name -> requireKnown(name, names));
      double[] gradient = new double[x.length];
      double value = new Tape(expression, names, List.of()).evaluate(x, gradient);
      if (!Double.isFinite(value) || !Vec.isFinite(gradient)) {
        throw invalid("%s has no finite value or derivative at the model's coefficients.", what);
      }
      lines.add(new EstimateReport.Line("", text, delta.estimate(what, value, gradient)));
    }
    return delta.report(
        EstimateReport.Kind.CONTRASTS, lines, Optional.empty(), model.doubt().stream().toList());
  }

  private static Expression parse(String text, List<String> names) {
    try {
      return Expression.parse(Expression.preferring(names, text));
    } catch (IllegalArgumentException e) {
      throw new UsageException(e.getMessage() + BACKTICKS, e);
    }
  }

  private void requireKnown(String name, List<String> names) {
    if (names.contains(name)) {
      return;
    }
    boolean isBase =
        model.labelled().matrix().terms().stream()
            .anyMatch(
                term ->
                    term.parts().size() == 1
                        && term.parts().get(0).first() == 1
                        && term.parts().get(0).coding().columnName(0).equals(name));
    throw isBase
        ? invalid(
            "%s is the base level, whose coefficient is 0. Leave it out of the contrast.",
            SourceLocation.quote(name))
        : invalid(
            "The model has no coefficient %s. %s%s",
            SourceLocation.quote(name),
            Names.nearest(name, names),
            names.stream().anyMatch(whole -> whole.contains("(" + name)) ? BACKTICKS : "");
  }
}
