package dev.descent.input.features;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.descent.base.Choices;
import dev.descent.input.table.Column;
import dev.descent.input.table.ColumnProfile;
import dev.descent.input.table.Table;
import dev.descent.plan.Machine;
import java.io.Serializable;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/**
 * How a table's column becomes columns of the model matrix.
 *
 * @param levels all levels of a category, in sorted order
 * @param first the first level, or the first index of a vector, that has a column
 * @param width the number of columns, or -1 for a single vector whose size the first row gives
 */
public record Feature(String column, Kind kind, List<String> levels, int first, int width)
    implements Serializable {
  /** The kinds, whose names are part of the result format. */
  public enum Kind {
    NUMBER,
    CATEGORY,
    VECTOR,
    INDEXED;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  public static Feature number(String column) {
    return new Feature(column, Kind.NUMBER, List.of(), 0, 1);
  }

  /** Returns the feature of a profiled column of numbers or vectors. */
  public static Feature numeric(Table table, int index, ColumnProfile profile) {
    Column column = table.columns.get(index);
    if (!column.isVector()) {
      return number(column.name());
    }
    boolean indexed = column.type() == Column.Type.INDEXED;
    int first = indexed ? table.indexBase(profile) : 0;
    if (profile.vectorSize > 1_000_000) {
      Machine.requireRoom(
          profile.vectorSize - first, profile.firstVector.place().describe(table.storage) + ": ");
    }
    return new Feature(
        column.name(),
        indexed ? Kind.INDEXED : Kind.VECTOR,
        List.of(),
        first,
        Math.max(0, profile.vectorSize - first));
  }

  public boolean isCategory() {
    return kind == Kind.CATEGORY;
  }

  /** Finds the category that reads a column. */
  static Feature categoryOf(String column, List<Feature> features) {
    return features.stream()
        .filter(own -> own.isCategory() && own.column.equals(column))
        .findFirst()
        .orElseThrow(
            () -> new IllegalArgumentException("the levels of " + column + " are missing"));
  }

  Feature withLevels(List<String> others) {
    return new Feature(column, kind, others, first, width);
  }

  Feature withEveryLevel() {
    return new Feature(column, kind, levels, 0, levels.size());
  }

  String name(int index) {
    return switch (kind) {
      case NUMBER -> column;
      case CATEGORY -> column + "=" + levels.get(first + index);
      case VECTOR -> column + "[" + index + "]";
      case INDEXED -> Integer.toString(first + index);
    };
  }

  void toJson(ObjectNode json) {
    json.put("column", column).put("kind", kind.toString()).put("first", first).put("width", width);
    if (isCategory()) {
      levels.forEach(json.putArray("levels")::add);
    }
  }

  static Feature fromJson(JsonNode json) {
    return new Feature(
        json.required("column").asText(),
        Choices.parse(Kind.class, json.required("kind").asText()),
        texts(json.path("levels")),
        json.required("first").asInt(),
        json.required("width").asInt());
  }

  static List<String> texts(JsonNode array) {
    return IntStream.range(0, array.size()).mapToObj(i -> array.get(i).asText()).toList();
  }
}
