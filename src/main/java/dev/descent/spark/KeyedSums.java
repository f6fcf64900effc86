package dev.descent.spark;

import dev.descent.base.KeyIndex;
import dev.descent.rows.Fingerprint;
import java.io.Serializable;
import java.util.Arrays;
import java.util.stream.IntStream;

/** A vector of sums for each of some keys, in the order in which the keys came. */
public final class KeyedSums {
  /** The part of a table that travels. */
  record Packed(long[] keys, double[] sums) implements Serializable {}

  private final KeyIndex index = new KeyIndex();
  private final int width;
  private double[] sums;

  KeyedSums(int width) {
    this.width = width;
    sums = new double[width];
  }

  public int size() {
    return index.size();
  }

  public long key(int place) {
    return index.key(place);
  }

  /** Returns the sums of the key at a place. */
  public double[] sums(int place) {
    return Arrays.copyOfRange(sums, place * width, (place + 1) * width);
  }

  /** Returns all sums, key after key. */
  public double[] allSums() {
    return Arrays.copyOf(sums, size() * width);
  }

  public long[] keys() {
    return IntStream.range(0, size()).mapToLong(index::key).toArray();
  }

  /** Adds an array's entries, from an index on, to the sums of a key. */
  public void add(long key, double[] values, int from) {
    int at = index.add(key) * width;
    if (at + width > sums.length) {
      sums = Arrays.copyOf(sums, 2 * sums.length);
    }
    for (int k = 0; k < width; k++) {
      sums[at + k] += values[from + k];
    }
  }

  void add(Packed other) {
    for (int k = 0; k < other.keys.length; k++) {
      add(other.keys[k], other.sums, k * width);
    }
  }

  /** Deals the keys to some buckets by their hash. */
  Packed[] split(int buckets) {
    int[] bucketOf = new int[size()];
    int[] counts = new int[buckets];
    for (int k = 0; k < bucketOf.length; k++) {
      bucketOf[k] = (int) (((Fingerprint.mix(key(k)) >>> 32) * buckets) >>> 32);
      counts[bucketOf[k]]++;
    }
    Packed[] parts =
        Arrays.stream(counts)
            .mapToObj(count -> new Packed(new long[count], new double[count * width]))
            .toArray(Packed[]::new);
    int[] next = new int[buckets];
    for (int k = 0; k < bucketOf.length; k++) {
      int at = next[bucketOf[k]]++;
      parts[bucketOf[k]].keys[at] = key(k);
      System.arraycopy(sums, k * width, parts[bucketOf[k]].sums, at * width, width);
    }
    return parts;
  }
}
