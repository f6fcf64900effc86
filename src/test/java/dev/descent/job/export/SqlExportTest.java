package dev.descent.job.export;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.descent.Descent;
import dev.descent.FittedModel;
import dev.descent.Solution;
import dev.descent.testing.Finished;
import dev.descent.testing.Frames;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The exported SQL, run by Spark on a raw table, against the predictions. */
class SqlExportTest {
  private static final List<String> LEVELS = List.of("it's", "a\\b", "`${x}`", "\"; DROP --");

  private static Dataset<Row> rows(double spread, boolean holes) {
    Random random = new Random(2);
    List<Row> rows = new ArrayList<>();
    for (int i = 0; i < 300; i++) {
      double x = spread * random.nextGaussian();
      String level = holes && i == 1 ? "new" : LEVELS.get(random.nextInt(4));
      rows.add(
          RowFactory.create(
              holes && i == 0 ? null : x,
              level,
              random.nextInt(3),
              0.5 + random.nextDouble(),
              5 + random.nextInt(4),
              x + random.nextGaussian() > 0 ? 1 : 0));
    }
    StructType types =
        new StructType()
            .add("x", "double")
            .add("g`'${y}", "string")
            .add("k", "int")
            .add("z", "double")
            .add("n", "int")
            .add("b", "int");
    return Spark.session().createDataFrame(rows, types);
  }

  private static void assertSame(Solution fit, String column) {
    assertThat(fit.converged()).as(fit.toString()).isTrue();
    FittedModel model = fit.model();
    model.predict(rows(2.5, true), warning -> {}).createOrReplaceTempView("exported");

    List<Row> pairs =
        Spark.session()
            .sql("SELECT double(%s), double(%s) FROM exported".formatted(column, model.toSql()))
            .collectAsList();

    assertThat(pairs.get(0).isNullAt(0)).isTrue();
    assertThat(pairs).allSatisfy(pair -> assertThat(pair.isNullAt(1)).isEqualTo(pair.isNullAt(0)));
    assertThat(pairs)
        .filteredOn(pair -> !pair.isNullAt(0))
        .hasSizeGreaterThan(290)
        .allSatisfy(
            pair ->
                assertThat(pair.getDouble(1)).isCloseTo(pair.getDouble(0), withinPercentage(1e-7)));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "n ~ ns(x, 3)*G + bs(z, df = 5) + factor(k):poly(z, 2) + offset(log(z))",
        "n ~ 0 + cut(x, c(-Inf, 0, 1, Inf), right = FALSE):z + I(G %in% c(\"it's\") & k != 1 | z >"
            + " 1.4)",
        "n ~ pmin(x, 1) + pmax(z, 1, k) + ifelse(x > 0, log(x), -x^2) + factor(floor(2*z)) + I(x/z)"
            + " + G:ns(z, 2)"
      })
  void everyTermAgrees(String formula) {
    assertSame(
        Descent.create().withFormula(formula.replace("G", "`g``'${y}`")).fit(rows(1, false)),
        "prediction");
  }

  @ParameterizedTest
  @CsvSource({
    "n, poisson, log",
    "n, poisson, sqrt",
    "n, gamma, inverse",
    "n, tweedie, log",
    "n, huber, identity",
    "b, logistic, logit",
    "b, logistic, probit",
    "b, logistic, cloglog"
  })
  void everyLinkAgrees(String label, String loss, String link) {
    Descent descent =
        Descent.create()
            .withLoss(loss)
            .withLink(link)
            .withFeatures("x", "g`'${y}")
            .withCategorical("k");
    assertSame(
        (link.equals("log") ? descent.withExposure("z") : descent).fit(rows(1, false), label),
        label.equals("b") ? "probability" : "prediction");
  }

  @Test
  void aClassAndACurveAgree() {
    assertSame(
        Descent.create().withLoss("multinomial").withFormula("n ~ x*z").fit(rows(1, false)),
        "prediction");
    assertSame(
        Descent.create().fit(rows(1, false), "n", "a + c*sin(x)/z", Map.of("a", 1.0, "c", 1.0)),
        "prediction");
  }

  @Test
  void theCommandPrintsTheSameExpression(@TempDir Path scratch) {
    FittedModel model = Descent.create().withFormula("n ~ ns(x, 2)").fit(rows(1, false)).model();
    model.save(scratch.resolve("m").toString());

    assertThat(Outputs.of("export --as sql --model", scratch.resolve("m")).exits(0).out().strip())
        .isEqualTo(model.toSql());
  }

  /** Fits a text file, and compares the predictions for it with the SQL on its cells as strings. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '#',
      value = {
        "y;x|1;0,5%|3;1,5%|8;4,0%|2; 1,0 %|5;..#;",
        "y;x|1000,5;1.000,5|-3;-3|8,25;8,25#;",
        "y,x|1,yes|0,No|1, Y |7,NA#,",
        "y,x|1200,\"$1,200\"|-3,($3)|8.5,$8.50|4,n/a#,"
      })
  void numbersInTextAreReadAsInTheFit(String rows, String delimiter, @TempDir Path scratch) {
    String file = Texts.write(scratch, "t.csv", rows.replace('|', '\n')).toString();
    FittedModel model =
        Descent.create()
            .withFormula("y ~ I(x)")
            .with("data", file)
            .run(Spark.session(), "fit")
            .model();
    Dataset<Row> cells =
        Spark.session().read().option("header", true).option("sep", delimiter).csv(file);
    double[] labels = Frames.numbers(cells.selectExpr("double(replace(y, ',', '.'))"));
    double[] predicted = Frames.predictions(model, cells);
    Frames.assertSame(Arrays.copyOf(predicted, 3), Arrays.copyOf(labels, 3), rows);
  }

  @Test
  void aColumnThatSparkWouldMisreadIsRefused(@TempDir Path scratch) {
    Finished fit =
        Finished.run(
            scratch,
            "fit --formula y~v --data",
            Texts.write(scratch, "t.csv", "y;v\n0,5;3.639\n1,5;964\n2,5;1.198\n"));
    Outputs.of("export --as sql --model", fit.folder()).refuses("'v' groups thousands by points");
  }

  @Test
  void levelsInTextAreMatchedAsInTheFit(@TempDir Path scratch) {
    String file = Texts.write(scratch, "t.csv", "g,k,y\na,1,1\nb,1,3\na,2,11\nb,2,13\n").toString();
    FittedModel model =
        Descent.create()
            .withFormula("y ~ I(g == 'b') + factor(k)")
            .with("data", file)
            .run(Spark.session(), "fit")
            .model();
    Dataset<Row> rows =
        Spark.session()
            .sql(
                "SELECT * FROM VALUES ('\\tb', '1.0'), ('b\u00A0', ' 2'), ('other', '1'), ('N/A',"
                    + " '1'), ('', '1'), ('a', '01'), ('a', '1F') AS t(g, k)");
    Frames.assertSame(
        Frames.predictions(model, rows),
        new double[] {3, 13, 1, Double.NaN, Double.NaN, Double.NaN, Double.NaN},
        "levels");
  }

  @Test
  void thousandsOfLevelsAreLookedUpInAConstantTable() {
    Dataset<Row> rows =
        Frames.of(
            10_000,
            "concat('shop \\'', id DIV 2) shop",
            "id DIV 2 % 70 a",
            "id DIV 140 b",
            "id % 2 x",
            "id DIV 2 + 3 * (id % 2) y");
    for (String formula : List.of("y ~ x | shop", "y ~ x | a^b")) {
      FittedModel model = Descent.create().withFormula(formula).fit(rows).model();
      Dataset<Row> some =
          rows.where("y % 1000 = 7")
              .union(Frames.of(1, "'new'", "70L", "0L", "0L", "double('NaN')"));
      Frames.assertSame(Frames.predictions(model, some), Frames.numbers(some.select("y")), formula);
      assertThat(
              some.selectExpr(model.toSql() + " AS p").queryExecution().optimizedPlan().toString())
          .doesNotContain("from_json", "JsonToStructs");
    }
  }

  @Test
  @Tag("slow")
  void aModelPastTheLimitIsRefused() {
    FittedModel model =
        Descent.create()
            .withFormula("y ~ x | shop")
            .fit(Frames.of(400_002, "id DIV 2 shop", "sin(id) x", "id % 7 y"))
            .model();
    assertThatThrownBy(model::toSql).hasMessageContainingAll("200,002", "200,000");
  }

  @Test
  void aValueOutsideADomainGivesNull() {
    FittedModel model =
        Descent.create()
            .withLoss("logistic")
            .withFormula("b ~ log(z) + I(1/n)")
            .fit(rows(1, false))
            .model();
    Dataset<Row> outside = Frames.of(3, "array(0, -1, 1)[id] z", "array(1, 1, 0)[id] n");
    assertThat(Frames.numbers(outside.selectExpr(model.toSql())))
        .containsExactly(Double.NaN, Double.NaN, Double.NaN);
  }
}
