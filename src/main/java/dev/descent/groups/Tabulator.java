package dev.descent.groups;

import dev.descent.base.ColumnNames;
import dev.descent.base.Vec;
import dev.descent.base.Words;
import dev.descent.family.Family;
import dev.descent.formula.Effect;
import dev.descent.formula.NullVector;
import dev.descent.inference.StandardErrorKind;
import dev.descent.inference.StandardErrors;
import dev.descent.job.Assessment;
import dev.descent.job.Fit;
import dev.descent.job.PenaltySelection;
import dev.descent.job.PlanCache;
import dev.descent.job.Settings;
import dev.descent.job.StandardErrorRequest;
import dev.descent.job.Start;
import dev.descent.optimize.Options;
import dev.descent.optimize.Result;
import dev.descent.optimize.Scaling;
import dev.descent.optimize.Status;
import dev.descent.plan.Placement;
import dev.descent.preconditioner.FullHessian;
import dev.descent.problem.Coefficients;
import dev.descent.problem.Model;
import dev.descent.problem.ParameterLayout;
import dev.descent.problem.Penalty;
import dev.descent.problem.glm.separation.Separation;
import dev.descent.rows.ColumnStats;
import dev.descent.rows.DatasetStats;
import dev.descent.rows.Rows;
import dev.descent.scoring.groups.GroupModel;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Turns the end of one group's fit into its {@link GroupResult}. */
final class Tabulator {
  /**
   * A null vector moves a dependent column by about a deviation. One that it moves by less than
   * this share of a deviation is moved by rounding alone.
   */
  private static final double ROUNDING = 1e-7;

  private static final int NAMED = 5;
  private static final BitSet NONE = new BitSet();

  private final GroupPlan plan;
  private final ColumnNames names;
  private final int width;
  private final Options options;
  private final boolean estimatesParameter;

  /** The columns whose coefficients the penalty determines. */
  private final BitSet penalised;

  /** Most results share this array. */
  private String[] measureNames = new String[0];

  Tabulator(GroupPlan plan, Options options, BitSet penalised) {
    this.plan = plan;
    this.options = options;
    this.penalised = penalised;
    names = plan.encoding().names();
    width = plan.encoding().width();
    estimatesParameter = !plan.parameter().isEmpty();
  }

  /**
   * Tabulates a fit.
   *
   * @param entries the entry in x of all columns for each of the fit's
   */
  GroupResult of(GroupFitter.Subject subject, int[] entries, Assessment fit) {
    Result result = fit.result();
    List<String> notes = new ArrayList<>();
    if (!result.converged()) {
      // A fit for each group takes no random effect.
      notes.add(result.message().replace(Separation.RANDOM_EFFECT_ADVICE, ""));
    }
    GroupResult.Estimates estimates =
        result.status() == Status.UNBOUNDED
            ? fit.diverging()
                .map(diverging -> estimates(subject, entries, fit, diverging, notes))
                .orElse(null)
            : estimates(subject, entries, fit, NONE, notes);
    notes.addAll(fit.absorbed().warnings());
    return new GroupResult(
        subject.key(),
        subject.label(),
        result.status(),
        notes.isEmpty() ? "" : String.join(" ", notes),
        fit.rows(),
        result.iterations(),
        estimates);
  }

  private GroupResult.Estimates estimates(
      GroupFitter.Subject subject,
      int[] entries,
      Assessment fit,
      BitSet diverging,
      List<String> notes) {
    Coefficients found = fit.coefficients();
    ParameterLayout layout = found.layout();
    ColumnStats stats = subject.rows().stats(fit.model().hasConstant());
    int[] seen = seen(subject.columns(), stats);
    Optional<NullVector> nullVector = nullVector(subject.rows(), fit);
    boolean[] determined = new boolean[layout.columns() + 1];
    for (int j : seen) {
      determined[j] = true;
    }
    determined[layout.columns()] = true;
    nullVector.ifPresent(vector -> clearMoved(vector, stats, determined));

    StandardErrors errors = fit.errors();
    int[] known = new int[entries.length];
    double[] values = new double[entries.length];
    double[] deviations = new double[entries.length];
    boolean isFlat = isFlat(subject.rows().dataset(), fit);
    int count = 0;
    for (int k = 0; k < entries.length; k++) {
      if (determined[k % layout.width()] && !diverging.get(k)) {
        known[count] = entries[k];
        values[count] = isFlat && k < layout.columns() ? 0 : found.x()[k];
        deviations[count++] = errors.error(k);
      }
    }
    boolean hasModel = diverging.isEmpty();
    if (hasModel) {
      describe(subject.columns(), determined, layout.intercept(), notes);
    }
    describe(errors, fit.model(), notes);
    Map<String, Double> measures = new LinkedHashMap<>(hasModel ? fit.quality() : Map.of());
    if (hasModel && estimatesParameter) {
      measures.putAll(fit.model().family().parameters());
    }
    String[] ofMeasures = measures.keySet().toArray(new String[0]);
    measureNames = Arrays.equals(ofMeasures, measureNames) ? measureNames : ofMeasures;
    return new GroupResult.Estimates(
        hasModel ? model(subject, seen, fit, nullVector) : null,
        Arrays.copyOf(known, count),
        Arrays.copyOf(values, count),
        Arrays.copyOf(deviations, count),
        errors.distribution().freedom(),
        measureNames,
        Vec.of(ofMeasures.length, k -> measures.get(ofMeasures[k])));
  }

  /** Returns whether the label is constant, so that any slope is only the loop's rounding. */
  private static boolean isFlat(DatasetStats data, Assessment fit) {
    return data.labelSquares(true) == 0
        && !data.offsets()
        && fit.result().converged()
        && fit.model().hasConstant()
        && fit.model().penalty().box().isNone();
  }

  /** Returns the fit's columns that some row has, or whose coefficient a penalty determines. */
  private int[] seen(int[] columns, ColumnStats stats) {
    int[] seen = new int[columns.length];
    int count = 0;
    for (int j = 0; j < columns.length; j++) {
      seen[count] = j;
      count +=
          stats.variances()[j] > 0 || stats.means()[j] != 0 || penalised.get(columns[j]) ? 1 : 0;
    }
    return Arrays.copyOf(seen, count);
  }

  /** A run within bounds, or without the full Hessian, has not looked for dependent columns. */
  private Optional<NullVector> nullVector(Rows rows, Assessment fit) {
    Model model = fit.model();
    boolean hasFactored =
        model.penalty().isNone()
            && (options.scaling() == Scaling.FULL
                || (options.scaling() == Scaling.AUTO && !options.isTextbook()));
    int columns = rows.dataset().columns();
    if (hasFactored
        || !model.penalty().isZero()
        || model.effects() > 0
        || columns > FullHessian.NARROW) {
      return fit.nullVector();
    }
    Fit plain =
        new Fit(
            Model.of(Family.leastSquares(), Penalty.NONE, model.intercept()),
            PenaltySelection.AS_GIVEN,
            Start.ZERO,
            StandardErrorRequest.NONE,
            Settings.plain(Options.defaults().terse(), Placement.AUTO, 0, Optional.empty()));
    return plain.assess(rows, Fit.Shape.PLAIN, new PlanCache(), Assessment::nullVector);
  }

  /** A coefficient is determined only if no null vector moves it. The last is the intercept. */
  private static void clearMoved(NullVector vector, ColumnStats stats, boolean[] determined) {
    int columns = stats.means().length;
    double ofRounding = 0;
    for (int k = 0; k < vector.indices().length && vector.indices()[k] < columns; k++) {
      int j = vector.indices()[k];
      double variance = stats.variances()[j];
      double size = variance > 0 ? Math.sqrt(variance) : Math.abs(stats.means()[j]);
      if (Math.abs(vector.values()[k]) * size > ROUNDING) {
        determined[j] = false;
      } else {
        ofRounding += Math.abs(vector.values()[k] * stats.means()[j]);
      }
    }
    determined[columns] = Math.abs(vector.intercept()) <= ROUNDING + 2 * ofRounding;
  }

  private void describe(
      int[] columns, boolean[] determined, boolean intercept, List<String> notes) {
    int lacksIntercept = intercept && !determined[columns.length] ? 1 : 0;
    int lacking = width + lacksIntercept;
    for (int j = 0; j < columns.length; j++) {
      lacking -= determined[j] ? 1 : 0;
    }
    if (lacking == 0) {
      return;
    }
    List<String> first = new ArrayList<>(Collections.nCopies(lacksIntercept, "the intercept"));
    for (int column = 0; column < width && first.size() < NAMED; column++) {
      int place = Arrays.binarySearch(columns, column);
      if (place < 0 || !determined[place]) {
        first.add("'" + names.apply(column) + "'");
      }
    }
    notes.add("The rows do not determine " + Words.list(lacking, NAMED, first::get) + ".");
  }

  /** Says what is particular to this group's standard errors. */
  private void describe(StandardErrors errors, Model model, List<String> notes) {
    StandardErrorKind usual =
        plan.errors() == StandardErrorKind.AUTO ? StandardErrorKind.CLASSICAL : plan.errors();
    if (errors.kind() != usual && model.penalty().isNone()) {
      notes.add("Standard errors are " + errors.note() + ".");
    }
    notes.addAll(errors.warnings());
  }

  private static GroupModel model(
      GroupFitter.Subject subject, int[] seen, Assessment fit, Optional<NullVector> nullVector) {
    ParameterLayout layout = fit.coefficients().layout();
    double[] fitted = fit.coefficients().x();
    List<Effect> effects = fit.absorbed().effects();
    double[] levels = effects.isEmpty() ? new double[0] : Vec.join(fit.effectValues());
    int each = seen.length + 1;
    double[] x = new double[layout.predictors() * each + levels.length];
    for (int predictor = 0; predictor < layout.predictors(); predictor++) {
      for (int k = 0; k < seen.length; k++) {
        x[predictor * each + k] = fitted[predictor * layout.width() + seen[k]];
      }
      x[predictor * each + seen.length] =
          layout.intercept() ? fitted[predictor * layout.width() + layout.columns()] : 0;
    }
    System.arraycopy(levels, 0, x, layout.predictors() * each, levels.length);

    double[] moves = new double[0];
    if (nullVector.isPresent()) {
      double[] dense = nullVector.get().dense(layout.columns() + levels.length);
      moves =
          Vec.join(
              List.of(
                  Vec.gather(dense, seen),
                  new double[] {nullVector.get().intercept()},
                  Arrays.copyOfRange(dense, layout.columns(), dense.length)));
    }
    long[][] keys = new long[effects.size()][];
    Arrays.setAll(
        keys,
        f ->
            subject.levels() == null
                ? effects.get(f).keys()
                : Arrays.stream(effects.get(f).keys())
                    .map(level -> subject.levels()[f][(int) level])
                    .toArray());
    int[] columns = subject.columns();
    return new GroupModel(
        seen.length == columns.length
            ? columns
            : Arrays.stream(seen).map(j -> columns[j]).toArray(),
        x,
        moves,
        nullVector.map(NullVector::tolerance).orElse(0.0),
        keys);
  }
}
