package dev.descent.job.prediction;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.FittedModel;
import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import java.util.List;
import java.util.function.IntFunction;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A model predicts nothing that the data of its fit does not determine. */
class UndeterminedPredictionsTest {
  @TempDir Path scratch;

  private Finished fit(String table, String formula, String loss) {
    return Finished.run(
            scratch,
            "fit --quiet --loss",
            loss,
            "--data",
            Texts.write(scratch, "fit.csv", table),
            "--formula",
            Outputs.one(formula))
        .converged();
  }

  /** Returns the predictions, which must be those of the exported SQL too, with NaN for none. */
  private double[] predict(Finished fit, String table) {
    Dataset<Row> rows =
        Spark.session()
            .read()
            .option("header", true)
            .option("inferSchema", true)
            .csv(Texts.write(scratch, "new.csv", table).toString());
    String sql = Outputs.of("export --as sql --model", fit.folder()).exits(0).out();
    List<Row> both =
        FittedModel.load(Spark.session(), fit.folder().toString())
            .predict(rows)
            .selectExpr("prediction", sql)
            .collectAsList();
    IntFunction<double[]> column =
        k ->
            both.stream()
                .mapToDouble(row -> row.isNullAt(k) ? Double.NaN : row.getDouble(k))
                .toArray();
    assertThat(column.apply(1)).containsExactly(column.apply(0), within(1e-9));
    return column.apply(0);
  }

  @Test
  void aCellThatNoRowHadCountsAsANewLevel() {
    Finished fit =
        fit("y,a,b\n1,p,u\n3,p,u\n5,p,v\n7,p,v\n9,q,u\n11,q,u\n", "y ~ 0 + a:b", "squared");
    assertThat(predict(fit, "a,b\np,v\nq,v\n"))
        .containsExactly(new double[] {6, Double.NaN}, within(1e-12));
    Path rows = scratch.resolve("new.csv");
    Outputs.of(
            "predict --new-levels error --model",
            fit.folder(),
            "--data",
            rows,
            "--out",
            scratch.resolve("refused"))
        .refuses("line 3", "does not determine");
    assertThat(
            Outputs.of(
                    "predict --model",
                    fit.folder(),
                    "--data",
                    rows,
                    "--out",
                    scratch.resolve("warned"))
                .exits(0)
                .err())
        .contains("does not determine the prediction of 1 row");
    Outputs.of("contrast --model", fit.folder(), "--of", Outputs.one("`a=q:b=v` - `a=p:b=u`"))
        .refuses("not determined");
  }

  @Test
  void levelsOfTwoComponentsAreNotCombined() {
    StringBuilder table = new StringBuilder("y,worker,firm\n");
    for (int worker = 0; worker < 4; worker++) {
      for (int firm = worker / 2 * 2; firm < worker / 2 * 2 + 2; firm++) {
        table.append("%d,w%d,f%d\n".formatted(10 * worker + firm, worker, firm));
      }
    }
    assertThat(
            predict(
                fit(table.toString(), "y ~ 1 | worker + firm", "squared"),
                "worker,firm\nw0,f1\nw0,f2\nw3,f1\nw3,f2\n"))
        .containsExactly(new double[] {1, Double.NaN, Double.NaN, 32}, within(1e-9));
  }

  @Test
  void columnsMustKeepTheDependenceThatTheyHadInTheFit() {
    Finished fit =
        fit(
            "y,x,twice,rate\n1,0,0,5\n3,1,2,5\n5,2,4,5\n7,3,6,5\n9,4,8,5\n",
            "y ~ x + twice + rate",
            "squared");
    assertThat(predict(fit, "x,twice,rate\n1000,2000,5\n1,3,5\n1,2,5.5\n"))
        .containsExactly(new double[] {2001, Double.NaN, Double.NaN}, within(1e-9));
  }

  @Test
  void aLevelWhoseOutcomesWereAllTheSamePredictsTheirLimit() {
    String table = "y,k\n0,a\n0,a\n1,b\n0,b\n1,b\n1,b\n1,c\n1,c\n";
    Finished counts = fit(table, "y ~ 1 | k", "poisson");
    assertThat(predict(counts, "k\na\nb\nc\nd\n"))
        .containsExactly(new double[] {0, 0.75, 1, Double.NaN}, within(1e-9));
    Dataset<Row> rows =
        Spark.session().read().option("header", true).csv(scratch.resolve("new.csv").toString());
    FittedModel model = FittedModel.load(Spark.session(), counts.folder().toString());
    assertThat(
            model
                .withNewLevels("base")
                .predict(rows)
                .select("prediction")
                .as(Encoders.DOUBLE())
                .collectAsList())
        .usingElementComparator((one, other) -> Math.abs(one - other) < 1e-9 ? 0 : 1)
        .containsExactly(0.0, 0.75, 1.0, 0.75);
    Finished classes = fit(table, "y ~ 1 | k", "logistic");
    Dataset<Row> fitted =
        Spark.session().read().option("header", true).csv(scratch.resolve("fit.csv").toString());
    FittedModel classifier = FittedModel.load(Spark.session(), classes.folder().toString());
    assertThat(
            classifier.predict(fitted).select("probability").as(Encoders.DOUBLE()).collectAsList())
        .startsWith(0.0)
        .endsWith(1.0);
    assertThat(classifier.evaluate(fitted).measures().get("deviance"))
        .isCloseTo(-2 * (3 * Math.log(0.75) + Math.log(0.25)), within(1e-9));
  }
}
