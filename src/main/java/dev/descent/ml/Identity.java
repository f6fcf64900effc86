package dev.descent.ml;

/**
 * Hands an identifier to an object whose superclass asks for it during construction. Spark's
 * constructors name their parameters after {@code uid()}, before a Java subclass can set a field.
 */
final class Identity {
  private static final ThreadLocal<String> PENDING = new ThreadLocal<>();

  private Identity() {}

  /** Is called in the arguments of {@code this(...)}, which run before any superclass does. */
  static Identity announce(String uid) {
    PENDING.set(uid);
    return new Identity();
  }

  /** Returns the field if it is set, and else the identifier of the object under construction. */
  static String of(String field) {
    return field != null ? field : PENDING.get();
  }

  /** Ends the construction, and returns the identifier. */
  String take() {
    String uid = PENDING.get();
    PENDING.remove();
    return uid;
  }
}
