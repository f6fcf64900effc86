package dev.descent.differential;

import com.fasterxml.jackson.databind.JsonNode;
import dev.descent.FittedModel;
import dev.descent.base.Iterators;
import dev.descent.testing.GroupResults;
import dev.descent.testing.Spark;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.math3.stat.StatUtils;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;

/**
 * A random fit or panel, with {@code --by} and perhaps a second label. Each group must equal a
 * single fit of its rows, which the other cases hold against plain code.
 */
final class GroupCase implements Case {
  private static final String LIMIT = "spark.descent.maxGroupSize";

  private final FitCase fit;
  private final Map<String, List<String>> original;

  /** The rows of each group by its key. The empty key is a missing value. */
  private final Map<String, int[]> groups = new LinkedHashMap<>();

  private final boolean twoLabels;
  private final boolean spreads;
  private final Dice dice;
  private Path folder;

  private GroupCase(FitCase fit, Dice dice) {
    this.fit = fit;
    this.dice = dice;
    original = new LinkedHashMap<>(fit.table);
    fit.options.removeIf(option -> option.startsWith("--placement"));
    int rows = original.get("y").size();
    IntFunction<int[]> drawn =
        count -> IntStream.range(0, count).map(any -> dice.between(0, fit.rows() - 1)).toArray();
    groups.put("all", IntStream.range(0, rows).toArray());
    groups.put("many", drawn.apply(dice.between(rows, 900)));
    groups.put("", drawn.apply(fit.rows()));
    groups.put("one", drawn.apply(1));
    twoLabels = fit.options.stream().anyMatch(o -> o.startsWith("--formula")) && dice.chance(0.6);
    spreads = dice.chance(0.15);
    // Levels are called L00 and so on, and the classes of a multinomial model c0 and so on.
    List<List<String>> factors =
        original.values().stream().filter(cells -> cells.get(0).matches("L\\d+|c\\d")).toList();
    if (!factors.isEmpty()) {
      List<String> cells = dice.pick(factors);
      String lacked = dice.pick(cells);
      groups.put(
          "lacking",
          IntStream.range(0, fit.rows()).filter(row -> !cells.get(row).equals(lacked)).toArray());
    }
  }

  static GroupCase draw(long seed) {
    Dice dice = new Dice(-seed);
    FitCase fit = dice.chance(0.25) ? PanelCase.draw(seed).fit() : FitGenerator.draw(seed);
    return fit.isPath() ? draw(seed + (1L << 36)) : new GroupCase(fit, dice);
  }

  /** The second label is the first, but misses every fifth row of the original. */
  private static boolean has(String label, int row) {
    return label.equals("y") || row % 5 != 4;
  }

  private void setRows(int[] rows) {
    fit.table.clear();
    original.forEach(
        (name, cells) -> fit.table.put(name, Arrays.stream(rows).mapToObj(cells::get).toList()));
  }

  @Override
  public List<Object> write(Path given) {
    folder = given;
    List<Map.Entry<String, Integer>> all = new ArrayList<>();
    groups.forEach((key, rows) -> Arrays.stream(rows).forEach(row -> all.add(Map.entry(key, row))));
    Collections.shuffle(all, new Random(dice.between(0, 1 << 20)));
    // A single fit gets the rows in this order too.
    groups.replaceAll(
        (key, any) ->
            all.stream()
                .filter(row -> row.getKey().equals(key))
                .mapToInt(Map.Entry::getValue)
                .toArray());
    setRows(all.stream().mapToInt(Map.Entry::getValue).toArray());
    fit.table.put("key", all.stream().map(Map.Entry::getKey).toList());
    if (twoLabels) {
      fit.table.put(
          "z",
          all.stream()
              .map(row -> has("z", row.getValue()) ? original.get("y").get(row.getValue()) : "")
              .toList());
    }
    List<Object> arguments = new ArrayList<>(fit.write(folder));
    arguments.replaceAll(
        part -> twoLabels && part instanceof String text ? text.replace(" y~", " c(y,z)~") : part);
    arguments.add("--by key");
    return arguments;
  }

  @Override
  public Run run(List<Object> arguments, Path in) {
    if (spreads) {
      Spark.session().conf().set(LIMIT, "16k");
    }
    try {
      return Run.printed(
          Stream.concat(arguments.stream(), Stream.of("--out", in.resolve("out"))).toList());
    } finally {
      Spark.session().conf().unset(LIMIT);
    }
  }

  @Override
  public Verdict judge(Run run) {
    if (run.json().isMissingNode()) {
      return single("all", "y").json().isMissingNode()
          ? Verdict.Kind.EXCUSED.because("a single fit is refused too")
          : run.failure();
    }
    GroupResults results = GroupResults.read(folder.resolve("out"));
    for (String key : groups.keySet()) {
      for (String label : twoLabels ? List.of("y", "z") : List.of("y")) {
        String name = (key.isEmpty() ? "null" : key) + "," + label;
        Optional<String> fault =
            key.equals("one") ? Optional.empty() : difference(results, name, key, label);
        if (fault.isPresent()) {
          return Verdict.Kind.WRONG_ANSWER.because("%s: %s", name, fault.get());
        }
      }
    }
    return results.groups().containsKey("one,y")
        ? Verdict.RIGHT
        : Verdict.Kind.WRONG_ANSWER.because("the group of one row has no verdict");
  }

  private Run single(String key, String label) {
    setRows(Arrays.stream(groups.get(key)).filter(row -> has(label, row)).toArray());
    return Run.printed(fit.write(folder.resolve(label + "-" + key)));
  }

  private Optional<String> difference(GroupResults results, String name, String key, String label) {
    JsonNode single = single(key, label).json();
    if (single.isMissingNode()) {
      return Optional.empty();
    }
    List<JsonNode> coefficients = Iterators.toList(single.path("coefficients").elements());
    Set<String> lacked =
        results.coefficients().keySet().stream()
            .filter(coefficient -> coefficient.startsWith(name + ","))
            .collect(Collectors.toCollection(HashSet::new));
    coefficients.forEach(known -> lacked.remove(name + "," + known.path("name").asText()));
    String status = single.path("status").asText();
    if (fit.loss instanceof Multinomial
        && single.at("/model/classes").size() < results.json().at("/model/classes").size()) {
      return differenceWithoutClass(results, name, single);
    }
    // Without its base level, a single fit penalises or bounds other contrasts.
    if (lacked.stream().anyMatch(coefficient -> Math.abs(results.estimate(coefficient)) > 0)
        || (!lacked.isEmpty()
            && fit.options.stream().anyMatch(o -> o.matches("--(bounds|nonnegative).*")))) {
      return Optional.of("it has an estimate that its rows do not determine")
          .filter(any -> !isRestricted());
    }
    if (!status.equals(results.status(name))) {
      return Optional.of("%s, and %s alone".formatted(results.status(name), status))
          .filter(any -> !fit.textbook);
    }
    if (!status.equals("converged")) {
      return status.equals("unbounded") && lacked.isEmpty()
          ? differenceOfLimits(results, name, coefficients)
          : Optional.empty();
    }
    Row group = results.groups().get(name);
    if (group.<Long>getAs("rows") != single.path("rows").asLong()) {
      return Optional.of("it has " + group.getAs("rows") + " rows");
    }
    // A fit that is nearly exact has measures and errors that are only rounding.
    boolean exact =
        single.at("/quality/r2").asDouble() > 1 - 1e-10
            || single.at("/quality/deviance").asDouble(1)
                < 1e-10 * single.at("/quality/nullDeviance").asDouble();
    for (Map.Entry<String, JsonNode> measure : single.path("quality").properties()) {
      double found = GroupResults.number(group, measure.getKey());
      boolean counts = measure.getKey().matches("auc|accuracy");
      if (!exact && !counts && !agree(found, measure.getValue().asDouble(Double.NaN), 1e-9)) {
        return Optional.of(
            "%s is %s, and %s alone".formatted(measure.getKey(), found, measure.getValue()));
      }
    }
    if (!lacked.isEmpty()) {
      return fit.textbook ? Optional.empty() : differenceOfFittedValues(key, label);
    }
    boolean unique = !single.path("model").has("nullVector");
    return coefficients.stream()
        .filter(any -> !exact)
        .flatMap(
            known ->
                difference(results, name + "," + known.path("name").asText(), known, unique)
                    .stream())
        .findFirst();
  }

  private Optional<String> difference(
      GroupResults results, String name, JsonNode known, boolean unique) {
    double estimate = results.estimate(name);
    double error = known.path("stdError").asDouble(Double.NaN);
    boolean smooth =
        !fit.textbook
            && fit.options.stream().noneMatch(o -> o.matches("--(l1|bounds|nonnegative).*"));
    if (Double.isNaN(estimate)) {
      return Optional.of(name + " is null").filter(any -> unique && smooth);
    }
    double right = known.path("estimate").asDouble();
    // Under L1 or bounds, dependent columns leave only the measures unique.
    boolean agrees =
        !smooth
            || (agree(estimate, right, Double.isNaN(error) ? 1e-9 : 1e-5 * error)
                && agree(results.error(name), error, 0));
    return Optional.of(
            "%s is %s (%s), and %s (%s) alone"
                .formatted(name, estimate, results.error(name), right, error))
        .filter(any -> !agrees);
  }

  private boolean isRestricted() {
    return fit.isPenalized()
        || fit.options.stream().anyMatch(o -> o.matches("--(bounds|nonnegative).*"));
  }

  /** Under separation, the coefficients with a finite limit are those with a standard error. */
  private Optional<String> differenceOfLimits(
      GroupResults results, String name, List<JsonNode> coefficients) {
    return coefficients.stream()
        .filter(known -> known.hasNonNull("stdError"))
        .flatMap(
            known ->
                difference(results, name + "," + known.path("name").asText(), known, false)
                    .stream())
        .findFirst();
  }

  /**
   * A group that lacks a class has no minimum. If it has the base class, the log-odds of its
   * classes tend to those of the single fit.
   */
  private Optional<String> differenceWithoutClass(
      GroupResults results, String name, JsonNode single) {
    if (isRestricted() || fit.textbook || !single.at("/model/intercept").asBoolean()) {
      return Optional.empty();
    }
    if (!results.status(name).equals("unbounded")) {
      return Optional.of("it lacks a class, and is " + results.status(name));
    }
    return Iterators.toList(single.path("coefficients").elements()).stream()
        .filter(known -> single.path("status").asText().equals("converged"))
        .filter(
            known ->
                Math.abs(
                        results.estimate(name + "," + known.path("name").asText())
                            - known.path("estimate").asDouble())
                    > 1e-4 * known.path("stdError").asDouble(Double.NaN))
        .map(known -> "the limit of " + known.path("name") + " differs from the fit of its classes")
        .findFirst();
  }

  /** A single fit that lacks a level has other columns, but must predict the same for its rows. */
  private Optional<String> differenceOfFittedValues(String key, String label) {
    Path alone = folder.resolve(label + "-" + key);
    Run.written(fit.write(alone), alone.resolve("out"));
    Dataset<Row> rows =
        Spark.session()
            .read()
            .option("header", true)
            .csv(alone.resolve("data.csv").toString())
            .withColumn("key", functions.lit(key.isEmpty() ? null : key).cast("string"));
    // Another group may have stalled.
    FittedModel grouped =
        FittedModel.load(Spark.session(), folder.resolve("out").toString())
            .withAllowUnconverged(true);
    double[] found = fittedValues(grouped, rows, twoLabels ? "_" + label : "");
    double[] right =
        fittedValues(FittedModel.load(Spark.session(), alone.resolve("out").toString()), rows, "");
    double slack =
        1e-5
                * Math.sqrt(
                    StatUtils.variance(Arrays.stream(right).filter(Double::isFinite).toArray()))
            + 1e-9;
    return IntStream.range(0, right.length)
        .filter(k -> !agree(found[k], right[k], slack))
        .mapToObj(k -> "a fitted value is %s, and %s alone".formatted(found[k], right[k]))
        .findFirst();
  }

  /** Returns the probabilities of all rows, or else their predictions, with NaN for null. */
  private static double[] fittedValues(FittedModel model, Dataset<Row> rows, String suffix) {
    Dataset<Row> predicted = model.predict(rows, warning -> {});
    List<String> probabilities =
        Arrays.stream(predicted.columns())
            .filter(c -> c.startsWith("probability") && c.endsWith(suffix))
            .toList();
    List<String> columns = probabilities.isEmpty() ? List.of("prediction" + suffix) : probabilities;
    return predicted.collectAsList().stream()
        .flatMapToDouble(row -> columns.stream().mapToDouble(c -> GroupResults.number(row, c)))
        .toArray();
  }

  private static boolean agree(double found, double right, double slack) {
    return Double.isNaN(right)
        ? Double.isNaN(found)
        : Math.abs(found - right) <= 1e-5 * Math.abs(right) + slack;
  }
}
