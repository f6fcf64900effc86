package dev.descent.problem.effects;

import dev.descent.base.KeyIndex;
import dev.descent.base.Vec;
import dev.descent.kernel.Block;
import java.util.Arrays;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;

/**
 * Replaces each row's keys by their places among some, and drops the rows that have another key. It
 * also sorts each block roughly by the largest effect, so that a pass goes through that effect's
 * levels in sequence and not at random.
 */
final class Renumbering implements DerivedRows.Change {
  private static final long serialVersionUID = 1L;
  private static final int BUCKETS = 1 << 10;

  private final long[][] keys;
  private transient KeyIndex[] indices;

  /** Takes the keys of each effect in ascending order. */
  Renumbering(long[][] keys) {
    this.keys = keys.clone();
  }

  /** Returns null for an effect whose keys are their own places. */
  private synchronized KeyIndex index(int effect) {
    if (indices == null) {
      indices =
          Arrays.stream(keys)
              .map(own -> own[own.length - 1] == own.length - 1 ? null : KeyIndex.of(own))
              .toArray(KeyIndex[]::new);
    }
    return indices[effect];
  }

  @Override
  public Iterator<Block> of(Block block) {
    Block numbered = block;
    boolean[] lost = new boolean[block.rows()];
    for (int f = 0; f < keys.length; f++) {
      KeyIndex index = index(f);
      long[] levels = index == null ? block.levels(f) : index.find(block.levels(f));
      for (int i = 0; i < levels.length; i++) {
        lost[i] |= levels[i] < 0 || levels[i] >= keys[f].length;
      }
      numbered = numbered.withKeys(Block.FIRST_EFFECT + f, levels);
    }
    int largest = Vec.largestFirst(Vec.of(keys.length, f -> keys[f].length), 1)[0];
    int[] order = sorted(numbered.levels(largest), keys[largest].length, lost);
    return order.length == 0
        ? Collections.emptyIterator()
        : List.of(numbered.reordered(order)).iterator();
  }

  /** Sorts the rows that are not lost by the leading bits of their levels, in a counting sort. */
  private static int[] sorted(long[] levels, int count, boolean[] lost) {
    // Few levels fit the cache in any order, and adding to the same one again and again would be
    // slower.
    int shift =
        count <= 4 * BUCKETS
            ? Integer.SIZE
            : Integer.SIZE - Integer.numberOfLeadingZeros(count / BUCKETS);
    int[] next = new int[BUCKETS + 1];
    for (int i = 0; i < levels.length; i++) {
      if (!lost[i]) {
        next[(int) (levels[i] >>> shift) + 1]++;
      }
    }
    Arrays.parallelPrefix(next, Integer::sum);
    int[] order = new int[next[BUCKETS]];
    for (int i = 0; i < levels.length; i++) {
      if (!lost[i]) {
        order[next[(int) (levels[i] >>> shift)]++] = i;
      }
    }
    return order;
  }
}
