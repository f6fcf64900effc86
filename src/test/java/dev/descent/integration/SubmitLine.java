package dev.descent.integration;

import dev.descent.testing.Manual;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** The manual's {@code spark-submit} lines that the tests run. */
enum SubmitLine {
  STANDALONE_CLIENT(".*MASTER descent.jar.*"),
  STANDALONE_CLUSTER(".*MASTER --deploy-mode cluster.*"),
  YARN_CLIENT("(?!.*cluster).*yarn.*JOB"),
  YARN_CLUSTER(".*yarn.*cluster.*"),
  NIGHTLY(".*plans.properties.*"),
  TABLE(".*--table.*"),
  SQL(".*--sql.*"),
  JDBC(".*jdbc.*");

  private final String pattern;

  SubmitLine(String pattern) {
    this.pattern = pattern;
  }

  /** Returns the manual's shell lines that begin in this way. */
  static List<String> inManual(String beginning) {
    return Stream.concat(
            Stream.of(Path.of("README.md")),
            Texts.list(Path.of("docs")).stream().filter(page -> page.toString().endsWith(".md")))
        .flatMap(page -> Manual.blocks(page, "sh").stream())
        .flatMap(block -> block.replace("\\\n", " ").lines())
        .filter(line -> line.startsWith(beginning))
        .toList();
  }

  String text() {
    return inManual("spark-submit ").stream()
        .filter(line -> line.matches(pattern))
        .findFirst()
        .orElseThrow();
  }
}
