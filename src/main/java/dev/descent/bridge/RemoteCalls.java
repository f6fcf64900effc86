package dev.descent.bridge;

import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The latest requests over Spark Connect, by the random keys that their clients chose. Connect's ML
 * commands return nothing but a model or rows, so a client polls here for the rest.
 */
final class RemoteCalls {
  private static final int KEPT = 1_000;
  private static final Map<String, Call> CALLS = new LinkedHashMap<>();

  private RemoteCalls() {}

  /** Returns the call with this key, which is new if the key is. */
  static synchronized Call of(String key) {
    if (CALLS.size() >= KEPT && !CALLS.containsKey(key)) {
      CALLS.remove(CALLS.keySet().iterator().next());
    }
    return CALLS.computeIfAbsent(key, any -> new Call());
  }
}
