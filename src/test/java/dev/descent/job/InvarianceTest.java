package dev.descent.job;

import static org.assertj.core.api.Assertions.assertThat;

import dev.descent.Descent;
import dev.descent.Solution;
import dev.descent.base.Vec;
import dev.descent.testing.Spark;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** A default fit predicts the same under any names of levels, order of rows and units. */
class InvarianceTest {
  private static final List<String> LOSSES =
      List.of(
          "squared",
          "huber",
          "logistic",
          "multinomial",
          "poisson",
          "negative-binomial",
          "gamma",
          "tweedie");

  /** The empty formula stands for a fit without one. The last two leave many rows equal. */
  private static final List<String> FORMULAS =
      List.of(
          "",
          "y ~ x + u + g + h",
          "y ~ x * h + g + poly(u, 2)",
          "y ~ ns(x, 3) + g * h",
          "y ~ 0 + g + h + x",
          "y ~ u + g",
          "y ~ g + h");

  private static final int MOST_LEVELS = 12;

  private enum Penalty {
    NONE,
    LASSO,
    RIDGE,
    BOTH
  }

  private record Observation(int id, double x, int u, int g, int h, double weight, double y) {}

  /** One way to write the rows down. {@code names} renames the levels and the classes. */
  private record Notation(List<Integer> names, double x, double u, double weight, double label) {
    String name(int level) {
      return "L" + (char) ('a' + names.get(level));
    }
  }

  private static Stream<Arguments> cases(int count) {
    return IntStream.range(0, count)
        .mapToObj(
            seed ->
                Arguments.of(LOSSES.get(seed % 8), Penalty.values()[(seed + seed / 8) % 4], seed));
  }

  static Stream<Arguments> some() {
    return cases(8);
  }

  static Stream<Arguments> many() {
    return cases(96).skip(8);
  }

  @ParameterizedTest
  @MethodSource("many")
  @Tag("slow")
  void everyLossAndPenaltyIsInvariant(String loss, Penalty penalty, int seed) {
    namesOrderAndUnitsChangeNoPrediction(loss, penalty, seed);
  }

  @ParameterizedTest
  @MethodSource("some")
  void namesOrderAndUnitsChangeNoPrediction(String loss, Penalty penalty, int seed) {
    Random random = new Random(seed * 7919L);
    // Without a penalty, a rare level or cell would separate the rows.
    boolean rare = penalty != Penalty.NONE && random.nextBoolean();
    int count = penalty == Penalty.NONE ? 600 : 100 + random.nextInt(200);
    List<Observation> rows = draw(loss, count, rare, random);
    String formula = FORMULAS.get(random.nextInt(FORMULAS.size()));
    Descent fit = Descent.create().withLoss(loss);
    fit = random.nextBoolean() ? fit.withWeight("w") : fit;
    fit = penalty == Penalty.LASSO || penalty == Penalty.BOTH ? fit.withL1("auto") : fit;
    fit = penalty == Penalty.RIDGE || penalty == Penalty.BOTH ? fit.withL2("auto") : fit;
    boolean spares =
        penalty != Penalty.NONE && !formula.contains("u + g") && random.nextInt(4) == 0;
    fit = spares ? fit.withUnpenalized("h") : fit;

    List<Integer> names = new ArrayList<>(IntStream.range(0, MOST_LEVELS).boxed().toList());
    Notation plain = new Notation(List.copyOf(names), 1, 1, 1, 1);
    double[] expected = predictions(fit, formula, loss, rows, plain);

    Collections.shuffle(names, random);
    Collections.shuffle(rows, random);
    // Under the log link, the label's units can only go into an intercept.
    boolean amounts =
        List.of("squared", "huber").contains(loss)
            || (List.of("gamma", "tweedie").contains(loss) && !formula.contains("0 +"));
    Notation other =
        new Notation(names, unit(random), unit(random), unit(random), amounts ? unit(random) : 1);
    double size = Arrays.stream(expected).map(Math::abs).average().orElseThrow();
    double[] found = predictions(fit.withPartitions(3), formula, loss, rows, other);
    assertThat(Vec.largest(Vec.minus(found, expected)) / size)
        .as("%s, rare levels %s, h unpenalised %s", formula, rare, spares)
        .isLessThan(1e-5);
  }

  private static double unit(Random random) {
    return Math.pow(10, random.nextDouble(-5, 5));
  }

  private static List<Observation> draw(String loss, int count, boolean rare, Random random) {
    double[] effects = random.doubles(MOST_LEVELS, -0.7, 0.7).toArray();
    List<Observation> rows = new ArrayList<>();
    for (int id = 0; id < count; id++) {
      double x = random.nextGaussian();
      int u = random.nextInt(4);
      int g = rare ? Math.min(MOST_LEVELS - 1, (int) (2 * random.nextExponential())) : id % 4;
      int h = random.nextInt(2);
      double z = 0.5 * x + 0.15 * u + effects[g] + 0.4 * h - 0.3;
      rows.add(new Observation(id, x, u, g, h, 1 + random.nextInt(3), label(loss, z, random)));
    }
    return rows;
  }

  private static double label(String loss, double z, Random random) {
    double amount = Math.exp(z) * random.nextExponential();
    return switch (loss) {
      case "squared" -> z + random.nextGaussian();
      case "huber" -> z + random.nextGaussian() * (random.nextInt(10) == 0 ? 20 : 0.5);
      case "logistic" -> amount > 0.8 ? 1 : 0;
      case "multinomial" -> amount > 1.3 ? 2 : amount > 0.4 ? 1 : 0;
      case "poisson", "negative-binomial" -> Math.floor(3 * amount);
      case "gamma" -> amount;
      default -> random.nextInt(3) == 0 ? 0 : amount;
    };
  }

  /** Returns by id the expected label in the plain units, or the probability of class 0. */
  private static double[] predictions(
      Descent fit, String formula, String loss, List<Observation> rows, Notation notation) {
    boolean classes = loss.equals("logistic") || loss.equals("multinomial");
    List<Row> cells =
        rows.stream()
            .map(
                row ->
                    RowFactory.create(
                        row.id,
                        row.x * notation.x,
                        row.u * notation.u,
                        notation.name(row.g),
                        notation.name(row.h),
                        row.weight * notation.weight,
                        classes ? notation.name((int) row.y) : (Object) (row.y * notation.label)))
            .toList();
    String columns = "id int, x double, u double, g string, h string, w double, y ";
    Dataset<Row> data =
        Spark.session()
            .createDataFrame(cells, StructType.fromDDL(columns + (classes ? "string" : "double")));
    Solution solution =
        formula.isEmpty()
            ? fit.withFeatures("x", "u", "g", "h").fit(data, "y")
            : fit.withFormula(formula).fit(data);
    String column =
        loss.equals("multinomial")
            ? "probability_" + notation.name(0)
            : classes ? "probability" : "prediction";
    boolean flipped = loss.equals("logistic") && notation.names.get(0) < notation.names.get(1);
    double[] predicted = new double[rows.size()];
    for (Row row : solution.model().predict(data).collectAsList()) {
      double value = row.<Double>getAs(column) / notation.label;
      predicted[row.getInt(0)] = flipped ? 1 - value : value;
    }
    return predicted;
  }
}
