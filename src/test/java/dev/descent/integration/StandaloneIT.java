package dev.descent.integration;

import static org.assertj.core.api.Assertions.assertThat;

import dev.descent.spark.runtime.Storage;
import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Texts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A standalone cluster on loopback. */
@Tag("slow")
class StandaloneIT {
  @TempDir static Path scratch;
  private static Site site;
  private static int port;

  @BeforeAll
  static void start() throws IOException {
    site = new Site(scratch.resolve("site"), List.of());
    port = Site.freePort();
    site.environment.put(
        "MASTER",
        Child.run(Child.ROOT, site.environment, "jobs/standalone start " + port)
            .exits(0)
            .out()
            .strip());
    site.set("spark.master.rest.enabled=false");
  }

  @AfterAll
  static void stop() throws IOException {
    Child.run(Child.ROOT, site.environment, "jobs/standalone stop " + port).exits(0);
  }

  @ParameterizedTest
  @ValueSource(strings = {"STANDALONE_CLIENT", "STANDALONE_CLUSTER"})
  void theManualsJobSucceeds(SubmitLine line, @TempDir Path store) throws IOException {
    Texts.write(store, "visits/part-0.csv", Texts.read(Path.of("data/randhie.csv")));
    Files.copy(site.home.resolve("descent.jar"), store.resolve("descent.jar"));
    site.environment.put("STORE", "file://" + store);

    site.run(line).exits(0);

    Site.assertFitsVisits(new Storage(new Configuration()), store.resolve("model").toString());
    assertThat(store.resolve("model/_SUCCESS")).exists();

    site.run(line, "fit --data $STORE/absent --overwrite --out $STORE/model");
    assertThat(store.resolve("model/_STALE")).exists();
  }

  @Test
  void theTutorialsJobRunsFromTheLauncher(@TempDir Path store) throws IOException {
    String line =
        SubmitLine.inManual("jobs/descent --master spark://")
            .get(0)
            .replaceFirst("--master \\S+", "--master \\$MASTER")
            .replace("jobs/", Child.ROOT + "/jobs/")
            .replace("results/", store + "/");

    assertThat(site.run(line).exits(0).out()).contains("20,190 rows used", "ns(disea, 3)[3]");
    assertThat(store.resolve("plans-nightly/_SUCCESS")).exists();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "spark.speculation=true spark.speculation.interval=5ms spark.speculation.quantile=0.2"
            + " spark.speculation.multiplier=0.1 spark.speculation.minTaskRuntime=0ms"
            + " spark.speculation.efficiency.enabled=false spark.locality.wait.process=0",
        "spark.dynamicAllocation.enabled=true spark.executor.cores=1"
            + " spark.dynamicAllocation.executorIdleTimeout=1s"
            + " spark.dynamicAllocation.cachedExecutorIdleTimeout=1s"
      })
  void speculationAndDynamicAllocationChangeNoBit(String settings, @TempDir Path out)
      throws IOException {
    String job =
        "solve --matrix %1$s/heat.mtx --rhs %1$s/heat-rhs.mtx --step exact --placement executors --partitions 4"
            .formatted(Child.ROOT.resolve("data"));

    Outputs outputs =
        site.run(
            "spark-submit --master $MASTER "
                + settings.replaceAll("\\S+", "--conf $0")
                + " descent.jar "
                + job
                + " --out "
                + out);

    assertThat(Finished.read(outputs, out).converged().solution())
        .isEqualTo(Finished.run(scratch, job).solution());
  }
}
