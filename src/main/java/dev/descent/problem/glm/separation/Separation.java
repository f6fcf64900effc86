package dev.descent.problem.glm.separation;

import dev.descent.base.Vec;
import dev.descent.base.Words;
import dev.descent.family.Family;
import dev.descent.family.SeparationRule;
import dev.descent.family.Sums;
import dev.descent.optimize.Status;
import dev.descent.optimize.engine.problem.Box;
import dev.descent.optimize.engine.problem.Diagnosis;
import dev.descent.optimize.engine.problem.Point;
import dev.descent.optimize.engine.problem.Verdict;
import dev.descent.preconditioner.FullHessian;
import dev.descent.preconditioner.Hessian;
import dev.descent.preconditioner.WorkingSet;
import dev.descent.preconditioner.elimination.Elimination;
import dev.descent.problem.Model;
import dev.descent.problem.ParameterLayout;
import dev.descent.problem.Penalty;
import dev.descent.rows.DatasetStats;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * Detects complete and quasi-complete separation, under which a GLM has no finite maximum
 * likelihood estimate.
 */
public final class Separation implements Diagnosis {
  /** Ends the advice on a level that separates, where the model could have a random effect. */
  public static final String RANDOM_EFFECT_ADVICE =
      ", or make its factor a random effect, as in (1 | g)";

  private static final int NAMED = 4;

  /** A Gram matrix that takes fewer products than this is always affordable. */
  private static final double LITTLE_FLOPS = 1e10;

  private final Model model;
  private final Hessian hessian;
  private final ParameterLayout layout;
  private final BooleanSupplier affordsGram;
  private final Optional<Elimination> elimination;
  private Optional<double[]> byEffects = Optional.empty();

  /** The last point at which separation was proved. */
  private Optional<RowConstraints> proved = Optional.empty();

  /**
   * Creates the check. A Gram matrix of all unknowns is used only if it is cheap enough, and
   * otherwise the elimination of any wide factors.
   */
  public Separation(
      Model model,
      Hessian hessian,
      ParameterLayout layout,
      BooleanSupplier affordsGram,
      Optional<Elimination> elimination) {
    this.elimination = elimination;
    this.model = model;
    this.hessian = hessian;
    this.layout = layout;
    this.affordsGram = affordsGram;
  }

  /**
   * Returns whether all labels are at a limit that the mean reaches only at an infinite predictor.
   */
  public static boolean hasUniformLabels(Family family, DatasetStats data) {
    return Double.isInfinite(family.link(data.meanLabel()))
        && family.classesWithPredictors().isEmpty()
        && family
            .separation()
            .filter(rule -> rule.labels() != SeparationRule.Labels.SIGNED)
            .isPresent();
  }

  @Override
  public Optional<Verdict> veto(Point point) {
    return model.family().separation().flatMap(rule -> obvious(rule, point));
  }

  /** Finds the separation that needs no pass: uniform labels, or no misclassified row. */
  private Optional<Verdict> obvious(SeparationRule rule, Point point) {
    DatasetStats data = hessian.dataset();
    if (hasUniformLabels(model.family(), data) && interceptMayFollowLabels()) {
      return Optional.of(
          Verdict.of(
              Status.UNBOUNDED,
              "%s, so the intercept grows without bound. Check the label.",
              rule.uniform()));
    }
    // Scaling up the coefficients keeps the rows separated only if the classes divide at a
    // predictor of zero.
    boolean allRight =
        rule.link().spansProbabilities()
            && model.effects() == 0
            && (model.intercept() || rule.link().mean(0) == 0.5)
            && !data.offsets()
            && Sums.of(point.details()).misclassified == 0;
    return allRight && mayStretch(point.x())
        ? Optional.of(verdict(rule, "", false))
        : Optional.empty();
  }

  private boolean interceptMayFollowLabels() {
    DatasetStats data = hessian.dataset();
    double side = Math.signum(model.family().link(data.meanLabel()));
    return model.intercept() && !model.penalty().box().stops(data.columns(), side);
  }

  @Override
  public Optional<Flaw> inspect(Point point) {
    DatasetStats data = hessian.dataset();
    double labelSize = Math.sqrt(data.labelSquares(false) / data.weight());
    return model
        .family()
        .separation()
        .filter(rule -> maySaturate(rule, point))
        .map(rule -> new RowConstraints(rule, layout, layout.split(point.x()), labelSize))
        .flatMap(this::prove)
        .map(Flaw::new);
  }

  /**
   * Returns whether some rows may have saturated. The count of tiny means is reliable only for
   * labels near 1 in size.
   */
  private boolean maySaturate(SeparationRule rule, Point point) {
    return Sums.of(point.details()).saturated > 0
        || rule.labels() == SeparationRule.Labels.SIGNED
        || hessian.dataset().meanLabel() > 1e4;
  }

  private Optional<Verdict> prove(RowConstraints constraints) {
    Box recession = recession();
    // The intercept alone diverges only with uniform labels, unless labels can have either sign.
    if (openColumns(recession).length == 0
        && constraints.rule().labels() != SeparationRule.Labels.SIGNED) {
      return Optional.empty();
    }
    if (model.effects() > 0) {
      return besideEffects(constraints, recession);
    }
    List<SeparatingColumns.Found> found =
        new SeparatingColumns(hessian.rows(), constraints, recession).all();
    Optional<String> cause =
        found.isEmpty()
            ? cone(constraints, recession)
                .map(cone -> cone.find().map(cone::moved))
                .orElseGet(
                    () ->
                        wideCone(constraints)
                            .flatMap(cone -> cone.find(recession).map(cone::moved)))
                .map(this::names)
            : Optional.of(Words.list(found.size(), NAMED, k -> found.get(k).describe()));
    proved = cause.map(any -> constraints);
    boolean byLevels =
        !found.isEmpty() && found.stream().allMatch(SeparatingColumns.Found::isLevel);
    return cause.map(by -> verdict(constraints.rule(), ", at least in part, by " + by, byLevels));
  }

  /**
   * A direction of the effects alone is preferred, since the rows that they separate are dropped.
   */
  private Optional<Verdict> besideEffects(RowConstraints constraints, Box recession) {
    WideCone cone = wideCone(constraints).orElseThrow();
    return cone.find(recession)
        .map(
            direction -> {
              BitSet columns = new BitSet();
              columns.set(0, model.reportedColumns(hessian.dataset()));
              BitSet moved = cone.moved(direction);
              moved.and(columns);
              byEffects = cone.find(columns);
              proved = Optional.of(constraints).filter(any -> byEffects.isEmpty());
              return verdict(
                  constraints.rule(),
                  ", at least in part, by "
                      + (byEffects.isEmpty() && !moved.isEmpty()
                          ? quoted(moved.stream().toArray()) + " and "
                          : "")
                      + "the absorbed effects",
                  false);
            });
  }

  /** Returns a change of the absorbed effects alone that has been found to separate some rows. */
  public Optional<double[]> byEffects() {
    return byEffects;
  }

  private Optional<WideCone> wideCone(RowConstraints constraints) {
    return elimination.map(wide -> new WideCone(hessian, wide, constraints));
  }

  /** Names the columns to which some unknowns belong. */
  private String names(BitSet unknowns) {
    int[] columns =
        unknowns.stream().map(layout::columnOf).filter(j -> j >= 0).sorted().distinct().toArray();
    if (columns.length == 0) {
      return "the intercept";
    }
    return (columns.length == 1 ? "column " : "the columns ") + quoted(columns);
  }

  private String quoted(int[] columns) {
    return Words.list(
        columns.length, NAMED, k -> "'" + hessian.rows().names().apply(columns[k]) + "'");
  }

  /** Returns the directions in which the unknowns may diverge. A penalised unknown cannot. */
  private Box recession() {
    Penalty penalty = model.penalty();
    double[] strengths =
        layout.forEach(
            Vec.plus(
                hessian.penalty().diagonal(), penalty.l1(), penalty.l1Factors(hessian.rows())));
    IntFunction<double[]> ends =
        sign ->
            Vec.of(
                strengths.length,
                j ->
                    strengths[j] > 0 || penalty.box().stops(j, sign)
                        ? 0
                        : sign * Double.POSITIVE_INFINITY);
    return new Box(ends.apply(-1), ends.apply(1));
  }

  private boolean mayStretch(double[] x) {
    Box recession = recession();
    return IntStream.range(0, x.length).noneMatch(j -> recession.stops(j, x[j]));
  }

  /** Returns the columns whose coefficient may diverge in some predictor. */
  private int[] openColumns(Box recession) {
    return IntStream.range(0, hessian.dataset().columns())
        .filter(
            column -> layout.entriesOf(column).anyMatch(j -> recession.low(j) < recession.high(j)))
        .toArray();
  }

  /** Returns the cone over those columns, if their Gram matrix is affordable. */
  private Optional<RecessionCone> cone(RowConstraints constraints, Box recession) {
    int[] columns = openColumns(recession);
    double width = columns.length + 1.0;
    double size = layout.predictors() * width;
    boolean little =
        size <= FullHessian.NARROW
            || (size <= WorkingSet.WIDEST
                && layout.pairs() * FullHessian.gramFlops(hessian.dataset(), width) < LITTLE_FLOPS);
    return model.effects() == 0 && (little || affordsGram.getAsBoolean())
        ? Optional.of(new RecessionCone(hessian, constraints, recession, columns))
        : Optional.empty();
  }

  /**
   * Returns the unknowns that have no finite limit. It takes a pass, and finds none unless
   * separation has been proved and a Gram matrix or an elimination can tell them from the others.
   */
  public BitSet diverging() {
    return proved
        .flatMap(
            constraints ->
                cone(constraints, recession())
                    .map(RecessionCone::undetermined)
                    .or(() -> wideCone(constraints).map(cone -> cone.undetermined(recession()))))
        .orElseGet(BitSet::new);
  }

  private Verdict verdict(SeparationRule rule, String how, boolean byLevels) {
    boolean takesRandomEffects = model.family().laplaceTerms().isPresent() && model.effects() == 0;
    String advice =
        model.penalty().hasElasticNet()
            ? "Leave fewer columns --unpenalized"
            : byLevels
                ? "Merge such a level with another, or leave out its rows"
                    + (takesRandomEffects ? RANDOM_EFFECT_ADVICE : "")
                : model.penalty().isZero()
                    ? "Add a penalty, such as --l2 0.001"
                    : "Leave out such a column";
    return Verdict.of(
        Status.UNBOUNDED,
        "%s%s, so the coefficients grow without bound. %s.",
        rule.separable(),
        how,
        advice);
  }
}
