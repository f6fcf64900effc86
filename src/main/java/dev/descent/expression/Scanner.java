package dev.descent.expression;

import dev.descent.base.UsageException;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads the tokens of an expression or a model formula, and points at the place of an error. */
public final class Scanner {
  static final int MAX_LENGTH = 20_000;

  private static final Pattern NUMBER =
      Pattern.compile("(?:\\d++\\.?\\d*+|\\.\\d++)(?:[eE][+-]?\\d++)?");
  private static final Pattern NAME = Pattern.compile("[\\p{L}_][\\p{L}\\p{N}_.]*+");

  private final String kind;
  private final String text;
  private int position;

  /** Takes what messages call the text, and the text. */
  public Scanner(String kind, String text) {
    if (text.length() > MAX_LENGTH) {
      throw new UsageException(
          "The %s has %s characters; the limit is %s.".formatted(kind, text.length(), MAX_LENGTH));
    }
    this.kind = kind;
    this.text = text;
  }

  /** Passes over blanks, and returns where the next token starts. */
  public int position() {
    while (position < text.length()
        && (Character.isWhitespace(text.charAt(position))
            || Character.isSpaceChar(text.charAt(position)))) {
      position++;
    }
    return position;
  }

  /** Takes a token if it comes next. A typographic minus counts as a hyphen. */
  public boolean accept(String token) {
    boolean found =
        text.startsWith(token, position()) || (token.equals("-") && text.startsWith("−", position));
    position += found ? token.length() : 0;
    return found;
  }

  public OptionalDouble number() {
    int start = position();
    OptionalDouble number = match(NUMBER).stream().mapToDouble(Double::parseDouble).findFirst();
    if (Double.isInfinite(number.orElse(0))) {
      throw error(start, "this number is too large");
    }
    return number;
  }

  public Optional<String> word() {
    return match(NAME);
  }

  /** Returns whether a name can be written without backticks. */
  public static boolean isWord(String name) {
    return NAME.matcher(name).matches();
  }

  /** Takes a text between two such marks, in which a doubled mark stands for one. */
  public Optional<String> quoted(String mark) {
    if (!accept(mark)) {
      return Optional.empty();
    }
    int end = text.indexOf(mark, position);
    while (end >= 0 && text.startsWith(mark, end + 1)) {
      end = text.indexOf(mark, end + 2);
    }
    boolean isName = mark.equals("`");
    if (end < 0 || (isName && end == position)) {
      throw error(
          position, "expected a %s and a closing %s".formatted(isName ? "name" : "text", mark));
    }
    String inside = text.substring(position, end).replace(mark + mark, mark);
    position = end + 1;
    return Optional.of(inside);
  }

  private Optional<String> match(Pattern pattern) {
    Matcher matcher = pattern.matcher(text).region(position(), text.length());
    if (!matcher.lookingAt()) {
      return Optional.empty();
    }
    position = matcher.end();
    return Optional.of(matcher.group());
  }

  /** Takes the closing bracket that must come next. */
  public void closeBracket() {
    if (!accept(")")) {
      throw error("expected an operator or )");
    }
  }

  /** Refuses any text that is left. */
  public void requireEnd() {
    if (position() < text.length()) {
      throw error(
          text.charAt(position) == ')'
              ? "this bracket was never opened"
              : "expected an operator such as * or +");
    }
  }

  /** Returns an error at the next token. */
  public UsageException error(String cause) {
    return error(position(), cause);
  }

  public UsageException error(int at, String cause) {
    int from = Math.max(0, at - 40);
    String excerpt =
        text.substring(from, Math.min(text.length(), at + 30)).replaceAll("\\p{Cntrl}", " ");
    return new UsageException(
        "In the %s at character %s: %s.\n  %s\n  %s^"
            .formatted(kind, at + 1, cause, excerpt, " ".repeat(at - from)));
  }
}
