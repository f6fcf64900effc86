package dev.descent.job.prediction;

import dev.descent.base.UsageException;
import dev.descent.base.Vec;
import dev.descent.inference.LossDifference;
import dev.descent.input.Origin;
import dev.descent.input.TrainingData;
import dev.descent.input.batch.BatchRecords;
import dev.descent.input.features.Binding;
import dev.descent.input.features.Encoding;
import dev.descent.input.features.RowEncoder;
import dev.descent.input.table.MissingRule;
import dev.descent.input.table.Table;
import dev.descent.input.text.ReadOptions;
import dev.descent.input.text.SourceLocation;
import dev.descent.kernel.Block;
import dev.descent.kernel.BlockBuilder;
import dev.descent.optimize.InvalidInputException;
import dev.descent.output.EvaluationReport;
import dev.descent.problem.glm.validation.Validation;
import dev.descent.rows.DatasetStats;
import dev.descent.rows.Rows;
import dev.descent.scoring.groups.Cursor;
import dev.descent.spark.runtime.Shared;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntUnaryOperator;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;

/**
 * The {@code evaluate} command: scores a model on labelled rows.
 *
 * @param by the column for whose values totals are wanted, or an empty name
 * @param against a model to compare with. Only the rows that both can predict are then used
 */
public record Evaluate(
    TrainedModel model,
    MissingRule missing,
    NewLevels newLevels,
    String by,
    Optional<TrainedModel> against) {

  public EvaluationReport run(JavaSparkContext spark, Origin data, ReadOptions reading) {
    if (!by.isEmpty() && model.prediction().probabilities().size() > 1) {
      throw new UsageException(
          "--by sums up the labels, which a multinomial model's classes do not allow.");
    }
    Stream.concat(Stream.of(model), against.stream()).forEach(TrainedModel::requireOneLabel);
    against.ifPresent(other -> Rival.requireComparable(model, other));
    return over(PredictionInput.open(spark, model.rules(), model.labelled(), data, reading));
  }

  /** Reads a table once, and closes it. */
  private EvaluationReport over(Table table) {
    try (table) {
      against.ifPresent(other -> Rival.adopt(table, model.labelled(), other));
      PredictionInput.keep(table, model.labelled(), by);
      Optional<Encoding> clustered = against.flatMap(any -> keepClusters(table));
      PredictionInput input =
          PredictionInput.check(model, model.labelled(), table, missing, newLevels);
      Optional<PredictionInput> ofRival = against.map(other -> checkRival(other, table));
      Optional<Rival> rival = ofRival.map(checked -> Rival.of(model.labelled(), checked));
      Binding binding = input.bindingOf(clustered);
      Scorer scorer =
          new Scorer(binding, model.prediction(), RowGroups.of(table, by), rival.orElse(null));
      int[] used =
          Stream.of(
                  scorer.groups.beside(binding.columns()),
                  input.columns(),
                  ofRival.map(PredictionInput::columns).orElse(new int[0]))
              .flatMapToInt(Arrays::stream)
              .distinct()
              .toArray();
      JavaRDD<Cursor> cursors = input.joined(Cursor.of(table, used));
      return measure(
          table, ofRival.map(other -> other.joined(cursors)).orElse(cursors), input.rows(), scorer);
    }
  }

  private Optional<Encoding> keepClusters(Table table) {
    Optional<Encoding> clustered = PredictionInput.keepClusters(table, model);
    if (clustered.isEmpty()) {
      table.warn(
          "The rows lack the fit's clusters %s, so the error of the difference takes them for"
              + " independent.",
          SourceLocation.quote(model.uncertainty().cluster()));
    }
    return clustered;
  }

  /** Checks the table against the other model, and names that model in each new warning. */
  private PredictionInput checkRival(TrainedModel other, Table table) {
    int before = table.warnings.size();
    PredictionInput input =
        PredictionInput.check(other, other.labelled().withoutLabel(), table, missing, newLevels);
    table
        .warnings
        .subList(before, table.warnings.size())
        .replaceAll("For the model of --against: "::concat);
    return input;
  }

  private EvaluationReport measure(
      Table table, JavaRDD<Cursor> cursors, long allRows, Scorer scorer) {
    Prediction prediction = model.prediction();

    try (Shared<Scorer> shared = new Shared<>(table.spark, scorer);
        Rows scored = score(cursors, shared, table.warnings)) {
      List<String> names = scorer.groups.names();
      Validation validation =
          Validation.of(scored, prediction.family(), prediction.labelType(), names.size());
      Optional<LossDifference> difference = against.map(any -> compare(cursors, shared));
      if (!Double.isFinite(
          validation.measures().get("loss") + difference.map(LossDifference::loss).orElse(0.0))) {
        table.warn(
            "Some predictions lie outside the range of the %s loss, so it has no finite value.",
            prediction.family().name());
      }
      long rows = scored.dataset().rows();
      return new EvaluationReport(
          rows, allRows - rows, validation, by, names, difference, List.copyOf(table.warnings));
    }
  }

  /** Caches the predictors. If no row has any, the warnings say why. */
  private static Rows score(JavaRDD<Cursor> cursors, Shared<Scorer> scorer, List<String> warnings) {
    try {
      return TrainingData.cache(
          cursors.flatMap(rows -> scorer.get().blocks(rows, false)), 0, j -> "predictor");
    } catch (InvalidInputException refusal) {
      throw refusal.getMessage().equals(DatasetStats.NO_ROWS) && !warnings.isEmpty()
          ? new InvalidInputException(
              DatasetStats.NO_ROWS + " " + String.join(" ", warnings), refusal)
          : refusal;
    }
  }

  private static LossDifference compare(JavaRDD<Cursor> cursors, Shared<Scorer> scorer) {
    try (Rows losses =
        TrainingData.cache(
            cursors.flatMap(rows -> scorer.get().blocks(rows, true)), 0, j -> "loss")) {
      return LossDifference.of(losses, scorer.get().binding.auxiliary().groups().length);
    }
  }

  /**
   * Packs the rows that have a label, and a prediction from each model.
   *
   * @param rival null if there is one model
   */
  private record Scorer(Binding binding, Prediction prediction, RowGroups groups, Rival rival)
      implements Serializable {

    /**
     * Returns the rows as {@link LossDifference} wants them, or else as {@link Validation} does.
     */
    Iterator<Block> blocks(Cursor cursor, boolean compares) {
      BatchRecords rows = cursor.cells();
      Predicted predicted = new Predicted(binding, prediction, cursor, 0);
      Predicted other =
          rival == null ? null : new Predicted(rival.binding(), rival.prediction(), cursor, 1);
      IntUnaryOperator groupOf = groups.in(rows);
      return BlockBuilder.pack(
          builder -> {
            if (!rows.nextBatch()) {
              return false;
            }
            double[][] others = new double[other == null ? 0 : rows.rows()][];
            if (other != null) {
              other.each((row, block, i, z) -> others[row] = withOffset(z, block, i));
            }
            predicted.each(
                (row, block, i, z) -> {
                  if (other != null && others[row] == null) {
                    return;
                  }
                  if (compares) {
                    double loss = rival.loss(prediction, block.label(i), others[row]);
                    LossDifference.add(
                        builder,
                        prediction.loss(block.label(i), withOffset(z, block, i)),
                        loss,
                        block.weight(i));
                    builder.copyKeys(block, i);
                  } else {
                    int at = builder.beginDense(z.length);
                    System.arraycopy(z, 0, builder.values(), at, z.length);
                    builder.end(block.label(i), block.weight(i), block.offset(i));
                    builder.setKey(0, groups.column() < 0 ? 0 : 1L + groupOf.applyAsInt(row));
                  }
                });
            return true;
          });
    }

    private static double[] withOffset(double[] z, Block block, int i) {
      return Vec.of(z.length, k -> z[k] + block.offset(i));
    }
  }

  /** The linear predictors of one model in a cursor's current batch. */
  private record Predicted(
      RowEncoder encoder, Prediction prediction, Function<EncodedRows, double[][]> predictors) {

    /**
     * Receives a row of the batch, which is row i of a block, with its predictors less the offset.
     */
    interface Sink {
      void accept(int row, Block block, int i, double[] z);
    }

    Predicted(Binding binding, Prediction prediction, Cursor cursor, int model) {
      this(
          new RowEncoder(binding, cursor.cells()),
          prediction,
          prediction.predictors().open(cursor.joined().get(model)));
    }

    void each(Sink sink) {
      for (EncodedRows some : EncodedRows.ofBatch(encoder::packBatch)) {
        Block block = some.block();
        double[][] z = predictors.apply(some);
        for (int i = 0; i < block.rows(); i++) {
          int at = i;
          int row = some.rows()[i];
          double[] entries = Vec.of(z.length, k -> prediction.finite(z[k][at]));
          if (Vec.isFinite(entries)) {
            sink.accept(row, block, i, entries);
          }
        }
      }
    }
  }
}
