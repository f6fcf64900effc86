package dev.descent.input;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.descent.input.table.Table;
import dev.descent.input.text.Markers;
import dev.descent.input.text.ReadOptions;
import dev.descent.input.text.Source;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.lang3.CharUtils;
import org.apache.spark.api.java.JavaSparkContext;

/**
 * How a fit parsed its input, saved so that a prediction can parse its own in the same way.
 *
 * @param units the currency or percent sign that was removed from each column that had one
 */
public record ReadingRules(ReadOptions options, Map<String, String> units) {
  /** The default rules, under which everything is detected from the content. */
  static final ReadingRules NONE = new ReadingRules(ReadOptions.AUTO, Map.of());

  static ReadingRules of(Table table, ReadOptions named) {
    Map<String, String> units = new TreeMap<>();
    IntStream.range(0, table.columns.size())
        .filter(j -> !table.unit(j).isEmpty())
        .forEach(j -> units.put(table.columns.get(j).name(), table.unit(j)));
    return new ReadingRules(table.asRead(named), units);
  }

  /** Writes the rules, with null for what is left to detection. */
  ObjectNode toJson() {
    ObjectNode json = JsonNodeFactory.instance.objectNode();
    json.put("delimiter", text(options.delimiter())).put("decimal", text(options.decimal()));
    json.put("encoding", options.encoding().isEmpty() ? null : options.encoding());
    json.put(
        "header",
        options.header() == ReadOptions.Header.AUTO
            ? null
            : options.header() == ReadOptions.Header.PRESENT);
    json.put("skip", options.skipped());
    if (options.markers().named()) {
      options.markers().texts().forEach(json.putArray("na")::add);
    }
    units.forEach(json.putObject("units")::put);
    return json;
  }

  private static String text(char character) {
    return character == 0 ? null : Character.toString(character);
  }

  /** Reads saved rules. A result of release 1.0.0 has none, and gets the defaults. */
  public static ReadingRules fromJson(JsonNode json) {
    List<String> markers = new ArrayList<>();
    json.path("na").forEach(marker -> markers.add(marker.asText()));
    Map<String, String> units = new TreeMap<>();
    json.path("units")
        .fieldNames()
        .forEachRemaining(name -> units.put(name, json.path("units").get(name).asText()));

    JsonNode header = json.path("header");
    return new ReadingRules(
        new ReadOptions(
            ReadOptions.Format.AUTO,
            CharUtils.toChar(json.path("delimiter").textValue(), '\0'),
            CharUtils.toChar(json.path("decimal").textValue(), '\0'),
            Objects.toString(json.path("encoding").textValue(), ""),
            !header.isBoolean()
                ? ReadOptions.Header.AUTO
                : header.asBoolean() ? ReadOptions.Header.PRESENT : ReadOptions.Header.ABSENT,
            -1,
            json.path("skip").asInt(),
            json.has("na") ? Markers.of(markers) : Markers.USUAL),
        units);
  }

  /**
   * Returns the options to try in turn on rows to predict: first those of the fit, and then
   * detection from the content. Options that the user gives now override both.
   */
  public List<ReadOptions> ways(JavaSparkContext spark, Origin origin, ReadOptions named) {
    ReadOptions byContent = named.markers().named() ? named : named.withMarkers(options.markers());
    if (!(origin.source() instanceof Origin.Files files)
        || (options.delimiter() == 0 && options.skip() == 0)) {
      return List.of(byContent);
    }
    boolean recodes =
        named.encoding().isEmpty()
            && !options.encoding().isEmpty()
            && !new Source(spark, files.path(), named).isUtf8();
    ReadOptions alike =
        new ReadOptions(
            named.format(),
            named.delimiter() != 0 ? named.delimiter() : options.delimiter(),
            named.decimal() != 0 ? named.decimal() : options.decimal(),
            recodes ? options.encoding() : named.encoding(),
            named.header() != ReadOptions.Header.AUTO ? named.header() : options.header(),
            named.indexBase(),
            named.skip() >= 0 ? named.skip() : options.skip(),
            byContent.markers());
    return Stream.of(alike, byContent).distinct().toList();
  }
}
