package dev.descent.bridge;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.descent.base.RunException;
import dev.descent.base.UsageException;
import dev.descent.optimize.InvalidInputException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.apache.commons.lang3.exception.ExceptionUtils;

/** The state of one request, which Python polls: its progress, and then how it ended. */
final class Call {
  private static final Map<Class<?>, String> KINDS =
      Map.of(
          InvalidInputException.class,
          "input",
          UsageException.class,
          "usage",
          UncheckedIOException.class,
          "storage",
          RunException.class,
          "run");

  private final StringWriter progress = new StringWriter();
  private final ObjectNode ending = JsonNodeFactory.instance.objectNode();

  /** Does the work, which writes its progress as text. Any failure is noted, and thrown again. */
  Reply run(Function<PrintWriter, Reply> work) {
    try {
      Reply reply = work.apply(new PrintWriter(progress));
      end("reply", reply.header());
      return reply;
    } catch (Exception | OutOfMemoryError e) { // Scala throws exceptions without declaring them.
      kind(e)
          .ifPresent(
              kind ->
                  end(
                      "error",
                      ending.objectNode().put("kind", kind).put("message", e.getMessage())));
      throw e;
    }
  }

  private synchronized void end(String field, JsonNode value) {
    ending.set(field, value);
  }

  /** Returns the kind of a failure that Python reports without a Java trace. */
  private static Optional<String> kind(Throwable failure) {
    if (ExceptionUtils.getRootCause(failure) instanceof OutOfMemoryError) {
      return Optional.of("memory");
    }
    return KINDS.entrySet().stream()
        .filter(kind -> kind.getKey().isInstance(failure))
        .map(Map.Entry::getValue)
        .findFirst();
  }

  /**
   * Returns as JSON the progress since the last poll, with the reply's header or the error if there
   * is one yet.
   */
  synchronized String poll() {
    StringBuffer text = progress.getBuffer();
    String news = text.toString();
    text.delete(0, news.length());
    return ending.deepCopy().put("progress", news).toString();
  }
}
