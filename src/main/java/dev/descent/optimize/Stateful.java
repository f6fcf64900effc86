package dev.descent.optimize;

/** A part of the loop with a memory, which a checkpoint must carry. */
interface Stateful {
  default void save(Snapshot snapshot) {}

  default void restore(Snapshot snapshot) {}
}
