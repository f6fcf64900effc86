package dev.descent.spec;

import dev.descent.analysis.Contrasts;
import dev.descent.analysis.Margins;
import dev.descent.input.Origin;
import dev.descent.job.prediction.TrainedModel;
import dev.descent.output.EstimateReport;
import dev.descent.output.folder.EstimateFolder;
import dev.descent.spark.runtime.Storage;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.spark.api.java.JavaSparkContext;

/** Turns the options of {@code contrast} or {@code margins} into a job, and runs it. */
public record AnalysisSpec(Spec spec) {

  public EstimateReport contrast(TrainedModel model) {
    Spec.require(
        !spec.get(OptionTable.OF).isEmpty(),
        "A contrast needs --of, with an expression of coefficients.");
    return new Contrasts(
            new PredictSpec(spec).usable(model.requireSingle("A contrast")),
            spec.get(OptionTable.OF),
            spec.get(OptionTable.LEVEL))
        .run();
  }

  public EstimateReport margins(
      Supplier<JavaSparkContext> spark, TrainedModel model, Origin source) {
    PredictSpec rules = new PredictSpec(spec);
    return new Margins(
            rules.usable(model.requireSingle("A marginal effect")),
            spec.get(OptionTable.OF),
            spec.get(OptionTable.BY),
            InputSpec.missing(spec),
            rules.newLevels(),
            spec.get(OptionTable.LEVEL))
        .run(spark, InputSpec.selected(spec, source), InputSpec.reading(spec));
  }

  /**
   * Runs a command on its model's folder. It shows the report before it writes a file, which may
   * fail.
   */
  public void run(
      Command command,
      Supplier<JavaSparkContext> spark,
      Supplier<Storage> storage,
      Consumer<EstimateReport> show) {
    Optional<Origin> rows =
        command == Command.MARGINS ? Optional.of(InputSpec.requiredOrigin(spec)) : Optional.empty();
    TrainedModel model = TrainedModel.read(storage.get(), spec.get(OptionTable.MODEL));
    Supplier<EstimateReport> job =
        () -> {
          EstimateReport report =
              rows.map(source -> margins(spark, model, source)).orElseGet(() -> contrast(model));
          show.accept(report);
          return report;
        };
    if (spec.has(OptionTable.OUT)) {
      EstimateFolder.write(
          storage.get(),
          spec.get(OptionTable.OUT),
          rows.isPresent() ? EstimateReport.Kind.MARGINS : EstimateReport.Kind.CONTRASTS,
          spec.get(OptionTable.OVERWRITE),
          job);
    } else {
      Objects.requireNonNull(job.get());
    }
  }
}
