package dev.descent.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.List;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PredictTest {
  @TempDir Path scratch;

  private Path model(String table, String options) {
    return Finished.run(
            scratch, "fit --label y --data", Texts.write(scratch, "train.csv", table), options)
        .converged()
        .folder();
  }

  private Outputs predict(Path model, String table, String options) {
    return Outputs.of(
        "predict --model",
        model,
        "--data",
        Texts.write(scratch, "new.csv", table),
        "--out",
        scratch.resolve("p"),
        options);
  }

  private List<String> lines() {
    return Texts.list(scratch.resolve("p")).stream()
        .filter(file -> file.toString().endsWith(".csv"))
        .flatMap(file -> Texts.read(file).lines())
        .toList();
  }

  @Test
  void matchesColumnsByNameKeepsThemAndNamesANewLevel() {
    Path model = model("x,kind,y\n0,a,1\n1,a,3\n0,b,5\n2,b,9\n", "--tol best");
    String table = "note,KIND,x\n\"say \"\"hi\"\", twice\",b,-1\n=1+1,a,007\nnew,c,1\ngap,a,\n";
    assertThat(predict(model, table, "").exits(0).err())
        .contains("has not seen: 'c'", "1 of 4 rows have missing");
    assertThat(lines())
        .containsExactly(
            "note,KIND,x,prediction",
            "\"say \"\"hi\"\", twice\",b,-1,3.0",
            "'=1+1,a,007,15.0",
            "new,c,1,",
            "gap,a,,");
    predict(model, "kind,x\nc,1\n", "--missing error --overwrite")
        .refuses("line 2", "'c' is a level");
    predict(model, "kind,z\na,1\n", "--overwrite").refuses("no column 'x'");
    assertThat(lines()).hasSize(5);
  }

  @Test
  void aClassifierGivesItsLabelsBackWithAProbability() {
    Path model = model("x,y\n0,yes\n0,no\n0,no\n1,no\n1,yes\n1,yes\n", "--loss logistic");
    predict(model, "x\n0\n1\n", "--out-format parquet").exits(0);
    List<Row> rows =
        Spark.session().read().parquet(scratch.resolve("p").toString()).collectAsList();
    assertThat(rows)
        .extracting(row -> row.getDouble(0) + " " + row.<String>getAs("prediction"))
        .containsExactly("0.0 no", "1.0 yes");
    assertThat(rows.get(1).<Double>getAs("probability")).isCloseTo(2 / 3.0, within(1e-9));
  }

  @ParameterizedTest
  @CsvSource({"Yes, no", "yes, No", "TRUE, false"})
  void thePositiveClassDoesNotDependOnLetterCase(String yes, String no) {
    String table = "x,y\n0,+\n0,-\n0,-\n1,-\n1,+\n1,+\n".replace("+", yes).replace("-", no);
    predict(model(table, "--loss logistic"), "x\n1\n", "").exits(0);
    assertThat(lines().get(1)).startsWith("1," + yes + ",0.66666");
  }

  @Test
  void aColumnOfTheInputIsNeverMistakenForANewOne() {
    Path model = model("x,y\n0,yes\n0,no\n0,no\n1,no\n1,yes\n1,yes\n", "--loss logistic");
    predict(model, "x,Prediction\n1,7\n", "").refuses("'prediction'", "--prediction-column");
    predict(model, "x,probability\n1,7\n", "").refuses("'probability'", "--prediction-column");
    predict(model, "x\n1\n", "--prediction-column x").refuses("'x'", "--prediction-column");
    predict(model, "x,prediction\n1,7\n", "--prediction-column new").exits(0);
    assertThat(lines().get(0)).isEqualTo("x,prediction,new,probability");
    predict(model, "x,probability\n1,7\n", "--prediction-column new --overwrite").exits(0);
    assertThat(lines().get(0)).isEqualTo("x,probability,new,new_probability");
  }

  @Test
  void predictionsUnderAnyNameAreReadBackAsTheyWere() {
    String table = "g,y\n+ve,1\n+ve,3\n-ve,7\n-ve,9\n";
    predict(model(table, ""), table, "--prediction-column fitted").exits(0);
    assertThat(
            Finished.run(scratch, "fit --label fitted --features g --data", scratch.resolve("p"))
                .solution()
                .get("g=-ve"))
        .isCloseTo(6, within(1e-12));
  }

  @Test
  void aModelThatDidNotConvergeIsRefusedUnlessAllowed() {
    String table = "x,y\n0,0\n1,0\n2,1\n3,1\n";
    Path data = Texts.write(scratch, "separable.csv", table);
    Path model = scratch.resolve("model");
    Outputs.of("fit --label y --loss logistic --data", data, "--out", model).exits(4);
    predict(model, table, "").refuses("unbounded", "--allow-unconverged");
    assertThat(scratch.resolve("p/_SUCCESS")).doesNotExist();
    Outputs.of("evaluate --model", model, "--data", data).refuses("--allow-unconverged");
    Outputs.of("export --model", model).refuses("--allow-unconverged");
    assertThat(predict(model, table, "--allow-unconverged").exits(0).err()).contains("unbounded");
    Outputs.of("evaluate --allow-unconverged --model", model, "--data", data).exits(0);
    Outputs.of("export --allow-unconverged --model", model).exits(0);
  }

  @Test
  void parquetKeepsItsTypesAndAPoissonModelItsOffset() {
    Path model = model("a.b,o,y\n0,0,2\n1,0,6\n", "--loss poisson --offset o");
    Spark.session()
        .sql("SELECT 1 AS `a.b`, ln(10) AS o, array('k') AS tags, 'x' AS prediction")
        .write()
        .parquet(scratch.resolve("in").toString());
    Outputs.of(
            "predict --model",
            model,
            "--data",
            scratch.resolve("in"),
            "--out",
            scratch.resolve("p"),
            "--prediction-column rate")
        .exits(0);
    Row row = Spark.session().read().parquet(scratch.resolve("p").toString()).first();
    assertThat(row.schema().fieldNames()).containsExactly("a.b", "o", "tags", "prediction", "rate");
    assertThat(row.<String>getList(2)).containsExactly("k");
    assertThat(row.getDouble(4)).isCloseTo(60, within(1e-7));
  }

  @Test
  void namesThatLookLikeCodeStayTextAndStillMatch() {
    String header = "=cmd(),'+a,\"<b>, \"\"x\"\"\",#c";
    Path model =
        model(header + ",y\n1,0,0,0,1\n0,1,0,0,2\n0,0,1,0,3\n0,0,0,1,4\n", "--no-intercept");
    assertThat(Texts.read(model.resolve("solution.csv"))).contains("\n'=cmd(),1.0", "\n''+a,2.0");
    assertThat(Texts.read(model.resolve("report.html")))
        .contains("&lt;b&gt;")
        .doesNotContain("<b>");
    predict(model, header + "\n1,1,1,1\n", "").exits(0);
    assertThat(lines().get(0)).startsWith("'=cmd(),");
    assertThat(lines().get(1)).isEqualTo("1,1,1,1,10.0");
  }

  @Test
  void overwritingReplacesOnlyEarlierPredictions() {
    Path model = model("x,y\n0,0\n1,1\n", "");
    predict(model, "x\n1\n", "").exits(0);
    Path notes = Texts.write(scratch, "p/notes.txt", "mine");
    assertThat(predict(model, "x\n2\n", "").exits(2).err()).contains("--overwrite");
    predict(model, "x\n2\n", "--overwrite").exits(0);
    assertThat(lines()).hasSize(2).last().asString().startsWith("2,");
    assertThat(notes).hasContent("mine");
    Outputs.of(
            "predict --overwrite --model",
            model,
            "--data",
            scratch.resolve("new.csv"),
            "--out",
            model)
        .exits(2);
  }

  @Test
  void aFolderThatHoldsNoWholeFitIsRefused() {
    predict(scratch, "x\n1\n", "").refuses("not a result folder");
    predict(Finished.run(scratch, "minimize --function x^2 --start x=1").folder(), "x\n1\n", "")
        .refuses("needs one from fit");
    Path model = model("x,y\n0,0\n1,1\n", "");
    Texts.write(model, "solution.csv", "name,value\n(intercept),0.0\n");
    predict(model, "x\n1\n", "").refuses("damaged");
  }

  private List<Double> predictions(Path model, Path data, String folder) {
    Outputs.of(
            "predict --overwrite --out-format csv --model",
            model,
            data.endsWith("first") ? "--prediction-column again" : "",
            "--data",
            data,
            "--out",
            scratch.resolve(folder))
        .exits(0);
    return Texts.list(scratch.resolve(folder)).stream()
        .filter(file -> file.toString().endsWith(".csv"))
        .flatMap(file -> Texts.read(file).lines().skip(1))
        .map(
            line ->
                line.endsWith(",")
                    ? Double.NaN
                    : Math.rint(1e6 * Double.parseDouble(line.substring(line.lastIndexOf(',') + 1)))
                        / 1e6)
        .toList();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '!',
      value = {
        "k,y|EU,1|NA,5|EU,1|NA,5! --na ?! k|NA! 5",
        "x,y|1,2|2,4! --na -9! x|-9! NaN",
        "x;y|1,500;3|0;0! --decimal comma! x|2,500! 5",
        "x;y|1,500;3|0;0! --decimal comma! x,z|2.5,0! 5",
        "x;y|1,5;3|0;0! --tol best! x;z|1.000;0! 2000",
        "1,2,3|x,y|1,2|2,4! --skip 1! 7,8|x,z|3,0! 6",
        "1,2,3|x,y|1,2|2,4! --skip 1! x,z|3,0! 6",
        "x,y|10%,20|20%,40! --tol best! x|30%! 60"
      })
  void theFitsReadingRulesHoldWhereTheySuitTheRows(
      String table, String options, String rows, double expected) {
    Path model = model(table.replace('|', '\n'), options);
    assertThat(predictions(model, Texts.write(scratch, "new.csv", rows.replace('|', '\n')), "p"))
        .containsExactly(expected);
  }

  @Test
  void aSignThatTheFitDidNotHaveIsRefused() {
    predict(model("x,y\n0.1,1\n0.2,2\n", ""), "x\n30%\n", "").refuses("'30%'");
    predict(model("x,y\n$1,1\n$2,2\n", ""), "x\n€3\n", "").refuses("'€3'");
  }

  @Test
  void aNamedEncodingHoldsUnlessAnotherIsNamed() {
    Charset dos = Charset.forName("IBM850");
    Path model =
        Finished.run(
                scratch,
                "fit --label y --encoding IBM850 --data",
                Texts.write(scratch, "t", "k,y\na,1\nü,2\na,1\nü,2\n".getBytes(dos)))
            .folder();
    assertThat(predictions(model, Texts.write(scratch, "new", "k\nü\n".getBytes(dos)), "p"))
        .containsExactly(2.0);
    Outputs utf8 =
        Outputs.of(
            "predict --encoding UTF-8 --model",
            model,
            "--data",
            Texts.write(scratch, "utf8", "k\nü\n"),
            "--out",
            scratch.resolve("q"));
    assertThat(utf8.exits(0).err()).doesNotContain("not seen");
  }

  @Test
  void booleansCarryBetweenParquetAndText() {
    Path parquet = scratch.resolve("in");
    Spark.session()
        .sql("SELECT * FROM VALUES (false, 1), (true, 4) AS t(b, y)")
        .coalesce(1)
        .write()
        .parquet(parquet.toString());
    Path text = Texts.write(scratch, "t.csv", "b,y\nFalse,1\nTrue,4\n");
    assertThat(
            predictions(Finished.run(scratch, "fit --label y --data", parquet).folder(), text, "p"))
        .containsExactly(1.0, 4.0);
    assertThat(
            predictions(Finished.run(scratch, "fit --label y --data", text).folder(), parquet, "p"))
        .containsExactly(1.0, 4.0);
  }

  @Test
  void predictionsThatAreReadBackLoseTheirGuard() {
    Path model = model("=k,y\n-a,1\n'-a,2\n-a,1\n'-a,2\n", "");
    assertThat(predictions(model, scratch.resolve("train.csv"), "first"))
        .containsExactly(1.0, 2.0, 1.0, 2.0);
    assertThat(predictions(model, scratch.resolve("first"), "p"))
        .containsExactly(1.0, 2.0, 1.0, 2.0);
    assertThat(lines().get(1)).startsWith("'-a,");
  }
}
