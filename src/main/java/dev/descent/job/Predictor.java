package dev.descent.job;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.Spreadsheets;
import dev.descent.base.Words;
import dev.descent.cluster.Jobs;
import dev.descent.input.Origin;
import dev.descent.input.features.Encoding;
import dev.descent.input.features.Feature;
import dev.descent.input.features.RowEncoder;
import dev.descent.input.frame.FrameTable;
import dev.descent.input.table.Column;
import dev.descent.input.table.Mender;
import dev.descent.input.table.Profile;
import dev.descent.input.table.Survey;
import dev.descent.input.table.Table;
import dev.descent.input.text.Place;
import dev.descent.input.text.ReadOptions;
import dev.descent.optimize.InvalidInputException;
import dev.descent.optimize.Status;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.DataFrameWriter;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;

/** Applies a saved fit to a table, and gives its rows with the predictions beside them. */
final class Predictor {
  private static final int NAMED_LEVELS = 5;

  private final Table table;
  private final Encoding encoding;
  private final RowEncoder.Binding binding;
  private final SavedModel model;
  private final Survey survey;

  /** Opens the rows in the first way under which they suit the model. */
  static Predictor of(
      JavaSparkContext spark,
      SavedModel model,
      Origin origin,
      ReadOptions named,
      boolean refuseMissing) {
    List<String> names =
        Stream.concat(
                model.encoding().features().stream().map(Feature::column),
                model.encoding().sides().names().stream())
            .filter(name -> !name.isEmpty())
            .toList();
    InvalidInputException failure = null;
    boolean explained = false;
    for (ReadOptions way : model.rules().ways(spark, origin, named)) {
      boolean foundColumns = false;
      try {
        Table table = origin.open(spark, way, names);
        RowEncoder.Binding.of(model.encoding(), table, RowEncoder.Missing.SKIP);
        foundColumns = true;
        if (way.skipped() > named.skipped()) {
          table.warnings.add(
              "%s: the first %s passed over, as in the fit. --skip says otherwise."
                  .formatted(table.name, way.skip() == 1 ? "line is" : way.skip() + " lines are"));
        }
        return new Predictor(model, table, refuseMissing);
      } catch (InvalidInputException e) {
        // The first way that finds the columns has most to say.
        failure = explained ? failure : e;
        explained |= foundColumns;
      }
    }
    throw failure;
  }

  /** Checks the table against the model, in one pass. */
  private Predictor(SavedModel model, Table table, boolean refuseMissing) {
    this.model = model;
    this.table = table;
    encoding = model.encoding();
    if (!model.status().equals(Status.CONVERGED.toString())) {
      table.warnings.add("The model did not converge: its status is " + model.status() + ".");
    }
    binding = RowEncoder.Binding.of(encoding, table, RowEncoder.Missing.SKIP);
    survey = check(refuseMissing);
  }

  private Survey check(boolean refuseMissing) {
    Set<Integer> categories = new HashSet<>();
    for (int f = 0; f < binding.features().length; f++) {
      Feature.Kind kind = encoding.features().get(f).kind();
      Column column = table.columns.get(binding.features()[f]);
      if (column.type()
          != (kind == Feature.Kind.VECTOR
              ? Column.Type.VECTOR
              : kind == Feature.Kind.INDEXED ? Column.Type.INDEXED : Column.Type.SCALAR)) {
        throw invalid(
            "%s: column %s is not of the kind that the model was fitted on (%s).",
            table.name, Place.quote(column.name()), kind);
      }
      if (kind == Feature.Kind.CATEGORY) {
        categories.add(binding.features()[f]);
      }
    }
    int[] used =
        IntStream.concat(
                Arrays.stream(binding.features()), Arrays.stream(binding.sides().numeric()))
            .distinct()
            .toArray();
    int[] numeric = Arrays.stream(used).filter(j -> !categories.contains(j)).toArray();
    Map<Integer, String> units = new HashMap<>();
    Set<String> inUse =
        Stream.concat(
                encoding.features().stream().map(Feature::column),
                encoding.sides().names().stream())
            .collect(Collectors.toSet());
    model.rules().units().keySet().stream()
        .filter(inUse::contains)
        .forEach(name -> units.put(table.find(name), model.rules().units().get(name)));
    Survey found =
        new Mender(table, any -> true, Optional.of(j -> units.getOrDefault(j, "")))
            .mend(Survey.of(table, used, categories, false), numeric);
    found.requireNumbers(
        table,
        numeric,
        "The model has numbers here, and takes no sign that the fit's did not have");
    if (refuseMissing) {
      found.requireComplete(table, used, "Fill it in, or use --missing skip");
    }
    if (found.incomplete() > 0) {
      table.warnings.add(
          "%s of %s rows have missing values, and get no prediction."
              .formatted(found.incomplete(), found.rows()));
    }
    for (int f = 0; f < binding.features().length; f++) {
      checkUnseen(
          encoding.features().get(f),
          binding.features()[f],
          found.profile(binding.features()[f]),
          refuseMissing);
    }
    return found;
  }

  private void checkUnseen(Feature feature, int column, Profile profile, boolean refuse) {
    if (feature.kind() == Feature.Kind.INDEXED
        && (profile.vectorSize > feature.first() + feature.width()
            || (profile.usesIndexZero && feature.first() > 0))) {
      table.warnings.add(
          "The data has feature indices outside the model's %s to %s. They are ignored."
              .formatted(feature.first(), feature.first() + feature.width() - 1));
    }
    Set<String> known = feature.levelIndices().keySet();
    List<String> unseen =
        profile.levels.keySet().stream().filter(level -> !known.contains(level)).toList();
    if (unseen.isEmpty()) {
      return;
    }
    if (refuse) {
      throw table.error(
          column,
          new Profile.Sighting(profile.levels.get(unseen.get(0)), unseen.get(0)),
          "is a level that the model has not seen");
    }
    table.warnings.add(
        "Column %s has levels that the model has not seen: %s. Their rows get no prediction."
            .formatted(
                Place.quote(feature.column()),
                Words.list(unseen.size(), NAMED_LEVELS, k -> Place.quote(unseen.get(k)))));
  }

  long rows() {
    return survey.rows();
  }

  List<String> warnings() {
    return table.warnings;
  }

  /** Returns whether the input has typed columns, and is not text. */
  boolean isColumnar() {
    return table instanceof FrameTable;
  }

  /** Writes the input's rows with their predictions, as CSV or else as Parquet. */
  void write(String folder, boolean csv) {
    WrittenRows written = new WrittenRows(SparkSession.builder().getOrCreate().sparkContext());
    Dataset<Row> rows = predictions(csv, written);
    DataFrameWriter<Row> writer = rows.write().format(csv ? "csv" : "parquet");
    if (csv) {
      writer.option("header", true).option("escape", "\"").option("emptyValue", "");
      writer.option("ignoreLeadingWhiteSpace", false).option("ignoreTrailingWhiteSpace", false);
    }
    Jobs.labelled(
        rows.sparkSession().sparkContext(),
        "predict",
        () -> {
          writer.save(folder);
          return folder;
        });
    written.require(rows(), table.storage, folder);
  }

  private Dataset<Row> predictions(boolean forCsv, WrittenRows written) {
    StructField[] fields = table.schema().fields();
    boolean[] parsed = new boolean[fields.length];
    for (int f = 0; f < binding.features().length; f++) {
      parsed[binding.features()[f]] =
          !forCsv && !isColumnar() && encoding.features().get(f).kind() == Feature.Kind.NUMBER;
    }
    Scorer scorer = new Scorer(binding, model.prediction(), parsed, forCsv);
    List<StructField> output = new ArrayList<>();
    Set<String> taken = new HashSet<>();
    BiConsumer<String, DataType> add =
        (wanted, type) -> {
          String name = wanted.isEmpty() ? "row" : wanted;
          for (int suffix = 2; !taken.add(name.toLowerCase(Locale.ROOT)); suffix++) {
            name = wanted + "_" + suffix;
          }
          output.add(
              DataTypes.createStructField(
                  forCsv ? Spreadsheets.guard(name) : name,
                  forCsv ? DataTypes.StringType : type,
                  true));
        };
    for (int j = 0; j < fields.length; j++) {
      add.accept(fields[j].name(), parsed[j] ? DataTypes.DoubleType : fields[j].dataType());
    }
    add.accept("prediction", scorer.hasTextClasses() ? DataTypes.StringType : DataTypes.DoubleType);
    model.prediction().columns().forEach(name -> add.accept(name, DataTypes.DoubleType));
    return SparkSession.builder()
        .getOrCreate()
        .createDataFrame(written.watching(table.scan(scorer)), DataTypes.createStructType(output));
  }
}
