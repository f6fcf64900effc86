package dev.descent.job.export;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.charset.StandardCharsets;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.zip.CRC32;

/** The pieces of Spark SQL that an exported model is made of. */
final class SqlText {
  /**
   * Up to so many cases are listed in a {@code CASE}, whose time and generated code grow with each.
   */
  private static final int FEW_CASES = 32;

  /** The mean number of keys in a bucket of a larger table. Spark searches a map from its start. */
  private static final int KEYS_IN_BUCKET = 8;

  private SqlText() {}

  /**
   * Returns a string literal that means the same under any of Spark's settings for escapes and
   * variables.
   */
  static String literal(String text) {
    return text.matches("[^'\\\\\\p{Cntrl}]*") && !text.contains("${")
        ? "'" + text + "'"
        : "CAST(X'"
            + HexFormat.of().formatHex(text.getBytes(StandardCharsets.UTF_8))
            + "' AS STRING)";
  }

  static String literals(Collection<String> texts) {
    return texts.stream().map(SqlText::literal).collect(Collectors.joining(", "));
  }

  static String identifier(String name) {
    String quoted = "`" + name.replace("`", "``") + "`";
    // Spark substitutes variables even between backticks.
    return name.contains("${") ? "IDENTIFIER(" + literal(quoted) + ")" : quoted;
  }

  static String constant(double value) {
    return Double.isFinite(value) ? "(" + value + "D)" : "double('" + value + "')";
  }

  /** Adds in a balanced tree, because Spark's parser recurses along a sum. */
  static String sum(List<String> terms) {
    int half = terms.size() / 2;
    return half == 0
        ? terms.get(0)
        : "(" + sum(terms.subList(0, half)) + " + " + sum(terms.subList(half, terms.size())) + ")";
  }

  /** Returns the branches of a {@code CASE}, each with a space before it. */
  static String branches(int count, IntFunction<String> when, IntFunction<String> then) {
    return IntStream.range(0, count)
        .mapToObj(k -> " WHEN " + when.apply(k) + " THEN " + then.apply(k))
        .collect(Collectors.joining());
  }

  /** Evaluates a value once, for a body that calls it by a name. The body must read no column. */
  static String let(String name, String value, String body) {
    return "transform(array(%s), %s -> %s)[0]".formatted(value, name, body);
  }

  /**
   * Returns the number that a table has for a string, or NULL. A large table is a constant array of
   * small maps, among which a checksum of the key chooses, so a row's time does not depend on its
   * size.
   */
  static String lookUp(String key, Map<String, Double> table) {
    if (table.size() <= FEW_CASES) {
      List<String> keys = List.copyOf(table.keySet());
      return let(
          "k",
          key,
          "CASE k"
              + branches(
                  keys.size(), k -> literal(keys.get(k)), k -> constant(table.get(keys.get(k))))
              + " END");
    }
    ArrayNode buckets = JsonNodeFactory.instance.arrayNode();
    IntStream.rangeClosed(0, table.size() / KEYS_IN_BUCKET).forEach(any -> buckets.addObject());
    table.forEach(
        (text, value) -> {
          CRC32 checksum = new CRC32();
          checksum.update(text.getBytes(StandardCharsets.UTF_8));
          ((ObjectNode) buckets.get((int) (checksum.getValue() % buckets.size()))).put(text, value);
        });
    return let(
        "k",
        key,
        "try_element_at(from_json(%s, 'array<map<string,double>>')[int(crc32(binary(k)) %% %d)], k)"
            .formatted(literal(buckets.toString()), buckets.size()));
  }
}
