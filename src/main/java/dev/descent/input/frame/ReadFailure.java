package dev.descent.input.frame;

import dev.descent.base.RunException;
import dev.descent.optimize.InvalidInputException;
import dev.descent.spark.runtime.Storage;
import java.io.IOException;
import java.sql.SQLException;
import java.sql.SQLRecoverableException;
import java.sql.SQLTransientException;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.apache.spark.SparkException;
import org.apache.spark.SparkThrowable;
import org.apache.spark.sql.AnalysisException;

/**
 * Classifies a failure of Spark to read a table. A permanent failure is reported as invalid input,
 * and a transient one as a failed run, which a scheduler may retry.
 *
 * @param table what to call the table after "Cannot read"
 */
record ReadFailure(String table, Throwable failure) {
  /**
   * The SQLSTATEs of a lost connection, a rolled back transaction, a lack of resources, a lock that
   * is held, an operator's intervention and a system error. 08004 is a login that the server
   * rejects.
   */
  private static final Pattern TRANSIENT_STATES =
      Pattern.compile("(08(?!004)|40|53|55P03|57|58).*");

  /**
   * The SQLSTATEs of an unsupported feature, a cardinality violation, a bad value such as a zero
   * divisor, a bad query, and {@code raise_error}.
   */
  private static final Pattern PERMANENT_STATES = Pattern.compile("(0A|21|22|42|P0).*");

  private static final int MAX_LINES = 20;

  /** Explains a failure to open the table. It is invalid input unless known to be transient. */
  Optional<RuntimeException> whileOpening() {
    Throwable root = ExceptionUtils.getRootCause(failure);
    // A job that was cancelled, or that lost its executors, has no cause.
    boolean aborted =
        root instanceof SparkException
            && String.valueOf(root.getMessage())
                .matches("(?s)(\\[\\w+] )?Job (aborted|\\d+ cancelled).*");
    return aborted ? Optional.empty() : explained(true);
  }

  /** Explains a failure of the table's query or scan, unless its cause is unknown. */
  Optional<RuntimeException> whileRunning() {
    return explained(
        file().isPresent()
            || causes(SQLException.class).findAny().isPresent()
            || causes(SparkThrowable.class)
                .anyMatch(cause -> matches(PERMANENT_STATES, cause.getSqlState())));
  }

  private Optional<RuntimeException> explained(boolean ofInput) {
    Throwable root = ExceptionUtils.getRootCause(failure);
    if (failure instanceof InvalidInputException
        || failure instanceof RunException
        || root instanceof VirtualMachineError
        || root instanceof InterruptedException) {
      return Optional.empty();
    }
    String message = "Cannot read %s: %s".formatted(file().orElse(table), cause(failure));
    if (causes(SQLException.class).anyMatch(ReadFailure::isTransient)
        || (root instanceof IOException fault && !Storage.lasts(fault))) {
      RunException retryable = new RunException(message);
      retryable.initCause(failure);
      return Optional.of(retryable);
    }
    return ofInput ? Optional.of(new InvalidInputException(message, failure)) : Optional.empty();
  }

  private static boolean isTransient(SQLException failure) {
    String message = String.valueOf(failure.getMessage());
    // Java reports a missing driver with the state of a refused connection.
    return !message.startsWith("No suitable driver")
        && (failure instanceof SQLTransientException
            || failure instanceof SQLRecoverableException
            || matches(TRANSIENT_STATES, failure.getSQLState())
            || message.matches("(?is).*(too many|max_user_) ?connections.*"));
  }

  /** Returns the file that Spark was reading. */
  private Optional<String> file() {
    return causes(SparkThrowable.class)
        .filter(cause -> ((Throwable) cause).getCause() != null)
        .flatMap(
            cause -> Stream.of("path", "filePath", "file").map(cause.getMessageParameters()::get))
        .filter(Objects::nonNull)
        .findFirst()
        .map(Storage::show);
  }

  private <T> Stream<T> causes(Class<T> type) {
    return ExceptionUtils.getThrowableList(failure).stream()
        .filter(type::isInstance)
        .map(type::cast);
  }

  private static boolean matches(Pattern states, String state) {
    return state != null && states.matcher(state).matches();
  }

  /** Returns the message of the deepest cause that has one, without Spark's plan or query. */
  static String cause(Throwable failure) {
    List<Throwable> causes = ExceptionUtils.getThrowableList(failure);
    Throwable root =
        causes.stream()
            .filter(cause -> cause.getMessage() != null)
            .reduce((outer, inner) -> inner)
            .orElse(failure);
    if (root instanceof ClassNotFoundException) {
      return "there is no class " + root.getMessage();
    }
    // The Parquet library fails in this way on a logical type that is newer than it is.
    if (root instanceof NullPointerException
        && String.valueOf(root.getMessage()).contains("LogicalType.getSetField()")) {
      return "a column's type is newer than this Spark's Parquet library. Half floats need Spark 4."
          + " Save the column as a double or a string.";
    }
    String text =
        root instanceof AnalysisException analysis
            ? analysis.getSimpleMessage()
            : Objects.requireNonNullElse(root.getMessage(), root.toString());
    return String.join(
            "\n",
            text.strip()
                .lines()
                .takeWhile(line -> !line.matches("== \\w+.*==|\\s+at .*"))
                .limit(MAX_LINES)
                .toList())
        .strip();
  }
}
