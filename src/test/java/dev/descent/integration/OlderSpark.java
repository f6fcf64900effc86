package dev.descent.integration;

import dev.descent.testing.Outputs;
import dev.descent.testing.Texts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/** Spark 4.0, as Maven has it. */
final class OlderSpark {
  static final String VERSIONS =
      "-Dspark.version=4.0.5 -Dscala.version=2.13.16 -Dhadoop.version=3.4.1"
          + " -Djackson.version=2.18.6";

  private OlderSpark() {}

  /** Fetches its jars and some others, unless they are there, and returns its home. */
  static Path home(String name, String... artifacts) throws IOException {
    Path spark = Child.BUILD.resolve("spark-4.0-" + name);
    if (!Files.exists(spark.resolve("RELEASE"))) {
      Path project =
          Texts.write(spark, "fetch/pom.xml", Texts.read(Path.of("pom.xml"))).getParent();
      Object into = Outputs.one("-DoutputDirectory=" + spark.resolve("jars"));
      Child.run(
              project,
              Map.of(),
              "mvn --batch-mode dependency:copy-dependencies -DincludeScope=provided",
              VERSIONS,
              into)
          .exits(0);
      for (String artifact : artifacts) {
        Child.run(
                project, Map.of(), "mvn --batch-mode dependency:copy -Dartifact=" + artifact, into)
            .exits(0);
      }
      Texts.write(spark, "RELEASE", "");
    }
    return spark;
  }
}
