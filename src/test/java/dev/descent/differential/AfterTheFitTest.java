package dev.descent.differential;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.Coefficient;
import dev.descent.Descent;
import dev.descent.FittedModel;
import dev.descent.Solution;
import dev.descent.formula.Coding;
import dev.descent.formula.Pieces;
import dev.descent.job.prediction.TrainedModel;
import dev.descent.output.folder.SavedResult;
import dev.descent.spark.runtime.Storage;
import dev.descent.testing.Spark;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.DoubleUnaryOperator;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.distribution.NormalDistribution;
import org.apache.commons.math3.linear.Array2DRowRealMatrix;
import org.apache.commons.math3.linear.ArrayRealVector;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Draws a model with awkward terms, and judges its intervals, a contrast and its marginal effects
 * by finite differences of plain code that computes the mean from the coefficients' names. The
 * bases of smooths are taken as given. The same model of columns far from zero must then give the
 * same answers.
 */
class AfterTheFitTest {
  private static final List<String> MANY = IntStream.range(10, 40).mapToObj(k -> "m" + k).toList();
  private static final Map<String, List<?>> LEVELS =
      Map.of(
          "g",
          List.of("a", "b", "c"),
          "k",
          List.of(1, 2, 3),
          "flag",
          List.of(false, true),
          "many",
          MANY);
  private static final List<String> CLASSES = List.of("p", "q", "r");
  private static final List<String> COLUMNS =
      List.of(
          "x", "u", "t", "w", "k", "firm", "g", "many", "segment", "flag", "y", "shop", "year",
          "lat", "lon", "epoch", "v");

  /** How far ordinary tables have these columns from zero. */
  private static final Map<String, Double> CENTRES =
      Map.of("year", 2022.0, "lat", 40.75, "lon", -73.98, "epoch", 1.7e9, "v", 1e7);

  /** Moving the columns of these terms leaves the model as it is. */
  private static final List<String> MOVABLE =
      List.of("year + I(year^2)", "lat*lon", "epoch", "g*epoch");

  private static final List<String> PENALISED =
      List.of(
          "(1 | shop)",
          "(0 + x | shop)",
          "(x || shop)",
          "s(v, k = 5)",
          "g + s(v, by = g, k = 4)",
          "s(v, k = 5) + (1 | shop)");

  @TempDir Path scratch;

  private static final List<String> TERMS =
      List.of(
          "x",
          "g",
          "many",
          "factor(k)",
          "flag",
          "log(u)",
          "I(x^2)",
          "x:u",
          "g*x",
          "g*factor(k)",
          "sqrt(u):g",
          "pmin(u, 3)",
          "I(x/u)",
          "ifelse(g == \"b\", x * u, 0)",
          "cut(u, c(0, 2, Inf))",
          "I(k * exp(-u))",
          "offset(log(u) / 4)");

  /** The columns of the model matrix that are numbers, by their names without blanks. */
  private static final Map<String, ToDoubleFunction<Map<String, Object>>> NUMBERS =
      Map.of(
          "(intercept)",
          row -> 1,
          "log(u)",
          row -> Math.log(number(row, "u")),
          "I(x^2)",
          row -> Math.pow(number(row, "x"), 2),
          "I(year^2)",
          row -> Math.pow(number(row, "year"), 2),
          "sqrt(u)",
          row -> Math.sqrt(number(row, "u")),
          "pmin(u,3)",
          row -> Math.min(3, number(row, "u")),
          "I(x/u)",
          row -> number(row, "x") / number(row, "u"),
          "ifelse(g==\"b\",x*u,0)",
          row -> row.get("g").equals("b") ? number(row, "x") * number(row, "u") : 0,
          "cut(u,c(0,2,Inf))=(2,Inf]",
          row -> number(row, "u") > 2 ? 1 : 0,
          "I(k*exp(-u))",
          row -> number(row, "k") * Math.exp(-number(row, "u")));

  private static double number(Map<String, Object> row, String column) {
    return row.get(column) instanceof Boolean truth
        ? (truth ? 1 : 0)
        : ((Number) row.get(column)).doubleValue();
  }

  /** Returns the functions of a model's smooths, by their names without blanks. */
  private static Map<String, ToDoubleFunction<Map<String, Object>>> numbers(TrainedModel model) {
    Map<String, ToDoubleFunction<Map<String, Object>>> numbers = new HashMap<>(NUMBERS);
    for (Coding coding : model.labelled().matrix().codings()) {
      if (coding instanceof Coding.Smooth smooth) {
        Pieces pieces = smooth.basis().pieces();
        String column = smooth.variable().argument().toString();
        IntStream.range(0, smooth.size())
            .forEach(
                k ->
                    numbers.put(
                        smooth.columnName(k).replace(" ", ""),
                        row -> {
                          double[] values = new double[smooth.size()];
                          pieces.evaluate(number(row, column), values, 0);
                          return values[k];
                        }));
      }
    }
    return numbers;
  }

  private static ToDoubleFunction<Map<String, Object>> column(
      String name, Map<String, ToDoubleFunction<Map<String, Object>>> numbers) {
    // A random effect's name is such as 1 | shop=3 or 0 + x | shop=3.
    String bare =
        name.replace(" ", "").replaceFirst("^1\\|", "").replaceFirst("^(0\\+)?x\\|", "x:");
    return Stream.of(bare.split(":", -1))
        .<ToDoubleFunction<Map<String, Object>>>map(
            part -> {
              String[] level = part.replace("factor(k)", "k").split("=", -1);
              return numbers.getOrDefault(
                  part,
                  row ->
                      level.length == 1
                          ? number(row, part)
                          : row.get(level[0]).toString().equalsIgnoreCase(level[1]) ? 1 : 0);
            })
        .reduce((a, b) -> row -> a.applyAsDouble(row) * b.applyAsDouble(row))
        .orElseThrow();
  }

  private record Drawn(
      String loss,
      String link,
      String formula,
      boolean weighted,
      boolean exposed,
      List<String> names,
      List<ToDoubleFunction<Map<String, Object>>> columns) {
    @Override
    public String toString() {
      return String.join(" ", loss, link, formula);
    }

    boolean isMultinomial() {
      return loss.equals("multinomial");
    }

    double offset(Map<String, Object> row) {
      return (formula.contains("offset") ? Math.log(number(row, "u")) / 4 : 0)
          + (exposed ? Math.log(number(row, "t")) : 0);
    }

    double[] design(Map<String, Object> row) {
      return columns.stream().mapToDouble(column -> column.applyAsDouble(row)).toArray();
    }

    double inverseLink(double z) {
      return switch (link) {
        case "log" -> Math.exp(z);
        case "logit" -> 1 / (1 + Math.exp(-z));
        case "probit" -> new NormalDistribution(null, 0, 1).cumulativeProbability(z);
        case "cloglog" -> 1 - Math.exp(-Math.exp(z));
        case "sqrt" -> z * z;
        default -> z;
      };
    }

    /** Returns the mean, or the probability of the last class. */
    double mean(double[] design, double offset, double[] b) {
      double[] z = new double[isMultinomial() ? 2 : 1];
      for (int j = 0; j < b.length; j++) {
        z[j * z.length / b.length] += design[j] * b[j];
      }
      return isMultinomial()
          ? Math.exp(z[1]) / (1 + Math.exp(z[0]) + Math.exp(z[1]))
          : inverseLink(z[0] + offset);
    }

    /**
     * Returns the weighted mean over some rows, after a change to each, as a function of the
     * coefficients.
     */
    ToDoubleFunction<double[]> average(
        List<Map<String, Object>> rows, String column, UnaryOperator<Object> change) {
      List<Map<String, Object>> changed =
          rows.stream().<Map<String, Object>>map(HashMap::new).toList();
      changed.forEach(row -> row.put(column, change.apply(row.get(column))));
      double[][] designs = changed.stream().map(this::design).toArray(double[][]::new);
      double[] offsets = changed.stream().mapToDouble(this::offset).toArray();
      double[] weights =
          rows.stream().mapToDouble(row -> weighted ? number(row, "w") : 1).toArray();
      return b ->
          IntStream.range(0, weights.length)
                  .mapToDouble(i -> weights[i] * mean(designs[i], offsets[i], b))
                  .sum()
              / Arrays.stream(weights).sum();
    }
  }

  private static Map<String, Object> row(Dice dice, String loss) {
    Map<String, Object> row = new HashMap<>();
    new TreeMap<>(LEVELS).forEach((name, levels) -> row.put(name, dice.pick(levels)));
    double x = dice.normal();
    int shop = dice.between(1, 8);
    double v = dice.between(-96, 96) / 32.0;
    double z =
        x / 4
            + (row.get("g").equals("b") ? 0.3 : 0)
            + (shop % 3 - 1) * (0.2 + x / 8)
            + Math.sin(v) / 3;

    row.putAll(
        Map.of(
            "shop",
            shop,
            "v",
            v,
            "year",
            (double) dice.between(-1, 1),
            "lat",
            dice.between(-64, 64) / 1024.0,
            "lon",
            dice.between(-64, 64) / 1024.0,
            "epoch",
            (double) dice.between(-1_800, 1_800)));
    // No value lies so near a kink or a step that a finite difference would cross it.
    row.putAll(
        Map.of(
            "x",
            x,
            "u",
            dice.between(5, 40) / 10.0 + 0.05,
            "t",
            dice.uniform(0.5, 2),
            "w",
            (double) dice.between(0, 4),
            "firm",
            dice.between(1, 80),
            "segment",
            dice.pick(List.of("north", "south"))));
    row.compute("firm", (name, firm) -> (int) firm > 77 ? null : firm);
    row.put(
        "y",
        switch (loss) {
          case "logistic" -> z + dice.normal() > 0 ? "1" : "0";
          case "multinomial" -> CLASSES.get(z + dice.normal() > 0.5 ? 2 : dice.between(0, 1));
          case "gamma" -> Double.toString(dice.gamma(4, Math.exp(z)));
          case "squared" -> Double.toString(5 + z + dice.normal());
          default -> Double.toString(dice.poisson(dice.gamma(3, 8 * Math.exp(z))));
        });
    if (dice.chance(0.03)) {
      row.put(dice.pick(List.of("y", "u")), null);
    }
    return row;
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5, 6, 10, 11, 12, 30, 59})
  void intervalsContrastsAndMarginalEffectsFollowFromTheMean(int seed) {
    Dice dice = new Dice(seed);
    List<String> kinds =
        List.of(
            "squared identity",
            "logistic logit",
            "poisson log",
            "multinomial ",
            "logistic probit",
            "negative-binomial log",
            "gamma log",
            "logistic cloglog",
            "poisson sqrt",
            "squared log");
    String[] kind = kinds.get(seed % kinds.size()).split(" ", -1);
    List<Map<String, Object>> rows =
        Stream.generate(() -> row(dice, kind[0])).limit(1_000).toList();
    Dataset<Row> frame =
        Spark.session()
            .createDataFrame(
                rows.stream()
                    .map(row -> RowFactory.create(COLUMNS.stream().map(row::get).toArray()))
                    .toList(),
                StructType.fromDDL(
                    "x DOUBLE, u DOUBLE, t DOUBLE, w DOUBLE, k INT, firm INT, g STRING, many"
                        + " STRING, segment STRING, flag BOOLEAN, y STRING, shop INT, year DOUBLE,"
                        + " lat DOUBLE, lon DOUBLE, epoch DOUBLE, v DOUBLE"))
            .withColumn("y", functions.col("y").cast(kind[1].isEmpty() ? "string" : "double"));
    // From seed 10 on, every other ten have random effects or smooths where the link allows them.
    boolean penalised = seed / 10 % 2 == 1 && Set.of(0, 1, 2, 6).contains(seed % kinds.size());
    String movable = MOVABLE.get((seed + seed / 10) % MOVABLE.size());
    boolean classical = movable.equals("g*epoch") && !penalised && !kind[1].isEmpty();
    if (!classical) {
      // Mixed and multinomial fits take g:epoch for dependent on g. A sandwich has three digits
      // there.
      movable = movable.replace("g*epoch", "epoch + g*lat");
    }
    String formula =
        "y ~ u + "
            + (penalised ? PENALISED.get((seed + seed / 30) % PENALISED.size()) + " + " : "")
            + movable
            + " + "
            + Stream.generate(() -> dice.pick(TERMS))
                .filter(term -> !kind[1].isEmpty() || !term.contains("offset"))
                .limit(4)
                .collect(Collectors.joining(" + "));
    boolean weighted = dice.chance(0.5);
    boolean exposed = kind[1].equals("log") && dice.chance(0.5);
    Descent descent = Descent.create().withLoss(kind[0]).withFormula(formula);
    descent = kind[1].isEmpty() ? descent : descent.with("link", kind[1]);
    descent = weighted ? descent.with("weight", "w") : descent;
    descent = exposed ? descent.with("exposure", "t") : descent;
    boolean clustered = !penalised && !classical && dice.chance(0.3);
    descent =
        penalised || classical
            ? descent.with("errors", "classical")
            : clustered
                ? descent.with("cluster", "firm")
                : descent.with("errors", dice.pick(List.of("classical", "robust")));
    descent = descent.with("level", "0.9");
    Solution fit = descent.fit(frame);
    assertThat(fit.converged()).as("%s: %s", formula, fit).isTrue();
    fit.model().save(scratch.toString());
    SavedResult saved = SavedResult.read(new Storage(new Configuration()), scratch.toString());
    Map<String, ToDoubleFunction<Map<String, Object>>> numbers =
        numbers(TrainedModel.of(saved, "the fit"));
    List<String> names = fit.model().covariance().names();
    Drawn drawn =
        new Drawn(
            kind[0],
            kind[1],
            formula,
            weighted,
            exposed,
            names,
            names.stream()
                .map(name -> column(kind[1].isEmpty() ? name.substring(2) : name, numbers))
                .toList());
    Judge judge = new Judge(drawn, fit.model(), saved.effects());

    List<Map<String, Object>> used =
        rows.stream()
            .filter(row -> row.get("y") != null && row.get("u") != null)
            .filter(row -> !clustered || row.get("firm") != null)
            .toList();
    fit.model()
        .marginsBy(frame, "segment")
        .forEach(
            (segment, effects) ->
                judge.margins(
                    used.stream().filter(row -> row.get("segment").equals(segment)).toList(),
                    effects));
    List<Coefficient> margins = fit.model().margins(frame);
    judge.margins(used, margins);
    judge.contrast();
    judge.intervals(fit.model(), rows, frame);

    Dataset<Row> far = frame;
    for (String column : CENTRES.keySet()) {
      far = far.withColumn(column, functions.col(column).plus(CENTRES.get(column)));
    }
    FittedModel moved = descent.fit(far).model();
    judge.intervals(moved, rows, far);
    List<Coefficient> movedMargins = moved.margins(far);
    assertThat(movedMargins).hasSameSizeAs(margins);
    for (int k = 0; k < margins.size(); k++) {
      assertClose(movedMargins.get(k), margins.get(k), formula);
    }
    if (formula.contains("year")) {
      // Both are the slope in the middle year.
      String square =
          names.stream().filter(name -> name.contains("year^2")).findFirst().orElseThrow();
      String line = square.replace("I(year^2)", "year");
      assertClose(
          moved.contrast("`%s` + 4044 * `%s`".formatted(line, square)).get(0),
          fit.model().contrast("`" + line + "`").get(0),
          formula);
    }
  }

  private static void assertClose(Coefficient found, Coefficient expected, String formula) {
    assertThat(new double[] {found.estimate(), found.standardError()})
        .as("%s: %s", formula, found)
        .containsExactly(
            new double[] {expected.estimate(), expected.standardError()},
            within(1e-5 * expected.standardError()));
  }

  private record Judge(Drawn drawn, FittedModel model, double[] randomEffects) {
    private double[] estimates() {
      return DoubleStream.concat(
              model.coefficients().stream().mapToDouble(Coefficient::estimate),
              Arrays.stream(randomEffects))
          .toArray();
    }

    /** Returns the half-width of the fit's own intervals, in standard errors. */
    private double critical() {
      Coefficient first =
          model.coefficients().stream()
              .filter(each -> each.standardError() > 0)
              .findFirst()
              .orElseThrow();
      return (first.high() - first.estimate()) / first.standardError();
    }

    private double error(ToDoubleFunction<double[]> function) {
      double[] b = estimates();
      double[][] covariance = model.covariance().matrix();
      double[] gradient =
          Vectors.of(
              b.length,
              j -> {
                DoubleUnaryOperator moved =
                    change ->
                        function.applyAsDouble(
                            Vectors.of(b.length, k -> b[k] + (k == j ? change : 0)));
                // A step in the coefficient's own unit keeps the rounding of nested differences
                // small.
                double step = 3e-3 * Math.min(1, Math.sqrt(covariance[j][j]));
                DoubleUnaryOperator central =
                    h -> (moved.applyAsDouble(h) - moved.applyAsDouble(-h)) / (2 * h);
                // Richardson's extrapolation, since correlated coefficients magnify the error.
                return step > 0
                    ? (4 * central.applyAsDouble(step) - central.applyAsDouble(2 * step)) / 3
                    : 0;
              });
      return Math.sqrt(
          new ArrayRealVector(gradient)
              .dotProduct(
                  new ArrayRealVector(new Array2DRowRealMatrix(covariance).operate(gradient))));
    }

    private void assertEstimate(Coefficient found, ToDoubleFunction<double[]> function) {
      double error = error(function);
      double value = function.applyAsDouble(estimates());
      String what = drawn + ": " + found;
      assertThat(found.estimate()).as(what).isCloseTo(value, within(1e-5 * error));
      assertThat(found.standardError()).as(what).isCloseTo(error, within(1e-5 * error));
      assertThat(found.low()).as(what).isCloseTo(value - critical() * error, within(1e-4 * error));
    }

    void margins(List<Map<String, Object>> rows, List<Coefficient> effects) {
      List<Coefficient> judged =
          effects.stream()
              .filter(effect -> !drawn.isMultinomial() || effect.name().startsWith("r:"))
              .filter(effect -> !effect.name().matches(".*=m[12]."))
              .toList();
      assertThat(judged).isNotEmpty();
      for (Coefficient effect : judged) {
        String[] name =
            effect.name().replaceFirst("^r:", "").replace("flag", "flag=true").split("=", -1);
        boolean slope = name.length == 1;
        double step = name[0].equals("epoch") ? 0.1 : 1e-4;
        List<?> levels = LEVELS.get(name[0]);
        ToDoubleFunction<double[]> above =
            drawn.average(
                rows,
                name[0],
                value ->
                    slope
                        ? (Object) (((Number) value).doubleValue() + step)
                        : levels.stream()
                            .filter(level -> level.toString().equalsIgnoreCase(name[1]))
                            .findFirst()
                            .orElseThrow());
        ToDoubleFunction<double[]> below =
            drawn.average(
                rows,
                name[0],
                value -> slope ? (Object) (((Number) value).doubleValue() - step) : levels.get(0));
        assertEstimate(
            effect,
            b -> (above.applyAsDouble(b) - below.applyAsDouble(b)) / (slope ? 2 * step : 1));
      }
    }

    void contrast() {
      int last = model.coefficients().size() - 1;
      assertEstimate(
          model
              .contrast("exp(`%s`) - 2 * `%s`".formatted(drawn.names.get(last), drawn.names.get(1)))
              .get(0),
          b -> Math.exp(b[last]) - 2 * b[1]);
    }

    void intervals(FittedModel judged, List<Map<String, Object>> rows, Dataset<Row> frame) {
      List<Row> predicted =
          judged.withInterval("confidence").predict(frame.limit(40), warning -> {}).collectAsList();
      String suffix = drawn.isMultinomial() ? "_r" : "";
      for (int i = 0; i < predicted.size(); i++) {
        Double low = predicted.get(i).getAs("low" + suffix);
        Double high = predicted.get(i).getAs("high" + suffix);
        if (rows.get(i).get("u") == null) {
          assertThat(low).isNull();
          continue;
        }
        double[] design = drawn.design(rows.get(i));
        double offset = drawn.offset(rows.get(i));
        ToDoubleFunction<double[]> link =
            b ->
                drawn.isMultinomial()
                    ? -Math.log(1 / drawn.mean(design, 0, b) - 1)
                    : new ArrayRealVector(design).dotProduct(new ArrayRealVector(b)) + offset;
        DoubleUnaryOperator mean =
            z -> drawn.isMultinomial() ? 1 / (1 + Math.exp(-z)) : drawn.inverseLink(z);
        double centre = link.applyAsDouble(estimates());
        double margin = critical() * error(link);
        assertThat(new double[] {low, high})
            .as("%s, row %d", drawn, i)
            .containsExactly(
                new double[] {
                  mean.applyAsDouble(centre - margin), mean.applyAsDouble(centre + margin)
                },
                within(1e-6));
      }
    }
  }

  @ParameterizedTest
  @Tag("slow")
  @MethodSource("moreSeeds")
  void soTheyDoInManyMoreModels(int seed) {
    intervalsContrastsAndMarginalEffectsFollowFromTheMean(seed);
  }

  static IntStream moreSeeds() {
    return IntStream.rangeClosed(7, 60).filter(seed -> !Set.of(10, 11, 12, 30, 59).contains(seed));
  }
}
