package dev.descent.base;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Formats numbers and lists for messages. */
public final class Words {
  private static final MathContext THREE_DIGITS = new MathContext(3);

  private Words() {}

  /** Writes a figure to three digits. */
  public static String figure(double value) {
    if (!Double.isFinite(value) || value == 0) {
      return value == 0 ? "0" : Double.toString(value);
    }
    // Every run ends with such figures, and a formatter would take longer than a small fit.
    return written(BigDecimal.valueOf(value).round(THREE_DIGITS), -4, 3);
  }

  /** Writes a number to some significant digits, without trailing zeros. */
  public static String number(double value, int digits) {
    if (!Double.isFinite(value)) {
      return Double.toString(value);
    }
    return written(new BigDecimal(value, new MathContext(digits)), -5, Math.max(digits, 6));
  }

  /** Writes a number with its exponent, unless that lies in {@code [from, to)}. */
  private static String written(BigDecimal rounded, int from, int to) {
    int exponent = rounded.precision() - rounded.scale() - 1;
    return exponent >= from && exponent < to
        ? rounded.stripTrailingZeros().toPlainString()
        : rounded.movePointLeft(exponent).stripTrailingZeros().toPlainString() + "e" + exponent;
  }

  /**
   * Writes numbers with equally many decimals, which give the largest some significant digits. One
   * that is not finite is left empty.
   */
  public static List<String> column(double[] values, int digits) {
    double largest = Arrays.stream(values).filter(Double::isFinite).map(Math::abs).max().orElse(0);
    boolean whole = Arrays.stream(values).allMatch(value -> value == Math.rint(value));
    int decimals =
        whole || largest == 0 ? 0 : Math.max(0, digits - 1 - (int) Math.floor(Math.log10(largest)));
    return Arrays.stream(values)
        .mapToObj(
            value ->
                !Double.isFinite(value)
                    ? ""
                    : decimals > 9 || largest > 1e15
                        ? number(value, digits)
                        : String.format(Locale.ROOT, "%,." + decimals + "f", value))
        .toList();
  }

  /** Writes a count with its noun. */
  public static String count(long count, String one, String many) {
    String digits =
        Math.abs(count) < 1_000 ? Long.toString(count) : String.format(Locale.ROOT, "%,d", count);
    return digits + " " + (count == 1 ? one : many);
  }

  /** Writes an amount of memory. */
  public static String size(double bytes) {
    return bytes >= 1e9
        ? String.format(Locale.ROOT, "%,.1f GB", bytes / 1e9)
        : String.format(Locale.ROOT, "%.0f MB", Math.ceil(bytes / 1e6));
  }

  /** Lists at most {@code most} of {@code count} items, and counts the rest. */
  public static String list(int count, int most, IntFunction<String> item) {
    return IntStream.range(0, Math.min(count, most))
            .mapToObj(item)
            .collect(Collectors.joining(", "))
        + (count > most ? " and " + (count - most) + " more" : "");
  }
}
