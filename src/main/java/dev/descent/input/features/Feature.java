package dev.descent.input.features;

import java.io.Serializable;
import java.util.List;
import java.util.Locale;

/**
 * A column that a model reads, and as what. One that it reads both as numbers and as levels makes
 * two features.
 *
 * @param levels all levels of a category, the base level first
 */
public record Feature(String column, Kind kind, List<String> levels) implements Serializable {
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
    return new Feature(column, Kind.NUMBER, List.of());
  }

  public boolean isCategory() {
    return kind == Kind.CATEGORY;
  }

  /** Finds the category that reads a column. */
  public static Feature categoryOf(String column, List<Feature> features) {
    return features.stream()
        .filter(feature -> feature.isCategory() && feature.column.equals(column))
        .findFirst()
        .orElseThrow(
            () -> new IllegalArgumentException("the levels of " + column + " are missing"));
  }

  Feature withLevels(List<String> others) {
    return new Feature(column, kind, others);
  }
}
