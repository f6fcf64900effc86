package dev.descent.cli;

import java.util.Arrays;
import java.util.Comparator;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.commons.text.similarity.LevenshteinDistance;
import picocli.CommandLine;

/** Finds what a mistyped option or command was meant to be. */
final class Suggestions {
  private Suggestions() {}

  static Optional<String> of(CommandLine.UnmatchedArgumentException error) {
    CommandLine command = error.getCommandLine();
    String typed =
        error.getUnmatched().isEmpty() ? "" : error.getUnmatched().get(0).replaceFirst("=.*", "");

    // R and MLlib call the loss the family.
    if (typed.equals("--family") && command.getCommandSpec().findOption("--loss") != null) {
      return Optional.of("--loss");
    }
    return Stream.concat(
            command.getCommandSpec().optionsMap().keySet().stream(),
            command.getSubcommands().keySet().stream())
        .filter(name -> distance(typed, name) <= Math.max(2, typed.length() / 4))
        .min(Comparator.comparingDouble(name -> distance(typed, name)));
  }

  /**
   * Returns the edit distance, but less for a prefix and for swapped letters, which are likelier.
   */
  private static double distance(String typed, String name) {
    if (typed.length() > 3
        && (name.startsWith(typed) || (name.length() > 3 && typed.startsWith(name)))) {
      return 1.5;
    }
    boolean swapped =
        Arrays.equals(typed.chars().sorted().toArray(), name.chars().sorted().toArray());
    return swapped ? 0.5 : LevenshteinDistance.getDefaultInstance().apply(typed, name);
  }
}
