package dev.descent.bridge;

import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.descent.base.Vec;
import dev.descent.input.Origin;
import dev.descent.output.folder.ResultFiles;
import dev.descent.spark.runtime.Storage;
import dev.descent.spec.Command;
import dev.descent.spec.InputSpec;
import dev.descent.spec.Option;
import dev.descent.spec.Spec;
import java.nio.ByteBuffer;
import java.nio.DoubleBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.apache.commons.lang3.function.Failable;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.SparkSession;

/**
 * What Python asks for.
 *
 * @param json the command, its options by their long names, and the fields that are read below
 * @param objects what JSON cannot carry: a frame, a matrix, an estimator or an earlier reply
 */
record ClientRequest(JsonNode json, Map<String, Object> objects) {
  static ClientRequest parse(String text, Map<String, Object> objects) {
    // A model's files come as strings, which may exceed Jackson's usual limit.
    ObjectMapper mapper = new ObjectMapper();
    mapper
        .getFactory()
        .setStreamReadConstraints(
            StreamReadConstraints.builder().maxStringLength(Integer.MAX_VALUE).build());
    return new ClientRequest(Failable.call(() -> mapper.readTree(text)), objects);
  }

  String command() {
    return json.path("command").asText();
  }

  Spec spec(Command command) {
    return Spec.fromJson(command, (ObjectNode) json.get("options"));
  }

  <T> Optional<T> object(String name, Class<T> type) {
    return Optional.ofNullable(objects.get(name)).map(type::cast);
  }

  Optional<Dataset<?>> frame() {
    return Optional.ofNullable((Dataset<?>) objects.get("frame"));
  }

  /** Returns the DataFrame, or else the rows that the options name. */
  Origin origin(Spec spec) {
    if (frame().isEmpty()) {
      return InputSpec.requiredOrigin(spec);
    }
    spec.refuse(option -> option.identity() == Option.InCheckpoint.SOURCE, "a DataFrame");
    return new Origin.Frame(frame().get());
  }

  /** Returns a field that holds big-endian doubles in Base64. */
  Optional<double[]> vector(String name) {
    if (!json.has(name)) {
      return Optional.empty();
    }
    DoubleBuffer values =
        ByteBuffer.wrap(Base64.getDecoder().decode(json.get(name).asText())).asDoubleBuffer();
    return Optional.of(Vec.of(values.capacity(), values::get));
  }

  boolean hasResult() {
    return objects.containsKey("result") || json.has("files");
  }

  /** Returns the files of a result, from the reply that still holds them or from their text. */
  ResultFiles result(SparkSession spark) {
    return files(spark, "result", json.path("files"));
  }

  /** Does the same for the model that an evaluation compares with, if the request has one. */
  Optional<ResultFiles> against(SparkSession spark) {
    return json.has("against") || objects.containsKey("against")
        ? Optional.of(files(spark, "against", json.path("against")))
        : Optional.empty();
  }

  private ResultFiles files(SparkSession spark, String name, JsonNode texts) {
    Optional<Reply> held = object(name, Reply.class);
    Map<String, Storage.Content> files = new HashMap<>(held.map(Reply::files).orElse(Map.of()));
    for (Map.Entry<String, JsonNode> file : texts.properties()) {
      files.put(
          file.getKey(),
          out -> out.write(file.getValue().asText().getBytes(StandardCharsets.UTF_8)));
    }
    return ResultFiles.among(
        files, held.map(Reply::tables).orElseGet(() -> TableViews.open(spark, texts)));
  }
}
