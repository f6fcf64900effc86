package dev.descent.integration;

import static org.assertj.core.api.Assertions.assertThat;

import dev.descent.optimize.Minimizer;
import dev.descent.optimize.Objective;
import dev.descent.optimize.Options;
import dev.descent.testing.Outputs;
import dev.descent.testing.Texts;
import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What must work in little memory, each in a JVM of its own. */
public class SmallHeapIT {
  /** Minimises a bowl of 100,000 unknowns. */
  public static void main(String[] arguments) {
    Objective bowl =
        (x, gradient) -> {
          Arrays.setAll(gradient, j -> (1 + j * 1e-4) * (x[j] - 1));
          return IntStream.range(0, x.length).mapToDouble(j -> gradient[j] * (x[j] - 1) / 2).sum();
        };
    System.out.println(Minimizer.minimize(bowl, new double[100_000], Options.defaults()).status());
  }

  @Test
  void aFunctionOfManyUnknownsIsCheckedInTheHeapThatItsDescentNeeds() throws IOException {
    String classes =
        Child.BUILD.resolve("test-classes")
            + File.pathSeparator
            + Child.BUILD.resolve("descent.jar");
    Outputs outputs =
        Child.run(
            Child.ROOT,
            Map.of(),
            Child.JAVA.resolve("bin/java"),
            "-Xmx128m -cp",
            Outputs.one(classes),
            SmallHeapIT.class.getName());
    assertThat(outputs.exits(0).out()).isEqualToIgnoringNewLines("converged");
  }

  @ParameterizedTest
  @Tag("slow")
  @CsvSource(
      delimiter = '!',
      value = {
        "local[2]! Raise spark.driver.memory.",
        "local-cluster[1,1,512] --conf spark.executor.memory=512m --conf spark.task.maxFailures=1!"
            + " Raise spark.executor.memory."
      })
  void aTaskThatRunsOutOfMemoryNamesTheSettingToRaise(String master, String advice)
      throws IOException {
    Object rows =
        Outputs.one("SELECT hash(repeat('x', 900000000 + int(id))) x, id y FROM range(2)");
    try (Child child =
        Child.submit("--driver-memory 600m --master " + master, "fit --label y --sql", rows)) {
      assertThat(child.finish().exits(1).err()).containsOnlyOnce(advice).doesNotContain("signal");
    }
  }

  @Test
  void aPackedLineWithoutEndIsRefusedBeforeItFillsTheHeap(@TempDir Path scratch)
      throws IOException {
    Path file =
        Texts.write(scratch, "t.gz", Texts.gzip("x,y\n1,2\n".getBytes(StandardCharsets.UTF_8)));
    byte[] member = Texts.gzip("7".repeat(1 << 24).getBytes(StandardCharsets.UTF_8));
    for (int k = 0; k < 256; k++) {
      Files.write(file, member, StandardOpenOption.APPEND);
    }
    try (Child child = Child.submit("--master local[2] --driver-memory 512m", "fit --data", file)) {
      child.finish().refuses("t.gz, line 3", "the line is longer");
    }
  }
}
