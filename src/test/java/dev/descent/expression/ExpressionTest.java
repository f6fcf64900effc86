package dev.descent.expression;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ExpressionTest {
  private static double evaluate(String text, double[] x, double[] gradient) {
    return new Tape(Expression.parse(text), List.of("x", "y"), List.of()).evaluate(x, gradient);
  }

  @ParameterizedTest
  @CsvSource({
    "1+2*3, 7",
    "-x^2, -4",
    "2^3^2, 512",
    "2**-1, .5",
    "x-y-1, -2",
    "12/x/y, 2",
    ".5e1+1e-3+2., 7.001",
    "cos(pi), -1",
    "(-x)^3, -8",
    "`x`*+y, 6",
    "ln(exp(y)), 3"
  })
  void followsTheUsualRulesOfPrecedence(String text, double value) {
    assertThat(evaluate(text, new double[] {2, 3}, new double[2])).isCloseTo(value, within(1e-14));
  }

  @ParameterizedTest
  @CsvSource({
    "2x, character 2",
    "(x+1, character 5",
    "x+*y, character 3",
    "x), never opened",
    "System.exit(1), no such function",
    "1e999, too large",
    "'', character 1"
  })
  void anErrorPointsAtItsPlace(String text, String words) {
    assertThatThrownBy(() -> Expression.parse(text)).hasMessageContainingAll(words, "^");
  }

  @Test
  void lengthAndNestingHaveLimits() {
    assertThat(evaluate("x+".repeat(9_000) + "x", new double[] {1, 0}, new double[2]))
        .isEqualTo(9_001);
    assertThatThrownBy(() -> Expression.parse("x+".repeat(20_000) + "x"))
        .hasMessageContaining("limit is 20000");
    for (String opener : List.of("(", "-", "x^", "exp(")) {
      assertThatThrownBy(() -> Expression.parse(opener.repeat(4_000) + "x"))
          .hasMessageContaining("limit of 200");
    }
  }

  private static String random(Random random, int depth) {
    if (depth == 0) {
      return List.of("x", "y", "0.7", "x").get(random.nextInt(4));
    }
    String a = random(random, depth - 1);
    String b = random(random, random.nextInt(depth));
    // Each argument is mapped into its function's domain, away from poles and kinks.
    List<String> forms =
        List.of(
            "(A+B)",
            "(A-B)",
            "(A*B)",
            "(A/(2+sin(B)))",
            "(2+cos(A))^tanh(B)",
            "(-A)",
            "exp(sin(A))",
            "log(1+A^2)",
            "log10(2+cos(A))",
            "sqrt(1+A^2)",
            "tan(sin(A))",
            "asin(sin(A)/2)",
            "acos(cos(A)/2)",
            "atan(A)",
            "sinh(cos(A))",
            "cosh(sin(A))",
            "abs(sin(A)-2)",
            "sin(A)^3");
    return forms
        .get(random.nextInt(forms.size()))
        .replace("A", "(" + a + ")")
        .replace("B", "(" + b + ")");
  }

  @Property(tries = 500, seed = "1")
  void derivativesMatchFiniteDifferences(@ForAll long seed) {
    Random random = new Random(seed);
    String text = random(random, 4);
    double[] x = {random.nextDouble(-1, 1), random.nextDouble(-1, 1)};
    double[] gradient = new double[2];
    evaluate(text, x, gradient);
    for (int j = 0; j < 2; j++) {
      double[] above = x.clone();
      double[] below = x.clone();
      above[j] += 1e-6;
      below[j] -= 1e-6;
      double estimate =
          (evaluate(text, above, new double[2]) - evaluate(text, below, new double[2])) / 2e-6;
      assertThat(gradient[j]).as(text).isCloseTo(estimate, within(1e-7 * (1 + Math.abs(estimate))));
    }
  }

  @Property(tries = 3000, seed = "2")
  void anyStringGivesAFormulaOrAClearError(
      @ForAll
          @StringLength(max = 9)
          @Chars({'x', 'e', '1', '.', '+', '-', '*', '^', '/', '(', ')', ' ', '`'})
          String likely,
      @ForAll String any) {
    for (String text : List.of(likely, any)) {
      try {
        assertThat(Expression.parse(text).nodes).isNotEmpty();
      } catch (IllegalArgumentException e) {
        assertThat(e).hasMessageStartingWith("In the expression at character ");
      }
    }
  }
}
