package dev.descent;

import static org.assertj.core.api.Assertions.assertThat;

import dev.descent.testing.Manual;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.lang.invoke.MethodHandles;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The manual's examples work as they are written. */
class ManualTest {
  private static final Pattern WORD = Pattern.compile("'([^']*)'|(\\S+)");

  @TempDir Path scratch;

  static Stream<Path> pages() {
    return Stream.concat(
        Stream.of(Path.of("README.md")),
        Texts.list(Path.of("docs")).stream().filter(page -> page.toString().endsWith(".md")));
  }

  @Test
  void everyCommandSucceeds() {
    AtomicInteger count = new AtomicInteger();
    pages()
        .forEach(
            page ->
                Manual.blocks(page, "sh").stream()
                    .flatMap(block -> block.replace("\\\n", " ").lines())
                    .filter(line -> line.matches("jobs/descent [a-z].*"))
                    .forEach(
                        line -> {
                          Outputs.of(
                                  WORD.matcher(line.replaceFirst(" +# .*", ""))
                                      .results()
                                      .skip(1)
                                      .map(
                                          word ->
                                              word.group(1) != null ? word.group(1) : word.group(2))
                                      .map(
                                          word ->
                                              Outputs.one(
                                                  word.startsWith("results/")
                                                      ? scratch
                                                          .resolve(page.getFileName())
                                                          .resolve(word)
                                                          .toString()
                                                      : word))
                                      .toArray())
                              .exits(0);
                          count.incrementAndGet();
                        }));
    assertThat(count.get()).isGreaterThan(10);
  }

  static Stream<String> programs() {
    return pages().flatMap(page -> Manual.blocks(page, "java").stream());
  }

  @ParameterizedTest(name = "example {index}")
  @MethodSource("programs")
  void everyProgramPrintsWhatItsCommentsSay(String statements) throws Exception {
    Spark.session();
    // The class joins those of the tests, so that Spark's tasks find its lambdas.
    String name = "Example" + Integer.toHexString(statements.hashCode());
    Path source =
        Texts.write(
            scratch,
            name + ".java",
            "package dev.descent.testing;\n" + Manual.program(name, statements));
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(null, null, null, "-proc:none", source.toString()))
        .isZero();
    ByteArrayOutputStream printed = new ByteArrayOutputStream();
    PrintStream console = System.out;
    try {
      System.setOut(new PrintStream(printed, true, StandardCharsets.UTF_8));
      MethodHandles.privateLookupIn(Manual.class, MethodHandles.lookup())
          .defineClass(Files.readAllBytes(scratch.resolve(name + ".class")))
          .getMethod("main", String[].class)
          .invoke(null, (Object) new String[0]);
    } finally {
      System.setOut(console);
    }
    assertThat(printed.toString(StandardCharsets.UTF_8))
        .containsSubsequence(
            Pattern.compile("// prints (.*?)(\\.\\.\\.)?\n")
                .matcher(statements)
                .results()
                .map(comment -> comment.group(1))
                .toList());
  }

  @ParameterizedTest
  @ValueSource(strings = {"solve", "fit", "predict", "evaluate", "export", "minimize"})
  void everyOptionIsDocumented(String command) {
    assertThat(Texts.read(Path.of("docs/commands.md")))
        .contains(
            Pattern.compile("(?m)^ +(--[\\w-]+)")
                .matcher(Outputs.of(command, "--help").out())
                .results()
                .map(option -> "`" + option.group(1))
                .toList());
  }

  @ParameterizedTest
  @MethodSource("pages")
  void everyLinkLeadsSomewhere(Path page) {
    Pattern.compile("\\]\\(([^)#]+)")
        .matcher(Texts.read(page))
        .results()
        .forEach(link -> assertThat(page.resolveSibling(link.group(1))).exists());
  }
}
