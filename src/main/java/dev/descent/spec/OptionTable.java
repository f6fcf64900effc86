package dev.descent.spec;

import static dev.descent.spec.Command.CONTRAST;
import static dev.descent.spec.Command.EVALUATE;
import static dev.descent.spec.Command.EXPORT;
import static dev.descent.spec.Command.FIT;
import static dev.descent.spec.Command.MARGINS;
import static dev.descent.spec.Command.MINIMIZE;
import static dev.descent.spec.Command.PREDICT;
import static dev.descent.spec.Command.SOLVE;

import dev.descent.family.Family;
import dev.descent.family.Link;
import dev.descent.family.Squared;
import dev.descent.formula.Formula;
import dev.descent.inference.StandardErrorKind;
import dev.descent.input.features.BaseLevels;
import dev.descent.input.text.Markers;
import dev.descent.input.text.ReadOptions;
import dev.descent.job.prediction.NewLevels;
import dev.descent.optimize.Method;
import dev.descent.optimize.Norm;
import dev.descent.optimize.Options;
import dev.descent.optimize.Scaling;
import dev.descent.optimize.Step;
import dev.descent.optimize.StopRule;
import dev.descent.plan.Placement;
import dev.descent.problem.Bounds;
import dev.descent.problem.system.Form;
import dev.descent.scoring.Interval;
import dev.descent.selection.PenaltyGrid;
import dev.descent.selection.PenaltySearch;
import dev.descent.spec.Option.Arity;
import dev.descent.spec.Option.Group;
import dev.descent.spec.Option.InCheckpoint;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.commons.lang3.function.Failable;

/**
 * Every option of every command, in the order of the help. Each public constant here is an option
 * of the command line, of job files, of JSON and of the Java facade.
 *
 * <p>A new option that changes the solution starts from {@code Group.of(FIT)}, which puts it into a
 * checkpoint's identity. The groups below are marked otherwise.
 */
public final class OptionTable {
  private static final Group ANY = Group.of(SOLVE, FIT, PREDICT, EVALUATE, MARGINS, MINIMIZE);
  private static final Group ITERATIVE = Group.of(SOLVE, FIT, MINIMIZE);
  private static final Group TABULAR = Group.of(FIT, PREDICT, EVALUATE, MARGINS, MINIMIZE);

  private static final Group SYSTEM = Group.of(SOLVE).marked(InCheckpoint.SOURCE);
  private static final Group ORIGIN = TABULAR.marked(InCheckpoint.SOURCE);
  private static final Group READING = ANY.marked(InCheckpoint.SOURCE);
  private static final Group COLUMNS = Group.of(FIT).marked(InCheckpoint.ROWS);
  private static final Group GLM = Group.of(FIT).marked(InCheckpoint.RELEASED);
  private static final Group PENALTY = Group.of(SOLVE, FIT).marked(InCheckpoint.RELEASED);
  private static final Group LOOP = ITERATIVE.marked(InCheckpoint.RELEASED);
  private static final Group RUN = ITERATIVE.marked(InCheckpoint.NONE);

  private static final Group OUTPUT =
      Group.of(SOLVE, FIT, PREDICT, EVALUATE, CONTRAST, MARGINS, MINIMIZE)
          .marked(InCheckpoint.NONE);

  public static final Option<String> MATRIX =
      SYSTEM.text("matrix FILE", "A, as Matrix Market, delimited text or Parquet.");
  public static final Option<String> RHS =
      SYSTEM.text("rhs FILE", "b, in any of those formats, with one column.");
  public static final Option<Form> FORM =
      Group.of(SOLVE)
          .marked(InCheckpoint.RELEASED)
          .choice("form F", Form.AUTO, "auto, spd, square or least-squares.");
  public static final Option<String> MODEL =
      Group.of(PREDICT, EVALUATE, CONTRAST, MARGINS, EXPORT)
          .marked(InCheckpoint.NONE)
          .text("model DIR", "The result folder of a fit.");
  public static final Option<String> AS =
      Group.of(EXPORT)
          .marked(InCheckpoint.NONE)
          .value(
              "as LANGUAGE",
              Parsers::language,
              "",
              "sql (default), for one expression in Spark SQL.");

  public static final Option<String> DATA =
      ORIGIN.text("data PATH", "The rows: a file, a folder or a glob.");
  public static final Option<String> TABLE =
      ORIGIN.text("table NAME", "A table in Spark's catalog, in place of --data.");
  public static final Option<String> SQL =
      ORIGIN.text("sql QUERY", "A query in Spark SQL, in place of --data.");
  public static final Option<Map<String, String>> OPTION =
      ORIGIN.make(
          "option KEY=VALUE",
          Arity.REPEATED,
          Parsers::pairs,
          Map.of(),
          "An option of Spark's data source, with --format or --table.");

  public static final Option<String> WHERE =
      Group.of(FIT, PREDICT, EVALUATE, MARGINS)
          .marked(InCheckpoint.ROWS)
          .text("where CONDITION", "Keep only the rows for which a condition in Spark SQL holds.");

  public static final Option<Optional<Formula>> FORMULA =
      COLUMNS.optional(
          "formula FORMULA",
          Formula::parse,
          "The label and the terms, as in R: 'y ~ ns(age, 4)*sex + log(x)'.");
  public static final Option<String> LABEL =
      Group.of(FIT, EVALUATE)
          .marked(InCheckpoint.ROWS)
          .text(
              "label COL",
              "The column to predict (default: 'label', else the last), or the one of several to"
                  + " evaluate.");
  public static final Option<List<String>> FEATURES =
      COLUMNS.list("features COL", "The columns to use (default: all others).");
  public static final Option<List<String>> DROP = COLUMNS.list("drop COL", "Columns to leave out.");
  public static final Option<List<String>> CATEGORICAL =
      COLUMNS.list("categorical COL", "Columns to one-hot encode whatever they hold.");
  public static final Option<BaseLevels> BASE =
      COLUMNS.make(
          "base FACTOR=LEVEL",
          Arity.REPEATED,
          Group.joined(BaseLevels::parse),
          BaseLevels.DEFAULT,
          "The base levels, as in body=SEDAN,area=C, or first or largest (default: the first, and"
              + " none for a penalised factor).");
  public static final Option<String> WEIGHT = COLUMNS.text("weight COL", "The rows' weights.");
  public static final Option<String> OFFSET =
      COLUMNS.text("offset COL", "A column that is added to the linear predictor.");
  public static final Option<String> EXPOSURE =
      COLUMNS.text(
          "exposure COL", "A column that multiplies the rate, under the log or cloglog link.");
  public static final Option<Boolean> MISSING =
      TABULAR
          .marked(InCheckpoint.ROWS)
          .value(
              "missing M",
              Parsers::isError,
              false,
              "What a missing value does to its row: skip (default) or" + " error.");

  public static final Option<Optional<NewLevels>> NEW_LEVELS =
      Group.of(PREDICT, EVALUATE, MARGINS)
          .marked(InCheckpoint.NONE)
          .optional(
              "new-levels N",
              Parsers.choice(NewLevels.class),
              "What a level that the fit has not seen gets: skip, base or error (default: as"
                  + " --missing).");

  public static final Option<Boolean> ALLOW_UNCONVERGED =
      Group.of(PREDICT, EVALUATE, CONTRAST, MARGINS, EXPORT)
          .marked(InCheckpoint.NONE)
          .flag("allow-unconverged", "Use the model even if its fit did not converge.");
  public static final Option<String> PREDICTION_COLUMN =
      Group.of(PREDICT)
          .marked(InCheckpoint.NONE)
          .text("prediction-column NAME", "The name of the new column (default: prediction).");

  public static final Option<String> BY =
      Group.of(FIT, EVALUATE, MARGINS)
          .marked(InCheckpoint.NONE)
          .text(
              "by COL",
              "Fit a model for each value of this column, or of several as in a,b. Or give the"
                  + " totals, or the marginal effects, for each.");
  public static final Option<String> AGAINST =
      Group.of(EVALUATE)
          .marked(InCheckpoint.NONE)
          .text("against DIR", "Compare with another fit, on the rows that both can predict.");
  public static final Option<Optional<Interval>> INTERVAL =
      Group.of(PREDICT)
          .marked(InCheckpoint.NONE)
          .optional(
              "interval I",
              Parsers.choice(Interval.class),
              "Add low and high: confidence for the mean, or prediction for a new label.");
  public static final Option<List<String>> OF =
      Group.of(CONTRAST, MARGINS)
          .marked(InCheckpoint.NONE)
          .make(
              "of WHAT",
              Arity.REPEATED,
              texts -> texts,
              List.of(),
              "For contrast an expression of coefficients, and for margins columns as in a,b"
                  + " (default: all).");
  public static final Option<Family> LOSS =
      GLM.value(
          "loss L",
          Family::named,
          new Squared(),
          "One of %s (default: the first)."
              .formatted(String.join(", ", Family.all().stream().map(Family::name).toList())));
  public static final Option<Optional<Link>> LINK =
      GLM.optional(
          "link L",
          Parsers.choice(Link.class),
          "identity, log, inverse, sqrt, logit, probit or cloglog (default: the loss's own).");
  public static final Option<Optional<Double>> POWER =
      GLM.optional(
          "power P",
          Parsers::number,
          "The power of the mean to which Tweedie's variance is proportional (default 1.5).");
  public static final Option<Optional<Double>> HUBER_DELTA =
      GLM.value(
          "huber-delta D",
          Parsers::huberDelta,
          Optional.empty(),
          "The residual beyond which the Huber loss is linear, or auto (default).");
  public static final Option<Boolean> NO_INTERCEPT = GLM.flag("no-intercept", "Fit no intercept.");

  public static final Option<PenaltyGrid> L1 =
      PENALTY.value(
          "l1 L",
          text -> PenaltyGrid.parse("L1", text),
          PenaltyGrid.ZERO,
          "Adds L sum(abs(x)) to the objective, which makes unknowns zero. With auto or a list, fit"
              + " chooses by cross-validation.");
  public static final Option<PenaltyGrid> L2 =
      PENALTY.value(
          "l2 L",
          text -> PenaltyGrid.parse("L2", text),
          PenaltyGrid.ZERO,
          "Adds L x'x / 2, or chooses likewise. Neither penalty touches an intercept.");
  public static final Option<Boolean> STANDARDIZE =
      GLM.flag(
          "standardize", "Both penalties apply to each coefficient times its column's deviation.");
  public static final Option<Boolean> NO_STANDARDIZE =
      GLM.flag(
          "no-standardize", "Standardise no column (default: auto standardises the numeric ones).");
  public static final Option<List<String>> UNPENALIZED =
      GLM.list("unpenalized COL", "Columns that no penalty touches.");
  public static final Option<Integer> FOLDS =
      GLM.value(
          "folds K",
          Parsers::integer,
          PenaltySearch.USUAL_FOLDS,
          "The folds of cross-validation, by a hash of each row (default 5).");
  public static final Option<String> FOLD_COLUMN =
      GLM.text("fold-column COL", "One fold for each value of this column.");
  public static final Option<PenaltySearch.Choose> CHOOSE =
      GLM.choice(
          "choose C",
          PenaltySearch.Choose.BEST,
          "best (default), or simplest: the strongest penalty within one standard error of it.");

  public static final Option<StandardErrorKind> ERRORS =
      Group.of(FIT)
          .marked(InCheckpoint.NONE)
          .choice(
              "errors E",
              StandardErrorKind.AUTO,
              "Standard errors: classical, robust or none (default: classical, or robust for"
                  + " overdispersed counts, where they cost little).");
  public static final Option<Optional<Double>> LEVEL =
      Group.of(FIT, PREDICT, CONTRAST, MARGINS)
          .marked(InCheckpoint.NONE)
          .optional(
              "level P",
              Parsers::level,
              "The level of every interval (default: 0.95, or that of the model's fit).");
  public static final Option<String> CLUSTER =
      COLUMNS.text(
          "cluster COL",
          "Cluster the standard errors by the values of a column, or of two as in a,b.");

  public static final Option<String> FUNCTION =
      Group.of(FIT, MINIMIZE)
          .marked(InCheckpoint.RELEASED)
          .text(
              "function EXPRESSION",
              "What to minimise, or to fit to the label by least squares: numbers, names, pi, + - *"
                  + " / ^, brackets, and exp, log, log10, sqrt, abs, sin, cos, tan, asin, acos,"
                  + " atan, sinh, cosh, tanh.");
  public static final Option<List<String>> START =
      LOOP.list(
          "start START",
          "A vector file or an earlier result folder (default: zeros). With --function, the"
              + " unknowns and their first values, as in a=1,b=2.");
  public static final Option<Boolean> NONNEGATIVE =
      LOOP.flag("nonnegative", "Keep the unknowns at zero or above, but for an intercept.");
  public static final Option<List<Bounds.Range>> BOUNDS =
      LOOP.make(
          "bounds NAME=LOW:HIGH",
          Arity.REPEATED,
          Group.joined(text -> Bounds.parse(false, text).ranges()),
          List.of(),
          "Bounds on unknowns, as in a=0:,b=-1:1.");

  public static final Option<Method> METHOD =
      LOOP.choice(
          "method M",
          Method.AUTO,
          "auto, steepest, cg (Polak-Ribiere+), cg-fr (Fletcher-Reeves) or lbfgs.");
  public static final Option<Step> STEP =
      LOOP.value(
          "step S",
          Step::parse,
          Step.AUTO,
          "auto, exact, wolfe or a number. Naming a method or a step gives the textbook"
              + " algorithm.");
  public static final Option<Scaling> SCALING =
      LOOP.choice(
          "scaling S",
          Scaling.AUTO,
          "The preconditioner: auto, none, diagonal, full, or for a sparse system multilevel.");
  public static final Option<List<StopRule>> STOP =
      LOOP.make(
          "stop RULE",
          Arity.LIST,
          texts -> texts.stream().map(Parsers.choice(StopRule.class)).toList(),
          List.of(),
          "residual (default), gradient, step or decrease; any of several.");
  public static final Option<Optional<Double>> TOL =
      LOOP.value(
          "tol T",
          Parsers::tolerance,
          Optional.of(Options.defaults().tolerance()),
          "A number (default 1e-10), or best to go on until rounding ends all progress.");
  public static final Option<Norm> NORM = LOOP.choice("norm N", Norm.L2, "l2 (default) or max.");

  public static final Option<Optional<Long>> MAX_ITERATIONS =
      RUN.optional("max-iterations N", Parsers::whole, "The iteration limit.");
  public static final Option<Optional<Duration>> TIME_LIMIT =
      RUN.optional(
          "time-limit TIME",
          Parsers::duration,
          "A limit on the iterations' time, such as 90, 15m or 2h.");
  public static final Option<Placement> PLACEMENT =
      RUN.choice("placement P", Placement.AUTO, "Where to iterate: auto, executors or driver.");
  public static final Option<Integer> PARTITIONS =
      RUN.value(
          "partitions N", Parsers::integer, 0, "The row partitions (default: by size and cores).");
  public static final Option<String> CHECKPOINT =
      RUN.text("checkpoint DIR", "Save the state here, and resume from it when it is there.");
  public static final Option<Long> CHECKPOINT_EVERY =
      RUN.value(
          "checkpoint-every N",
          Parsers::whole,
          0L,
          "The iterations between checkpoints (default: one a minute).");

  public static final Option<String> FORMAT =
      READING.value(
          "format F",
          text -> text,
          "auto",
          "csv, mtx, libsvm, json, parquet, orc, avro (default: by content), or for a table any"
              + " Spark data source.");
  public static final Option<Integer> SKIP =
      READING.value(
          "skip N", Parsers::integer, -1, "The lines to pass over at the top of each text file.");
  public static final Option<Markers> NA =
      ANY.marked(InCheckpoint.ROWS)
          .make(
              "na TEXT",
              Arity.LIST,
              Markers::of,
              Markers.USUAL,
              "The markers of a missing value, in place of the usual ones; '' for none.");
  public static final Option<Character> DELIMITER =
      READING.value(
          "delimiter C",
          Parsers::character,
          '\0',
          "The character between cells, or tab, or space for runs of blanks.");
  public static final Option<Character> DECIMAL =
      READING.value("decimal C", Parsers::character, '\0', "The decimal mark: point or comma.");
  public static final Option<String> ENCODING =
      READING.text("encoding NAME", "The character set, such as windows-1250.");
  public static final Option<Boolean> HEADER =
      READING.flag("header", "The first row names the columns.");
  public static final Option<Boolean> NO_HEADER =
      READING.flag("no-header", "The first row is data; columns are named 1, 2, ...");
  public static final Option<Integer> INDEX_BASE =
      READING.value(
          "index-base 0|1",
          Parsers::integer,
          -1,
          "The first index in Matrix Market and LIBSVM files.");

  public static final Option<String> OUT =
      OUTPUT.text("out DIR", "The folder for the result, the predictions or the estimates.");
  public static final Option<ReadOptions.Format> OUT_FORMAT =
      Group.of(PREDICT)
          .marked(InCheckpoint.NONE)
          .choice(
              "out-format F",
              ReadOptions.Format.AUTO,
              "csv or parquet (default: csv for text, else parquet).");
  public static final Option<Boolean> OVERWRITE =
      OUTPUT.flag("overwrite", "Replace a finished result in --out.");
  public static final Option<Boolean> JSON =
      OUTPUT.flag("json", "Print JSON instead of the summary.");
  public static final Option<Boolean> QUIET = OUTPUT.flag("quiet", "Show no progress.");
  public static final Option<Boolean> VERBOSE =
      Group.of(Command.values())
          .marked(InCheckpoint.NONE)
          .flag("verbose", "Show stack traces and Spark's warnings.");

  /** The options that each command needs. */
  public static final Map<Command, List<Option<?>>> REQUIRED =
      Map.of(
          SOLVE,
          List.of(MATRIX, RHS),
          FIT,
          List.of(),
          PREDICT,
          List.of(MODEL, OUT),
          EVALUATE,
          List.of(MODEL),
          CONTRAST,
          List.of(MODEL, OF),
          MARGINS,
          List.of(MODEL),
          EXPORT,
          List.of(MODEL),
          MINIMIZE,
          List.of(FUNCTION, START));

  /** The options that name an input, which a job file may have beside it. */
  public static final Set<Option<?>> INPUTS = Set.of(MATRIX, RHS, DATA, MODEL, AGAINST, START);

  /** The parameters of MLlib's estimators that stand for options. */
  static final Map<Option<?>, String> PARAMS =
      Map.of(L2, "regParam", MAX_ITERATIONS, "maxIter", TOL, "tol", LINK, "link");

  private OptionTable() {}

  /** Returns the option with this long name, if there is one. */
  public static Optional<Option<?>> find(String name) {
    return all().stream().filter(option -> option.name().equals(name)).findFirst();
  }

  /** Returns the options above. The JVM lists fields as they are declared. */
  public static List<Option<?>> all() {
    return Arrays.stream(OptionTable.class.getFields())
        .filter(field -> field.getType() == Option.class)
        .<Option<?>>map(Failable.asFunction(field -> (Option<?>) field.get(null)))
        .toList();
  }
}
