package dev.descent.job;

import dev.descent.input.Origin;
import dev.descent.input.TrainingData;
import dev.descent.input.features.Encoding;
import dev.descent.input.table.MissingRule;
import dev.descent.input.table.Table;
import dev.descent.input.text.ReadOptions;
import dev.descent.output.folder.PredictionFolder;
import dev.descent.output.folder.SavedResult;
import dev.descent.spark.internals.Lineage;
import dev.descent.spark.runtime.Jobs;
import dev.descent.spark.runtime.Storage;
import java.util.List;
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
 */
public record Predict(
    Origin data,
    ReadOptions reading,
    MissingRule missing,
    NewLevels newLevels,
    boolean allowUnconverged,
    String column) {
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
          TrainedModel trained =
              TrainedModel.of(SavedResult.read(storage, model), model).usable(allowUnconverged);
          PredictionInput input = check(spark.get(), trained);
          boolean csv =
              target.format == ReadOptions.Format.AUTO
                  ? input.table().isText()
                  : target.format == ReadOptions.Format.CSV;
          write(input, staging, csv);
          return new Written(input.rows(), csv ? "csv" : "parquet", input.table().warnings);
        });
  }

  /** Checks the rows against the model now, and computes the predictions whenever they are used. */
  public Dataset<Row> frame(SparkSession session, TrainedModel model, Consumer<String> warnings) {
    PredictionInput input =
        check(
            JavaSparkContext.fromSparkContext(session.sparkContext()),
            model.usable(allowUnconverged));
    Dataset<Row> frame = PredictedRows.typed(input, column).frame(session);
    input.table().warnings.forEach(warnings);
    return data.source() instanceof Origin.Frame given
        ? Lineage.continuing(given.frame(), frame)
        : frame;
  }

  private PredictionInput check(JavaSparkContext spark, TrainedModel model) {
    Encoding encoding = model.labelled().withoutLabel();
    Table table = PredictionInput.open(spark, model.rules(), encoding, data, reading);
    return PredictionInput.check(model, encoding, table, missing, newLevels);
  }

  private void write(PredictionInput input, String folder, boolean csv) {
    SparkSession session = SparkSession.builder().getOrCreate();
    PredictedRows predicted =
        csv ? PredictedRows.forCsv(input, column) : PredictedRows.typed(input, column);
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
