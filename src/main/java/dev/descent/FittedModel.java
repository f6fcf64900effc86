package dev.descent;

import dev.descent.base.Choices;
import dev.descent.input.Origin;
import dev.descent.job.prediction.TrainedModel;
import dev.descent.optimize.Status;
import dev.descent.output.EstimateReport;
import dev.descent.output.ResultTable;
import dev.descent.output.folder.ResultFiles;
import dev.descent.output.folder.ResultFolder;
import dev.descent.output.folder.SavedCovariance;
import dev.descent.output.folder.SavedResult;
import dev.descent.spark.runtime.Sessions;
import dev.descent.spark.runtime.Storage;
import dev.descent.spec.AnalysisSpec;
import dev.descent.spec.OptionTable;
import dev.descent.spec.PredictSpec;
import dev.descent.spec.Spec;
import dev.descent.spec.Spelling;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A model from {@link Solution#model()} or from a result folder. It is immutable, and holds none of
 * the rows that it was fitted to.
 */
public final class FittedModel {
  private static final Logger LOG = LoggerFactory.getLogger(FittedModel.class);

  private static final Spelling SAVE =
      Spelling.ofNames(Map.of(OptionTable.OUT, "path", OptionTable.OVERWRITE, "overwrite = true"));
  private static final Spelling USE =
      Spelling.ofNames(
          Map.of(
              OptionTable.BY,
              "by",
              OptionTable.OF,
              "of",
              OptionTable.LABEL,
              "withLabel",
              OptionTable.AGAINST,
              "against",
              OptionTable.INTERVAL,
              "withInterval",
              OptionTable.MISSING,
              "withMissing",
              OptionTable.ALLOW_UNCONVERGED,
              "withAllowUnconverged(true)",
              OptionTable.PREDICTION_COLUMN,
              "withPredictionColumn"));
  private static final Spelling LOAD =
      Spelling.ofNames(Map.of(OptionTable.OUT, "FittedModel.save"));

  private final SavedResult result;
  private final TrainedModel model;
  private final ResultFiles files;
  private final Spec options;

  FittedModel(SavedResult result, String origin, ResultFiles files) {
    this(result, TrainedModel.of(result, origin), files, Spec.EMPTY);
  }

  private FittedModel(SavedResult result, TrainedModel model, ResultFiles files, Spec options) {
    this.result = result;
    this.model = model;
    this.files = files;
    this.options = options;
  }

  /**
   * Returns this model with a rule for levels that the fit has not seen: {@code skip}, {@code base}
   * or {@code error}. It is not saved.
   */
  public FittedModel withNewLevels(String rule) {
    return new FittedModel(result, model, files, options.with(OptionTable.NEW_LEVELS, rule));
  }

  /**
   * Returns this model set to predict, evaluate and export even if its fit did not converge. The
   * setting is not saved.
   */
  public FittedModel withAllowUnconverged(boolean allow) {
    return new FittedModel(
        result, model, files, options.with(OptionTable.ALLOW_UNCONVERGED, Boolean.toString(allow)));
  }

  /** Returns this model with another name for the column {@code prediction}. It is not saved. */
  public FittedModel withPredictionColumn(String name) {
    return new FittedModel(result, model, files, options.with(OptionTable.PREDICTION_COLUMN, name));
  }

  /**
   * Returns this model with a rule for missing values: {@code skip} or {@code error}. Unless it is
   * {@code error}, a row of a stream that cannot be scored gets null. It is not saved.
   */
  public FittedModel withMissing(String rule) {
    return new FittedModel(result, model, files, options.with(OptionTable.MISSING, rule));
  }

  /**
   * Returns this model set to add the columns {@code low} and {@code high} to its predictions. It
   * is not saved.
   *
   * @param kind {@code confidence} for the mean, or {@code prediction} for a new label
   */
  public FittedModel withInterval(String kind) {
    return new FittedModel(result, model, files, options.with(OptionTable.INTERVAL, kind));
  }

  /**
   * Returns this model with another level for the intervals of predictions, contrasts and marginal
   * effects. It is not saved.
   */
  public FittedModel withLevel(double level) {
    return new FittedModel(
        result, model, files, options.with(OptionTable.LEVEL, Double.toString(level)));
  }

  /**
   * Opens a folder that {@link #save} or {@code fit --out} has written, in this or any earlier
   * release.
   *
   * @throws dev.descent.optimize.InvalidInputException if it holds no intact result of a fit
   */
  public static FittedModel load(SparkSession spark, String path) {
    Storage storage = storage(spark);
    SavedResult saved = LOAD.inRefusals(() -> SavedResult.read(storage, path));
    ResultFiles files = ResultFiles.read(storage, path, saved);
    // The model outlives its folder, so its covariance comes from the copy.
    SavedResult kept = saved.withCovarianceOf(files, path);
    return new FittedModel(kept, path, TrainedModel.withExpression(files, () -> kept, path));
  }

  private static Storage storage(SparkSession spark) {
    return Sessions.storage(spark.sparkContext());
  }

  /** Does as {@link #predict(Dataset, Consumer)}, and writes the warnings to the log. */
  public Dataset<Row> predict(Dataset<?> data) {
    return predict(data, LOG::warn);
  }

  /**
   * Returns the rows with the columns that the {@code predict} command adds. The call reads the
   * rows to check them, and the predictions are computed whenever the result is used. A stream is
   * not read, and its rows are checked as they pass.
   *
   * @param warnings receives each warning before the call returns, such as that rows with a missing
   *     value or a new level get a null prediction
   * @throws dev.descent.optimize.InvalidInputException if a column is absent or unusable, if a new
   *     column's name is taken, or if the fit did not converge
   */
  public Dataset<Row> predict(Dataset<?> data, Consumer<String> warnings) {
    return USE.inRefusals(
        () ->
            new PredictSpec(options)
                .job(new Origin.Frame(data))
                .frame(data.sparkSession(), model, warnings));
  }

  /**
   * Scores the model on rows that have its label and any weight.
   *
   * @throws dev.descent.optimize.InvalidInputException if a column is absent or unusable, or if the
   *     fit did not converge
   */
  public Evaluation evaluate(Dataset<?> data) {
    return evaluate(data, "");
  }

  /** Does the same, and also sets actual against expected for each value of a column. */
  public Evaluation evaluate(Dataset<?> data, String by) {
    return evaluate(data, by, Optional.empty());
  }

  private Evaluation evaluate(Dataset<?> data, String by, Optional<TrainedModel> against) {
    PredictSpec job = new PredictSpec(options.with(OptionTable.BY, by));
    return new Evaluation(
        USE.inRefusals(
            () -> job.evaluate(data.sparkSession(), model, against, new Origin.Frame(data))));
  }

  /** Scores this model and another by this one's loss, on the rows that both can predict. */
  public Evaluation evaluateAgainst(Dataset<?> data, FittedModel against) {
    return evaluate(data, "", Optional.of(against.model));
  }

  /**
   * The covariance of some or all coefficients, as {@code covariance.csv} has it.
   *
   * @param matrix has NaN in the row and the column of a coefficient without a variance
   */
  public record Covariance(List<String> names, double[][] matrix) {}

  /**
   * Returns the covariance of the coefficients, under the fit's kind of standard errors.
   *
   * @throws dev.descent.optimize.InvalidInputException if the fit has saved none
   */
  public Covariance covariance() {
    SavedCovariance saved =
        USE.inRefusals(() -> model.requireSingle("A covariance matrix").uncertainty().covariance());
    return new Covariance(saved.names(), saved.matrix());
  }

  /**
   * Estimates functions of the coefficients, such as {@code `area=F` - `area=B`}, by the delta
   * method.
   */
  public List<Coefficient> contrast(String... of) {
    AnalysisSpec job = new AnalysisSpec(options.with(OptionTable.OF, List.of(of)));
    return estimates(USE.inRefusals(() -> job.contrast(model))).get("");
  }

  /**
   * Averages the marginal effects of some columns over some rows. Without names, it takes all
   * columns of the terms.
   */
  public List<Coefficient> margins(Dataset<?> data, String... of) {
    return marginsBy(data, "", of).get("");
  }

  /** Does the same for each value of a column. The rows that miss it have an empty key. */
  public Map<String, List<Coefficient>> marginsBy(Dataset<?> data, String by, String... of) {
    AnalysisSpec job =
        new AnalysisSpec(options.with(OptionTable.BY, by).with(OptionTable.OF, List.of(of)));
    JavaSparkContext spark = JavaSparkContext.fromSparkContext(data.sparkSession().sparkContext());
    return estimates(USE.inRefusals(() -> job.margins(() -> spark, model, new Origin.Frame(data))));
  }

  private static Map<String, List<Coefficient>> estimates(EstimateReport report) {
    report.warnings().forEach(LOG::warn);
    return report.lines().stream()
        .collect(
            Collectors.groupingBy(
                EstimateReport.Line::group,
                LinkedHashMap::new,
                Collectors.mapping(
                    line -> Coefficient.of(line.name(), line.estimate()), Collectors.toList())));
  }

  /**
   * Returns one expression in Spark SQL that predicts from the raw columns, as {@code export --as
   * sql} prints it.
   */
  public String toSql() {
    return USE.inRefusals(() -> new PredictSpec(options).export(model, LOG::warn));
  }

  /** Saves the model in a folder that holds no result yet. */
  public void save(String path) {
    save(path, false);
  }

  /**
   * Writes a result folder as {@code fit --out} does, on a file system of the active Spark session.
   *
   * @param overwrite true to replace a result that is there, as {@code --overwrite} does
   */
  public void save(String path, boolean overwrite) {
    Storage storage = storage(SparkSession.active());
    try (ResultFolder folder =
        SAVE.inRefusals(() -> ResultFolder.claim(storage, path, overwrite, false))) {
      folder.write(files, LOG::warn);
    }
  }

  /** Returns how the fit ended. */
  public Status status() {
    return Choices.parse(Status.class, model.status());
  }

  /** Returns the coefficients in the order of {@link Solution#coefficients()}. */
  public List<Coefficient> coefficients() {
    if (result.hasGroups()) {
      throw new IllegalStateException(
          "This fit has a model for each group or label. See groupCoefficients().");
    }
    return IntStream.range(0, result.solution().size())
        .mapToObj(k -> Coefficient.of(result.solution().get(k).name(), result.estimate(k)))
        .toList();
  }

  /** Returns the model of one of several labels, which {@link #evaluate} needs. It is not saved. */
  public FittedModel withLabel(String label) {
    return new FittedModel(result, USE.inRefusals(() -> model.ofLabel(label)), files, options);
  }

  /**
   * Returns the status and the measures of each group and label. A loaded model reads this table,
   * and its groups' models, from its folder whenever they are used.
   *
   * @throws IllegalStateException for a single model
   */
  public Dataset<Row> groups() {
    return table(ResultTable.GROUPS);
  }

  /** Returns the coefficients of each group and label likewise. */
  public Dataset<Row> groupCoefficients() {
    return table(ResultTable.COEFFICIENTS);
  }

  private Dataset<Row> table(String name) {
    if (!result.hasGroups()) {
      throw new IllegalStateException("Only a fit with withBy or several labels has groups.");
    }
    return result.tables().get(name).frame().get();
  }
}
