package dev.descent.spark.runtime;

import java.time.ZoneId;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.SparkContext;
import org.apache.spark.sql.SparkSession;

/** Carries over what the caller has set with {@code spark.conf.set}. */
public final class Sessions {
  private Sessions() {}

  /** Returns file access with the settings of the caller's session, and starts none for that. */
  public static Storage storage(SparkContext spark) {
    Map<String, String> settings = callersSettings();
    settings.keySet().removeIf(key -> key.startsWith("spark."));
    if (settings.isEmpty()) {
      return new Storage(spark.hadoopConfiguration());
    }
    Configuration configuration = new Configuration(spark.hadoopConfiguration());
    settings.forEach(configuration::set);
    return new Storage(configuration);
  }

  /** Returns a session with the caller's settings, in which more can be set without a trace. */
  public static SparkSession copy() {
    Map<String, String> settings = callersSettings();
    SparkSession session = SparkSession.builder().getOrCreate().newSession();
    // Unlike conf().set, this accepts the static settings too, which are the same anyway.
    settings.forEach(session.sessionState().conf()::setConfString);
    return session;
  }

  /** Does some work with a session as the caller's, though another one may be active. */
  public static <R> R within(SparkSession session, Supplier<R> work) {
    scala.Option<SparkSession> active = SparkSession.getActiveSession();
    SparkSession.setActiveSession(session);
    try {
      return work.get();
    } finally {
      if (active.isDefined()) {
        SparkSession.setActiveSession(active.get());
      } else {
        SparkSession.clearActiveSession();
      }
    }
  }

  /** Returns the time zone that the caller's session has or would have. */
  public static String zone(SparkContext spark) {
    String key = "spark.sql.session.timeZone";
    return callersSettings()
        .getOrDefault(key, spark.getConf().get(key, ZoneId.systemDefault().getId()));
  }

  private static Map<String, String> callersSettings() {
    Map<String, String> settings = new HashMap<>();
    live(SparkSession.getActiveSession())
        .or(() -> live(SparkSession.getDefaultSession()))
        .ifPresent(
            session ->
                session.conf().getAll().foreach(entry -> settings.put(entry._1(), entry._2())));
    return settings;
  }

  private static Optional<SparkSession> live(scala.Option<SparkSession> session) {
    return session.isDefined() && !session.get().sparkContext().isStopped()
        ? Optional.of(session.get())
        : Optional.empty();
  }
}
