package dev.descent.spec;

import dev.descent.base.UsageException;
import dev.descent.formula.Formula;
import dev.descent.groups.GroupFit;
import dev.descent.input.GroupedData;
import dev.descent.input.Origin;
import dev.descent.input.features.Roles;
import dev.descent.input.text.ReadOptions;
import dev.descent.job.PenaltyScope;
import dev.descent.job.StandardErrorRequest;
import dev.descent.plan.Placement;
import dev.descent.problem.Model;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaSparkContext;

/** Turns the options of {@code fit} into a job, where it fits a model for each group or label. */
public record GroupSpec(Spec spec) {
  /** Returns whether the options of a fit ask for several models. */
  public boolean applies() {
    return !by().isEmpty()
        || spec.get(OptionTable.FORMULA).filter(Formula::hasSeveralLabels).isPresent();
  }

  /** Returns the columns of the keys. */
  private List<String> by() {
    return Stream.of(spec.get(OptionTable.BY).split(",", -1))
        .map(String::strip)
        .filter(name -> !name.isEmpty())
        .toList();
  }

  Job job(FitSpec fit, Origin origin, ReadOptions reading, StandardErrorRequest errors) {
    String cause = by().isEmpty() ? "several labels" : "--by";
    for (Option<?> option : List.of(OptionTable.FUNCTION, OptionTable.CHECKPOINT)) {
      Spec.require(!spec.has(option), "%s does not go with %s.".formatted(option, cause));
    }
    Spec.require(
        spec.get(OptionTable.PLACEMENT) == Placement.AUTO,
        "--placement does not go with %s: each fit runs where its rows are.".formatted(cause));
    Spec.require(
        !fit.estimatesStrengths(),
        "Random effects and smooths do not go with %s. Use ns() for a curve.".formatted(cause));
    if (!(fit.selection() instanceof PenaltyScope scope)) {
      throw new UsageException(
          "A penalty cannot be chosen by cross-validation with %s. Give --l1 and --l2 one size each."
              .formatted(cause));
    }
    Model model = fit.model();
    Roles roles = fit.roles().by(by());
    return (context, settings) -> {
      JavaSparkContext spark = context.get();
      return new GroupFit(model, scope, RunSpec.start(spec, spark, fit.start()), errors, settings)
          .run(() -> GroupedData.read(spark, origin, reading, roles, model));
    };
  }
}
