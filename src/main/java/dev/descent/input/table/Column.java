package dev.descent.input.table;

import dev.descent.input.batch.ColumnRule;
import dev.descent.input.text.LevelRule;
import java.io.Serializable;
import java.util.List;

/**
 * A column of a {@link Table}, as its source states it.
 *
 * @param categorical true if the source marks it as a factor
 * @param order the stored order of its levels, or none
 * @param fault why its cells cannot be read, or empty
 */
public record Column(String name, Type type, boolean categorical, List<String> order, String fault)
    implements Serializable {
  public Column(String name, Type type) {
    this(name, type, false, List.of(), "");
  }

  /** What a column's type says about its cells. */
  public enum Type {
    /** Text of no stated type. Only the cells tell what it holds. */
    TEXT,
    STRING,
    NUMBER,
    BOOLEAN,
    DATE,
    /** A time on a clock, without a zone. */
    TIMESTAMP,
    INSTANT,
    DURATION,
    VECTOR,
    /** A sparse vector as in LIBSVM, which declares no size. */
    INDEXED,
    OTHER
  }

  /** Returns its name in a condition, where a first column without one has Spark's. */
  String nameInSql() {
    return name.isEmpty() ? "_c0" : name;
  }

  public boolean isVector() {
    return type == Type.VECTOR || type == Type.INDEXED;
  }

  public boolean isScalar() {
    return !isVector() && type != Type.OTHER;
  }

  /** Returns whether its cells are characters, whatever those stand for. */
  public boolean holdsText() {
    return type == Type.TEXT || type == Type.STRING;
  }

  public boolean isTime() {
    return type == Type.DATE || type == Type.TIMESTAMP || type == Type.INSTANT;
  }

  /** Returns how its cells are read, as far as its type says. */
  ColumnRule rule(String zone) {
    return switch (type) {
      case STRING -> new ColumnRule(LevelRule.EXACT, ColumnRule.Numbers.NONE, "");
      case NUMBER -> ColumnRule.USUAL.with(LevelRule.NUMBER);
      case DATE -> new ColumnRule(LevelRule.TIME, ColumnRule.Numbers.DAYS, "");
      case TIMESTAMP -> new ColumnRule(LevelRule.TIME, ColumnRule.Numbers.SECONDS, "");
      case INSTANT -> new ColumnRule(LevelRule.TIME, ColumnRule.Numbers.SECONDS, "", zone);
      case DURATION -> new ColumnRule(LevelRule.NUMBER, ColumnRule.Numbers.DURATION, "");
      case TEXT, BOOLEAN, VECTOR, INDEXED, OTHER -> ColumnRule.USUAL;
    };
  }
}
