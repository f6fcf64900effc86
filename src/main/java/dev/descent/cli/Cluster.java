package dev.descent.cli;

import dev.descent.spark.internals.SparkInternals;
import dev.descent.spark.runtime.Storage;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Optional;
import java.util.Properties;
import java.util.concurrent.locks.LockSupport;
import org.apache.logging.log4j.Level;
import org.apache.spark.SparkConf;
import org.apache.spark.SparkContext;
import org.apache.spark.api.java.JavaSparkContext;

/**
 * The Spark context of the command line, started on first need. One that is running already belongs
 * to a platform, and keeps its settings and its log.
 */
final class Cluster {
  private static JavaSparkContext started;

  private Cluster() {}

  static synchronized JavaSparkContext context(boolean verbose) {
    return SparkInternals.activeContext()
        .map(JavaSparkContext::fromSparkContext)
        .orElseGet(() -> start(verbose));
  }

  private static JavaSparkContext start(boolean verbose) {
    quietLog(verbose);
    SparkConf conf = new SparkConf().setIfMissing("spark.master", "local[*]");
    // spark-submit names an application after its main class unless it is told otherwise.
    if (conf.get("spark.app.name", Main.class.getName()).equals(Main.class.getName())) {
      conf.setAppName("Descent");
    }
    if (conf.get("spark.master").startsWith("local")) {
      conf.setIfMissing("spark.driver.host", "127.0.0.1")
          .setIfMissing("spark.driver.bindAddress", "127.0.0.1")
          .setIfMissing("spark.ui.enabled", "false");
    } else {
      clusterSettings().forEach((key, value) -> conf.setIfMissing((String) key, (String) value));
    }
    if (conf.get("spark.master").matches("local(\\[.*)?")) {
      // Else a task that runs out of memory ends this whole process, with code 52 and no word.
      conf.setIfMissing("spark.executor.killOnFatalError.depth", "0");
    }
    // A site may require registration for its own classes, but only Descent's are used here.
    conf.set("spark.kryo.registrationRequired", "false");
    started =
        JavaSparkContext.fromSparkContext(
            SparkContext.getOrCreate(conf.setIfMissing("spark.ui.showConsoleProgress", "false")));
    if (started.master().startsWith("spark://")
        && !conf.contains("spark.cores.max")
        && !conf.getBoolean("spark.dynamicAllocation.enabled", false)) {
      awaitExecutors(
          started.sc(),
          Duration.ofMillis(
              conf.getTimeAsMs("spark.scheduler.maxRegisteredResourcesWaitingTime", "30s")));
    }
    return started;
  }

  /** Returns {@code conf/cluster.conf}, as it was when the jar was built. */
  private static Properties clusterSettings() {
    try (InputStream in = Cluster.class.getResourceAsStream("cluster.conf")) {
      Properties settings = new Properties();
      settings.load(in);
      return settings;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * A standalone master does not say how many executors will come, but the number of partitions
   * depends on the cores. So this waits for the first executor, and then until none has joined for
   * half as long as that took.
   */
  private static void awaitExecutors(SparkContext spark, Duration longest) {
    long start = System.nanoTime();
    long deadline = start + longest.toNanos();
    long quiet = 0;
    int seen = 0;
    for (long until = deadline;
        System.nanoTime() < until && !spark.isStopped();
        LockSupport.parkNanos(50_000_000)) {
      int executors = SparkInternals.executors(spark);
      if (executors > seen) {
        quiet = seen == 0 ? Math.max(2_000_000_000L, (System.nanoTime() - start) / 2) : quiet;
        until = Math.min(deadline, System.nanoTime() + quiet);
        seen = executors;
      }
    }
  }

  /** Turns Spark's log off, unless the site or the launcher has configured it. */
  private static void quietLog(boolean verbose) {
    boolean configured =
        System.getProperty(
                    "log4j2.configurationFile", System.getProperty("log4j.configurationFile"))
                != null
            || Main.class.getResource("/log4j2.properties") != null;
    if (verbose || !configured) {
      SparkInternals.setLogLevel(verbose ? Level.WARN : Level.OFF);
    }
  }

  /** Returns file access with Spark's Hadoop settings, without starting a context. */
  static Storage storage(boolean verbose) {
    Optional<SparkContext> active = SparkInternals.activeContext();
    if (active.isPresent()) {
      return new Storage(active.get().hadoopConfiguration());
    }
    quietLog(verbose);
    return new Storage(SparkInternals.hadoopConfiguration());
  }

  static synchronized void stop() {
    if (started != null) {
      started.stop();
    }
  }
}
