package dev.descent.spec;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.descent.base.UsageException;
import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SpecTest {
  private static ObjectNode json(String text) throws IOException {
    return (ObjectNode) new ObjectMapper().readTree(text.replace('\'', '"'));
  }

  @Test
  void jsonTakesNumbersBooleansArraysObjectsAndNull() throws IOException {
    Spec spec =
        Spec.fromJson(
            Command.FIT,
            json(
                "{'l1': [1, 0.5], 'folds': 3, 'standardize': true, 'drop': ['a,b', 'c'], 'option':"
                    + " {'url': 'x=y'}, 'weight': null}"));
    assertThat(spec.get(OptionTable.L1).values()).containsExactly(1.0, 0.5);
    assertThat(spec.get(OptionTable.DROP)).containsExactly("a,b", "c");
    assertThat(spec.get(OptionTable.OPTION)).isEqualTo(Map.of("url", "x=y"));
    assertThat(spec.changed())
        .extracting(Option::name)
        .containsExactly("drop", "folds", "l1", "option", "standardize");
    assertThat(spec.get(OptionTable.FOLDS)).isEqualTo(3);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '~',
      value = {
        "{'matrix': 'a'} | 'matrix' is not an option of fit.",
        "{'folds': 2.5} | Invalid value for option '--folds': '2.5' is not an int",
        "{'standardize': 1} | Invalid value for option '--standardize': '1' is not one of true,"
            + " false."
      })
  void wrongJsonIsRefusedWithItsKey(String text, String message) {
    assertThatThrownBy(() -> Spec.fromJson(Command.FIT, json(text)))
        .isInstanceOf(UsageException.class)
        .hasMessage(message);
  }

  @Test
  void noTwoOptionsShareAName() {
    assertThat(OptionTable.all()).extracting(Option::name).doesNotHaveDuplicates();
  }
}
