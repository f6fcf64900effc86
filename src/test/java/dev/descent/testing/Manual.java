package dev.descent.testing;

import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** The examples in the manual. */
public final class Manual {
  private static final List<String> PACKAGES =
      List.of(
          "java.util",
          "dev.descent",
          "dev.descent.ml",
          "dev.descent.optimize",
          "org.apache.spark.api.java",
          "org.apache.spark.sql",
          "org.apache.spark.ml",
          "org.apache.spark.ml.feature",
          "org.apache.spark.ml.linalg");

  private Manual() {}

  /** Returns a page's fenced blocks in one language. */
  public static List<String> blocks(Path page, String language) {
    return Pattern.compile("(?s)```" + language + "\n(.*?)```")
        .matcher(Texts.read(page))
        .results()
        .map(block -> block.group(1))
        .toList();
  }

  /** Makes a class of statements that take a session for granted. */
  public static String program(String name, String statements) {
    return PACKAGES.stream().map(each -> "import " + each + ".*;\n").collect(Collectors.joining())
        + statements
            .lines()
            .filter(line -> line.startsWith("import "))
            .collect(Collectors.joining("\n", "", "\n"))
        + "public class "
        + name
        + " { public static void main(String[] a) throws Exception {\n"
        + "SparkSession spark = SparkSession.builder().getOrCreate();\n"
        + statements.replaceAll("(?m)^import .*", "")
        + "}}\n";
  }
}
