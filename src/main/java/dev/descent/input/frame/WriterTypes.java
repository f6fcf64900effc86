package dev.descent.input.frame;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.channels.Channels;
import java.util.Base64;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.apache.arrow.flatbuf.Duration;
import org.apache.arrow.flatbuf.Field;
import org.apache.arrow.flatbuf.Schema;
import org.apache.arrow.vector.ipc.ReadChannel;
import org.apache.arrow.vector.ipc.message.MessageSerializer;
import org.apache.parquet.hadoop.metadata.FileMetaData;
import org.apache.parquet.schema.Type;

/** The types that Parquet lacks, and that pandas and Arrow declare in a file's footer. */
final class WriterTypes {
  private static final ObjectMapper JSON = new ObjectMapper();

  /** The categoricals of pandas, and the dictionaries of Arrow, which is how R stores a factor. */
  final Set<String> categories = new HashSet<>();

  final Map<String, TimeUnit> durations = new HashMap<>();

  private final Set<String> dictionaries = new HashSet<>();
  private final Set<String> orderedDictionaries = new HashSet<>();
  private final String writer;

  WriterTypes(FileMetaData footer) {
    writer = Objects.toString(footer.getCreatedBy(), "");
    Map<String, String> notes = footer.getKeyValueMetaData();
    try {
      if (notes.containsKey("pandas")) {
        readPandas(notes.get("pandas"));
      }
      if (notes.containsKey("ARROW:schema")) {
        readArrow(notes.get("ARROW:schema"));
      }
    } catch (IOException | RuntimeException ignored) {
      // The rows can be read without this metadata, as Spark reads them.
    }
  }

  private void readPandas(String json) throws IOException {
    for (JsonNode column : JSON.readTree(json).path("columns")) {
      String name = column.path("field_name").asText(column.path("name").asText());
      if (column.path("pandas_type").asText().equals("categorical")) {
        categories.add(name);
      }
      if (writer.startsWith("fastparquet")
          && column.path("numpy_type").asText().startsWith("timedelta")) {
        durations.put(name, TimeUnit.MICROSECONDS); // whatever the unit was in memory
      }
    }
  }

  private void readArrow(String base64) throws IOException {
    byte[] schema = Base64.getDecoder().decode(base64);
    ReadChannel bytes = new ReadChannel(Channels.newChannel(new ByteArrayInputStream(schema)));
    // Arrow's own conversion fails on any newer type, such as a string view under Spark 3.5.
    Schema declared =
        (Schema) MessageSerializer.readMessage(bytes).getMessage().header(new Schema());
    for (int j = 0; j < declared.fieldsLength(); j++) {
      Field field = declared.fields(j);
      if (field.dictionary() != null) {
        categories.add(field.name());
        dictionaries.add(field.name());
        if (field.dictionary().isOrdered()) {
          orderedDictionaries.add(field.name());
        }
      }
      if (field.typeType() == org.apache.arrow.flatbuf.Type.Duration) {
        short unit = ((Duration) field.type(new Duration())).unit();
        durations.put(
            field.name(), TimeUnit.valueOf(org.apache.arrow.flatbuf.TimeUnit.name(unit) + "S"));
      }
    }
  }

  /**
   * Returns whether a column's dictionary pages list its levels in their order. Other writers, such
   * as those in Java and Rust, list values as they meet them.
   */
  boolean storesOrder(Type column) {
    String name = column.getName();
    if (writer.startsWith("parquet-cpp") || writer.contains("nanoparquet")) {
      return dictionaries.contains(name);
    }
    return writer.startsWith("Polars")
        ? orderedDictionaries.contains(name)
        : writer.startsWith("fastparquet") && categories.contains(name);
  }
}
