package dev.descent.spec;

import dev.descent.base.UsageException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.apache.commons.lang3.StringUtils;

/**
 * One entry of the {@link OptionTable}.
 *
 * @param name the long name, without its dashes
 * @param label what stands for the value in the help, which is empty for a flag
 * @param parser reads the texts that were given, or throws {@link UsageException}
 * @param fallback the value where the option is not given
 */
public record Option<T>(
    String name,
    String label,
    Arity arity,
    Function<List<String>, T> parser,
    T fallback,
    String help,
    Group group) {
  /** How many texts an option takes. */
  public enum Arity {
    /** None, or true or false. */
    FLAG,
    ONE,
    /** Several, separated by commas or given by repeating the option. */
    LIST,
    /** Several that may contain commas, given by repeating the option. */
    REPEATED
  }

  /** How an option enters a checkpoint's identity, which must match for a run to resume. */
  public enum InCheckpoint {
    /** By its name and value, unless it has its default. This is right for a new option. */
    APPENDED,
    /** In the words of checkpoint formats 1 and 2, which the job writes. Closed to new options. */
    RELEASED,
    /** Through the data's fingerprint, since it says where the rows are or how files are read. */
    SOURCE,
    /** Through the data's fingerprint, since it says which rows and columns are used. */
    ROWS,
    /** Not at all, since it is a limit or leaves the solution unchanged. */
    NONE
  }

  /** What several options share: their commands, and their part in a checkpoint's identity. */
  public record Group(Set<Command> commands, InCheckpoint identity) {
    static Group of(Command... commands) {
      return new Group(Set.of(commands), InCheckpoint.APPENDED);
    }

    Group marked(InCheckpoint mark) {
      return new Group(commands, mark);
    }

    Option<Boolean> flag(String name, String help) {
      return make(name, Arity.FLAG, joined(Parsers::truth), false, help);
    }

    Option<String> text(String usage, String help) {
      return value(usage, text -> text, "", help);
    }

    /** Makes an option with one value. The usage is the name and the label, as in "tol T". */
    <V> Option<V> value(String usage, Function<String, V> parser, V fallback, String help) {
      return make(usage, Arity.ONE, joined(parser), fallback, help);
    }

    <V> Option<Optional<V>> optional(String usage, Function<String, V> parser, String help) {
      return value(usage, text -> Optional.of(parser.apply(text)), Optional.empty(), help);
    }

    <E extends Enum<E>> Option<E> choice(String usage, E fallback, String help) {
      return value(usage, Parsers.choice(fallback.getDeclaringClass()), fallback, help);
    }

    Option<List<String>> list(String usage, String help) {
      return make(usage, Arity.LIST, texts -> texts, List.of(), help);
    }

    <V> Option<V> make(
        String usage, Arity arity, Function<List<String>, V> parser, V fallback, String help) {
      String name = StringUtils.substringBefore(usage, " ");
      String label = StringUtils.substringAfter(usage, " ");
      return new Option<>(name, label, arity, parser, fallback, help, this);
    }

    static <V> Function<List<String>, V> joined(Function<String, V> parser) {
      return texts -> parser.apply(String.join(",", texts));
    }
  }

  public boolean isOf(Command command) {
    return group.commands.contains(command);
  }

  public InCheckpoint identity() {
    return group.identity;
  }

  /** Returns the name with its dashes, by which the command line and all messages refer to it. */
  @Override
  public String toString() {
    return "--" + name;
  }
}
