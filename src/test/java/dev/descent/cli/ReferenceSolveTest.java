package dev.descent.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import dev.descent.testing.Algebra;
import dev.descent.testing.Finished;
import dev.descent.testing.Reference;
import dev.descent.testing.Texts;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code solve} on public matrices, with the residual computed here. */
class ReferenceSolveTest {
  @TempDir Path scratch;

  private double[][] a;
  private double[] b;

  private Finished solve(String name, String options) {
    Path matrix = Reference.file(name);
    a = Reference.matrix(matrix);
    Path rhs = Reference.file(name.replace(".mtx", "_rhs1.mtx"));
    b =
        Files.exists(rhs)
            ? Algebra.transpose(Reference.matrix(rhs))[0]
            : Algebra.times(a, Algebra.ones(a[0].length));
    return Finished.run(
        scratch,
        "solve --matrix",
        matrix,
        "--rhs",
        Files.exists(rhs) ? rhs : Texts.vector(scratch, "b", b),
        options);
  }

  private double residual(Finished run) {
    return Algebra.norm(Algebra.residual(a, run.x(), b));
  }

  @Test
  @Tag("slow")
  void exactStepsConvergeOnTheExecutorsForAPoorlyConditionedMatrix() {
    exactStepsConvergeOnTheExecutors("spd/gr_30_30.mtx");
  }

  @ParameterizedTest
  @ValueSource(strings = {"spd/mesh3e1.mtx", "lsq/ash219.mtx"})
  void exactStepsConvergeOnTheExecutors(String name) {
    assertThat(
            residual(solve(name, "--step exact --placement executors --partitions 2").converged())
                / Algebra.norm(b))
        .isLessThan(name.startsWith("spd") ? 1e-10 : 1e-9);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "spd/1138_bus",
        "spd/494_bus",
        "spd/LFAT5",
        "spd/bcsstk01",
        "spd/bcsstk14",
        "spd/gr_30_30",
        "spd/mesh3e1",
        "spd/nos4",
        "lsq/ash219",
        "lsq/lp_share1b",
        "not_spd/GD97_b",
        "not_spd/pores_1",
        "not_spd/west0067"
      })
  void consistentSystemsAreSolvedWithNoOptions(String name) {
    assertThat(residual(solve(name + ".mtx", "").converged()) / Algebra.norm(b)).isLessThan(1e-10);
  }

  @ParameterizedTest
  @ValueSource(strings = {"well1033", "illc1033"})
  void inconsistentSystemsReachTheLeastResidual(String name) {
    Finished run = solve("lsq/" + name + ".mtx.gz", "").converged();
    assertThat(run.json().get("residualNorm").asDouble()).isCloseTo(0.75215787, within(1e-8));
    double[][] transposed = Algebra.transpose(a);
    assertThat(
            Algebra.norm(Algebra.times(transposed, Algebra.residual(a, run.x(), b)))
                / Algebra.norm(Algebra.times(transposed, b)))
        .isLessThan(1e-10);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "--method cg --scaling diagonal", "--method cg"})
  void theReportedResidualIsTheTrueOne(String options) {
    Finished run = solve("spd/nos7.mtx", options);
    run.ends(residual(run) <= 1e-10 * Algebra.norm(b) ? "converged" : "stalled");
    assertThat(run.json().get("residualNorm").asDouble())
        .isCloseTo(residual(run), withinPercentage(1e-3));
  }

  @ParameterizedTest
  @CsvSource({
    "mesh3e1, 22",
    "gr_30_30, 46",
    "bcsstk01, 49",
    "nos4, 82",
    "bcsstk14, 383",
    "494_bus, 407",
    "1138_bus, 994"
  })
  void conjugateGradientsKeepPaceWithSciPy(String name, int sciPy) {
    Finished run = solve("spd/" + name + ".mtx", "--method cg --scaling diagonal").converged();
    assertThat(run.count("iterations")).isLessThanOrEqualTo((long) (1.2 * sciPy));
    assertThat(residual(run) / Algebra.norm(b)).isLessThan(1e-10);
  }

  @ParameterizedTest
  @ValueSource(strings = {"--method cg", "--step exact"})
  void theConditionEstimateIsCloseToTheTrueOne(String options) {
    assertThat(
            solve("spd/nos4.mtx", options).converged().json().get("conditionEstimate").asDouble())
        .isBetween(1400.0, 1650.0);
  }

  @Test
  void aMillionIterationsKeepABoundedHistory() {
    Finished run =
        solve("spd/nos4.mtx", "--step 0.002 --max-iterations 1000000 --quiet")
            .ends("iteration_limit");
    List<String> history = run.history();
    assertThat(history).hasSizeBetween(5_000, 10_002);
    assertThat(history.get(1000)).startsWith("999,");
    assertThat(history.get(history.size() - 1)).startsWith("1000000,");
    assertThat(run.folder().resolve("report.html").toFile().length()).isLessThan(1_000_000);
  }

  @ParameterizedTest
  @CsvSource({
    "Longley, 10.9, 14.6",
    "Wampler1, 9.5, 15",
    "Wampler4, 7.8, 15",
    "Filip, 7.5, 7.7",
    "Norris, 13.3, 14.1",
    "NoInt1, 14.7, 14.7"
  })
  void nistsLinearSetsGetTheDigitsThatTheDataAllows(String name, double lapack, double limit) {
    JsonNode set = Reference.json("nist-linear/certified.json").get(name);
    Path table = Reference.file("nist-linear/" + name + ".csv");
    boolean intercept = set.get("intercept").asBoolean();
    List<String> lines = Texts.read(table).lines().skip(1).toList();
    Path matrix =
        Texts.write(
            scratch,
            "a",
            lines.stream()
                .map(line -> line.replaceFirst("^[^,]*,", intercept ? "1," : ""))
                .collect(Collectors.joining("\n")));
    Path rhs =
        Texts.write(
            scratch,
            "b",
            lines.stream()
                .map(line -> line.replaceFirst(",.*", ""))
                .collect(Collectors.joining("\n")));
    for (String where : List.of("--placement driver", "--placement executors --partitions 3")) {
      for (String tolerance : List.of("", "--tol best")) {
        for (Finished run :
            List.of(
                Finished.run(scratch, "solve --matrix", matrix, "--rhs", rhs, where, tolerance),
                Finished.run(
                    scratch,
                    "fit --label y --data",
                    table,
                    intercept ? "" : "--no-intercept",
                    where,
                    tolerance))) {
          assertThat(Reference.digits(run.converged().x(), set.get("certified")))
              .as(run.outputs().out())
              .isGreaterThan((tolerance.isEmpty() ? lapack : limit) - 1);
        }
      }
    }
  }
}
