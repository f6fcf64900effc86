package dev.descent.formula;

import java.util.Arrays;

/**
 * The operations that a formula has besides the smooth ones of expressions. A truth value is 1 or
 * 0, and NaN is a missing value, which follows R's three-valued logic.
 */
public enum NonsmoothOperation {
  EQUAL("=="),
  UNEQUAL("!="),
  LESS("<"),
  AT_MOST("<="),
  GREATER(">"),
  AT_LEAST(">="),
  AND("&"),
  OR("|"),
  IS_NA("is.na"),
  MODULO("%%"),
  QUOTIENT("%/%"),
  PMIN("pmin"),
  PMAX("pmax"),
  FLOOR("floor"),
  CEILING("ceiling"),
  TRUNC("trunc"),
  SIGN("sign"),
  /** Rounds to the nearest multiple of 1 over the second operand, which is a power of ten. */
  ROUND("round");

  private final String spelling;

  NonsmoothOperation(String spelling) {
    this.spelling = spelling;
  }

  static NonsmoothOperation written(String spelling) {
    return Arrays.stream(values())
        .filter(operation -> operation.spelling.equals(spelling))
        .findFirst()
        .orElseThrow();
  }

  /** Applies the operation. One with a single argument gets it twice. */
  public double apply(double a, double b) {
    if (Double.isNaN(a) || Double.isNaN(b)) {
      // False and anything is false, and true or anything is true.
      double known = Double.isNaN(a) ? b : a;
      return this == IS_NA || (this == OR && Math.abs(known) > 0)
          ? 1
          : this == AND && known == 0 ? 0 : Double.NaN;
    }
    return switch (this) {
      case EQUAL -> a == b ? 1 : 0;
      case UNEQUAL -> a != b ? 1 : 0;
      case LESS -> a < b ? 1 : 0;
      case AT_MOST -> a <= b ? 1 : 0;
      case GREATER -> a > b ? 1 : 0;
      case AT_LEAST -> a >= b ? 1 : 0;
      case AND -> a != 0 && b != 0 ? 1 : 0;
      case OR -> a != 0 || b != 0 ? 1 : 0;
      case IS_NA -> 0;
      case MODULO -> modulo(a, b);
      case QUOTIENT -> Math.rint((a - modulo(a, b)) / b);
      case PMIN -> Math.min(a, b);
      case PMAX -> Math.max(a, b);
      case FLOOR -> Math.floor(a);
      case CEILING -> Math.ceil(a);
      case TRUNC -> a < 0 ? Math.ceil(a) : Math.floor(a);
      case SIGN -> Math.signum(a);
      case ROUND -> round(a, b);
    };
  }

  /** The remainder has the sign of the divisor. */
  private static double modulo(double a, double b) {
    double remainder = a % b;
    return remainder * b < 0 ? remainder + b : remainder;
  }

  /**
   * As in R 4, the nearer of the two candidates wins as a double, and a tie goes to the even one.
   */
  private static double round(double value, double scale) {
    double size = Math.abs(value);
    double below = Math.floor(size * scale);
    double down = below / scale;
    double up = Math.ceil(size * scale) / scale;
    boolean roundsDown = size - down < up - size || (size - down == up - size && below % 2 == 0);
    return Math.copySign(roundsDown ? down : up, value);
  }

  @Override
  public String toString() {
    return spelling;
  }
}
