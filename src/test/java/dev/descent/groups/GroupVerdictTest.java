package dev.descent.groups;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.descent.testing.GroupResults;
import dev.descent.testing.Outputs;
import dev.descent.testing.Texts;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a group gets, and what the run says, where the rows give no ordinary fit. */
class GroupVerdictTest {
  @TempDir Path scratch;

  private Outputs fit(String rows, String options) {
    return Outputs.of(
        "fit --data",
        Texts.write(scratch, "rows.csv", rows.replace(' ', '\n')),
        options,
        "--out",
        scratch.resolve("out"));
  }

  private GroupResults results() {
    return GroupResults.read(scratch.resolve("out"));
  }

  @Test
  void aSeparatedGroupNamesItsLevelAndKeepsTheCoefficientsWithAFiniteLimit() {
    // Beside a level without a count, the rows of x = 0 have 4 in all, and those of x = 1 have 12.
    String rows =
        "g,x,f,y base,0,a,0 base,1,a,0 base,0,c,1 base,1,c,3 base,0,d,3 base,1,d,9 other,0,b,0"
            + " other,1,b,0 other,0,a,1 other,1,a,3 other,0,d,3 other,1,d,9 none,0,a,0 none,1,a,0";
    Outputs run = fit(rows, "--formula y~x+f --by g --loss poisson").exits(4);
    GroupResults results = results();

    assertThat(results.groups().get("base,y").<String>getAs("message"))
        .contains("by level 'f=a' (2 rows),");
    assertThat(results.groups().get("other,y").<String>getAs("message"))
        .contains("by level 'f=b' (2 rows),")
        .contains("or leave out its rows.")
        .doesNotContain("random effect");
    assertThat(results.groups().get("none,y").<String>getAs("message"))
        .endsWith("Check the label.");
    for (String group : List.of("base", "other")) {
      assertThat(results.status(group + ",y")).isEqualTo("unbounded");
      assertThat(results.estimate(group + ",y,x")).isCloseTo(Math.log(3), within(1e-7));
      assertThat(results.error(group + ",y,x"))
          .isCloseTo(Math.sqrt(1.0 / 4 + 1.0 / 12), within(1e-6));
    }
    assertThat(results.estimate("other,y,f=d")).isCloseTo(Math.log(3), within(1e-7));
    assertThat(
            Stream.of(
                    "base,y,(intercept)",
                    "base,y,f=b",
                    "base,y,f=d",
                    "other,y,f=b",
                    "other,y,f=c",
                    "none,y,x")
                .map(results::estimate))
        .allMatch(value -> value.isNaN());
    assertThat(results.json().at("/tables/models/rows").asInt(-1)).isZero();
    assertThat(run.out()).containsPattern("x +2 +1.099");
  }

  @Test
  void groupsThatEstimateHubersThresholdCanBeEvaluated() throws IOException {
    // The residuals about each group's mean are all of one size, so none is clipped.
    fit(
            "g,y a,1 a,3 a,1 a,3 b,10 b,14 b,10 b,14 c,0 c,6 c,0 c,6",
            "--formula y~1 --by g --loss huber")
        .exits(0);
    double ofMiddleGroup = results().groups().get("b,y").getAs("huberDelta");
    assertThat(results().json().at("/model/huberDelta").asDouble()).isEqualTo(ofMiddleGroup);

    Outputs run =
        Outputs.of(
                "evaluate --json --model",
                scratch.resolve("out"),
                "--data",
                scratch.resolve("rows.csv"))
            .exits(0);
    assertThat(new ObjectMapper().readTree(run.out()).get("rmse").asDouble())
        .isCloseTo(Math.sqrt((1 + 4 + 9) / 3.0), within(1e-7));
  }

  @Test
  void aConstantLabelHasNoSlopeAndASaturatedGroupNoAic() {
    String rows =
        "g,x,y flat,1.3,5.1 flat,2.9,5.1 flat,7.7,5.1 flat,4.1,5.1 full,0.1,0.7 full,0.7,1.9";
    Outputs run = fit(rows, "--formula y~x --by g").exits(0);

    assertThat(results().estimate("flat,y,x")).isZero();
    assertThat(results().estimate("full,y,x")).isCloseTo(2, within(1e-9));
    assertThat(GroupResults.number(results().groups().get("full,y"), "aic")).isNaN();
    assertThat(run.out()).startsWith("Converged in 2 groups.").doesNotContain("converged");
  }

  @Test
  void theSummaryCountsTheGroupsWithoutAnyEstimate() {
    assertThat(fit("g,x,y a,1,2 b,2,5 b,2,6", "--formula y~x --by g").exits(0).out())
        .contains(
            "2 have too few distinct rows, or none at a base level, to determine any"
                + " coefficient.");
  }

  @Test
  void aGroupOfSingletonsIsToldOnlyThatCause() {
    fit("g,x,f,y a,1,p,2 b,2,p,5 b,3,p,6 b,5,p,6", "--formula y~x|f --by g").exits(0);
    assertThat(results().groups().get("a,y").<String>getAs("message"))
        .contains(": 1 row is alone in a level. Absorb");
  }

  @Test
  void theSummaryCountsASingletonAsSkipped() {
    String rows = "g,f,x,y a,p,1,2 a,p,2,5 a,p,3,6 a,q,1,1 b,p,1,3 b,p,2,5 b,p,4,6";
    assertThat(fit(rows, "--formula y~x|f --by g").exits(0).out())
        .contains("6 rows used, 1 skipped");
  }
}
