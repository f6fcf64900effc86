package dev.descent.benchmark;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.apache.spark.deploy.SparkSubmit;

/** Starts the processes of the benchmark. */
final class Processes {
  static final String CLASS_PATH = System.getProperty("java.class.path");
  private static final Path LOG = Path.of("target/benchmark.log");

  private Processes() {}

  static List<String> settings(String master) {
    return List.of(
        "-Dspark.master=" + master, "-Dspark.ui.enabled=false", "-Dspark.driver.host=127.0.0.1");
  }

  static List<String> java(List<String> flags, String main, String... arguments) {
    return join(
        List.of(System.getProperty("java.home") + "/bin/java"),
        ManagementFactory.getRuntimeMXBean().getInputArguments(),
        flags,
        List.of("-cp", CLASS_PATH, main),
        List.of(arguments));
  }

  @SafeVarargs
  static List<String> join(List<String>... lists) {
    List<String> all = new ArrayList<>();
    for (List<String> list : lists) {
      all.addAll(list);
    }
    return all;
  }

  /** Returns the command of a Spark application in local mode. */
  static List<String> local(List<String> flags, Class<?> main, String... arguments) {
    return java(join(flags, settings("local[*]")), main.getName(), arguments);
  }

  /**
   * Returns the command that submits an application to two executor processes, with a driver of
   * Spark's default size.
   */
  static List<String> submitted(Class<?> main, List<String> arguments) {
    return join(
        java(
            List.of("-Xmx1g", "-Dspark.ui.enabled=false", "-Dspark.driver.host=127.0.0.1"),
            SparkSubmit.class.getName(),
            "--master",
            "local-cluster[2,1,5120]",
            // For this master, SparkSubmit ignores --executor-memory.
            "--conf",
            "spark.executor.memory=5g",
            "--class",
            main.getName(),
            "target/descent.jar"),
        arguments);
  }

  static void run(List<String> command, boolean shown) {
    run(command, shown, Integer.MAX_VALUE);
  }

  /** Times a process, which is stopped after so many seconds. */
  static double seconds(List<String> command, int cap) {
    return Score.time(() -> run(command, false, cap));
  }

  static boolean hasRPackage(String name) {
    return succeeds(List.of("Rscript", "-e", "library(" + name + ")"));
  }

  static boolean succeeds(List<String> command) {
    try {
      run(command, false);
      return true;
    } catch (IllegalStateException failed) {
      return false;
    }
  }

  private static void run(List<String> command, boolean shown, int cap) {
    try {
      Process process =
          new ProcessBuilder(command)
              .redirectError(LOG.toFile())
              .redirectOutput(
                  shown ? ProcessBuilder.Redirect.INHERIT : ProcessBuilder.Redirect.DISCARD)
              .start();
      if (!process.waitFor(cap, TimeUnit.SECONDS)) {
        process.destroyForcibly().waitFor();
      } else if (process.exitValue() != 0) {
        throw new IllegalStateException("A measurement failed:\n" + Files.readString(LOG));
      }
    } catch (IOException | InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }
}
