package dev.descent.input;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.descent.base.Choices;
import dev.descent.input.batch.ColumnRule;
import dev.descent.input.features.Encoding;
import dev.descent.input.features.Feature;
import dev.descent.input.files.TableFormat;
import dev.descent.input.table.Table;
import dev.descent.input.text.FileSource;
import dev.descent.input.text.LevelRule;
import dev.descent.input.text.Markers;
import dev.descent.input.text.ReadOptions;
import dev.descent.spark.runtime.Sessions;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.apache.commons.lang3.CharUtils;
import org.apache.spark.api.java.JavaSparkContext;

/**
 * How a fit read its input, saved so that a prediction reads its own in the same way.
 *
 * @param columns the rule of each column that does not have the usual one
 */
public record ReadingRules(ReadOptions options, Map<String, ColumnRule> columns) {
  /** The rules of rows that were not read from a table. */
  public static final ReadingRules NONE = new ReadingRules(ReadOptions.AUTO, Map.of());

  static ReadingRules of(Table table, ReadOptions named, Encoding encoding) {
    Set<String> factors =
        new HashSet<>(encoding.classes().isEmpty() ? List.of() : List.of(encoding.label()));
    encoding.features().stream()
        .filter(Feature::isCategory)
        .forEach(feature -> factors.add(feature.column()));
    Map<String, ColumnRule> columns = new TreeMap<>();
    for (String name : encoding.withoutGroups().columns()) {
      ColumnRule rule = table.rule(table.find(name));
      rule = factors.contains(name) || rule.isTime() ? rule : rule.with(LevelRule.TEXT);
      if (!rule.equals(ColumnRule.USUAL)) {
        columns.put(name, rule);
      }
    }
    return new ReadingRules(table.asRead(named), columns);
  }

  public ColumnRule of(String column) {
    return columns.getOrDefault(column, ColumnRule.USUAL);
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
    ObjectNode units = json.putObject("units");
    ObjectNode rules = json.putObject("columns");
    columns.forEach(
        (name, rule) -> {
          rules
              .putObject(name)
              .put("levels", rule.levels().toString())
              .put("numbers", rule.numbers().toString())
              .put("zone", rule.zone().isEmpty() ? null : rule.zone());
          if (!rule.unit().isEmpty()) {
            units.put(name, rule.unit());
          }
        });
    return json;
  }

  private static String text(char character) {
    return character == 0 ? null : Character.toString(character);
  }

  /** Reads saved rules. What is missing has its default. */
  public static ReadingRules fromJson(JsonNode json) {
    List<String> markers = new ArrayList<>();
    json.path("na").forEach(marker -> markers.add(marker.asText()));
    Map<String, ColumnRule> columns = new TreeMap<>();

    json.path("columns")
        .fieldNames()
        .forEachRemaining(
            name -> {
              JsonNode rule = json.path("columns").get(name);
              columns.put(
                  name,
                  new ColumnRule(
                      Choices.parse(LevelRule.class, rule.required("levels").asText()),
                      Choices.parse(ColumnRule.Numbers.class, rule.required("numbers").asText()),
                      json.path("units").path(name).asText(),
                      Objects.toString(rule.path("zone").textValue(), "")));
            });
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
        columns);
  }

  /**
   * Opens the rows to predict, and selects among them. The options that the user gives now override
   * the fit's. A text file without the fit's delimiter is of another kind, and its layout is
   * detected.
   */
  public Table open(
      JavaSparkContext spark, Origin origin, ReadOptions named, Collection<String> namesInUse) {
    ReadOptions reading = named.markers().named() ? named : named.withMarkers(options.markers());
    boolean alike = true;
    if (origin.source() instanceof Origin.Files files
        && (options.delimiter() != 0 || options.skip() > 0)) {
      ReadOptions asFitted =
          new ReadOptions(
              named.format(),
              named.delimiter() != 0 ? named.delimiter() : options.delimiter(),
              named.decimal(),
              named.encoding().isEmpty() ? options.encoding() : named.encoding(),
              named.header() != ReadOptions.Header.AUTO ? named.header() : options.header(),
              named.indexBase(),
              named.skip() >= 0 ? named.skip() : options.skip(),
              reading.markers());
      alike = hasLayout(spark, files.path(), asFitted, namesInUse);
      reading = alike ? asFitted : reading;
    }
    Table table = origin.source().open(spark, reading, namesInUse);
    if (reading.skipped() > named.skipped()) {
      table.warn(
          "%s: the first %s passed over, as in the fit. --skip says otherwise.",
          table.name, reading.skip() == 1 ? "line is" : reading.skip() + " lines are");
    }
    if (!reading.encoding().equals(named.encoding())) {
      table.warn(
          "%s is read as %s, as in the fit. --encoding says otherwise.",
          table.name, reading.encoding());
    }
    if (alike && options.decimal() != 0) {
      table.usualDecimal = options.decimal();
    }
    origin.select(table);
    return table;
  }

  /**
   * Returns whether files are text whose rows have the fit's delimiter, and whose header is not
   * among the lines to skip.
   */
  private static boolean hasLayout(
      JavaSparkContext spark, String path, ReadOptions asFitted, Collection<String> namesInUse) {
    if (TableFormat.at(Sessions.storage(spark.sc()), path)
        .filter(format -> format != TableFormat.HIVE)
        .isPresent()) {
      return false;
    }
    FileSource source = new FileSource(spark, path, asFitted.withSkip(0));
    if (Set.of(
            ReadOptions.Format.PARQUET,
            ReadOptions.Format.ORC,
            ReadOptions.Format.AVRO,
            ReadOptions.Format.JSON)
        .contains(source.format())) {
      return false;
    }
    List<String> lines = source.sample();
    String delimiter = asFitted.delimiter() == 0 ? "" : Character.toString(asFitted.delimiter());
    Predicate<String> hasNames =
        line ->
            !namesInUse.isEmpty()
                && namesInUse.stream()
                    .allMatch(
                        name ->
                            !name.matches("\\d+")
                                && line.toLowerCase(Locale.ROOT)
                                    .contains(name.toLowerCase(Locale.ROOT)));
    boolean skipsHeader =
        lines.stream().limit(asFitted.skipped()).anyMatch(hasNames)
            && lines.stream().skip(asFitted.skipped()).noneMatch(hasNames);
    Optional<String> first = lines.stream().skip(asFitted.skipped()).filter(hasNames).findFirst();
    return !skipsHeader
        && (first.isPresent()
            ? first.get().contains(delimiter)
                || namesInUse.stream()
                    .anyMatch(first.get().replace("\"", "").strip()::equalsIgnoreCase)
            : lines.stream().anyMatch(line -> line.contains(delimiter)));
  }
}
