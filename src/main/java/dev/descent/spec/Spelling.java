package dev.descent.spec;

import dev.descent.base.UsageException;
import dev.descent.optimize.InvalidInputException;
import java.util.Arrays;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.commons.text.CaseUtils;

/**
 * Rewrites the options in a message as one front end spells them. Every message refers to an option
 * as {@code --name}, which is the command line's spelling. Quoted text is the user's, and stays.
 */
public final class Spelling {
  /** Spells an option as the parameter of MLlib's estimators, where there is one. */
  public static final Spelling MLLIB = ofNames(OptionTable.PARAMS);

  /** Spells an option as a keyword of Python: {@code --l2 0.1} becomes {@code l2=0.1}. */
  public static final Spelling KEYWORDS = new Spelling(Spelling::keyword);

  /** Matches quoted text, or an option's name (group 1) with the word after it (group 2). */
  private static final Pattern REFERENCE =
      Pattern.compile(
          "(?<!\\w)'.*?'(?!\\w)|(?<![^\\s(])--([a-z][\\w-]*)(?: (\\w(?:[\\w.-]*\\w)?))?");

  /** Spells an option and the word after it, which is null if none follows. */
  private final BiFunction<Option<?>, String, String> speller;

  private Spelling(BiFunction<Option<?>, String, String> speller) {
    this.speller = speller;
  }

  /** Spells some options by other names, and the rest as they are. */
  public static Spelling ofNames(Map<Option<?>, String> names) {
    return new Spelling(
        (option, word) -> names.getOrDefault(option, option.toString()) + spaced(word));
  }

  /**
   * Spells an option as the facade's method, where it has one: {@code --l2 0.1} becomes {@code
   * withL2(0.1)}. Messages that name {@code --placement} were released so, and stay.
   */
  public static Spelling ofMethods(Class<?> facade) {
    Set<String> methods =
        Arrays.stream(facade.getMethods())
            .map(method -> method.getName())
            .collect(Collectors.toSet());
    return new Spelling(
        (option, word) -> {
          String method = "with" + CaseUtils.toCamelCase(option.name(), true, '-');
          if (option.equals(OptionTable.NO_INTERCEPT)) {
            return "withIntercept(false)" + spaced(word);
          }
          if (option.equals(OptionTable.NO_STANDARDIZE)) {
            return "withStandardize(false)" + spaced(word);
          }
          if (!methods.contains(method) || option.equals(OptionTable.PLACEMENT)) {
            return option + spaced(word);
          }
          if (!isValue(option, word)) {
            return method + spaced(word);
          }
          return method + "(" + literal(word) + ")";
        });
  }

  /** Returns the message in this spelling. */
  public String of(String message) {
    return REFERENCE
        .matcher(message)
        .replaceAll(
            found ->
                Matcher.quoteReplacement(
                    OptionTable.find(found.group(1))
                        .map(option -> speller.apply(option, found.group(2)))
                        .orElse(found.group())));
  }

  /** Returns the result of a call, and puts the message of any refusal in this spelling. */
  public <T> T inRefusals(Supplier<T> call) {
    try {
      return call.get();
    } catch (UsageException e) {
      throw spelled(e, UsageException::new);
    } catch (InvalidInputException e) {
      throw spelled(e, InvalidInputException::new);
    }
  }

  private RuntimeException spelled(
      RuntimeException refusal, BiFunction<String, Throwable, RuntimeException> type) {
    String message = of(refusal.getMessage());
    return message.equals(refusal.getMessage()) ? refusal : type.apply(message, refusal);
  }

  private static String keyword(Option<?> option, String word) {
    String name = option.name().replace('-', '_');
    if (option.arity() == Option.Arity.FLAG) {
      return name + "=True" + spaced(word);
    }
    return isValue(option, word) ? name + "=" + literal(word) : "`" + name + "`" + spaced(word);
  }

  /** An option that takes any text gives no clue whether the next word is its value. */
  private static boolean isValue(Option<?> option, String word) {
    return word != null && accepts(option, word) && !accepts(option, "?");
  }

  private static String literal(String word) {
    return Parsers.isNumber(word) ? word : "\"" + word + "\"";
  }

  private static String spaced(String word) {
    return word == null ? "" : " " + word;
  }

  private static boolean accepts(Option<?> option, String text) {
    try {
      return Spec.EMPTY.with(option, text).has(option);
    } catch (UsageException notAValue) {
      return false;
    }
  }
}
