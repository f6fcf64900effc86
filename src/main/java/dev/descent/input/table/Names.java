package dev.descent.input.table;

import dev.descent.input.text.SourceLocation;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import org.apache.commons.text.similarity.LevenshteinDistance;

/** Suggests what a mistyped name was meant to be. */
public final class Names {
  private Names() {}

  /** Returns a sentence with the nearest of some names. */
  public static String nearest(String wanted, Collection<String> names) {
    LevenshteinDistance distance = LevenshteinDistance.getDefaultInstance();
    String lower = wanted.toLowerCase(Locale.ROOT);
    List<String> closest =
        names.stream()
            .sorted(
                Comparator.comparingDouble(
                    name ->
                        distance.apply(lower, name.toLowerCase(Locale.ROOT))
                            / (1.0 + Math.max(wanted.length(), name.length()))))
            .limit(3)
            .map(SourceLocation::quote)
            .toList();
    return closest.isEmpty()
        ? "It has none."
        : "The closest %s %s."
            .formatted(closest.size() == 1 ? "is" : "are", String.join(", ", closest));
  }
}
