package dev.descent.formula;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.expression.Syntax;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * A call of R's {@code scale}. Its centre and its unit are numbers, FALSE, or by default TRUE to
 * take them from the data. A fit replaces those by numbers, so that new rows are scaled as its own
 * were.
 */
public record Scale(Syntax.Call call) {
  /** Returns the innermost call in some syntax that has still to be fitted. */
  public static Optional<Scale> firstUnfitted(Syntax syntax) {
    return syntax.parts().stream()
        .flatMap(
            part ->
                part instanceof Syntax.Call call && call.function().equals("scale")
                    ? Stream.of(new Scale(call))
                    : Stream.empty())
        .filter(scale -> Double.isNaN(scale.centre() + scale.unit()))
        .findFirst();
  }

  private Arguments given() {
    return new Arguments(call, "x", "center", "scale");
  }

  public Syntax argument() {
    return given().get("x");
  }

  /** Returns what is subtracted, or NaN if that is to be the mean. */
  double centre() {
    return parameter("center", 0);
  }

  /** Returns the divisor, or NaN if that is to come from the data. */
  double unit() {
    return parameter("scale", 1);
  }

  private double parameter(String name, double ifFalse) {
    Optional<Boolean> truth =
        given().has(name) ? Arguments.truth(given().get(name)) : Optional.of(true);
    return truth
        .map(estimated -> estimated ? Double.NaN : ifFalse)
        .orElseGet(() -> Arithmetic.constant(given().get(name)));
  }

  /**
   * Returns the call with numbers. The unit is the root mean square about the centre, over {@code n
   * - 1}.
   */
  public Syntax fitted(Basis.Values values) {
    double centre = Double.isNaN(centre()) ? values.mean() : centre();
    double squares =
        values.squares() + values.count() * (values.mean() - centre) * (values.mean() - centre);
    double unit = Double.isNaN(unit()) ? Math.sqrt(squares / (values.count() - 1)) : unit();
    if (!Double.isFinite(centre + unit) || unit == 0) {
      throw invalid("%s needs at least two different values.", call);
    }
    return new Syntax.Call(
        call.at(),
        "scale",
        List.of(
            argument(),
            new Syntax.Constant(call.at(), centre),
            new Syntax.Constant(call.at(), unit)),
        List.of("", "center", "scale"));
  }
}
