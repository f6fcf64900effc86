package dev.descent.spark.runtime;

import dev.descent.base.Words;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.apache.spark.SparkException;

/** Recognises a failure for lack of memory, and names the setting to raise. */
public final class OutOfMemory {
  /** Spark tells where a task failed only in its message. In local mode that is the driver. */
  private static final Pattern ON_EXECUTOR = Pattern.compile("Lost task .* executor (?!driver)");

  /** An executor that runs out of heap exits with 52, often before it has reported the error. */
  private static final Pattern HEAP =
      Pattern.compile(
          "java\\.lang\\.OutOfMemoryError|SparkOutOfMemoryError|ExecutorLostFailure.*"
              + "(?i:exit(ed with)? (code|status):? 52\\b)",
          Pattern.DOTALL);

  /** How YARN and Kubernetes report a container that has outgrown its limit. */
  private static final Pattern CONTAINER =
      Pattern.compile("exceeding (physical )?memory limits|OOMKilled");

  private OutOfMemory() {}

  /** Returns the message for a driver whose heap is full. */
  public static String ofDriver() {
    return "The driver ran out of memory, with a heap of %s. Raise spark.driver.memory."
        .formatted(Words.size((double) Runtime.getRuntime().maxMemory()));
  }

  /** Returns the message for a failure, unless it has another cause. */
  public static Optional<String> explain(Throwable failure) {
    List<Throwable> causes = ExceptionUtils.getThrowableList(failure);
    if (mention(causes, CONTAINER)) {
      return Optional.of(
          "An executor ran out of memory beside its heap. Raise spark.executor.memoryOverhead.");
    }
    if (causes.stream().noneMatch(OutOfMemoryError.class::isInstance) && !mention(causes, HEAP)) {
      return Optional.empty();
    }
    return Optional.of(
        mention(causes, ON_EXECUTOR)
            ? "An executor ran out of memory. Raise spark.executor.memory."
            : ofDriver());
  }

  private static boolean mention(List<Throwable> causes, Pattern words) {
    return causes.stream()
        .filter(SparkException.class::isInstance)
        .anyMatch(cause -> words.matcher(String.valueOf(cause.getMessage())).find());
  }
}
