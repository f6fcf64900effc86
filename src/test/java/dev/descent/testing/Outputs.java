package dev.descent.testing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.descent.cli.Main;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.CharBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** What a command printed, and its exit code. */
public record Outputs(int code, String out, String err) {
  /** Runs a command in this JVM. Strings are cut at spaces, and anything else is one argument. */
  public static Outputs of(Object... parts) {
    Spark.session();
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int code =
        Main.run(
            arguments(parts).toArray(String[]::new), new PrintWriter(out), new PrintWriter(err));
    return new Outputs(code, out.toString(), err.toString());
  }

  public static List<String> arguments(Object... parts) {
    return Arrays.stream(parts)
        .flatMap(
            part ->
                part instanceof String words
                    ? Arrays.stream(words.split(" ", -1)).filter(word -> !word.isEmpty())
                    : Stream.of(part.toString()))
        .toList();
  }

  /** Keeps a text with spaces as one argument. */
  public static Object one(String text) {
    return CharBuffer.wrap(text);
  }

  public Outputs exits(int expected) {
    assertThat(code).as("exit code after:%n%s%s", out, err).isEqualTo(expected);
    return this;
  }

  /** Asserts a refusal of the input, with these words and no stack trace. */
  public void refuses(String... words) {
    assertThat(exits(3).err).contains(words).doesNotContain("\tat ");
    assertThat(out).isEmpty();
  }
}
