package dev.descent.base;

import java.util.Arrays;

/**
 * Numbers distinct keys in the order in which they are added. It is a hash table with linear
 * probing.
 */
public final class KeyIndex {
  private long[] keys = new long[16];

  /** Each slot's index plus 1, or 0 if it is free. */
  private int[] slots = new int[32];

  private int size;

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

  /** Returns a key's index, or -1. */
  public int find(long key) {
    return slots[slotOf(key)] - 1;
  }

  /** Returns a key's index, which is the old size if the key is new. */
  public int add(long key) {
    int slot = slotOf(key);
    if (slots[slot] > 0) {
      return slots[slot] - 1;
    }
    if (size == keys.length) {
      grow();
      slot = slotOf(key);
    }
    keys[size] = key;
    slots[slot] = ++size;
    return size - 1;
  }

  private int slotOf(long key) {
    int slot =
        (int)
            (((key ^ (key >>> 29)) * 0x9E3779B97F4A7C15L)
                >>> Long.numberOfLeadingZeros(slots.length - 1L));
    while (slots[slot] > 0 && keys[slots[slot] - 1] != key) {
      slot = (slot + 1) & (slots.length - 1);
    }
    return slot;
  }

  private void grow() {
    keys = Arrays.copyOf(keys, 2 * size);
    slots = new int[4 * size];
    for (int index = 0; index < size; index++) {
      slots[slotOf(keys[index])] = index + 1;
    }
  }
}
