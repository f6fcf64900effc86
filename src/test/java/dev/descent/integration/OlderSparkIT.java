package dev.descent.integration;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The classes that were compiled for this Spark, under Spark 4.0. */
@Tag("slow")
class OlderSparkIT {
  @Test
  void theEstimatorsPassTheirTests() throws IOException {
    assumeTrue(Spark.session().version().startsWith("4"), "this build is for Spark 3.5");

    Outputs outputs =
        Child.run(
            Child.ROOT,
            Map.of(),
            "mvn --batch-mode surefire:test -Dtest=DropInTest,MllibGridTest,FeatureColumnTest,"
                + "SavedStagesTest,ShuffleCleanupTest"
                + " -Dsurefire.reportNameSuffix=spark-4.0",
            OlderSpark.VERSIONS);

    assertThat(outputs.exits(0).out())
        .containsPattern("Tests run: \\d\\d, Failures: 0, Errors: 0, Skipped: 0\\n");
  }

  /** That release alone has other constructors of Param. */
  @Test
  void savedStagesLoadOnSpark400() throws IOException {
    assumeTrue(Spark.session().version().startsWith("4"), "this build is for Spark 3.5");

    Outputs outputs =
        Child.run(
            Child.ROOT,
            Map.of(),
            "mvn --batch-mode surefire:test -Dtest=SavedStagesTest"
                + " -Dsurefire.reportNameSuffix=spark-4.0.0",
            OlderSpark.VERSIONS.replace("4.0.5", "4.0.0"));

    assertThat(outputs.exits(0).out())
        .containsPattern("Tests run: [1-9]\\d*, Failures: 0, Errors: 0, Skipped: 0\\n");
  }
}
