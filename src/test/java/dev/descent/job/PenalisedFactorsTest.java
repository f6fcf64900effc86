package dev.descent.job;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.Coefficient;
import dev.descent.Descent;
import dev.descent.FittedModel;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PenalisedFactorsTest {
  @TempDir Path scratch;

  /** Three groups of equal size, with the means 0, 3 and 9. */
  private static Dataset<Row> groups() {
    return Spark.session()
        .sql(
            "SELECT elt(int(id % 3) + 1, 'a', 'b', 'c') g, elt(int(id % 2) + 1, 'u', 'v') h,"
                + " id % 3 k, sin(id) x, array(0, 3, 9)[int(id % 3)] y FROM range(0, 12, 1, 1)");
  }

  private static double[] predictions(FittedModel model, String values) {
    return model
        .predict(Spark.session().sql("SELECT * FROM VALUES " + values + " AS t(g, k)"))
        .collectAsList()
        .stream()
        .mapToDouble(row -> row.<Double>getAs("prediction"))
        .toArray();
  }

  /** A group has a third of the weight, so a ridge of 1/3 halves its distance from the mean, 4. */
  @ParameterizedTest
  @ValueSource(strings = {"", "y ~ g", "y ~ factor(k + 1)"})
  void everyLevelShrinksTowardsTheMeanAndANewOneGetsIt(String formula) {
    Descent ridge = Descent.create().withL2(1 / 3.0);
    (formula.isEmpty()
            ? ridge.fit(groups().select("g", "y"), "y")
            : ridge.withFormula(formula).fit(groups()))
        .model()
        .save(scratch.toString());
    FittedModel saved = FittedModel.load(Spark.session(), scratch.toString());
    assertThat(predictions(saved.withNewLevels("base"), "('a', 0), ('b', 1), ('c', 2), ('d', 7)"))
        .containsExactly(new double[] {2, 3.5, 6.5, 4}, within(1e-9));
    // An earlier release would take a new level for the first.
    assertThat(Texts.read(scratch.resolve("result.json"))).contains("\"formatVersion\" : 4");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
          y ~ g + h;     0.1;   ;          ;  g=a g=b g=c h=u h=v
          y ~ g + h;     0;     ;          ;  g=b g=c h=v
          y ~ g + h;     1,0;   ;          ;  g=a g=b g=c h=u h=v
          y ~ g + h;     auto;  ;          ;  g=a g=b g=c h=u h=v
          y ~ g + h;     0.1;   first;     ;  g=b g=c h=v
          y ~ g + h;     0.1;   g=b;       ;  g=a g=c h=u h=v
          y ~ g + h;     0.1;   g=b,first; ;  g=a g=c h=v
          y ~ g + h;     0.1;   ;          G; g=b g=c h=u h=v
          y ~ 0 + g + h; 0.1;   ;          h; g=a g=b g=c h=u h=v
          y ~ x * h;     0.1;   ;          ;  x h=u h=v x:h=u x:h=v
          y ~ x * h;     0.1;   ;          h; x h=v x:h=u x:h=v
          """)
  void onlyAChosenOrUnpenalisedFactorHasABaseLevel(
      String formula, String l2, String base, String unpenalised, String names) {
    Descent fit = Descent.create().withFormula(formula).withL2(l2);
    fit = base == null ? fit : fit.withBase(base);
    fit = unpenalised == null ? fit : fit.withUnpenalized(unpenalised);
    assertThat(fit.fit(groups()).coefficients())
        .extracting(Coefficient::name)
        .filteredOn(name -> !name.equals("(intercept)"))
        .containsExactly(names.split(" "));
  }
}
