package dev.descent.integration;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.descent.output.folder.SavedResult;
import dev.descent.problem.Coefficients;
import dev.descent.spark.runtime.Storage;
import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.hdfs.MiniDFSCluster;
import org.apache.hadoop.yarn.api.records.ApplicationReport;
import org.apache.hadoop.yarn.api.records.FinalApplicationStatus;
import org.apache.hadoop.yarn.client.api.YarnClient;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.apache.hadoop.yarn.exceptions.YarnException;
import org.apache.hadoop.yarn.server.MiniYARNCluster;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** YARN and HDFS, from Hadoop's mini-cluster. */
@Tag("slow")
class YarnIT {
  private static final String HEAT = "solve --matrix $STORE/heat.mtx --rhs $STORE/heat-rhs.mtx ";

  @TempDir static Path scratch;
  private static MiniDFSCluster hdfs;
  private static MiniYARNCluster yarn;
  private static YarnClient client;
  private static Site site;
  private static FileSystem files;

  @BeforeAll
  static void start() throws IOException {
    assumeTrue(Spark.session().version().startsWith("4"), "these versions are for Spark 4");
    Configuration configuration = new YarnConfiguration();
    hdfs =
        new MiniDFSCluster.Builder(new Configuration(), scratch.resolve("hdfs").toFile()).build();
    configuration.set("fs.defaultFS", hdfs.getURI().toString());
    files = hdfs.getFileSystem();
    for (String name : List.of("randhie.csv", "heat.mtx", "heat-rhs.mtx")) {
      files.copyFromLocalFile(
          new org.apache.hadoop.fs.Path("data", name),
          new org.apache.hadoop.fs.Path("/" + name.replace("randhie", "visits/randhie")));
    }
    configuration.set("yarn.resourcemanager.bind-host", "127.0.0.1");
    configuration.set("yarn.nodemanager.bind-host", "127.0.0.1");
    configuration.set("yarn.nodemanager.disk-health-checker.enable", "false");
    configuration.set("yarn.minicluster.yarn.nodemanager.resource.memory-mb", "8192");
    configuration.set("yarn.scheduler.capacity.root.queues", "default");
    configuration.set("yarn.scheduler.capacity.root.default.capacity", "100");
    configuration.set("yarn.scheduler.capacity.maximum-am-resource-percent", "1");
    yarn = new MiniYARNCluster("descent", 1, 1, 1);
    yarn.init(configuration);
    yarn.start();
    client = YarnClient.createYarnClient();
    client.init(yarn.getConfig());
    client.start();

    site =
        new Site(
            scratch.resolve("site"),
            List.of(Site.fetch("org.apache.spark:spark-yarn_2.13:" + Spark.session().version())));
    site.environment.put("STORE", hdfs.getURI().toString());
    try (OutputStream out = Files.newOutputStream(site.home.resolve("conf/core-site.xml"))) {
      yarn.getConfig().writeXml(out);
    }
    Files.copy(site.home.resolve("conf/core-site.xml"), site.home.resolve("conf/yarn-site.xml"));
    site.set("spark.yarn.jars=local:" + site.home + "/jars/*", "spark.yarn.tags=site");
    for (String variable : List.of("JAVA_HOME=" + Child.JAVA, "SPARK_LOCAL_IP=127.0.0.1")) {
      site.set("spark.yarn.appMasterEnv." + variable, "spark.executorEnv." + variable);
    }
  }

  @AfterAll
  static void stop() throws IOException {
    if (client != null) {
      client.close();
      yarn.close();
      hdfs.close();
    }
  }

  private static ApplicationReport latest() throws IOException, YarnException {
    return Collections.max(
        client.getApplications(), Comparator.comparing(ApplicationReport::getApplicationId));
  }

  private static void assertEnded(
      FinalApplicationStatus status, int attempts, String... diagnostics)
      throws IOException, YarnException {
    ApplicationReport report = latest();
    assertThat(report.getFinalApplicationStatus()).as(report.getDiagnostics()).isEqualTo(status);
    assertThat(report.getCurrentApplicationAttemptId().getAttemptId()).isEqualTo(attempts);
    assertThat(report.getApplicationTags()).as("the site's settings").contains("site");
    Arrays.stream(diagnostics)
        .forEach(words -> assertThat(report.getDiagnostics()).contains(words));
  }

  @ParameterizedTest
  @ValueSource(strings = {"YARN_CLIENT", "YARN_CLUSTER"})
  void theManualsJobSucceeds(SubmitLine line) throws IOException, YarnException {
    files.delete(new org.apache.hadoop.fs.Path("/model"), true);
    files.delete(new org.apache.hadoop.fs.Path("/state"), true);

    site.run(line).exits(0);

    assertEnded(FinalApplicationStatus.SUCCEEDED, 1);
    Site.assertFitsVisits(new Storage(new Configuration()), hdfs.getURI() + "/model");
  }

  @Test
  void theTutorialsNightlyJobSucceeds() throws IOException, YarnException {
    org.apache.hadoop.fs.Path day = new org.apache.hadoop.fs.Path("/visits/today");
    files.copyFromLocalFile(
        new org.apache.hadoop.fs.Path("data/randhie.csv"), day.suffix("/part-0.csv"));
    Files.createSymbolicLink(site.home.resolve("target"), Child.BUILD);
    Files.createSymbolicLink(site.home.resolve("jobs"), Child.ROOT.resolve("jobs"));

    Outputs outputs = site.run("DAY=today\n" + SubmitLine.NIGHTLY.text());
    files.delete(day, true);

    assertThat(outputs.exits(0).out()).contains("20,190 rows used", "ns(disea, 3)[3]");
    assertEnded(FinalApplicationStatus.SUCCEEDED, 1);
    assertThat(files.exists(new org.apache.hadoop.fs.Path("/models/today/_SUCCESS"))).isTrue();
  }

  @Test
  void clientModeReturnsTheExitCode() throws IOException {
    assertThat(
            site.run(SubmitLine.YARN_CLIENT, HEAT + "--step 0.1 --max-iterations 3").exits(4).err())
        .contains("iteration_limit");
    site.run(SubmitLine.YARN_CLIENT, "fit --data $STORE/absent").refuses("absent");
    assertThat(site.run(SubmitLine.YARN_CLIENT, "run absent.properties").exits(3).err())
        .contains("File does not exist")
        .doesNotContain("\tat ");
  }

  @ParameterizedTest
  @CsvSource({
    HEAT + "--step 0.1 --max-iterations 3, 4, iteration_limit",
    "fit --data $STORE/visits --label absent, 3, absent",
    "fit --no-such-option, 2, --no-such-option"
  })
  void clusterModeFailsOnceWithTheCause(String job, int code, String cause)
      throws IOException, YarnException {
    site.run(SubmitLine.YARN_CLUSTER, job).exits(1);

    assertEnded(FinalApplicationStatus.FAILED, 1, "exit code " + code, cause);
  }

  @Test
  void aFormulaWithoutDataSucceedsInClusterMode() throws IOException, YarnException {
    site.run(SubmitLine.YARN_CLUSTER, "minimize --function x^2 --start x=1").exits(0);

    assertEnded(FinalApplicationStatus.SUCCEEDED, 1);
  }

  private static boolean hasCheckpoint() {
    try {
      return files.globStatus(new org.apache.hadoop.fs.Path("/long/checkpoint-*")).length > 0;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Test
  void aKilledDriverResumesOnTheNextAttempt() throws IOException, YarnException {
    String options = "--step 0.1 --placement executors --partitions 2 ";
    try (Child submitted =
        site.start(
            SubmitLine.YARN_CLUSTER,
            HEAT
                + options
                + "--checkpoint-every 25 --checkpoint $STORE/long --out $STORE/resumed")) {
      submitted.await(YarnIT::hasCheckpoint);
      assertThat(
              ProcessHandle.current()
                  .descendants()
                  .filter(
                      process ->
                          process
                              .info()
                              .commandLine()
                              .orElse("")
                              .matches("\\S*/java .*yarn.ApplicationMaster.*")))
          .singleElement()
          .satisfies(ProcessHandle::destroyForcibly);
      submitted.finish().exits(0);
    }

    assertEnded(FinalApplicationStatus.SUCCEEDED, 2);
    assertThat(
            SavedResult.read(new Storage(new Configuration()), hdfs.getURI() + "/resumed")
                .solution()
                .stream()
                .mapToDouble(Coefficients.Entry::value)
                .toArray())
        .isEqualTo(Finished.run(scratch, SubmitIT.HEAT, options).x());
    try (Stream<Path> logs = Files.walk(yarn.getTestWorkDir().toPath())) {
      assertThat(logs.filter(file -> file.endsWith("stderr")).map(Texts::read))
          .anyMatch(log -> log.contains("Resuming from the checkpoint"));
    }
  }

  @Test
  void theLaunchersOwnSparkReadsHadoopsSettingsAndRefusesYarn() throws IOException {
    Map<String, String> hadoop = Map.of("HADOOP_CONF_DIR", site.home.resolve("conf").toString());

    Child.run(Child.ROOT, hadoop, "jobs/descent fit --data /visits --label mdvis").exits(0);
    assertThat(
            Child.run(Child.ROOT, hadoop, "jobs/descent --master yarn fit --data /visits")
                .exits(1)
                .err())
        .contains("SPARK_HOME");
  }
}
