package dev.descent.differential;

import static org.assertj.core.api.Assertions.assertThat;

import dev.descent.Coefficient;
import dev.descent.Descent;
import dev.descent.Solution;
import dev.descent.testing.Frames;
import dev.descent.testing.Spark;
import java.nio.file.Path;
import java.sql.Date;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A random table of mixed types gives the same model as CSV, Parquet, JSON Lines and a DataFrame.
 * On new rows with missing values and new levels, every model predicts the same from each of those,
 * and its SQL agrees.
 */
class MixedTypesTest {
  private static final StructType SCHEMA =
      StructType.fromDDL(
          "x DOUBLE, u DOUBLE, n BIGINT, k INT, g STRING, h STRING, code STRING, day DATE, at"
              + " TIMESTAMP_NTZ, week DATE, flag BOOLEAN, w DOUBLE, y DOUBLE, count INT, outcome"
              + " STRING");

  private static final List<String> TERMS =
      List.of(
          "x",
          "n",
          "g",
          "code",
          "day",
          "at",
          "factor(k)",
          "factor(week)",
          "as.numeric(flag)",
          "log(u)",
          "ns(u, 3)",
          "poly(u, 2)",
          "ns(day, 2)",
          "scale(n)",
          "round(x)",
          "I(n %% 3)",
          "x:g",
          "g:h",
          "u:factor(k)",
          "code:ns(u, 2)",
          "cut(u, c(0, 2, Inf))",
          "I(g == h)",
          "I(h == 'b b')",
          "I(k %in% 2:3)",
          "ifelse(is.na(x), 0, x^2)",
          "I(x > 0 | n > 20)",
          "I(day >= '2021-02-01')",
          "offset(u / 10)");

  @TempDir Path scratch;

  /** Later rows have other levels too. */
  private static Dataset<Row> rows(Dice dice, int count, boolean later) {
    double missing = dice.pick(List.of(0.0, 0.03));
    List<Row> rows = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      int last = later ? 3 : 2;
      double x = dice.normal();
      Object[] cells = {
        x,
        dice.uniform(0.5, 4),
        (long) dice.between(0, 40),
        1 + dice.between(0, last),
        List.of("a", "b b", "ç", "new").get(dice.between(0, last)),
        List.of("a", "b b", "it's, \"so\"", "d").get(dice.between(0, last)),
        List.of("007", "010", "120", "011").get(dice.between(0, last)),
        Date.valueOf(LocalDate.of(2021, 1, 1).plusDays(dice.between(0, 60))),
        LocalDateTime.of(2021, 3, 27, 0, 0, 1).plusSeconds(dice.between(0, 200_000)),
        Date.valueOf(LocalDate.of(2021, 1, 4).plusWeeks(dice.between(0, last))),
        dice.chance(0.5),
        (double) dice.between(0, 5),
        x + dice.normal(),
        (int) dice.poisson(Math.exp(1 + x / 3)),
        x + 3 * dice.normal() > 0 ? "Yes" : "no"
      };
      Arrays.setAll(cells, j -> dice.chance(later ? 0.03 : missing) ? null : cells[j]);
      rows.add(RowFactory.create(cells));
    }
    return Spark.session().createDataFrame(rows, SCHEMA).coalesce(1);
  }

  private List<String> write(Dataset<Row> rows, String name) {
    return Stream.of("csv", "parquet", "json")
        .map(
            format -> {
              String path = scratch.resolve(name + "." + format).toString();
              rows.write().format(format).option("header", true).option("escape", "\"").save(path);
              return path;
            })
        .toList();
  }

  private static Descent options(Dice dice) {
    String loss = dice.pick(List.of("squared", "poisson", "logistic"));
    String terms =
        Stream.generate(() -> dice.pick(TERMS))
            .limit(dice.between(1, 4))
            .collect(Collectors.joining(" + "));
    boolean absorbs = dice.chance(0.25);
    String formula =
        Map.of("squared", "y", "poisson", "count", "logistic", "outcome").get(loss)
            + " ~ u + "
            + terms
            + (absorbs
                ? " | " + dice.pick(List.of("week", "code^k", "h + k"))
                : dice.chance(0.2) ? " - 1" : "");
    Descent descent = Descent.create().withLoss(loss).withFormula(formula).with("tol", "1e-12");
    descent = dice.chance(0.3) ? descent.with("weight", "w") : descent;
    descent =
        dice.chance(0.3)
            ? descent.with(
                "where",
                dice.pick(
                    List.of(
                        "n % 5 <> 1",
                        "code <> '010'", "month(day) BETWEEN 1 AND 2", "x IS NULL OR x < 1")))
            : descent;
    return dice.chance(0.3)
        ? descent.with("cluster", dice.pick(List.of("day", "g^week")))
        : !absorbs && dice.chance(0.3) ? descent.with("l2", "0.01") : descent;
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5, 6})
  void everyFormatGivesTheSameModel(int seed) {
    Dice dice = new Dice(seed);
    Dataset<Row> rows = rows(dice, 500, false);
    Dataset<Row> later = rows(dice, 60, true);
    Descent descent = options(dice);
    Solution reference = descent.fit(rows);
    assertThat(reference.converged()).as(reference.toString()).isTrue();
    double[] expected = Frames.predictions(reference.model(), later);
    assertThat(Arrays.stream(expected).filter(Double::isFinite).count()).isBetween(5L, 60L);

    List<String> newFiles = write(later, "later");
    List<Dataset<Row>> forms =
        List.of(
            Spark.session()
                .read()
                .option("header", true)
                .option("escape", "\"")
                .csv(newFiles.get(0)),
            Spark.session().read().parquet(newFiles.get(1)),
            Spark.session().read().json(newFiles.get(2)));
    List<String> files = write(rows, "rows");
    for (int k = 0; k < files.size(); k++) {
      Solution fit = descent.with("data", files.get(k)).run(Spark.session(), "fit");
      assertThat(fit.rows()).as(files.get(k)).isEqualTo(reference.rows());
      assertThat(fit.names()).as(files.get(k)).isEqualTo(reference.names());
      Frames.assertSame(fit.x(), reference.x(), files.get(k));
      Frames.assertSame(errors(fit), errors(reference), files.get(k));
      Frames.assertSame(
          Frames.predictions(fit.model(), forms.get((k + seed) % forms.size())),
          expected,
          files.get(k));
    }
  }

  private static double[] errors(Solution fit) {
    return fit.coefficients().stream().mapToDouble(Coefficient::standardError).toArray();
  }

  @ParameterizedTest
  @Tag("slow")
  @MethodSource("moreSeeds")
  void soDoManyMoreTables(int seed) {
    everyFormatGivesTheSameModel(seed);
  }

  static IntStream moreSeeds() {
    return IntStream.rangeClosed(7, 150);
  }
}
