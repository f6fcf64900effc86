package dev.descent.base;

import java.util.Arrays;

/**
 * Numbers distinct keys in the order in which they are added. It is a hash table with linear
 * probing.
 */
public final class KeyIndex {
  /** The number of keys whose slots are worth prefetching at a time. */
  public static final int BATCH = 256;

  /** Each slot is a key and its index plus 1, or two zeros if it is free. */
  private long[] slots = new long[64];

  private long[] keys = new long[16];
  private int size;

  /** Stores what {@link #prefetch} has read, so that the compiler cannot drop the reads. */
  long prefetched;

  public static KeyIndex of(long[] distinct) {
    KeyIndex index = new KeyIndex();
    for (long key : distinct) {
      index.add(key);
    }
    return index;
  }

  public int size() {
    return size;
  }

  public long key(int index) {
    return keys[index];
  }

  /** Returns the index of each of some keys, or -1. */
  public long[] find(long[] some) {
    long[] found = new long[some.length];
    for (int from = 0; from < some.length; from += BATCH) {
      int to = Math.min(some.length, from + BATCH);
      prefetch(some, from, to);
      for (int k = from; k < to; k++) {
        found[k] = slots[slotOf(some[k]) + 1] - 1;
      }
    }
    return found;
  }

  /**
   * Brings the slots of some keys into the cache. The cache misses then overlap, which they would
   * not in consecutive searches.
   */
  public void prefetch(long[] some, int from, int to) {
    long sum = 0;
    for (int k = from; k < to; k++) {
      sum += slots[firstSlot(some[k])];
    }
    prefetched = sum;
  }

  /** Returns a key's index, which is the old size if the key is new. */
  public int add(long key) {
    int slot = slotOf(key);
    if (slots[slot + 1] > 0) {
      return (int) slots[slot + 1] - 1;
    }
    if (size == keys.length) {
      grow();
      slot = slotOf(key);
    }
    keys[size] = key;
    slots[slot] = key;
    slots[slot + 1] = ++size;
    return size - 1;
  }

  private int firstSlot(long key) {
    return (int)
            (((key ^ (key >>> 29)) * 0x9E3779B97F4A7C15L)
                >>> Long.numberOfLeadingZeros(slots.length - 1L))
        & -2;
  }

  private int slotOf(long key) {
    int slot = firstSlot(key);
    while (slots[slot + 1] > 0 && slots[slot] != key) {
      slot = (slot + 2) & (slots.length - 1);
    }
    return slot;
  }

  /** The slots are in the order of the hashes, so this writes nearly in sequence. */
  private void grow() {
    long[] old = slots;
    keys = Arrays.copyOf(keys, 2 * size);
    slots = new long[2 * old.length];
    for (int from = 0; from < old.length; from += 2) {
      if (old[from + 1] > 0) {
        int to = slotOf(old[from]);
        slots[to] = old[from];
        slots[to + 1] = old[from + 1];
      }
    }
  }
}
