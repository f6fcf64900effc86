package dev.descent.integration;

import static org.assertj.core.api.Assertions.assertThat;

import dev.descent.testing.Finished;
import dev.descent.testing.Manual;
import dev.descent.testing.Outputs;
import dev.descent.testing.Texts;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The committed source, built and used outside this checkout. */
@Tag("slow")
class PackagingIT {
  private static final String JOB = "run jobs/exact-step.properties --out r";

  @TempDir static Path scratch;

  private static Path clone;

  @BeforeAll
  static void cloneAndRun() throws IOException {
    clone = scratch.resolve("a clone");
    Child.run(scratch, Map.of(), "git clone --quiet", Outputs.one("file://" + Child.ROOT), clone)
        .exits(0);
    SubmitIT.assertSolvesHeat(
        Finished.read(Child.run(clone, Map.of(), "jobs/descent", JOB), clone.resolve("r")));
    Child.run(clone, Map.of(), "mvn --batch-mode install -Pdist -Dmaven.test.skip").exits(0);
  }

  @Test
  void theArchiveRunsOnceUnpacked() throws IOException {
    Path archive =
        Texts.list(clone.resolve("target")).stream()
            .filter(file -> file.toString().endsWith(".tar.gz"))
            .findFirst()
            .orElseThrow();
    Path home = Files.createDirectory(scratch.resolve("unpacked"));
    Child.run(home, Map.of(), "tar --strip-components=1 -xzf", archive).exits(0);
    assertThat(Texts.list(home.resolve("lib"))).hasSize(2);
    SubmitIT.assertSolvesHeat(
        Finished.read(Child.run(home, Map.of(), "jobs/descent", JOB), home.resolve("r")));
  }

  @Test
  void aMavenProjectCanDependOnTheInstalledArtifact() throws IOException {
    Path project = scratch.resolve("user");
    Texts.write(
        project,
        "pom.xml",
        "<project><modelVersion>4.0.0</modelVersion><groupId>example</groupId><artifactId>user</artifactId><version>1</version>"
            + "<properties><maven.compiler.source>17</maven.compiler.source><maven.compiler.target>17</maven.compiler.target></properties><dependencies>"
            + Manual.blocks(Path.of("docs/api.md"), "xml").get(0)
            + "</dependencies></project>");
    Texts.write(
        project,
        "src/main/java/Example.java",
        Manual.program(
            "Example",
            String.join("", Manual.blocks(Path.of("docs/api.md"), "java").subList(0, 2))));
    Files.createSymbolicLink(project.resolve("data"), clone.resolve("data"));
    Child.run(
            project,
            Map.of(),
            "mvn --batch-mode compile dependency:build-classpath -Dmdep.outputFile=path")
        .exits(0);
    Outputs outputs =
        Child.run(
            project,
            Map.of(),
            Child.JAVA.resolve("bin/java"),
            Outputs.one("@" + Child.ROOT.resolve("conf/jvm.options")),
            "-Dspark.master=local[2] -Dspark.ui.enabled=false -cp",
            Outputs.one(
                "target/classes" + File.pathSeparator + Texts.read(project.resolve("path"))),
            "Example");
    assertThat(outputs.exits(0).out()).contains("converged", "0.857142857");
  }

  @Test
  void theJarRunsOnSparkFourZero() throws IOException {
    assertRuns(Map.of("SPARK_HOME", OlderSpark.home("plain").toString()));
  }

  @Test
  void theJarRunsOnANewerJdk() throws IOException {
    String home = System.getProperty("newer.jdk", "");
    Assumptions.assumeFalse(home.isEmpty(), "-Dnewer.jdk names no JDK");
    assertRuns(Map.of("JAVA_HOME", home));
  }

  private static void assertRuns(Map<String, String> environment) throws IOException {
    Outputs outputs =
        Child.run(clone, environment, "jobs/descent", SubmitIT.TWO_EXECUTORS, JOB, "--overwrite");
    SubmitIT.assertSolvesHeat(Finished.read(outputs, clone.resolve("r")));
    assertThat(outputs.out()).contains("Kernel     vector");
    Child.run(clone, environment, "jobs/descent run jobs/anes96.properties --overwrite --out model")
        .exits(0);
    Child.run(
            clone,
            environment,
            "jobs/descent predict --model model --data data/anes96.csv --out-format parquet"
                + " --overwrite --out p")
        .exits(0);
    Child.run(
            clone, environment, "jobs/descent fit --data p --label probability --features age,PID")
        .exits(0);
  }
}
