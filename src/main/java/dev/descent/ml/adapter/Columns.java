package dev.descent.ml.adapter;

import dev.descent.base.ColumnNames;
import dev.descent.base.RunException;
import dev.descent.base.Vec;
import dev.descent.family.Family;
import dev.descent.inference.PostEstimation;
import dev.descent.input.TrainingData;
import dev.descent.input.features.Roles;
import dev.descent.job.PreparedFit;
import dev.descent.job.Start;
import dev.descent.optimize.Options;
import dev.descent.output.RunReport;
import dev.descent.plan.Budget;
import dev.descent.problem.Model;
import dev.descent.problem.glm.GlmEstimate;
import dev.descent.rows.DatasetStats;
import dev.descent.spark.CachedBlocks;
import dev.descent.spark.Recomputation;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import org.apache.spark.ml.Predictor;
import org.apache.spark.ml.attribute.Attribute;
import org.apache.spark.ml.attribute.AttributeGroup;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.param.Params;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.StructField;
import scala.Option;

/**
 * The columns of a DataFrame that an estimator reads.
 *
 * @param family determines which labels are valid
 * @param classes the number of classes, or 0 to let the family validate the labels
 */
public record Columns(Dataset<?> frame, String features, Roles roles, Family family, int classes) {
  /** Returns the columns that an estimator's params name. */
  public static Columns of(Predictor<?, ?, ?> params, Dataset<?> data, Family family, int classes) {
    Roles roles =
        new Roles(params.getLabelCol(), name(params, "weightCol"), name(params, "offsetCol"));
    return new Columns(data, params.getFeaturesCol(), roles, family, classes);
  }

  /** Returns the column that a param names, or an empty name if the param is unset or absent. */
  public static String name(Params params, String param) {
    boolean defined = params.hasParam(param) && params.isDefined(params.getParam(param));
    return defined ? (String) params.getOrDefault(params.getParam(param)) : "";
  }

  /** Packs and caches the rows. */
  public Training open() {
    TrainingData data = TrainingData.ofVectors(frame, features, roles, family, classes);
    return new Training(CachedBlocks.of(data.blocks(), 0, names(data.names())));
  }

  /**
   * Does the same, and zeroes constant columns as MLlib does. With a free intercept they get a
   * coefficient of 0 anyway.
   */
  public Training open(boolean freeIntercept) {
    Training all = open();
    try {
      return freeIntercept ? all : all.withoutConstants();
    } catch (RuntimeException e) {
      all.close();
      throw e;
    }
  }

  /** Names each entry of the vectors after its attribute, where it has one. */
  private ColumnNames names(ColumnNames otherwise) {
    StructField field = frame.select(TrainingData.column(frame, features)).schema().fields()[0];
    if (!field.dataType().equals(SQLDataTypes.VectorType())) {
      return otherwise;
    }
    Supplier<Option<Attribute[]>> attributes =
        new Lazy<>(() -> AttributeGroup.fromStructField(field).attributes());
    return j ->
        attributes.get().isDefined()
                && j < attributes.get().get().length
                && attributes.get().get()[j].name().isDefined()
            ? attributes.get().get()[j].name().get()
            : otherwise.apply(j);
  }

  /**
   * Returns a lazy diagonal of the inverse information matrix, for standard errors. It reads the
   * rows again, fails if they have changed, and is empty if the minimum is not unique.
   */
  public Supplier<Optional<double[]>> inverseInformation(
      Model model, double[] x, DatasetStats fitted) {
    return model.penalty().isNonsmooth()
        ? Optional::empty
        : new Lazy<>(() -> readInverseInformation(model, x, fitted));
  }

  private Optional<double[]> readInverseInformation(Model model, double[] x, DatasetStats fitted) {
    try (Training training = open(model.intercept())) {
      requireSame(fitted, training.rows().dataset());
      // Under a standardised ridge, MLlib divides by a constant column's variance of 0.
      double ofConstant =
          model.penalty().standardised() && !model.penalty().isZero()
              ? Double.POSITIVE_INFINITY
              : Double.NaN;
      IntPredicate constant = j -> j < training.columns() && training.isConstant(j);
      Options noSteps = Options.defaults().withMaxIterations(0);
      return new PreparedFit(training.rows(), List.of(), model, Start.at(x), noSteps)
          .run(Columns::ifItFitsTheMemory)
          .map(diagonal -> Vec.of(x.length, j -> constant.test(j) ? ofConstant : diagonal[j]))
          .filter(diagonal -> Arrays.stream(diagonal).noneMatch(Double::isNaN));
    }
  }

  private static Optional<double[]> ifItFitsTheMemory(GlmEstimate estimate, RunReport report) {
    return Optional.of(new PostEstimation(estimate))
        .filter(fitted -> new Budget(fitted.rows(), report.plan()).holds(fitted.costOfErrors()))
        .map(PostEstimation::inverseInformation);
  }

  private static void requireSame(DatasetStats fitted, DatasetStats now) {
    if (fitted.rows() != now.rows()
        || Recomputation.total(fitted.partitionHashes())
            != Recomputation.total(now.partitionHashes())) {
      throw new RunException(
          String.format(
              Locale.ROOT,
              "Standard errors need the %,d rows of the fit, and its DataFrame now gives %s. Ask"
                  + " for them before its source changes, or fit on a checkpoint of it.",
              fitted.rows(),
              fitted.rows() == now.rows()
                  ? "other values"
                  : String.format(Locale.ROOT, "%,d", now.rows())));
    }
  }
}
