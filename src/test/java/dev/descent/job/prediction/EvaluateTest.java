package dev.descent.job.prediction;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.descent.Evaluation;
import dev.descent.FittedModel;
import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Scores saved models, against the fit's own measures and against sums by plain loops. */
class EvaluateTest {
  private static final int ROWS = 400;
  @TempDir Path scratch;

  private record Policy(double x, String area, double years, double weight, int claims) {}

  private static List<Policy> policies(long seed) {
    Random random = new Random(seed);
    return Stream.generate(
            () -> {
              double x = random.nextInt(40) / 20.0;
              double years = 0.25 + random.nextDouble();
              return new Policy(
                  x,
                  "abc".substring(random.nextInt(3)),
                  years,
                  1 + random.nextInt(2),
                  (int) (random.nextDouble() * (2 + 2 * x * years)));
            })
        .limit(ROWS)
        .toList();
  }

  private Path table(long seed) {
    List<Policy> rows = policies(seed);
    return Texts.table(
        scratch,
        "x,area,years,w,n,any,size",
        ROWS,
        i -> {
          Policy own = rows.get(i);
          return List.of(
              own.x,
              own.area,
              own.years,
              own.weight,
              own.claims,
              own.claims > 0 ? "some" : "none",
              Math.min(2, own.claims));
        });
  }

  private Finished fit(Path data, String options) {
    return Finished.run(scratch, "fit --data", data, options).converged();
  }

  private Outputs evaluate(Finished fit, Path data, Object... options) {
    return Outputs.of(
        Stream.concat(
                Stream.of("evaluate --model", fit.folder(), "--data", data), Stream.of(options))
            .toArray());
  }

  private JsonNode json(Outputs outputs) throws IOException {
    return new ObjectMapper().readTree(outputs.exits(0).out());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "--formula n~x+area --weight w",
        "--formula log1p(n)~poly(x,2)",
        "--formula n~x --loss huber",
        "--formula n~x+offset(log(years)) --loss poisson --weight w",
        "--formula n~x --loss negative-binomial --exposure years",
        "--formula n~x --loss tweedie",
        "--formula I(n+1)~area --loss gamma --link inverse",
        "--formula any~x+area --loss logistic --weight w",
        "--formula I(n>1)~x --loss logistic --link probit",
        "--label size --features x,area --loss multinomial",
        "--label area --features x --loss multinomial --l2 0.1",
        "--label n --function a*exp(b*x) --start a=1,b=0"
      })
  void onItsOwnRowsAModelHasTheMeasuresOfItsFit(String options) throws IOException {
    Path data = table(1);
    Finished fit = fit(data, options);
    JsonNode scored = json(evaluate(fit, data, "--json"));
    assertThat(scored.get("rows").asInt()).isEqualTo(ROWS);
    List<String> shared =
        Stream.of("rmse", "r2", "logLoss", "accuracy", "auc", "deviance")
            .filter(fit.json().get("quality")::hasNonNull)
            .toList();
    assertThat(shared).isNotEmpty();
    for (String name : shared) {
      assertThat(scored.required(name).asDouble())
          .as(name)
          .isCloseTo(fit.json().get("quality").get(name).asDouble(), within(1e-9));
    }
  }

  /** The predictions are 1.5 and 3.5, which leave 1 of the 5 squares about the mean. */
  @ParameterizedTest
  @ValueSource(strings = {"y~g", "y~0+g"})
  void rSquaredIsMeasuredFromTheMeanWithOrWithoutAnIntercept(String formula) throws IOException {
    Path data = Texts.write(scratch, "groups.csv", "g,y\na,1\na,2\nb,3\nb,4\n");
    JsonNode scored = json(evaluate(fit(data, "--formula " + formula), data, "--json"));
    assertThat(scored.required("r2").asDouble()).isCloseTo(0.8, within(1e-9));
  }

  @Test
  void newRowsGetTheTotalsAndTheGiniOfPlainLoops() throws IOException {
    Finished fit = fit(table(1), "--formula n~x --loss poisson --exposure years --weight w");
    Path out = scratch.resolve("scored");
    JsonNode scored = json(evaluate(fit, table(2), "--json --by area --out", out));
    ToDoubleFunction<Policy> rate = own -> Math.exp(fit.x()[0] + fit.x()[1] * own.x);
    List<ToDoubleFunction<Policy>> figures =
        List.of(
            own -> own.weight * own.years,
            own -> own.weight * own.claims,
            own -> own.weight * own.years * rate.applyAsDouble(own));
    List<Policy> rows = policies(2);
    double[] totals =
        figures.stream().mapToDouble(figure -> rows.stream().mapToDouble(figure).sum()).toArray();
    double concordance = 0;
    double deviance = 0;
    for (Policy one : rows) {
      double mean = one.years * rate.applyAsDouble(one);
      deviance +=
          2
              * one.weight
              * (mean
                  - one.claims
                  + (one.claims == 0 ? 0 : one.claims * Math.log(one.claims / mean)));
      for (Policy other : rows) {
        concordance +=
            one.weight * one.claims * other.weight * other.years * Math.signum(one.x - other.x);
      }
    }
    assertThat(
            Stream.of("actual", "expected", "deviance", "gini")
                .mapToDouble(name -> scored.get(name).asDouble())
                .toArray())
        .containsExactly(
            new double[] {totals[1], totals[2], deviance, concordance / totals[0] / totals[1]},
            within(1e-9));
    assertThat(groups(out, "by.csv").get("bc"))
        .containsExactly(
            figures.stream()
                .mapToDouble(
                    figure ->
                        rows.stream()
                            .filter(own -> own.area.equals("bc"))
                            .mapToDouble(figure)
                            .sum())
                .toArray(),
            within(1e-9));
    List<double[]> tenths = List.copyOf(groups(out, "lift.csv").values());
    assertThat(tenths)
        .hasSize(10)
        .allSatisfy(own -> assertThat(own[0]).isCloseTo(totals[0] / 10, within(1e-9)));
    assertThat(tenths.stream().mapToDouble(own -> own[2]).toArray()).isSorted();
    assertThat(tenths.stream().mapToDouble(own -> own[1]).sum()).isCloseTo(totals[1], within(1e-9));
    assertThat(out.resolve("_SUCCESS")).exists();

    Dataset<Row> frame =
        Spark.session()
            .read()
            .option("header", true)
            .option("inferSchema", true)
            .csv(table(2).toString());
    Evaluation inJava =
        FittedModel.load(Spark.session(), fit.folder().toString()).evaluate(frame, "area");
    assertThat(inJava.measures().get("gini"))
        .isCloseTo(scored.get("gini").asDouble(), within(1e-12));
    assertThat(inJava.by()).extracting(Evaluation.Totals::group).containsExactly("abc", "bc", "c");
  }

  private static Map<String, double[]> groups(Path folder, String file) {
    List<String> lines = Texts.read(folder.resolve(file)).lines().toList();
    assertThat(lines.get(0)).isEqualTo("group,weight,actual,expected");
    Map<String, double[]> groups = new LinkedHashMap<>();
    lines.stream()
        .skip(1)
        .map(line -> line.split(",", -1))
        .forEach(
            cells ->
                groups.put(
                    cells[0], Stream.of(cells).skip(1).mapToDouble(Double::parseDouble).toArray()));
    return groups;
  }

  @Test
  void unusableRowsAreSkippedAndCountedAndBadLabelsAreNamed() throws IOException {
    Finished fit = fit(table(1), "--formula n~x+area --loss poisson --weight w");
    Path next =
        Texts.write(
            scratch,
            "next.csv",
            "x,area,w,n,k\n1,c,1,2,=1\n1,z,1,2,a\n1,c,1,,a\n1,c,0,-1,a\n1,c,1,1,\n");
    Path out = scratch.resolve("scored");
    JsonNode scored = json(evaluate(fit, next, "--json --by k --out", out));
    assertThat(List.of(scored.get("rows").asInt(), scored.get("rowsSkipped").asInt()))
        .containsExactly(2, 3);
    assertThat(groups(out, "by.csv").keySet()).containsExactly("", "'=1");
    assertThat(json(evaluate(fit, next, "--json --new-levels base")).get("rows").asInt())
        .isEqualTo(3);
    evaluate(fit, Texts.write(scratch, "minus.csv", "x,area,w,n\n1,c,1,2\n1,c,1,-2\n"))
        .refuses("line 3", "'n'");
    evaluate(fit, Texts.write(scratch, "none.csv", "x,area,w\n1,c,1\n")).refuses("no column 'n'");
    evaluate(
            fit(table(1), "--formula any~x --loss logistic"),
            Texts.write(scratch, "third.csv", "x,any\n1,none\n2,many\n"))
        .refuses("line 3", "'many' is none of the model's classes");
  }

  @Test
  void aFolderIsReplacedOnlyWhenAskedAndOnlyIfItIsAnEvaluation() {
    Path data = table(1);
    Finished fit = fit(data, "--formula n~x");
    Path out = scratch.resolve("scored");
    assertThat(evaluate(fit, data, "--by x --out", out).exits(0).out())
        .contains("Tenth of the prediction", "Actual / expected", "RMSE");
    assertThat(evaluate(fit, data, "--out", out).exits(2).err()).contains("--overwrite");
    evaluate(fit, data, "--overwrite --out", out).exits(0);
    assertThat(out.resolve("by.csv")).doesNotExist();
    assertThat(evaluate(fit, data, "--overwrite --out", fit.folder()).exits(2).err())
        .contains("not part of Descent's evaluation");
  }
}
