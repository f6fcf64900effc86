package dev.descent.formula;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.descent.base.UsageException;
import dev.descent.base.Vec;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FormulaTest {
  private static String terms(String formula) {
    Formula.Terms terms = Formula.parse(formula).expand(List.of("u", "v"));
    return terms.terms().stream()
            .map(
                term ->
                    term.stream()
                        .map(k -> terms.variables().get(k).toString())
                        .collect(Collectors.joining(":")))
            .collect(Collectors.joining(" "))
        + (terms.intercept() ? "" : " -1");
  }

  /** The labels are those of R 4's terms(). */
  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
          y ~ a*b*c; a b c a:b a:c b:c a:b:c
          y ~ (a + b + c)^2 - a:c; a b c a:b b:c
          y ~ b:a + a; a b:a
          y ~ (a + b)/c; a b a:b:c
          y ~ a + b %in% a; a a:b
          y ~ .^2 - u; v u:v
          y ~ 0 + a:a; a -1
          y ~ -1 + a + 1; a
          y ~ a - (b - 1) + offset(log(e)); a
          y ~ I(x^2/3*-z>=1.50) + (x>1); I(x^2/3 * -z >= 1.5) x > 1
          y ~ ns(`a b`,knots=c(1,2)); ns(`a b`, knots = c(1, 2))
          """)
  void termsAreThoseOfR(String formula, String labels) {
    assertThat(terms(formula)).isEqualTo(labels);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      quoteCharacter = '#',
      textBlock =
          """
          y x; 3; expected ~
          y ~ a + ; 8; expected a number, a name or (
          y ~ (a + b; 11; expected an operator or )
          y ~ a + 2; 9; Put arithmetic in I()
          y ~ a^b; 7; order of the interactions
          y ~ system("ls"); 5; there is no such function
          y ~ ns(a, dof = 3); 17; ns takes only x, df
          y ~ bs(a, 2); 11; df must be a whole number from 3
          y ~ cut(a, 3); 12; two or more different breaks
          y ~ poly(a, b); 13; expected a number
          y ~ log(ns(a, 2)); 9; cannot stand in arithmetic
          y ~ log(s(a)); 9; cannot stand in arithmetic
          y ~ a:offset(b); 7; an offset can only be added
          y ~ "a"; 5; backticks
          """)
  void anErrorPointsAtItsPlace(String formula, int character, String cause) {
    assertThatThrownBy(() -> Formula.parse(formula))
        .isInstanceOf(UsageException.class)
        .hasMessageContainingAll("character " + character + ":", cause);
  }

  @Test
  void aSequenceWithoutAStepCountsTowardsItsEnd() {
    assertThat(Arguments.numbers(Variable.parse("seq(3.5, 1)", Optional.empty()).syntax()))
        .containsExactly(1.5, 2.5, 3.5);
  }

  @Test
  void anyTextIsRefusedClearlyOrPrintsAsAFormulaThatParsesToItself() {
    List<String> tokens =
        List.of(
            "a,b,a,b,`x``y`,'t',1,0,2,1e-30,.,+,+,-,*,:,/,^,%in%,(,(,),),),log(,I(,ns(,cut(,c(,seq(,poly(,factor(,offset(,ifelse(,>,==,!,&,|,=,~,`,TRUE,é, "
                .split(",", -1));
    Random random = new Random(7);
    int parsed = 0;
    for (int trial = 0; trial < 100_000; trial++) {
      String text =
          "y ~ "
              + random
                  .ints(1 + random.nextInt(9), 0, tokens.size() + 2)
                  .mapToObj(k -> k < tokens.size() ? tokens.get(k) : ",")
                  .collect(Collectors.joining());
      Formula formula;
      try {
        formula = Formula.parse(text);
      } catch (UsageException refusal) {
        assertThat(refusal.getMessage()).startsWith("In the formula at character");
        continue;
      }
      assertThat(Formula.parse(formula.toString()).toString())
          .as(text)
          .isEqualTo(formula.toString());
      assertThat(terms(formula.toString())).as(text).isEqualTo(terms(text));
      parsed++;
    }
    assertThat(parsed).isGreaterThan(2_000);
  }

  /**
   * In R, the second function of this basis is positive at the first inner knot and the third
   * negative, whatever the knots.
   */
  @Test
  void theSignsOfANaturalSplineDoNotDependOnRounding() {
    Random random = new Random(3);
    int otherInFormatThree = 0;
    for (int trial = 0; trial < 200; trial++) {
      Splines splines = new Splines(true, 3, random.doubles(4).sorted().toArray(), false);
      double[] atKnot = new double[3];
      splines.pieces().evaluate(splines.knots()[1], atKnot, 0);
      assertThat(atKnot[2]).isNegative();
      assertThat(atKnot[1]).isPositive();
      double[] rounded = new double[3];
      new Splines(true, 3, splines.knots(), true).pieces().evaluate(splines.knots()[1], rounded, 0);
      otherInFormatThree += Vec.norm(Vec.minus(atKnot, rounded)) > 1e-12 ? 1 : 0;
    }
    assertThat(otherInFormatThree).isPositive();
  }

  @Test
  void longFormulasParseAndDeepOnesAreRefused() {
    String sum = IntStream.range(0, 3_000).mapToObj(j -> "x" + j).collect(Collectors.joining("+"));

    assertThat(Formula.parse("y ~ " + sum).columns()).hasSize(3_001);
    assertThatThrownBy(() -> Formula.parse("y ~ (" + sum + ")^2"))
        .hasMessageContaining("20,000 terms");
    assertThatThrownBy(() -> Formula.parse("y ~ " + "(".repeat(5_000)))
        .hasMessageContaining("nests deeper");
  }
}
