package dev.descent.integration;

import static org.assertj.core.api.Assertions.assertThat;

import dev.descent.testing.Outputs;
import dev.descent.testing.Texts;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A real process, whose output goes to files. Closing ends it, if it still runs. */
final class Child implements AutoCloseable {
  static final Path BUILD =
      Path.of(System.getProperty("build.directory", "target")).toAbsolutePath();
  static final Path ROOT = Path.of("").toAbsolutePath();
  static final Path SPARK = BUILD.resolve("spark");
  static final Path JAVA = Path.of(System.getProperty("java.home"));

  private static final Duration PATIENCE = Duration.ofMinutes(15);

  final Process process;
  private final Path out;
  private final Path err;

  Child(Path folder, Map<String, String> environment, Object... command) throws IOException {
    out = Files.createTempFile("descent", ".out");
    err = Files.createTempFile("descent", ".err");
    ProcessBuilder builder =
        new ProcessBuilder(Outputs.arguments(command))
            .directory(folder.toFile())
            .redirectOutput(out.toFile())
            .redirectError(err.toFile());
    builder.environment().remove("SPARK_HOME");
    builder.environment().putAll(environment);
    Texts.write(SPARK, "RELEASE", "");
    process = builder.start();
  }

  static Outputs run(Path folder, Map<String, String> environment, Object... command)
      throws IOException {
    try (Child child = new Child(folder, environment, command)) {
      return child.finish();
    }
  }

  /** Starts the packaged jar through SparkSubmit, with none of the launcher's settings. */
  static Child submit(String sparkOptions, Object... command) throws IOException {
    return submit(JAVA, SPARK, ROOT.resolve("conf/jvm.options"), sparkOptions, command);
  }

  static Child submit(
      Path java, Path spark, Path jvmOptions, String sparkOptions, Object... command)
      throws IOException {
    // A main class from the tests has to see the jar through its own loader.
    String tests =
        File.pathSeparator
            + BUILD.resolve("test-classes")
            + File.pathSeparator
            + BUILD.resolve("descent.jar");
    Stream<Object> submit =
        Stream.of(
            java.resolve("bin/java"),
            Outputs.one("@" + jvmOptions),
            "-Xmx"
                + Pattern.compile("--driver-memory (\\S+)")
                    .matcher(sparkOptions)
                    .results()
                    .map(given -> given.group(1))
                    .findFirst()
                    .orElse("3g"),
            "-cp",
            Outputs.one(spark + "/jars/*" + (sparkOptions.contains("--class") ? tests : "")),
            "org.apache.spark.deploy.SparkSubmit --conf spark.ui.enabled=false --conf"
                + " spark.driver.host=127.0.0.1",
            sparkOptions,
            BUILD.resolve("descent.jar"));
    return new Child(
        ROOT,
        Map.of(
            "SPARK_HOME",
            spark.toString(),
            "JAVA_HOME",
            java.toString(),
            "SPARK_SCALA_VERSION",
            scala.util.Properties.versionNumberString().substring(0, 4)),
        Stream.concat(submit, Arrays.stream(command)).toArray());
  }

  /** Waits, while the process runs, until something holds. */
  void await(BooleanSupplier condition) {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    while (!condition.getAsBoolean()) {
      assertThat(process.isAlive() && System.nanoTime() < deadline)
          .as("still running after:%n%s", Texts.read(err))
          .isTrue();
      LockSupport.parkNanos(20_000_000);
    }
  }

  /** Waits until the process has printed some words. */
  void awaitOutput(String words) {
    await(() -> (Texts.read(out) + Texts.read(err)).contains(words));
  }

  Outputs finish() {
    int code =
        process.onExit().orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS).join().exitValue();
    return new Outputs(code, Texts.read(out), Texts.read(err));
  }

  @Override
  public void close() throws IOException {
    process.descendants().forEach(ProcessHandle::destroyForcibly);
    process.destroyForcibly();
    Files.delete(out);
    Files.delete(err);
  }
}
