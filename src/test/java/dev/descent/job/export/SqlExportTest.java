package dev.descent.job.export;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.descent.Descent;
import dev.descent.FittedModel;
import dev.descent.Solution;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.StructType;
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
}
