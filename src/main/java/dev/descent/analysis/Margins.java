package dev.descent.analysis;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.Vec;
import dev.descent.formula.Variable;
import dev.descent.inference.CovarianceMatrix;
import dev.descent.inference.StandardErrors;
import dev.descent.input.Origin;
import dev.descent.input.batch.ColumnRule;
import dev.descent.input.features.AuxiliaryColumns;
import dev.descent.input.features.Binding;
import dev.descent.input.features.Encoding;
import dev.descent.input.table.Column;
import dev.descent.input.table.MissingRule;
import dev.descent.input.table.Names;
import dev.descent.input.table.Table;
import dev.descent.input.text.ReadOptions;
import dev.descent.input.text.SourceLocation;
import dev.descent.job.prediction.NewLevels;
import dev.descent.job.prediction.PredictionInput;
import dev.descent.job.prediction.RowGroups;
import dev.descent.job.prediction.TrainedModel;
import dev.descent.optimize.InvalidInputException;
import dev.descent.output.EstimateReport;
import dev.descent.scoring.Graph;
import dev.descent.scoring.ModelExpression;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaSparkContext;

/**
 * The {@code margins} command: averages a model's marginal effects over some rows, by their
 * weights.
 *
 * @param of texts that each name one or more columns, or none for all columns of the terms
 * @param by the column for whose values the effects are averaged apart, or an empty name
 * @param level that of the intervals, if it is not the fit's
 */
public record Margins(
    TrainedModel model,
    List<String> of,
    String by,
    MissingRule missing,
    NewLevels newLevels,
    Optional<Double> level) {

  /** Checks the request against the model before it asks for Spark. */
  public EstimateReport run(Supplier<JavaSparkContext> spark, Origin data, ReadOptions reading) {
    DeltaMethod delta = new DeltaMethod(model, level);
    ModelExpression expression = model.expression().get();
    expression.requireScalars("and marginal effects need columns of numbers or levels.");
    if (!expression.encoding().effects().isEmpty() && !new Means(expression).areLinear()) {
      throw invalid(
          "Under the %s link, marginal effects depend on the absorbed effects, which have no"
              + " standard errors. Fit those as factors, or use contrast on the scale of the link.",
          expression.link());
    }
    if (model.uncertainty().hasRandomEffects()
        && !new Means(expression).areLinear()
        && model.uncertainty().saved().effects().length + model.uncertainty().names().size()
            > CovarianceMatrix.MOST_COEFFICIENTS) {
      throw invalid(
          "Under the %s link, marginal effects depend on the random effects, and their covariance"
              + " is saved only up to %,d coefficients and levels. Use contrast on the scale of the"
              + " link.",
          expression.link(), CovarianceMatrix.MOST_COEFFICIENTS);
    }
    EffectPlan plan = new EffectPlan(expression);
    List<String> names =
        of.isEmpty()
            ? plan.columnsOfTerms()
            : of.stream().flatMap(text -> namesIn(text, plan.names())).distinct().toList();
    if (names.isEmpty()) {
      throw invalid("The model has no term with a marginal effect.");
    }
    try (Table table =
        model.rules().open(spark.get(), data, reading, expression.encoding().columns())) {
      requireWeight(table);
      Encoding encoding = encodingFor(table);
      PredictionInput.adopt(table, model.rules(), encoding);
      PredictionInput.keep(table, encoding, by);
      // A fit skips the rows that miss a cluster.
      Optional<Encoding> clustered =
          encoding.label().isEmpty()
              ? Optional.empty()
              : PredictionInput.keepClusters(table, model);
      PredictionInput input = PredictionInput.check(model, encoding, table, missing, newLevels);
      Refusals refusals = new Refusals();
      for (String name : names) {
        try {
          plan.add(name, column -> holdsTruths(table, column));
        } catch (InvalidInputException refusal) {
          if (!of.isEmpty()) {
            throw refusal;
          }
          refusals.add(name, refusal);
        }
      }
      refusals.refuseIf(plan.effects.isEmpty());
      RowGroups groups = RowGroups.of(table, by);
      List<AveragingPass.Sums> sums =
          pass(expression, plan, encoding, input.bindingOf(clustered), groups).run(table);
      long used = sums.stream().mapToLong(AveragingPass.Sums::rows).sum();
      if (used == 0) {
        throw invalid(
            "%s has no row to average over: each has a missing value, a new level or no weight.",
            table.name);
      }
      List<EstimateReport.Line> lines = new ArrayList<>();
      for (EffectPlan.Effect effect : plan.effects) {
        for (int group = 0; group < sums.size(); group++) {
          if (sums.get(group).rows() > 0) {
            lines.add(
                new EstimateReport.Line(
                    by.isEmpty() ? "" : groups.names().get(group),
                    effect.name(),
                    estimateOrNone(delta, effect, sums.get(group), refusals)));
          }
        }
      }
      refusals.refuseIf(lines.stream().allMatch(line -> Double.isNaN(line.estimate().value())));
      refusals.warning().ifPresent(table.warnings::add);
      table.warnings.addAll(plan.warnings);
      return delta.report(
          EstimateReport.Kind.MARGINS,
          lines,
          Optional.of(new EstimateReport.Averaged(used, input.rows() - used, by)),
          table.warnings);
    }
  }

  private void requireWeight(Table table) {
    String weight = model.labelled().auxiliary().weight();
    if (!weight.isEmpty() && !PredictionInput.has(table, weight)) {
      throw invalid(
          "%s has no column %s, which is the fit's weight. Marginal effects are averaged by it. For"
              + " a plain average, add it with 1 in every row.",
          table.name, SourceLocation.quote(weight));
    }
  }

  private static boolean holdsTruths(Table table, String name) {
    int column = table.find(name);
    return table.columns.get(column).type() == Column.Type.BOOLEAN
        || table.rule(column).numbers() == ColumnRule.Numbers.TRUTHS;
  }

  /** Splits a text at the commas outside brackets, unless it is one name, and finds each part. */
  private static Stream<String> namesIn(String text, List<String> known) {
    List<String> parts = new ArrayList<>();
    int start = 0;
    for (int k = 0, depth = 0; k < text.length() && !known.contains(text); k++) {
      depth += text.charAt(k) == '(' ? 1 : text.charAt(k) == ')' ? -1 : 0;
      if (text.charAt(k) == ',' && depth == 0) {
        parts.add(text.substring(start, k));
        start = k + 1;
      }
    }
    parts.add(text.substring(start));
    UnaryOperator<String> bare = name -> name.replaceAll("[\\s`]", "");
    return parts.stream()
        .map(
            part ->
                known.contains(part)
                    ? part
                    : known.stream()
                        .filter(name -> bare.apply(name).equalsIgnoreCase(bare.apply(part)))
                        .findFirst()
                        .orElseThrow(
                            () ->
                                invalid(
                                    "The model reads no column %s. %s",
                                    SourceLocation.quote(part), Names.nearest(part, known))));
  }

  /**
   * Returns the encoding with the label if the table has it. Its rows are then those that a fit
   * would use.
   */
  private Encoding encodingFor(Table table) {
    Encoding labelled = model.labelled();
    Encoding bare = labelled.withoutLabel();
    Variable response = labelled.matrix().response();
    if ((response == null ? List.of(labelled.label()) : response.columns())
        .stream().allMatch(name -> PredictionInput.has(table, name))) {
      return labelled;
    }
    if (response != null && response.countsTrials()) {
      table.warn(
          "The rows lack the counts of %s, so they are not weighted by their trials.",
          SourceLocation.quote(labelled.label()));
    }
    return new Encoding(
        bare.features(),
        bare.matrix(),
        "",
        bare.classes(),
        labelled.auxiliary(),
        bare.family(),
        bare.withoutBase());
  }

  private AveragingPass pass(
      ModelExpression expression,
      EffectPlan plan,
      Encoding encoding,
      Binding binding,
      RowGroups groups) {
    Graph graph = expression.graph();
    Variable response = encoding.matrix().response();
    List<Integer> required = new ArrayList<>(expression.checkedPredictors());
    int weight =
        encoding.auxiliary().weight().isEmpty()
            ? graph.constant(1)
            : graph.number(encoding.auxiliary().weight());
    if (response != null) {
      required.add(response.label(graph));
      weight = response.countsTrials() ? graph.times(weight, response.trials(graph)) : weight;
    } else if (encoding.hasLabelColumn()) {
      required.add(graph.zeroIfPresent(encoding.label()));
    }
    binding
        .auxiliary()
        .grouping()
        .forEach(j -> required.add(graph.zeroIfPresent(binding.names().get(j))));
    return AveragingPass.of(
        expression,
        byName(binding),
        groups,
        weight,
        required,
        plan.averages,
        Math.max(model.uncertainty().saved().solution().size(), plan.coefficientsReached()));
  }

  private static StandardErrors.Estimate estimateOrNone(
      DeltaMethod delta, EffectPlan.Effect effect, AveragingPass.Sums sums, Refusals refusals) {
    try {
      return estimate(delta, effect, sums);
    } catch (InvalidInputException refusal) {
      refusals.add(effect.name(), refusal);
      return delta.none();
    }
  }

  private static StandardErrors.Estimate estimate(
      DeltaMethod delta, EffectPlan.Effect effect, AveragingPass.Sums sums) {
    double value = 0;
    double[] gradient = new double[sums.width()];
    for (EffectPlan.Part part : effect.parts()) {
      if (part.coefficient() >= 0) {
        gradient[part.coefficient()] += part.factor() * sums.value(part.average());
      } else {
        value += part.factor() * sums.value(part.average());
        sums.addGradient(part.average(), part.factor(), gradient);
      }
    }
    String what = "The marginal effect of " + SourceLocation.quote(effect.name());
    if (!Double.isFinite(value) || !Vec.isFinite(gradient)) {
      throw invalid(
          "%s is not finite in some rows, as that of sqrt(x) is not at 0. Leave those rows out with"
              + " --where.",
          what);
    }
    return delta.estimate(what, value, gradient);
  }

  /**
   * Returns a binding that finds the label and the auxiliary columns by name, as it does a feature.
   */
  private static Binding byName(Binding binding) {
    Map<String, Integer> places = new LinkedHashMap<>(binding.places());
    AuxiliaryColumns names = binding.encoding().auxiliary();
    AuxiliaryColumns.Places columns = binding.auxiliary();
    places.put(names.weight(), columns.weight());
    places.put(names.offset(), columns.offset());
    places.put(names.exposure(), columns.exposure());
    places.putIfAbsent(binding.encoding().label(), binding.label());
    columns.grouping().forEach(j -> places.putIfAbsent(binding.names().get(j), j));
    places.values().removeIf(column -> column < 0);
    return new Binding(
        binding.encoding(),
        binding.levels(),
        places,
        binding.label(),
        columns,
        binding.zeroWeight(),
        binding.missing(),
        binding.names(),
        binding.storage());
  }
}
