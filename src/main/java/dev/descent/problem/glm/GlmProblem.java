package dev.descent.problem.glm;

import dev.descent.family.Family;
import dev.descent.family.ScaleParameter;
import dev.descent.family.Sums;
import dev.descent.family.Totals;
import dev.descent.kernel.gram.Triangle;
import dev.descent.optimize.InvalidInputException;
import dev.descent.optimize.engine.Algorithm;
import dev.descent.optimize.engine.problem.Coordinates;
import dev.descent.optimize.engine.problem.Diagnosis;
import dev.descent.optimize.engine.problem.Domain;
import dev.descent.optimize.engine.problem.Point;
import dev.descent.optimize.engine.problem.Problem;
import dev.descent.optimize.engine.problem.ProblemNorms;
import dev.descent.optimize.engine.problem.ProximalTerm;
import dev.descent.optimize.engine.problem.Quadratic;
import dev.descent.optimize.engine.problem.Verdict;
import dev.descent.preconditioner.Dependence;
import dev.descent.preconditioner.FullHessian;
import dev.descent.preconditioner.Hessian;
import dev.descent.preconditioner.LossCurvature;
import dev.descent.preconditioner.PreconditionerFactory;
import dev.descent.preconditioner.PreconditionerSchedule;
import dev.descent.preconditioner.PreconditionerSchedule.Stage;
import dev.descent.preconditioner.Preconditioners;
import dev.descent.preconditioner.WorkingSet;
import dev.descent.preconditioner.elimination.Elimination;
import dev.descent.preconditioner.elimination.WideFactors;
import dev.descent.problem.Model;
import dev.descent.problem.ParameterLayout;
import dev.descent.problem.glm.multinomial.ClassHessian;
import dev.descent.problem.glm.separation.Separation;
import dev.descent.rows.DatasetStats;
import dev.descent.rows.Rows;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A generalised linear model over some rows, with one linear predictor a row or one for each class.
 * It puts together the parts of the {@link Problem} that the loop minimises.
 */
public final class GlmProblem {

  /** The model as it was given, and the same with any estimated scale at its first value. */
  private final Model given;

  private final Model model;
  private final ParameterLayout layout;
  private final boolean multinomial;
  private final Optional<ScaleParameter> scale;
  private final ScaleDependentCurvature curvature;
  private final Optional<ProximalTerm> proximalTerm;

  /**
   * The Hessian of one predictor. In a multinomial model its weights are the mean curvature over
   * the classes.
   */
  private final Hessian hessian;

  private final GlmCoordinates coordinates;
  private final Collinearity collinearity;
  private final NullStart nullStart;
  private final Optional<Elimination> elimination;

  /**
   * The dependent columns beside absorbed effects, whose coefficients stay at zero under any
   * preconditioner.
   */
  private final BitSet held = new BitSet();

  private Optional<Triangle> gram = Optional.empty();
  private Optional<PreconditionerFactory> supplied = Optional.empty();
  private boolean provesSeparation = true;
  private PreconditionerSchedule schedule;
  private GlmObjective objective;
  private Separation separation;

  /** Creates the problem of a model with one predictor, without centring. */
  public GlmProblem(Rows rows, Model model) {
    this(rows, model, 0, Optional.empty());
  }

  /**
   * Creates the problem. The columns' statistics cost a pass, unless the rows already have them.
   *
   * @param classes the number of the label's classes, or 0
   * @param centring what has been subtracted from the rows, if anything
   */
  public GlmProblem(Rows rows, Model given, int classes, Optional<Centring> centring) {
    DatasetStats dataset = rows.dataset();
    if (dataset.columns() == 0 && !given.intercept()) {
      throw new InvalidInputException("There is nothing to solve for: no column and no intercept.");
    }
    this.given = given;
    layout = given.layout(dataset.columns(), classes);
    multinomial = !given.hasOnePredictor();
    scale = ScaleEstimation.parameterOf(given, rows);
    model =
        scale
            .map(parameter -> given.with(parameter.family().apply(parameter.first())))
            .orElse(given);
    curvature = new ScaleDependentCurvature(model.family());
    proximalTerm = model.penalty().proximalTerm(rows, layout);
    hessian =
        Hessian.of(
            rows,
            multinomial ? new LossCurvature.Unit() : scale.isPresent() ? curvature : model.family(),
            model.intercept(),
            model.divisor(dataset) * (multinomial ? classes + 1 : 1),
            model.penalty().quadratic(rows));
    coordinates = new GlmCoordinates(model, layout, centring);
    collinearity = new Collinearity(hessian, model.reportedColumns(dataset));
    nullStart = new NullStart(given, layout, hessian.rows());
    double[] centres = centring.map(Centring::shift).orElseGet(() -> new double[dataset.columns()]);
    boolean needsRank = model.effects() > 0 || model.penalty().isZero();
    elimination =
        multinomial
            ? Optional.empty()
            : WideFactors.of(rows, model.effects(), model.intercept())
                .map(wide -> new Elimination(hessian, wide, centres, needsRank));
    if (model.effects() > 0 && model.penalty().l1() == 0) {
      collinearity.observe(elimination.orElseThrow().factorization().dependence());
      if (proximalTerm.isEmpty()) {
        Arrays.stream(collinearity.dependent()).forEach(held::set);
      }
    }
  }

  /** Offers a planner only this preconditioner. */
  public void preconditionBy(PreconditionerFactory factory) {
    supplied = Optional.of(factory);
  }

  /** Leaves out the search for separation, which another run over the same rows makes. */
  public void skipSeparation() {
    provesSeparation = false;
  }

  /** Takes the dependent columns that the caller has found. */
  public void observe(Dependence dependence) {
    collinearity.observe(dependence);
  }

  /** Returns the preconditioners among which a planner can choose. */
  public List<PreconditionerFactory> factories() {
    if (supplied.isPresent()) {
      return List.of(supplied.get());
    }
    if (multinomial) {
      return ClassHessian.factories(hessian, layout, proximalTerm, coordinates.centresIntercepts());
    }
    if (proximalTerm.isPresent()) {
      return WorkingSet.factories(hessian, proximalTerm.get());
    }
    // A full factor would leave out a level in place of a column that the levels explain.
    List<PreconditionerFactory> others =
        model.effects() > 0 ? Preconditioners.diagonal(hessian) : Preconditioners.of(hessian);
    return Stream.concat(others.stream(), elimination.stream()).toList();
  }

  /** Returns the L1 penalty and the bounds, which {@link #problem} leaves out. */
  public Optional<ProximalTerm> proximalTerm() {
    return proximalTerm;
  }

  /** Returns the points from which the loop may start. */
  public GlmStart start() {
    return new GlmStart(hessian.rows(), nullStart, coordinates, scale, held);
  }

  /** Computes the Gram matrix, so that products with the Hessian of least squares need no pass. */
  public void keepGram() {
    gram = Optional.of(hessian.gram(new double[layout.width()], 1));
  }

  /**
   * Returns the smooth problem under a schedule of preconditioners.
   *
   * @param cheapHessian whether a Hessian is cheap enough to build for a check alone
   */
  public Problem problem(List<Stage> stages, Algorithm algorithm, boolean cheapHessian) {
    if (multinomial && cheapHessian && model.penalty().isZero()) {
      collinearity.observe(new FullHessian(hessian, 1).preconditioner(new double[layout.width()]));
    }
    separation =
        new Separation(
            model,
            hessian,
            layout,
            () -> cheapHessian || (elimination.isEmpty() && collinearity.hasSeenFactor()),
            elimination);
    Domain domain =
        multinomial
            ? Domain.UNKNOWN
            : new LinkDomain(
                given, hessian, nullStart::withinBounds, other -> auxiliary(other, stages.get(0)));
    Diagnosis diagnosis =
        provesSeparation
            ? new LinkRange(model, hessian, separation)
            : new Diagnosis() {
              @Override
              public Optional<Verdict> veto(Point point) {
                return separation.veto(point);
              }
            };
    return problem(stages, algorithm.precise(), diagnosis, domain);
  }

  private Problem problem(List<Stage> stages, boolean precise, Diagnosis diagnosis, Domain domain) {
    // Listing all preconditioners takes longer than a small fit.
    boolean full =
        !multinomial
            && proximalTerm.isEmpty()
            && stages.size() == 1
            && FullHessian.isOf(stages.get(0));
    schedule =
        new PreconditionerSchedule(
            stages,
            full ? List.of(new FullHessian(hessian, 1)) : factories(),
            collinearity::observe);
    objective = objective(model.family());
    ProblemNorms norms =
        new GlmNorms(
            model,
            hessian,
            layout,
            elimination.filter(any -> model.effects() > 0).map(Elimination::factorization),
            () ->
                given.family().startsAtZero()
                    ? new double[layout.size()]
                    : nullStart.coefficients(),
            x -> objective(model.family()).evaluate(x, precise));
    boolean moves = coordinates.centring().isPresent() || layout.first() == 0;
    Coordinates inLoop = moves ? coordinates : Coordinates.SAME;
    Problem problem =
        new Problem(objective, norms, schedule, diagnosis, inLoop, domain, Optional.empty());
    return scale
        .map(
            parameter ->
                new ScaleEstimation(problem, parameter, hessian, curvature, this::objective)
                    .problem())
        .orElse(problem);
  }

  /**
   * Returns another model's problem over these rows, whose preconditioner is rebuilt at every step.
   */
  private Problem auxiliary(Model other, Stage like) {
    GlmProblem glm = new GlmProblem(hessian.rows(), other);
    Stage stage =
        IntStream.of(like.size(), 1, 0)
            .mapToObj(size -> new Stage(like.name(), size, 0, 0))
            .filter(candidate -> candidate.among(glm.factories()).isPresent())
            .findFirst()
            .orElse(new Stage("diagonal", 0, 0, 0));
    return glm.problem(List.of(stage), false, new Diagnosis() {}, Domain.UNKNOWN);
  }

  private GlmObjective objective(Family family) {
    Optional<Quadratic> quadratic =
        family.isQuadratic()
            ? Optional.of(new SquaresHessian(hessian, gram, held))
            : Optional.empty();
    return new GlmObjective(model.with(family), layout, hessian, schedule, quadratic, held);
  }

  /**
   * Returns the warnings about columns that leave the solution undetermined, and about the
   * preconditioner.
   */
  public List<String> warnings() {
    List<String> warnings = new ArrayList<>(reportsRank() ? rank().warnings() : List.of());
    if (elimination.filter(Elimination::lacksMemory).isPresent()) {
      warnings.add(
          "The graph of the factors' levels does not fit the driver, so a weaker preconditioner was"
              + " used. More spark.driver.memory may save many passes.");
    }
    if (elimination
        .filter(used -> used.isFactored() && !used.factorization().isAccurate())
        .isPresent()) {
      warnings.add(
          "Partialling the factors out of the other columns did not converge, so a column that they"
              + " explain fully may have been kept.");
    }
    return warnings;
  }

  /**
   * Under an elastic net the solution is unique, except for exempt columns beside absorbed effects.
   */
  private boolean reportsRank() {
    return !model.penalty().hasElasticNet() || (model.effects() > 0 && model.penalty().l1() == 0);
  }

  /** Returns what is known of dependent columns, with what an elimination has found. */
  private Collinearity rank() {
    elimination
        .filter(used -> used.isFactored() && !collinearity.hasSeenFactor())
        .ifPresent(used -> collinearity.observe(used.factorization().dependence()));
    return collinearity;
  }

  /**
   * Returns a change of the absorbed effects alone that separates some rows, if that has ended the
   * run.
   */
  public Optional<double[]> separationByEffects() {
    return separation.byEffects();
  }

  /** Returns the estimate at the loop's last point. */
  public GlmEstimate at(double[] point) {
    DatasetStats dataset = hessian.dataset();
    Family family =
        scale
            .map(parameter -> parameter.settled().apply(ScaleEstimation.last(point)))
            .orElse(model.family());
    double[] x = coordinates.centred(Arrays.copyOf(point, layout.size()));
    Sums sums = (scale.isPresent() ? objective(family) : objective).sumsAt(x);
    Totals totals = new Totals(dataset.weight(), sums, nullStart.squaredError());
    return new GlmEstimate(
        model.with(family),
        layout,
        hessian,
        x,
        coordinates.centring().orElseGet(() -> Centring.none(layout.columns())),
        totals,
        layout.predictors() * (layout.width() - rank().dependent().length),
        reportsRank() ? rank().nullVector() : Optional.empty(),
        collinearity.exact(),
        elimination,
        diverging(x));
  }

  /** Returns none if a row is on the link's boundary, where the usual standard errors fail. */
  private BitSet diverging(double[] x) {
    BitSet diverging = separation.diverging();
    return diverging.isEmpty() || new LinkRange(model, hessian, separation).edge(x).isEmpty()
        ? diverging
        : new BitSet();
  }
}
