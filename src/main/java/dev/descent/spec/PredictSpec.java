package dev.descent.spec;

import dev.descent.input.Origin;
import dev.descent.input.text.ReadOptions;
import dev.descent.job.NewLevels;
import dev.descent.job.Predict;
import dev.descent.spark.runtime.Storage;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.spark.api.java.JavaSparkContext;

/** Turns the options of {@code predict} into a job, and runs it. */
public record PredictSpec(Spec spec) {
  /** Checks the options before it asks for the storage or for Spark. */
  public Predict.Written run(Supplier<JavaSparkContext> spark, Supplier<Storage> storage) {
    ReadOptions.Format format = spec.get(OptionTable.OUT_FORMAT);
    Spec.require(
        Set.of(ReadOptions.Format.AUTO, ReadOptions.Format.CSV, ReadOptions.Format.PARQUET)
            .contains(format),
        "--out-format is csv or parquet.");
    ReadOptions reading = InputSpec.reading(spec);
    Origin data = InputSpec.selected(spec, InputSpec.requiredOrigin(spec));
    Predict.Target target =
        new Predict.Target(spec.get(OptionTable.OUT), format, spec.get(OptionTable.OVERWRITE));
    boolean strict = spec.get(OptionTable.MISSING);
    NewLevels newLevels =
        spec.get(OptionTable.NEW_LEVELS).orElse(strict ? NewLevels.ERROR : NewLevels.SKIP);
    return new Predict(spec.get(OptionTable.MODEL), data, reading, strict, newLevels)
        .run(spark, storage.get(), target);
  }
}
