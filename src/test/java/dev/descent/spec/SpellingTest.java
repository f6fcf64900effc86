package dev.descent.spec;

import static org.assertj.core.api.Assertions.assertThat;

import dev.descent.Descent;
import dev.descent.testing.Texts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SpellingTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '~',
      value = {
        "Add --l2 to it, such as --l2 0.001. | Add withL2 to it, such as withL2(0.001).",
        "Use --errors robust. | Use withErrors(\"robust\").",
        "Give --weight in place of --fold-column. | Give withWeight in place of withFoldColumn.",
        "Avoid --no-intercept with --l1. | Avoid withIntercept(false) with withL1.",
        "The rows' column '--l2' or 'it's --l1' needs --na | The rows' column '--l2' or 'it's --l1'"
            + " needs withNa",
        "Try --tol best, --l25 or a--l2. | Try --tol best, --l25 or a--l2."
      })
  void theFacadeNamesItsMethodsOutsideQuotedText(String message, String spelled) {
    assertThat(Spelling.ofMethods(Descent.class).of(message)).isEqualTo(spelled);
  }

  @Test
  void mllibNamesItsParametersOutsideQuotedText() {
    assertThat(Spelling.MLLIB.of("Drop '--link', add --l2 0.1 or raise --max-iterations (--step)."))
        .isEqualTo("Drop '--link', add regParam 0.1 or raise maxIter (--step).");
  }

  @Test
  void everyOptionThatAMessageRefersToIsInTheTable() throws IOException {
    Pattern literal = Pattern.compile("\"(?:[^\"\\\\\\n]++|\\\\.)*+\"");
    Pattern reference = Pattern.compile("(?<![\\w-])--([a-z][a-z0-9-]*)");
    // These are options of the JVM, of the launcher and of picocli, and R's word for the loss.
    Set<String> foreign = Set.of("add-modules", "master", "conf", "help", "family");
    try (Stream<Path> files = Files.walk(Path.of("src/main/java"))) {
      assertThat(
              files
                  .filter(file -> file.toString().endsWith(".java"))
                  .flatMap(file -> literal.matcher(Texts.read(file)).results())
                  .flatMap(text -> reference.matcher(text.group()).results())
                  .map(found -> found.group(1))
                  .filter(name -> !foreign.contains(name))
                  .distinct())
          .hasSizeGreaterThan(40)
          .isSubsetOf(OptionTable.all().stream().map(Option::name).toList());
    }
  }
}
