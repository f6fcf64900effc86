package dev.descent.bridge;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.descent.output.ResultTable;
import dev.descent.output.folder.ResultFiles;
import dev.descent.spark.runtime.Storage;
import dev.descent.spec.Spelling;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * The answer to a request.
 *
 * @param header the facts that Python needs at once
 * @param files contents by name, each of which is formatted only when Python asks for it
 * @param value a DataFrame, a model of MLlib, the {@link ResultFiles} of a job, or null
 */
public record Reply(ObjectNode header, Map<String, Storage.Content> files, Object value) {
  /** Returns a reply without files or a value, with its warnings in Python's spelling. */
  static Reply of(List<String> warnings) {
    ObjectNode header = JsonNodeFactory.instance.objectNode();
    warnings.stream().map(Spelling.KEYWORDS::of).forEach(header.putArray("warnings")::add);
    return new Reply(header, Map.of(), null);
  }

  /** Sets a field of the header, and returns this reply. */
  Reply put(String field, String text) {
    header.put(field, text);
    return this;
  }

  Reply withFiles(Map<String, Storage.Content> contents) {
    contents.keySet().forEach(header.putArray("files")::add);
    return new Reply(header, contents, value);
  }

  Reply withValue(Object object) {
    return new Reply(header, files, object);
  }

  /** Returns the content of one file. */
  public byte[] file(String name) {
    return files.get(name).bytes();
  }

  /** Returns the tables of a fit for each group, or none. */
  Map<String, ResultTable> tables() {
    return value instanceof ResultFiles result ? result.tables() : Map.of();
  }

  /** Returns one of those tables by its name. */
  public Dataset<Row> table(String name) {
    return tables().get(name).frame().get();
  }
}
