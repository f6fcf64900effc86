package dev.descent.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.descent.console.ProgressLine;
import dev.descent.expression.Expression;
import dev.descent.expression.Tape;
import dev.descent.optimize.Minimizer;
import dev.descent.optimize.Options;
import dev.descent.optimize.Step;
import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Texts;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CommandLineTest {
  private static final String BOWL = "minimize --function x^2+9*y^2 --start x=9,y=1 ";

  @TempDir Path scratch;

  @ParameterizedTest
  @CsvSource(
      delimiter = '!',
      quoteCharacter = '~',
      value = {
        "slove! Did you mean solve",
        "fit --data d --lable y! Did you mean --label",
        "fit --data d --family poisson! Did you mean --loss",
        "solve --matrix a! --rhs",
        "fit --data d --loss hinge! squared, logistic",
        BOWL + "--tol -1! zero or more",
        BOWL + "--tol tight! a number or best",
        BOWL + "--step 0! positive",
        BOWL + "--time-limit soon! not a time",
        BOWL + "--checkpoint-every 5! needs --checkpoint",
        "fit --data d --l2 NaN! penalty",
        "fit --data d --partitions 0! at least 1",
        "fit --data d --encoding klingon! --encoding",
        "minimize --function x^ --start x=1! character 3",
        "minimize --function x*y --start x=1! uses y",
        "minimize --function x --start x=1,z=2! names z",
        "minimize --function x --start x! x=1,y=-2.5"
      })
  void wrongUsageExitsTwoWithTheRemedy(String command, String words) {
    Outputs outputs = Outputs.of(command).exits(2);
    assertThat(outputs.err()).contains(words).doesNotContain("\tat ");
    assertThat(outputs.out()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "solve", "fit", "predict", "minimize", "run"})
  void helpHasAnExample(String command) {
    assertThat(Outputs.of(command, "--help").exits(0).out())
        .contains("Example:", "jobs/descent " + command);
  }

  @Test
  void aStackTraceComesOnlyWhenAskedFor() {
    Outputs.of("minimize --function log(x) --start x=-1").refuses("NaN at the start");
    assertThat(Outputs.of("minimize --function log(x) --start x=-1 --verbose").exits(3).err())
        .contains("\tat ");
  }

  @Test
  void jsonIsAloneOnStandardOutputAndHasEveryField() throws IOException {
    JsonNode json =
        new ObjectMapper()
            .readTree(Outputs.of(BOWL + "--step exact --max-iterations 2 --json").exits(4).out());
    assertThat(json.fieldNames())
        .toIterable()
        .contains(
            "formatVersion",
            "status",
            "message",
            "iterations",
            "passes",
            "objective",
            "gradientNorm",
            "residualNorm",
            "conditionEstimate",
            "rows",
            "rowsSkipped",
            "columns",
            "plan",
            "warnings",
            "seconds");
    assertThat(json.get("status").asText()).isEqualTo("iteration_limit");
    assertThat(json.get("objective").asDouble()).isCloseTo(90 * Math.pow(0.8, 4), within(1e-9));
    assertThat(json.get("residualNorm").isNull()).isTrue();
  }

  @Test
  void optionsOverrideAJobFileWhoseInputsLieBesideIt() {
    Texts.write(scratch, "job/t.csv", "a,größe,y\n1,0,1\n0,1,2\n1,1,3\n");
    Path job =
        Texts.write(
            scratch,
            "job/j.properties",
            "\uFEFFcommand = fit\r\n"
                + "data=t.csv\n"
                + "label=y \n"
                + "features=größe\n"
                + "no-intercept=true\n"
                + "json=false\n");
    assertThat(Finished.run(scratch, "run", job).solution()).containsOnlyKeys("größe");
    assertThat(Finished.run(scratch, "run", job, "--features a --no-intercept=false").solution())
        .containsOnlyKeys("(intercept)", "a");
    assertThat(
            Outputs.of("run", Texts.write(scratch, "typo", "command=fit\ndata=d\nlable=y"))
                .exits(2)
                .err())
        .contains("--label");
    Outputs.of("run", scratch.resolve("absent")).refuses("absent");
  }

  @Test
  void everyExampleJobConverges() {
    assertThat(
            Texts.list(Path.of("jobs")).stream()
                .filter(file -> file.toString().endsWith(".properties")))
        .hasSizeGreaterThan(5)
        .allSatisfy(job -> Finished.run(scratch, "run", job).converged());
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void progressUpdatesOneLineOnATerminalAndIsSparingInALog(boolean terminal) {
    StringWriter err = new StringWriter();
    AtomicLong clock = new AtomicLong();
    Options options = Options.defaults().withStep(Step.EXACT).withMaxIterations(50);
    try (ProgressLine progress =
        new ProgressLine(new PrintWriter(err), options, false, terminal, clock::get)) {
      Minimizer.minimize(
          new Tape(Expression.parse("x^2+9*y^2"), List.of("x", "y"), List.of())::evaluate,
          new double[] {9, 1},
          options.withObserver(at -> clock.addAndGet(500_000_000)).withObserver(progress::show));
    }
    assertThat(err.toString()).containsPattern("Iteration \\d+, residual [\\d.e-]+, .* left");
    assertThat(err.toString().chars().filter(c -> c == '\n').count()).isEqualTo(terminal ? 0 : 3);
    assertThat(err.toString().contains("\r")).isEqualTo(terminal);
  }

  @Test
  void aReadingIsShownOnceItHasTakenTwoSecondsOfItsOwn() {
    StringWriter err = new StringWriter();
    AtomicLong clock = new AtomicLong();
    try (ProgressLine progress =
        new ProgressLine(new PrintWriter(err), Options.defaults(), false, false, clock::get)) {
      double[][] secondsAndShares = {{5, 0.1}, {6, 0.2}, {7, 0.25}, {17, Double.NaN}, {30, 1}};
      for (double[] report : secondsAndShares) {
        clock.set((long) (1e9 * report[0]));
        progress.reading((long) (1000 * report[0]), report[1]);
      }
    }
    assertThat(err.toString().lines())
        .containsExactly("Reading: 7,000 rows, 25%, 7 s", "Reading: 17,000 rows, 17 s");
  }

  @Test
  void longWorkThatReportsNothingStillShowsItsTime() {
    StringWriter err = new StringWriter();
    AtomicLong clock = new AtomicLong();
    try (ProgressLine progress =
        new ProgressLine(new PrintWriter(err), Options.defaults(), false, false, clock::get)) {
      progress.reading(1000, 1);
      for (int second = 0; second < 70; second++) {
        clock.addAndGet(1_000_000_000);
        progress.tick();
      }
    }
    assertThat(err.toString().lines())
        .containsExactly(
            "Still working after reading the rows, 30 s",
            "Still working after reading the rows, 60 s");
  }

  @Test
  void aKeyWithoutAValueInAJobDoesNotSetAFlag() {
    Path job = Texts.write(scratch, "j.properties", "command=fit\ndata=d\noverwrite=\n");
    assertThat(Outputs.of("run", job).exits(2).err()).contains("overwrite=true");
  }

  @Test
  void aKeyThatIsSetTwiceInAJobIsRefused() {
    Outputs.of("run", Texts.write(scratch, "j.properties", "command=fit\ndrop=a\ndrop=b\n"))
        .refuses("'drop' twice");
  }

  @Test
  void aResultThatCannotBePrintedIsAFailure() {
    PrintWriter closed = new PrintWriter(new StringWriter());
    closed.close();
    StringWriter err = new StringWriter();
    assertThat(
            Main.run(
                new String[] {"minimize", "--function=x^2", "--start=x=1"},
                closed,
                new PrintWriter(err)))
        .isOne();
    assertThat(err.toString()).contains("standard output");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "--json"})
  void theCauseOfAFailureIsPrintedOnce(String flag) {
    Outputs outputs =
        Outputs.of("minimize --function x^4 --start x=3 --max-iterations 1", flag).exits(4);
    assertThat(outputs.out() + outputs.err()).containsOnlyOnce("Raise --max-iterations");
    assertThat(outputs.err()).contains("iteration_limit");
  }

  @Test
  void aFormulasUnknownsOnAPlateauAreNamed() {
    Path table = Texts.write(scratch, "t.csv", "x,y\n899,1\n900,5\n901,1.2\n");
    assertThat(
            Finished.run(
                    scratch,
                    "minimize --function (y-a*exp(-(x-m)^2)-c)^2 --start a=1,m=1,c=1 --data",
                    table)
                .ends("stalled")
                .message())
        .contains("a, m have no effect");
  }

  @Test
  void aGradientThatIsSmallOnlyBesideASteepStartDoesNotEndTheRun() {
    assertThat(
            Finished.run(scratch, "minimize --function cosh(x)+y^2 --start x=50,y=1 --method lbfgs")
                .converged()
                .x())
        .containsExactly(new double[2], within(1e-6));
  }
}
