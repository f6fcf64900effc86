package dev.descent.problem;

import dev.descent.base.Vec;
import dev.descent.family.Family;
import dev.descent.family.LabelType;
import dev.descent.family.ScaleParameter;
import dev.descent.kernel.CategoricalColumns;
import dev.descent.optimize.engine.problem.Box;
import dev.descent.rows.DatasetStats;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.Collectors;

/**
 * The objective of a fit: {@code sum(w loss(y, a'x + intercept + offset))} or its mean, plus a
 * penalty.
 *
 * @param firstClass in a multinomial model, the first class with coefficients: 1 if class 0 is the
 *     baseline, else 0
 * @param effects the number of categorical parts, at the end of each row, that are absorbed effects
 */
public record Model(
    Family family, Penalty penalty, boolean intercept, Total total, int firstClass, int effects) {
  /** Creates a model without absorbed effects. */
  public Model(Family family, Penalty penalty, boolean intercept, Total total, int firstClass) {
    this(family, penalty, intercept, total, firstClass, 0);
  }

  /** Whether the rows' losses are summed or averaged. */
  public enum Total {
    SUM,
    MEAN
  }

  /**
   * Returns the model of a fit. A multinomial model gets a baseline class only if it has no
   * penalty.
   */
  public static Model of(Family family, Penalty penalty, boolean intercept) {
    return new Model(family, penalty, intercept, Total.MEAN, penalty.isZero() ? 1 : 0);
  }

  /** Returns {@code ‖Ax - b‖² / 2} and a penalty. */
  public static Model leastSquares(Penalty penalty) {
    return new Model(Family.leastSquares(), penalty, false, Total.SUM, 0);
  }

  public Model with(Family other) {
    return new Model(other, penalty, intercept, total, firstClass, effects);
  }

  public Model with(Penalty other) {
    return new Model(family, other, intercept, total, firstClass, effects);
  }

  /** Returns this model with coefficients for every class. */
  public Model withoutBaseline() {
    return new Model(family, penalty, intercept, total, 0, effects);
  }

  /** Returns the parameter of the loss that is estimated with the coefficients, if there is one. */
  public Optional<ScaleParameter> scale(DatasetStats data) {
    return family
        .scale(data.meanLabel(), data.labelVariance())
        .map(scale -> penalty.isZero() ? scale.unpenalised() : scale.penalised());
  }

  /** Returns what the sum of the rows' weighted losses is divided by. */
  public double divisor(DatasetStats data) {
    return total == Total.MEAN ? data.weight() : 1;
  }

  /** Returns whether the columns may be centred, which moves the intercept. */
  public boolean hasFreeIntercept(int columns) {
    return intercept && !penalty.boundsAnIntercept(columns);
  }

  /**
   * Returns this model over rows that end in so many absorbed effects, which are neither penalised
   * nor bounded.
   */
  public Model absorbing(int count, DatasetStats data) {
    if (count == 0) {
      return this;
    }
    Model absorbing = new Model(family, penalty, intercept, total, firstClass, count);
    int first = absorbing.reportedColumns(data);
    BitSet exempt = (BitSet) penalty.exempt().clone();
    exempt.set(first, data.columns());
    Box box = penalty.box();
    return absorbing.with(
        penalty.with(
            exempt,
            box.isNone()
                ? box
                : new Box(
                    Vec.of(data.columns(), j -> j < first ? box.low(j) : Double.NEGATIVE_INFINITY),
                    Vec.of(
                        data.columns(), j -> j < first ? box.high(j) : Double.POSITIVE_INFINITY))));
  }

  /** Returns the columns of each absorbed effect. */
  public List<CategoricalColumns> absorbed(DatasetStats data) {
    return data.categorical()
        .subList(data.categorical().size() - effects, data.categorical().size());
  }

  /** Returns the absorbed effect with the most levels, which holds the constant. */
  public Optional<CategoricalColumns> widestEffect(DatasetStats data) {
    return absorbed(data).stream().max(Comparator.comparingInt(CategoricalColumns::count));
  }

  /** Returns the number of columns before those of the absorbed effects. */
  public int reportedColumns(DatasetStats data) {
    return effects == 0 ? data.columns() : absorbed(data).get(0).first();
  }

  /** Returns whether an intercept or absorbed effects can add a constant to every predictor. */
  public boolean hasConstant() {
    return intercept || effects > 0;
  }

  /** Returns what the model predicts, given the classes of its label or none. */
  public LabelType labelType(List<String> classes) {
    return LabelType.of(family, classes, firstClass);
  }

  /** Returns the model's coefficients for so many columns, all zero. */
  public Coefficients zeros(int columns, IntFunction<String> names, List<String> classes) {
    ParameterLayout layout = layout(columns, classes.size());
    return new Coefficients(new double[layout.size()], layout, names, labelType(classes));
  }

  /**
   * Returns where the coefficients of so many columns lie, given the number of the label's classes.
   */
  public ParameterLayout layout(int columns, int classes) {
    return family.classesWithPredictors().isPresent()
        ? new ParameterLayout(classes, firstClass, columns, intercept)
        : ParameterLayout.single(columns, intercept);
  }

  /** Returns the model's name in a summary. */
  public String title() {
    return family.name()
        + " loss"
        + family.chosenLink().map(link -> " with the " + link + " link").orElse("");
  }

  /**
   * Returns this part of a checkpoint's identity. Its wording must stay the same in every release.
   */
  public String identity() {
    double parameter = family.parameters().values().stream().findFirst().orElse(Double.NaN);
    return "loss %s, delta %s, intercept %s, l2 %s"
            .formatted(
                family.name() + family.chosenLink().map(link -> " " + link).orElse(""),
                parameter,
                intercept,
                penalty.l2())
        + (penalty.l1() > 0 ? ", l1 " + penalty.l1() : "")
        + (penalty.standardised() ? ", standardised" : "")
        + penalty.units().ofNumericColumns().stream()
            .map(name -> ", numeric columns standardised for " + name)
            .collect(Collectors.joining());
  }

  /** Returns false if each class has a linear predictor. */
  public boolean hasOnePredictor() {
    return family.classesWithPredictors().isEmpty();
  }
}
