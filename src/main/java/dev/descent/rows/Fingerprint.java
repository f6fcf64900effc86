package dev.descent.rows;

import dev.descent.kernel.Block;
import dev.descent.kernel.RowView;
import java.util.Arrays;

/** A hash of all rows that does not depend on how they are partitioned or packed. */
public record Fingerprint(String label, long length) implements RowPass {
  private static final double MODULUS = 0x1p48;

  public static String of(Rows rows) {
    long hash = (long) rows.run(new Fingerprint("fingerprint for the checkpoint", 1))[0];
    return "%s rows, %s columns, hash %x"
        .formatted(rows.dataset().rows(), rows.dataset().columns(), hash);
  }

  /**
   * Returns the indices of a block's rows in a Bernoulli sample. A hash of the row's number
   * decides, because a fixed stride could match a period in the data.
   */
  public static int[] sample(Block block, long firstRow, double share) {
    int[] chosen = new int[block.rows()];
    int count = 0;
    long limit = (long) Math.ceil(Math.min(1, share) * 0x1p53);
    for (int i = 0; i < chosen.length; i++) {
      chosen[count] = i;
      count += (int) (((mix(firstRow + i) >>> 11) - limit) >>> 63) & (block.weight(i) > 0 ? 1 : 0);
    }
    return Arrays.copyOf(chosen, count);
  }

  /** The output function of SplitMix64 (Steele, Lea and Flood, 2014). */
  public static long mix(long value) {
    long z = value + 0x9E3779B97F4A7C15L;
    z = (z ^ (z >>> 30)) * 0xBF58476D1CE4E5B9L;
    z = (z ^ (z >>> 27)) * 0x94D049BB133111EBL;
    return z ^ (z >>> 31);
  }

  private static long mix(long hash, double value) {
    return mix(hash ^ Double.doubleToLongBits(value));
  }

  @Override
  public void add(Block block, int i, long row, double[] out) {
    long hash = mix(mix(mix(mix(row), block.label(i)), block.weight(i)), block.offset(i));
    RowView entries = block.row(i);
    for (int k = 0; k < entries.size(); k++) {
      hash = entries.value(k) == 0 ? hash : mix(hash + entries.column(k), entries.value(k));
    }
    for (int effect = 0; effect < block.effects(); effect++) {
      hash = mix(hash ^ block.levels(effect)[i]);
    }
    // Whole numbers of 48 bits add exactly, and so in any order.
    out[0] = (out[0] + (double) (hash >>> 16)) % MODULUS;
  }

  @Override
  public Merger merger() {
    return (total, part) -> new double[] {(total[0] + part[0]) % MODULUS};
  }
}
