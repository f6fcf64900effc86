package dev.descent.job.prediction;

import dev.descent.family.Link;
import dev.descent.input.Origin;
import dev.descent.input.TrainingData;
import dev.descent.input.batch.ColumnRule;
import dev.descent.input.table.MissingRule;
import dev.descent.input.table.Table;
import dev.descent.input.text.ReadOptions;
import dev.descent.input.text.SourceLocation;
import dev.descent.optimize.InvalidInputException;
import dev.descent.output.folder.PredictionFolder;
import dev.descent.scoring.Interval;
import dev.descent.scoring.Intervals;
import dev.descent.scoring.Uncertainty;
import dev.descent.spark.internals.Lineage;
import dev.descent.spark.runtime.Jobs;
import dev.descent.spark.runtime.Storage;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.DataFrameWriter;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SaveMode;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;

/**
 * Appends a model's predictions to the rows of a table, as files or as a DataFrame.
 *
 * @param column the name that the user has given to the prediction's column, or an empty one
 * @param level that of the intervals, if it is not the fit's
 */
public record Predict(
    Origin data,
    ReadOptions reading,
    MissingRule missing,
    NewLevels newLevels,
    boolean allowUnconverged,
    String column,
    Optional<Interval> interval,
    Optional<Double> level) {

  /** Where the predictions go. The format {@code AUTO} means CSV for text input, else Parquet. */
  public record Target(String folder, ReadOptions.Format format, boolean overwrite) {}

  /** What was written. {@code predict --json} prints these fields. */
  public record Written(long rows, String format, List<String> warnings) {}

  /** Checks that the folder can be written, and only then starts Spark. */
  public Written run(
      Supplier<JavaSparkContext> spark, Storage storage, String model, Target target) {
    return PredictionFolder.write(
        storage,
        target.folder,
        target.overwrite,
        staging -> {
          TrainedModel trained = TrainedModel.read(storage, model).usable(allowUnconverged);
          Optional<Intervals> intervals = intervals(trained);
          PredictionInput input = check(open(spark.get(), trained), trained);
          boolean csv =
              target.format == ReadOptions.Format.AUTO
                  ? input.table().isText()
                  : target.format == ReadOptions.Format.CSV;
          write(input, added(input, trained, intervals), staging, csv);
          return new Written(input.rows(), csv ? "csv" : "parquet", input.table().warnings);
        });
  }

  /**
   * Checks the rows against the model now, unless they are a stream, and computes the predictions
   * whenever they are used.
   */
  public Dataset<Row> frame(SparkSession session, TrainedModel model, Consumer<String> warnings) {
    Optional<Intervals> intervals = intervals(model.usable(allowUnconverged));
    Table table = open(JavaSparkContext.fromSparkContext(session.sparkContext()), model);
    Optional<Dataset<?>> given =
        data.source() instanceof Origin.Frame wanted
            ? Optional.of(wanted.frame())
            : Optional.empty();
    Optional<PredictionInput> checked = checkUnlessEmpty(table, model, given);
    PredictionInput input =
        checked.orElseGet(() -> PredictionInput.unchecked(model, table, newLevels));
    AddedColumns added = added(input, model, intervals);
    Dataset<Row> frame =
        checked.isPresent()
            ? PredictedRows.typed(input, added).frame(session)
            : PredictedRows.unchecked(input, added, new RowScorer.Unchecked(missing, newLevels));
    table.warnings.forEach(warnings);
    return given.map(rows -> Lineage.continuing(rows, frame)).orElse(frame);
  }

  /** Returns nothing for a DataFrame that has no rows now, as a stream has not. */
  private Optional<PredictionInput> checkUnlessEmpty(
      Table table, TrainedModel model, Optional<Dataset<?>> frame) {
    if (frame.filter(Dataset::isStreaming).isPresent()) {
      model.requireSingle("Predicting a stream, except in foreachBatch,");
      return Optional.empty();
    }
    try {
      return Optional.of(check(table, model));
    } catch (InvalidInputException refusal) {
      // Asking first would cost every other call a job.
      if (frame.filter(Dataset::isEmpty).isPresent()) {
        return Optional.empty();
      }
      throw refusal;
    }
  }

  private Table open(JavaSparkContext spark, TrainedModel model) {
    return PredictionInput.open(
        spark, model.rules(), model.labelled().withoutLabel(), data, reading);
  }

  private PredictionInput check(Table table, TrainedModel model) {
    return PredictionInput.check(model, model.labelled().withoutLabel(), table, missing, newLevels);
  }

  private Optional<Intervals> intervals(TrainedModel model) {
    interval.ifPresent(any -> model.requireSingle("--interval"));
    Uncertainty uncertainty = model.uncertainty();
    Prediction prediction = model.prediction();
    return interval.map(
        kind ->
            new Intervals(
                uncertainty.forIntervals(kind),
                prediction.layout(),
                prediction.labelType(),
                (Link) prediction.family().linkFunction(),
                uncertainty.distribution(level).critical(),
                kind == Interval.PREDICTION ? uncertainty.dispersion() : Double.NaN));
  }

  private AddedColumns added(
      PredictionInput input, TrainedModel model, Optional<Intervals> intervals) {
    Table table = input.table();
    intervals
        .flatMap(wanted -> model.uncertainty().gaps(wanted.variances()))
        .ifPresent(gaps -> table.warn("%s A row that depends on them has no interval.", gaps));
    intervals
        .flatMap(wanted -> model.uncertainty().rounding(wanted.variances()))
        .ifPresent(table.warnings::add);
    String weight = model.labelled().auxiliary().weight();
    if (weight.isEmpty() || !interval.equals(Optional.of(Interval.PREDICTION))) {
      return new AddedColumns(column, intervals, -1);
    }
    if (!PredictionInput.has(table, weight)) {
      table.warn(
          "The rows lack the fit's weights %s, so each interval is for a row of weight 1.",
          SourceLocation.quote(weight));
      return new AddedColumns(column, intervals, -1);
    }
    int weights = table.find(weight);
    table.requireScalar(weights, "the weight");
    if (!table.rule(weights).hasNumbers()) {
      table.setRule(weights, table.rule(weights).with(ColumnRule.Numbers.PLAIN));
    }
    AddedColumns added = new AddedColumns(column, intervals, weights);
    if (input.rows() > 0) { // The rows of a stream are not read now.
      WeightCheck.run(input, added);
    }
    return added;
  }

  private void write(PredictionInput input, AddedColumns added, String folder, boolean csv) {
    SparkSession session = SparkSession.builder().getOrCreate();
    PredictedRows predicted =
        csv ? PredictedRows.forCsv(input, added) : PredictedRows.typed(input, added);
    WrittenRows written = new WrittenRows(session.sparkContext());
    Dataset<Row> frame =
        new PredictedRows(written.counting(predicted.rows()), predicted.schema()).frame(session);
    DataFrameWriter<Row> writer = csv ? csvWriter(frame) : frame.write().format("parquet");
    // The folder is hidden until all parts are there, so each task can move its own part into it.
    writer.mode(SaveMode.Append).option("mapreduce.fileoutputcommitter.algorithm.version", 2);
    Supplier<String> save =
        () -> {
          writer.save(folder);
          return folder;
        };
    input
        .table()
        .progress()
        .during(
            predicted.rows().getNumPartitions(),
            () -> Jobs.labelled(session.sparkContext(), "predict", save));
    written.require(input.rows(), input.table().storage, folder);
  }

  /** Returns a CSV writer. A nested column that is not yet text is written as JSON. */
  private static DataFrameWriter<Row> csvWriter(Dataset<Row> frame) {
    Dataset<Row> flat = frame;
    for (StructField field : frame.schema().fields()) {
      if (!field.dataType().equals(DataTypes.StringType)
          && !PredictedRows.isTimestamp(field.dataType())) {
        flat =
            flat.withColumn(
                field.name(), functions.to_json(TrainingData.column(flat, field.name())));
      }
    }
    return flat.write()
        .format("csv")
        .option("header", true)
        .option("escape", "\"")
        .option("emptyValue", "")
        .option("ignoreLeadingWhiteSpace", false)
        .option("ignoreTrailingWhiteSpace", false);
  }
}
