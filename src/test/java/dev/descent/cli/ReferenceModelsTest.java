package dev.descent.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.descent.base.Vec;
import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Reference;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Families, errors and measures against those of R and NIST. */
class ReferenceModelsTest {
  @TempDir Path scratch;

  static Stream<Named<JsonNode>> unpenalisedCases() {
    return StreamSupport.stream(Reference.json("expected-models.json").spliterator(), false)
        .filter(entry -> entry.has("std_error") && !isBikeGamma(entry))
        .map(entry -> Named.of(entry.get("fit").toString(), entry));
  }

  private static boolean isBikeGamma(JsonNode entry) {
    return entry.get("fit").toString().matches(".*bike.*\"gamma\"]");
  }

  /**
   * R's record of this fit is no minimum, for its score is far from zero. So the score itself is
   * the reference.
   */
  @Test
  void theGammaFitOfBikesSolvesItsScoreEquationsWhereRsDoesNot() {
    JsonNode recorded =
        StreamSupport.stream(Reference.json("expected-models.json").spliterator(), false)
            .filter(ReferenceModelsTest::isBikeGamma)
            .findFirst()
            .orElseThrow();
    Path file = Reference.file("csv/bike-sharing-daily.csv");
    Finished run =
        Finished.run(
                scratch,
                "fit --label casual --loss gamma --features"
                    + " yr,holiday,workingday,temp,atemp,hum,windspeed --data",
                file)
            .converged();
    List<List<String>> lines =
        Texts.read(file).lines().map(line -> List.of(line.split(",", -1))).toList();
    BiFunction<Integer, String, Double> cell =
        (i, name) ->
            name.equals("(intercept)")
                ? 1
                : Double.parseDouble(lines.get(i + 1).get(lines.get(0).indexOf(name)));
    List<String> names = List.copyOf(run.solution().keySet());
    RealMatrix a =
        MatrixUtils.createRealMatrix(
            IntStream.range(0, lines.size() - 1)
                .mapToObj(i -> Vec.of(names.size(), j -> cell.apply(i, names.get(j))))
                .toArray(double[][]::new));
    UnaryOperator<double[]> residuals =
        x ->
            Vec.of(
                a.getRowDimension(),
                i -> cell.apply(i, "casual") / Math.exp(Vec.dot(a.getRow(i), x)) - 1);
    assertThat(
            Vec.largest(
                a.preMultiply(
                    residuals.apply(
                        Vec.of(
                            names.size(),
                            j -> recorded.get("solution").get(names.get(j)).asDouble())))))
        .isGreaterThan(1);
    assertThat(Vec.largest(a.preMultiply(residuals.apply(run.x())))).isLessThan(1e-8);
    assertThat(run.json().at("/quality/deviance").asDouble())
        .isLessThan(recorded.get("deviance").asDouble() - 5);
    double dispersion =
        Math.pow(Vec.norm(residuals.apply(run.x())), 2) / (a.getRowDimension() - names.size());
    RealMatrix inverse = MatrixUtils.inverse(a.transpose().multiply(a));
    assertThat(run.errors())
        .containsExactly(
            Vec.of(names.size(), j -> Math.sqrt(dispersion * inverse.getEntry(j, j))),
            within(1e-9));
  }

  private static void assertClose(JsonNode actual, JsonNode expected, double share, String what) {
    assertThat(actual.isNumber()).as(what).isTrue();
    assertThat(actual.asDouble())
        .as(what)
        .isCloseTo(expected.asDouble(), within(share * Math.abs(expected.asDouble()) + 1e-300));
  }

  @TestFactory
  Stream<DynamicTest> everyUnpenalisedFitMatchesR() {
    return DynamicTest.stream(unpenalisedCases(), this::assertMatches);
  }

  @TestFactory
  Stream<DynamicTest> everyPenalisedBoundedOrCrossValidatedFitMatchesGlmnet() {
    return DynamicTest.stream(
        StreamSupport.stream(Reference.json("expected-models.json").spliterator(), false)
            .filter(entry -> !entry.has("std_error"))
            .map(entry -> Named.of(entry.get("fit").toString(), entry)),
        this::assertMatchesGlmnet);
  }

  private void assertMatchesGlmnet(JsonNode expected) {
    Finished run = fit(expected);
    assertThat(run.solution()).hasSize(expected.get("solution").size());
    run.solution()
        .forEach(
            (name, value) -> {
              double wanted = expected.get("solution").get(name).asDouble();
              assertThat(value).as(name).isCloseTo(wanted, within(1e-6 * Math.abs(wanted)));
            });
    if (expected.has("cv_loss")) {
      assertThat(run.json().at("/model/l1").asDouble()).isEqualTo(expected.get("l1").asDouble());
      assertThat(Reference.digits(run.path("cv_loss"), expected.get("cv_loss")))
          .isGreaterThanOrEqualTo(6);
    }
  }

  private Finished fit(JsonNode expected) {
    Stream<Object> arguments =
        StreamSupport.stream(expected.get("fit").spliterator(), false)
            .map(JsonNode::asText)
            .map(word -> word.startsWith("csv/") ? Reference.file(word) : Outputs.one(word));
    // The recorded answers have R's defaults.
    String given = expected.get("fit").toString();
    String command =
        "fit"
            + (given.matches(".*--(base|function).*") ? "" : " --base first")
            + (given.matches(".*--(errors|cluster|l1|l2|bounds|nonnegative).*")
                ? ""
                : " --errors classical");
    return Finished.run(scratch, Stream.concat(Stream.of(command), arguments).toArray())
        .converged();
  }

  private void assertMatches(JsonNode expected) {
    JsonNode json = fit(expected).json();
    assertThat(json.get("coefficients")).hasSize(expected.get("solution").size());
    for (JsonNode row : json.get("coefficients")) {
      String name = row.get("name").asText();
      assertClose(row.get("estimate"), expected.get("solution").get(name), 1e-6, name);
      assertClose(
          row.get("stdError"), expected.get("std_error").get(name), 1e-5, name + "'s error");
      if (expected.has("p_value")) {
        assertClose(row.get("pValue"), expected.get("p_value").get(name), 1e-3, name + "'s p");
      }
    }
    Stream.of("deviance", "nullDeviance", "aic")
        .filter(expected::has)
        .forEach(
            name -> assertClose(json.get("quality").get(name), expected.get(name), 1e-8, name));
    if (expected.has("theta")) {
      assertClose(json.at("/model/theta"), expected.get("theta"), 1e-6, "theta");
    }
  }

  @ParameterizedTest
  @CsvSource({"Norris, 9", "NoInt1, 9", "Longley, 9", "Wampler4, 9", "Filip, 6"})
  void linearErrorsHaveNistsDigits(String name, double digits) {
    JsonNode certified = Reference.json("nist-linear/certified.json").get(name);
    Finished run =
        Finished.run(
            scratch,
            "fit --label y --data",
            Reference.file("nist-linear/" + name + ".csv"),
            certified.get("intercept").asBoolean() ? "" : "--no-intercept");
    assertThat(Reference.digits(run.converged().errors(), certified.get("std_error")))
        .isGreaterThanOrEqualTo(digits);
  }

  @Test
  void anExactFitHasErrorsOfZero() {
    assertThat(
            Finished.run(
                    scratch, "fit --label y --data", Reference.file("nist-linear/Wampler1.csv"))
                .errors())
        .containsExactly(new double[6], within(1e-9));
  }

  @TestFactory
  Stream<DynamicTest> curvesHaveNistsDigitsFromBothStarts() {
    JsonNode all = Reference.json("nist-nonlinear/certified.json");
    List<DynamicTest> tests = new ArrayList<>();
    all.fieldNames()
        .forEachRemaining(
            name ->
                all.get(name)
                    .get("starts")
                    .forEach(
                        start ->
                            tests.add(
                                DynamicTest.dynamicTest(
                                    name + " from " + start,
                                    () -> assertCurve(name, all.get(name), start.asText())))));
    return tests.stream();
  }

  private void assertCurve(String name, JsonNode certified, String start) {
    String function = certified.get("function").asText().replaceFirst("^\\(y - (.*)\\)\\^2$", "$1");
    Finished run =
        Finished.run(
                scratch,
                "fit --label y --data",
                Reference.file("nist-nonlinear/" + name + ".csv"),
                "--function",
                Outputs.one(function),
                "--start",
                start)
            .converged();
    assertThat(Reference.digits(run.x(), certified.get("certified"))).isGreaterThanOrEqualTo(6);
    assertThat(Reference.digits(run.errors(), certified.get("std_error")))
        .isGreaterThanOrEqualTo(4);
    String warm =
        run.solution().entrySet().stream().map(Object::toString).collect(Collectors.joining(","));
    Finished.run(
            scratch,
            "fit --label y --data",
            Reference.file("nist-nonlinear/" + name + ".csv"),
            "--function",
            Outputs.one(function),
            "--start",
            warm)
        .converged();
  }
}
