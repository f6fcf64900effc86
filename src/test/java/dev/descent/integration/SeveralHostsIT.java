package dev.descent.integration;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * A standalone cluster whose master and two workers each have a network namespace. The workers
 * cannot see the driver's folder.
 */
@Tag("slow")
@org.junit.jupiter.api.TestMethodOrder(org.junit.jupiter.api.MethodOrderer.OrderAnnotation.class)
class SeveralHostsIT {
  private static final String NAME = "descent-" + ProcessHandle.current().pid() + "-";
  private static final String HUB = "10.77.0.1";
  private static final int WORKER_CORES = 3;

  @TempDir static Path scratch;
  private static final List<AutoCloseable> STARTED = new ArrayList<>();
  private static Site site;
  private static ObjectStore store;

  /** What only the driver's host has. */
  private static Path own;

  private static String in(int host) {
    return "ip netns exec " + NAME + host + " ";
  }

  private static void shell(String line) throws IOException {
    site.run("set -e; " + line).exits(0);
  }

  private static Child daemon(int host, String command) throws IOException {
    String address = "10.77.0." + (host + 1);
    String hidden = host == 0 ? "" : "mount -t tmpfs none " + own + " && ";
    Child child =
        site.start(
            "exec %s sh -c '%sSPARK_LOCAL_IP=%s exec $JAVA_HOME/bin/java @%s -Xmx400m -Dspark.master.rest.enabled=false -Dspark.worker.timeout=15 -cp \"jars/*\" org.apache.spark.deploy.%s --host %s'"
                .formatted(
                    in(host),
                    hidden,
                    address,
                    Child.ROOT.resolve("conf/jvm.options"),
                    command,
                    address));
    STARTED.add(child);
    return child;
  }

  @BeforeAll
  static void start() throws IOException {
    assumeTrue(Spark.session().version().startsWith("4"), "these versions are for Spark 4");
    site = new Site(scratch.resolve("site"), ObjectStore.clientJars());
    own = Files.createDirectories(scratch.resolve("own"));
    for (int host = 0; host < 3; host++) {
      String name = NAME + host;
      assumeTrue(
          site.run("ip netns add " + name).code() == 0,
          "network namespaces need root and iproute2");
      STARTED.add(() -> shell("ip netns delete " + name));
      shell("ip -n %s link set lo up".formatted(name));
      shell(
          host == 0
              ? "ip -n %s link add wire type bridge".formatted(name)
              : "ip -n %1$s link add wire type veth peer name port%2$d netns %3$s; ip -n %3$s link set port%2$d master wire up"
                  .formatted(name, host, NAME + 0));
      shell(
          "ip -n %1$s address add 10.77.0.%2$d/24 dev wire; ip -n %1$s link set wire up"
              .formatted(name, host + 1));
    }
    store = new ObjectStore(own.resolve("store"), site, in(0), HUB);
    STARTED.add(store);
    site.environment.put("SPARK_LOCAL_IP", HUB);
    site.set(
        "spark.master=spark://" + HUB + ":7077",
        "spark.driver.host=" + HUB,
        "spark.network.timeout=20s",
        "spark.network.timeoutInterval=2s",
        "spark.executor.heartbeatInterval=2s");
    daemon(0, "master.Master").awaitOutput("ALIVE");
    for (int host = 1; host < 3; host++) {
      daemon(
              host,
              "worker.Worker spark://%s:7077 --cores %d --memory 1g --work-dir work-%d"
                  .formatted(HUB, WORKER_CORES, host))
          .awaitOutput("Successfully registered");
    }
  }

  @AfterAll
  static void stop() throws Exception {
    Collections.reverse(STARTED);
    for (AutoCloseable part : STARTED) {
      part.close();
    }
  }

  private static Child submit(String job) throws IOException {
    return site.start(in(0) + "spark-submit descent.jar " + job);
  }

  @Test
  @org.junit.jupiter.api.Order(1) // The other test leaves a worker cut off.
  void partitionsAreSizedForAllWorkersAndPredictionsNeedSharedStorage() throws IOException {
    store.put(
        Texts.write(own, "line.csv", "x,y\n" + "1.000,3.000\n2.000,5.000\n".repeat(400_000)),
        "line.csv");

    try (Child fit = submit("fit --data $STORE/line.csv --label y --out " + own.resolve("line"))) {
      Finished run = Finished.read(fit.finish(), own.resolve("line")).converged();
      assertThat(run.x()).containsExactly(new double[] {1, 2}, within(1e-9));
      assertThat(run.json().at("/plan/partitions").asInt()).isEqualTo(2 * WORKER_CORES);
    }
    try (Child predict =
        submit(
            "predict --data $STORE/line.csv --model "
                + own.resolve("line")
                + " --out "
                + own.resolve("lost"))) {
      assertThat(predict.finish().exits(1).err()).contains("Only 0 of 800,000 rows have arrived");
    }
  }

  @Test
  void aWorkerThatIsCutOffChangesNoBit() throws IOException {
    store.put(Path.of("data/heat.mtx"), "heat.mtx");
    store.put(Path.of("data/heat-rhs.mtx"), "heat-rhs.mtx");
    String options = "--step 0.1 --placement executors --partitions 4 ";

    try (Child child =
        submit(
            "solve --matrix $STORE/heat.mtx --rhs $STORE/heat-rhs.mtx "
                + options
                + "--verbose --checkpoint-every 50 --checkpoint %1$s/state --out %1$s/heat"
                    .formatted(own))) {
      child.await(() -> Files.exists(own.resolve("state/checkpoint-000000000001.bin")));
      shell("ip -n %s link set port2 down".formatted(NAME + 0));
      Outputs outputs = child.finish();

      assertThat(outputs.err()).contains("Lost executor", "10.77.0.3");
      assertThat(Finished.read(outputs, own.resolve("heat")).converged().solution())
          .isEqualTo(Finished.run(scratch, SubmitIT.HEAT, options).solution());
    }
  }
}
