package dev.descent.formula;

import dev.descent.expression.Syntax;
import java.io.Serializable;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * The intervals of R's {@code cut}.
 *
 * @param right true if a band includes its upper end, and false if its lower
 * @param closed true if both outer breaks lie in a band, as with R's include.lowest
 * @param digits the least number of digits in a band's name
 */
public record Bands(double[] breaks, boolean right, boolean closed, int digits)
    implements Serializable {

  static Arguments arguments(Syntax.Call cut) {
    return new Arguments(cut, "x", "breaks", "right", "include.lowest", "dig.lab");
  }

  /** Refuses a third argument without a name, which R would take for the bands' labels. */
  static void requireNamedOptions(Syntax.Call cut) {
    long named = cut.keywords().stream().filter(Set.of("x", "breaks")::contains).count();
    OptionalInt third =
        IntStream.range(0, cut.keywords().size())
            .filter(k -> cut.keywords().get(k).isEmpty())
            .skip(Math.max(0, 2 - named))
            .findFirst();
    if (third.isPresent()) {
      throw new Syntax.Fault(
          cut.arguments().get(third.getAsInt()),
          "in R, the third argument of cut is labels. Name this one, as in right = FALSE");
    }
  }

  static Bands of(Syntax.Call cut) {
    Arguments given = arguments(cut);
    double[] breaks = given.numbers("breaks");
    if (breaks.length < 2 || Arrays.stream(breaks).distinct().count() < breaks.length) {
      throw new Syntax.Fault(
          given.get("breaks"), "cut needs two or more different breaks, as in c(0, 25, 60, Inf)");
    }
    return new Bands(
        breaks,
        given.truth("right", true),
        given.truth("include.lowest", false),
        given.whole("dig.lab", 1, 17, 3));
  }

  public int count() {
    return breaks.length - 1;
  }

  public boolean includesLower(int band) {
    return !right || (closed && band == 0);
  }

  public boolean includesUpper(int band) {
    return right || (closed && band == count() - 1);
  }

  /** Returns the index of a value's band, or NaN. */
  public double indexOf(double value) {
    int found = Arrays.binarySearch(breaks, value + 0.0);
    int band = found < 0 ? -found - 2 : right ? found - 1 : found;
    band = found >= 0 && closed ? Math.max(0, Math.min(band, count() - 1)) : band;
    return band >= 0 && band < count() ? band : Double.NaN;
  }

  /** Returns the names that R gives the bands, with enough digits to tell the breaks apart. */
  List<String> names() {
    List<String> ends =
        IntStream.rangeClosed(digits, 17)
            .mapToObj(tried -> Arrays.stream(breaks).mapToObj(value -> text(value, tried)).toList())
            .filter(texts -> Set.copyOf(texts).size() == breaks.length)
            .findFirst()
            .orElseThrow();
    return IntStream.range(0, count())
        .mapToObj(
            k ->
                (includesLower(k) ? "[" : "(")
                    + ends.get(k)
                    + ","
                    + ends.get(k + 1)
                    + (includesUpper(k) ? "]" : ")"))
        .toList();
  }

  private static String text(double value, int digits) {
    if (Double.isInfinite(value)) {
      return value < 0 ? "-Inf" : "Inf";
    }
    return String.format(
            Locale.ROOT,
            "%." + digits + "g",
            new BigDecimal(value, new MathContext(digits, RoundingMode.HALF_EVEN)).doubleValue())
        .replaceFirst("(\\.\\d*?)0+(e|$)", "$1$2")
        .replaceFirst("\\.(e|$)", "$1");
  }
}
