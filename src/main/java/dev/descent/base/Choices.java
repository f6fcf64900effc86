package dev.descent.base;

import java.util.List;
import java.util.function.Function;

/** Reads the name of a choice, in any letter case. */
public final class Choices {
  private Choices() {}

  /** Returns the constant whose {@code toString} gives this name. */
  public static <E extends Enum<E>> E parse(Class<E> type, String name) {
    return parse(List.of(type.getEnumConstants()), E::toString, name);
  }

  /** Returns the choice of this name. */
  public static <T> T parse(List<T> all, Function<T, String> names, String name) {
    for (T choice : all) {
      if (names.apply(choice).equalsIgnoreCase(name.strip())) {
        return choice;
      }
    }
    throw new UsageException(
        "'%s' is not one of %s."
            .formatted(name, String.join(", ", all.stream().map(names).toList())));
  }
}
