package dev.descent.input.features;

import dev.descent.input.batch.ColumnRule;
import dev.descent.input.batch.TextIndex;
import dev.descent.input.text.LevelRule;
import java.io.Serializable;
import java.util.HashMap;
import java.util.List;

/** Finds the index of a category's level from a cell's text. The tasks of a JVM share one. */
public final class LevelIndex implements Serializable {
  private static final long serialVersionUID = 1L;

  /** The spellings of a truth value, which are one level. */
  public static final List<String> TRUTHS =
      List.of("true", "True", "TRUE", "false", "False", "FALSE");

  private final ColumnRule rule;
  private final TextIndex levels = new TextIndex();

  /** The spellings that other file formats, or earlier releases, give to some levels. */
  private final HashMap<String, Integer> aliases = new HashMap<>();

  /** Indexes distinct levels. */
  public LevelIndex(List<String> all, ColumnRule rule) {
    this.rule = rule;
    for (String level : all) {
      int index = levels.size();
      levels.add(level);
      // An earlier release may have saved a level in another form, such as 0E-18.
      if (!rule.level(level).equals(level)) {
        aliases.putIfAbsent(rule.level(level), index);
      }
      if (rule.levels() != LevelRule.EXACT
          && (level.equalsIgnoreCase("true") || level.equalsIgnoreCase("false"))) {
        TRUTHS.stream()
            .filter(level::equalsIgnoreCase)
            .forEach(truth -> aliases.putIfAbsent(truth, index));
      }
    }
  }

  /** Returns the index of a text's level, or -1 if it has none. */
  public int of(String text) {
    int exact = find(text);
    return exact >= 0 ? exact : find(rule.level(text));
  }

  private int find(String text) {
    int index = levels.find(text);
    return index >= 0 ? index : aliases.getOrDefault(text, -1);
  }
}
