package dev.descent.spec;

import dev.descent.input.Origin;
import dev.descent.input.text.ReadOptions;
import dev.descent.job.export.SqlExport;
import dev.descent.job.prediction.Evaluate;
import dev.descent.job.prediction.NewLevels;
import dev.descent.job.prediction.Predict;
import dev.descent.job.prediction.TrainedModel;
import dev.descent.output.EvaluationReport;
import dev.descent.output.folder.EvaluationFolder;
import dev.descent.spark.runtime.Storage;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.SparkSession;

/** Turns the options of {@code predict} or {@code evaluate} into a job, and runs it. */
public record PredictSpec(Spec spec) {
  /** Checks the options before it asks for the storage or for Spark. */
  public Predict.Written predict(Supplier<JavaSparkContext> spark, Supplier<Storage> storage) {
    ReadOptions.Format format = spec.get(OptionTable.OUT_FORMAT);
    Spec.require(
        Set.of(ReadOptions.Format.AUTO, ReadOptions.Format.CSV, ReadOptions.Format.PARQUET)
            .contains(format),
        "--out-format is csv or parquet.");
    Spec.require(
        !spec.has(OptionTable.LEVEL) || spec.has(OptionTable.INTERVAL),
        "--level is that of the intervals, so it needs --interval.");
    Predict job = job(InputSpec.requiredOrigin(spec));
    Predict.Target target =
        new Predict.Target(spec.get(OptionTable.OUT), format, spec.get(OptionTable.OVERWRITE));
    return job.run(spark, storage.get(), spec.get(OptionTable.MODEL), target);
  }

  /** Returns the job that predicts for these rows. */
  public Predict job(Origin source) {
    return new Predict(
        InputSpec.selected(spec, source),
        InputSpec.reading(spec),
        InputSpec.missing(spec),
        newLevels(),
        spec.get(OptionTable.ALLOW_UNCONVERGED),
        spec.get(OptionTable.PREDICTION_COLUMN),
        spec.get(OptionTable.INTERVAL),
        spec.get(OptionTable.LEVEL));
  }

  /** Evaluates likewise. It shows the report before it writes any folder, which may fail. */
  public void evaluate(
      Supplier<JavaSparkContext> spark,
      Supplier<Storage> storage,
      Consumer<EvaluationReport> show) {
    ReadOptions reading = InputSpec.reading(spec);
    Origin data = InputSpec.selected(spec, InputSpec.requiredOrigin(spec));
    Evaluate job =
        evaluation(
            TrainedModel.read(storage.get(), spec.get(OptionTable.MODEL)),
            spec.given(OptionTable.AGAINST).map(path -> TrainedModel.read(storage.get(), path)));
    if (!spec.has(OptionTable.OUT)) {
      show.accept(job.run(spark.get(), data, reading));
      return;
    }
    EvaluationFolder.write(
        storage.get(),
        spec.get(OptionTable.OUT),
        spec.get(OptionTable.OVERWRITE),
        () -> {
          EvaluationReport report = job.run(spark.get(), data, reading);
          show.accept(report);
          return report;
        });
  }

  /** Scores a model on these rows. */
  public EvaluationReport evaluate(
      SparkSession session, TrainedModel model, Optional<TrainedModel> against, Origin source) {
    return evaluation(model, against)
        .run(
            JavaSparkContext.fromSparkContext(session.sparkContext()),
            InputSpec.selected(spec, source),
            InputSpec.reading(spec));
  }

  private Evaluate evaluation(TrainedModel model, Optional<TrainedModel> against) {
    return new Evaluate(
        usable(model.ofLabel(spec.get(OptionTable.LABEL))),
        InputSpec.missing(spec),
        newLevels(),
        spec.get(OptionTable.BY),
        against.map(other -> usable(other.ofLabel(spec.get(OptionTable.LABEL)))));
  }

  /** Returns the model as an expression in Spark SQL. */
  public String export(TrainedModel model, Consumer<String> warnings) {
    usable(model.requireSingle("An export")).doubt().ifPresent(warnings);
    return SqlExport.of(model.expression().get());
  }

  TrainedModel usable(TrainedModel model) {
    return model.usable(spec.get(OptionTable.ALLOW_UNCONVERGED));
  }

  NewLevels newLevels() {
    return spec.get(OptionTable.NEW_LEVELS)
        .orElse(spec.get(OptionTable.MISSING) ? NewLevels.ERROR : NewLevels.SKIP);
  }
}
