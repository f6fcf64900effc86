package dev.descent.input.features;

import dev.descent.formula.Effect;
import dev.descent.kernel.Block;
import dev.descent.kernel.BlockBuilder;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * Finds a row's level of each absorbed effect, from the cells that a {@link RowEncoder} has read.
 */
final class EffectEncoder {
  private final List<Effect> effects;

  /** For each column of each effect, its cell and its number of levels. */
  private final int[][] cellsOfColumns;

  private final int[][] sizes;
  private final boolean newLevelsAsBase;

  EffectEncoder(Binding binding) {
    Encoding encoding = binding.encoding();
    effects = encoding.effects();
    cellsOfColumns =
        effects.stream()
            .map(
                effect ->
                    encoding.categoriesOf(effect).stream()
                        .mapToInt(encoding.features()::indexOf)
                        .toArray())
            .toArray(int[][]::new);
    sizes = effects.stream().map(encoding::sizesOf).toArray(int[][]::new);
    newLevelsAsBase = binding.missing() == Binding.Missing.SKIP_BUT_KEEP_NEW_LEVELS;
  }

  private long key(int effect, double[] cells) {
    long key = 0;
    for (int k = 0; k < sizes[effect].length; k++) {
      key = key * sizes[effect][k] + (long) cells[cellsOfColumns[effect][k]];
    }
    return key;
  }

  /** Gives their keys to the row that has just ended. */
  void pack(double[] cells, BlockBuilder builder) {
    for (int effect = 0; effect < sizes.length; effect++) {
      builder.setKey(Block.FIRST_EFFECT + effect, key(effect, cells));
    }
  }

  /**
   * Returns the place of each of a row's levels among those of all fitted effects, or nothing if
   * one is new.
   */
  Optional<int[]> places(double[] cells) {
    int[] places = new int[sizes.length];
    for (int effect = 0, first = 0;
        effect < places.length;
        first += effects.get(effect++).keys().length) {
      int level = Arrays.binarySearch(effects.get(effect).keys(), key(effect, cells));
      if (level < 0 && !newLevelsAsBase) {
        return Optional.empty();
      }
      places[effect] = first + Math.max(0, level);
    }
    return Optional.of(places);
  }
}
