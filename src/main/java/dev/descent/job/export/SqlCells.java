package dev.descent.job.export;

import static dev.descent.job.export.SqlText.constant;
import static dev.descent.job.export.SqlText.identifier;
import static dev.descent.job.export.SqlText.let;
import static dev.descent.job.export.SqlText.literal;
import static dev.descent.job.export.SqlText.literals;
import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.input.ReadingRules;
import dev.descent.input.batch.ColumnRule;
import dev.descent.input.features.LevelIndex;
import dev.descent.input.text.Cells;
import dev.descent.input.text.LevelRule;
import dev.descent.input.text.Markers;
import dev.descent.input.text.SourceLocation;
import dev.descent.input.text.Times;
import java.text.Normalizer;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Reads a raw column in Spark SQL as {@code predict} does, by the fit's rules. A column may have
 * any type that {@code predict} takes, and Spark drops the branches for the others when it plans.
 */
record SqlCells(ReadingRules rules) {
  /** What {@link Cells#trim} removes. */
  private static final String BLANKS = "^[\\x00- \\p{Z}\\u200B]+|[\\x00- \\p{Z}\\u200B]+$";

  private static final String GROUP_SPACES = " \u00A0\u202F\u2019";

  private static String isString(String column) {
    return "typeof(%s) RLIKE '^(string|binary)'".formatted(identifier(column));
  }

  private static String text(String column) {
    return "CAST(%s AS STRING)".formatted(identifier(column));
  }

  private static String trimmed(String column) {
    return replace(text(column), BLANKS, "");
  }

  private static String replace(String text, String pattern, String replacement) {
    return "regexp_replace(%s, %s, '%s')".formatted(text, literal(pattern), replacement);
  }

  private static String matches(String text, String pattern) {
    return "%s RLIKE %s".formatted(text, literal("^(" + pattern + ")$"));
  }

  private Markers markers() {
    return rules.options().markers();
  }

  /** Returns a column's number, or NULL. */
  String number(String column) {
    ColumnRule rule = rules.of(column);
    if (rule.numbers() == ColumnRule.Numbers.THOUSANDS) {
      throw invalid(
          "Column %s groups thousands by points, as in 1.234, and Spark would read that as a"
              + " fraction without a trace. Use predict, or fit the model to numbers without such"
              + " points.",
          SourceLocation.quote(column));
    }
    if (rule.isTime()) {
      return "(%s / %s)"
          .formatted(seconds(column), constant(Times.DAY / rule.ofSeconds(Times.DAY)));
    }
    String typed =
        rule.numbers() == ColumnRule.Numbers.DURATION
            ? durationOf(column)
            : "nanvl(try_cast(%s AS DOUBLE), NULL)".formatted(identifier(column));
    String number =
        rule.numbers() == ColumnRule.Numbers.DURATION
            ? typed
            : "IF(%s, %s, %s)"
                .formatted(isString(column), let("s", trimmed(column), parsed(rule)), typed);
    List<String> missing = Arrays.stream(markers().numbers()).mapToObj(SqlText::constant).toList();
    return missing.isEmpty()
        ? number
        : let("x", number, "IF(x IN (%s), NULL, x)".formatted(String.join(", ", missing)));
  }

  private static String durationOf(String column) {
    return "double(CAST(CAST(%s AS INTERVAL DAY TO SECOND) AS DECIMAL(24, 6)))"
        .formatted(identifier(column));
  }

  /**
   * Returns the number of the trimmed text {@code s}: a plain one, an amount, or a word for true or
   * false.
   */
  private String parsed(ColumnRule rule) {
    boolean comma = rules.options().decimal() == ',';
    String group = (comma ? "." : ",") + GROUP_SPACES;
    String mark = comma ? "," : "[.]";
    String digits =
        "([1-9][0-9]{0,2}([%s][0-9]{3})+|[0-9]*)(%s[0-9]*)?([eE][-+]?[0-9]+)?"
            .formatted(group, mark);
    String bare = "translate(s, %s, '-')".formatted(literal("\u2212"));
    bare =
        rule.unit().isEmpty()
            ? bare
            : replace(bare, "\\h*" + Pattern.quote(rule.unit()) + "\\h*", "");
    String signed = replace(bare, "^(?:[(](.*)[)]|(.*)-)$", "-$1$2");
    String plain =
        "translate(regexp_extract(%s, %s, 0), %s, %s)"
            .formatted(
                signed,
                literal("^[-+]?" + digits + "$"),
                literal((comma ? "," : "") + group),
                comma ? "'.'" : "''");
    String number =
        "CASE WHEN lower(s) IN ('true', 'yes', 't', 'y') THEN 1D WHEN lower(s) IN ('false', 'no', 'f', 'n') THEN 0D ELSE try_cast(%s AS DOUBLE) END"
            .formatted(plain);
    return markers().texts().isEmpty()
        ? number
        : "IF(s IN (%s), NULL, %s)".formatted(literals(markers().texts()), number);
  }

  /**
   * Returns the seconds since 1970 of a date or a time. The text of a timestamp is its time on the
   * session's clocks.
   */
  private String seconds(String column) {
    String pattern = literal("^" + Times.PATTERN + "$");
    IntFunction<String> part =
        group -> "nullif(regexp_extract(s, %s, %d), '')".formatted(pattern, group);
    String zone = rules.of(column).zone();
    String place =
        zone.isEmpty() ? "'Z'" : "coalesce(%s, %s)".formatted(part.apply(3), literal(" " + zone));
    String zoned =
        "concat(%s, ' ', rpad(coalesce(%s, '00:00'), greatest(8, length(%s)), ':00'), %s)"
            .formatted(part.apply(1), part.apply(2), part.apply(2), place);
    String unmarked =
        markers().texts().isEmpty()
            ? zoned
            : "IF(s IN (%s), NULL, %s)".formatted(literals(markers().texts()), zoned);
    String parsed = "try_cast(%s AS TIMESTAMP)".formatted(let("s", trimmed(column), unmarked));
    String instant =
        zone.isEmpty()
            ? parsed
            : "IF(typeof(%s) = 'timestamp', try_cast(%s AS TIMESTAMP), %s)"
                .formatted(identifier(column), identifier(column), parsed);
    return "(unix_micros(%s) / 1e6D)".formatted(instant);
  }

  /** Returns a string that is equal for the cells of one level, and NULL for a missing value. */
  String key(String column) {
    ColumnRule rule = rules.of(column);
    if (rule.levels() == LevelRule.TIME) {
      return "string(bigint(rint(%s * 1e6D)))".formatted(seconds(column));
    }
    String cell =
        rule.numbers() == ColumnRule.Numbers.DURATION
            ? "string(%s)".formatted(durationOf(column))
            : trimmed(column);
    String byText =
        replace(
            replace("s", "^(-?[0-9]+)[.,](00?|0{4,})$", "$1"),
            "^(-?(?:0|[1-9][0-9]*))(?=[.][0-9]{6,}0$)(?:[.]0*|([.][0-9]*?)0+)$",
            "$1$2");
    String byValue =
        "IF(%s, IF(double(s) = rint(double(s)), string(try_cast(s AS DECIMAL(38, 0))), string(double(s))), %s)"
            .formatted(matches("s", LevelRule.NUMERAL), byText);
    if (rule.levels() != LevelRule.EXACT) {
      return let(
          "s",
          cell,
          "IF(%s, NULL, %s)"
              .formatted(isMarker(), rule.levels() == LevelRule.NUMBER ? byValue : byText));
    }
    String marked =
        rule.hasNumbers()
            ? isMarker()
            : markers().texts().isEmpty()
                ? "false"
                : "s IN (%s)".formatted(literals(markers().texts()));
    return "IF(%s, %s, %s)"
        .formatted(
            isString(column),
            marked.equals("false")
                ? text(column)
                : let("s", text(column), "IF(%s, NULL, s)".formatted(marked)),
            let("s", text(column), "IF(s = 'NaN' OR %s, NULL, %s)".formatted(marked, byValue)));
  }

  /** Returns whether the text {@code s} stands for a missing value. */
  private String isMarker() {
    if (!markers().named()) {
      return "lower(s) IN (%s)".formatted(literals(new TreeSet<>(Cells.MISSING)));
    }
    String words =
        "s IN (%s)"
            .formatted(
                literals(Stream.concat(Stream.of("", "NaN"), markers().texts().stream()).toList()));
    return Arrays.stream(markers().numbers())
        .mapToObj(marker -> " OR try_cast(s AS DOUBLE) <=> " + constant(marker))
        .collect(Collectors.joining("", words, ""));
  }

  /** Returns the values that {@link #key} has for a level. */
  private List<String> keys(String column, String level) {
    LevelRule rule = rules.of(column).levels();
    if (rule == LevelRule.TIME) {
      double seconds = rules.of(column).seconds(level);
      return Double.isNaN(seconds) ? List.of() : List.of(Long.toString(Math.round(seconds * 1e6)));
    }
    if (rule == LevelRule.EXACT) {
      return List.of(level);
    }
    String normal = rule.level(level);
    Stream<String> spellings = LevelIndex.TRUTHS.stream().filter(level::equalsIgnoreCase);
    Stream<String> fractions =
        Stream.of(normal)
            .filter(
                text -> rule == LevelRule.NUMBER && LevelRule.isNumeral(text) && text.contains("."))
            .map(text -> Double.valueOf(text).toString());
    return Stream.of(
            Stream.of(level, normal, Normalizer.normalize(normal, Normalizer.Form.NFD)),
            spellings,
            fractions)
        .flatMap(some -> some)
        .distinct()
        .toList();
  }

  /** Returns the number that goes with a row's level, or NULL for any other level. */
  String byLevel(String column, List<String> levels, IntToDoubleFunction value) {
    Map<String, Double> table = new LinkedHashMap<>();
    for (int k = 0; k < levels.size(); k++) {
      for (String key : keys(column, levels.get(k))) {
        // Another spelling of one level gives way to a level that is spelt so.
        if (key.equals(levels.get(k)) || !table.containsKey(key)) {
          table.put(key, value.applyAsDouble(k));
        }
      }
    }
    return table.isEmpty() ? "double(NULL)" : SqlText.lookUp(key(column), table);
  }
}
