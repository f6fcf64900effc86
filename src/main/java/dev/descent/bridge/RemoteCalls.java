package dev.descent.bridge;

import java.io.PrintWriter;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;

/**
 * The requests over Spark Connect, by the random keys that their clients chose. Connect's ML
 * commands return nothing but a model or rows, so a client polls here for the rest.
 */
final class RemoteCalls {
  /** The calls that are kept after they have ended. A client polls right after that. */
  private static final int KEPT = 1_000;

  private static final Map<String, Call> RUNNING = new HashMap<>();

  /** In the order in which they ended. */
  private static final Map<String, Call> ENDED = new LinkedHashMap<>();

  private RemoteCalls() {}

  /** Does the work of the call with this key. */
  static Reply run(String key, Function<PrintWriter, Reply> work) {
    Call call = begin(key);
    try {
      return call.run(work);
    } finally {
      end(key, call);
    }
  }

  /** See {@link Call#poll}. A call that has not begun has no news. */
  static synchronized String poll(String key) {
    return find(key).poll();
  }

  private static Call find(String key) {
    return Objects.requireNonNullElseGet(RUNNING.getOrDefault(key, ENDED.get(key)), Call::new);
  }

  /** The server may run a prediction's request again, under the same key. */
  private static synchronized Call begin(String key) {
    Call call = find(key);
    ENDED.remove(key);
    RUNNING.put(key, call);
    return call;
  }

  private static synchronized void end(String key, Call call) {
    RUNNING.remove(key);
    ENDED.put(key, call);
    if (ENDED.size() > KEPT) {
      ENDED.remove(ENDED.keySet().iterator().next());
    }
  }
}
