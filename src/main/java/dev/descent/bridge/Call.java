package dev.descent.bridge;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.descent.base.RunException;
import dev.descent.base.UsageException;
import dev.descent.optimize.InvalidInputException;
import dev.descent.spark.runtime.OutOfMemory;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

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
      error(e).ifPresent(error -> end("error", error));
      throw e;
    }
  }

  private synchronized void end(String field, JsonNode value) {
    ending.set(field, value);
  }

  /** Describes a failure that Python reports without a Java trace. */
  private static Optional<JsonNode> error(Throwable failure) {
    return OutOfMemory.explain(failure)
        .map(message -> error("memory", message))
        .or(
            () ->
                KINDS.entrySet().stream()
                    .filter(kind -> kind.getKey().isInstance(failure))
                    .map(kind -> error(kind.getValue(), failure.getMessage()))
                    .findFirst());
  }

  private static JsonNode error(String kind, String message) {
    return JsonNodeFactory.instance.objectNode().put("kind", kind).put("message", message);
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
