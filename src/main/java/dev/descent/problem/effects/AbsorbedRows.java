package dev.descent.problem.effects;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.Iterators;
import dev.descent.base.Words;
import dev.descent.family.Family;
import dev.descent.family.SeparationRule;
import dev.descent.formula.Effect;
import dev.descent.kernel.Block;
import dev.descent.kernel.CategoricalPart;
import dev.descent.kernel.Kernel;
import dev.descent.optimize.InvalidInputException;
import dev.descent.rows.KeyedSums;
import dev.descent.rows.Passes;
import dev.descent.rows.Rows;
import dev.descent.rows.SumByKey;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Turns the keys of absorbed effects into categorical parts at the end of each row, with a column
 * for every level. Closing frees the copies of the rows.
 */
public final class AbsorbedRows implements AutoCloseable {
  /**
   * Along a separating direction whose largest change is at least 1, a row with more than this has
   * moved.
   */
  private static final double MOVED = 1e-4;

  private final Optional<SeparationRule> rule;
  private final Deque<Rows> copies = new ArrayDeque<>();
  private final List<Effect> given;
  private final List<EffectLevels> effects = new ArrayList<>();
  private Rows rows;
  private long singletons;
  private long separated;

  /** Of the separated rows, those that only a combination of levels separates. */
  private long byCombination;

  /** Holds rows whose keys have not been absorbed yet. */
  public AbsorbedRows(Rows read, List<Effect> effects, Family family) {
    rows = read;
    rule = family.separation();
    given = List.copyOf(effects);
    effects.forEach(
        effect ->
            this.effects.add(
                new EffectLevels(effect.columns(), new long[0], new long[0], new long[0])));
  }

  /**
   * Finds the levels, and drops those that no fit needs.
   *
   * @param sizes gives the number of levels in each column of an effect
   */
  public void absorb(Function<Effect, int[]> sizes) {
    if (!effects.isEmpty()) {
      absorb(
          IntStream.range(0, effects.size())
              .mapToObj(
                  f ->
                      effects.get(f).columns().size() == 1
                          ? LongStream.range(0, sizes.apply(given.get(f))[0]).toArray()
                          : distinctKeys(rows, f))
              .toArray(long[][]::new));
    }
  }

  private static long[] distinctKeys(Rows rows, int effect) {
    SumByKey distinct =
        new SumByKey(
            "find the combined levels", 0, block -> (i, vectors, at) -> block.levels(effect)[i]);
    return rows
        .sumByKey(
            distinct,
            rows.tasks(),
            tables ->
                Iterators.toList(Iterators.map(tables, KeyedSums::keys)).toArray(long[][]::new))
        .stream()
        .flatMap(Arrays::stream)
        .flatMapToLong(Arrays::stream)
        .sorted()
        .toArray();
  }

  private void absorb(long[][] keys) {
    LevelCounts counts = new LevelCounts(rows, keys, rule);
    singletons += counts.singletons();
    separated += counts.separated();
    if (counts.singletons() + counts.separated() == rows.dataset().rows()) {
      throw noRowLeft();
    }
    for (int f = 0; f < effects.size(); f++) {
      effects.set(
          f, effects.get(f).after(counts.kept(f), counts.atLimit(f, -1), counts.atLimit(f, 1)));
    }
    LevelCodes codes = new LevelCodes(keys());
    derive((firstRow, blocks) -> Iterators.flatMap(blocks, codes::absorb));
  }

  private InvalidInputException noRowLeft() {
    List<String> causes = new ArrayList<>();
    if (singletons > 0) {
      causes.add(Words.count(singletons, "row is", "rows are") + " alone in a level");
    }
    if (separated > 0) {
      causes.add(
          "the effects fit the outcome of "
              + Words.count(separated, "row", "rows")
              + " exactly, as in a level whose outcomes are all the same");
    }
    return invalid(
        "The absorbed effects leave no row to fit: %s. Absorb fewer effects.",
        String.join(", and ", causes));
  }

  private long[][] keys() {
    return effects.stream().map(EffectLevels::kept).toArray(long[][]::new);
  }

  private void derive(Rows.Change change) {
    rows = rows.derive(change, rows.names());
    copies.push(rows);
  }

  /**
   * Drops the rows that the effects separate from the others, as Correia, Guimarães and Zylkin
   * (2021) propose, and then any levels that this leaves without a use.
   *
   * @param direction a change of the effects that moves only such rows
   */
  public void dropSeparated(double[] direction) {
    long[][] keys = keys();
    long moved =
        (long)
            rows.run(
                    Passes.byBlock(
                        "count the separated rows",
                        1,
                        (block, out) -> out[0] += block.rows() - unmoved(block, direction).length))[
                0];
    separated += moved;
    byCombination += moved;
    if (moved == rows.dataset().rows()) {
      throw noRowLeft();
    }
    derive(
        (firstRow, blocks) ->
            Iterators.flatMap(blocks, block -> withKeys(block, unmoved(block, direction), keys)));
    absorb(keys);
  }

  private static int[] unmoved(Block block, double[] direction) {
    double[] changes = block.times(Kernel.best(), direction);
    return IntStream.range(0, changes.length).filter(i -> Math.abs(changes[i]) <= MOVED).toArray();
  }

  /** Returns some rows with the keys of their effects in place of the categorical parts. */
  private static Iterator<Block> withKeys(Block block, int[] chosen, long[][] keys) {
    if (chosen.length == 0) {
      return Collections.emptyIterator();
    }
    int first = block.categorical().size() - keys.length;
    Block keyed = block.withoutCategorical(part -> part >= first).select(chosen);
    for (int f = 0; f < keys.length; f++) {
      CategoricalPart part = block.categorical().get(first + f);
      long[] ofEffect = keys[f];
      keyed =
          keyed.withKeys(
              Block.FIRST_EFFECT + f,
              Arrays.stream(chosen).mapToLong(i -> ofEffect[part.code(i)]).toArray());
    }
    return List.of(keyed).iterator();
  }

  public Rows rows() {
    return rows;
  }

  /** Returns the effects with the keys of their levels, finite or not. */
  public List<Effect> effects() {
    return effects.stream().map(EffectLevels::effect).toList();
  }

  /**
   * Returns the values of each effect's levels in a vector that ends with those of the fitted ones.
   */
  public List<double[]> values(double[] x) {
    List<double[]> values = new ArrayList<>();
    int from =
        rows.dataset().columns() - effects.stream().mapToInt(effect -> effect.kept().length).sum();
    for (EffectLevels effect : effects) {
      values.add(effect.values(x, from));
      from += effect.kept().length;
    }
    return values;
  }

  /** Returns the number of rows that were dropped for being alone in a level. */
  public long singletons() {
    return singletons;
  }

  /**
   * Returns the number of rows that were dropped because only infinite effects would fit them best.
   */
  public long separated() {
    return separated;
  }

  /** Returns a warning for each reason for which rows were dropped. */
  public List<String> warnings() {
    List<String> warnings = new ArrayList<>();
    if (singletons > 0) {
      warnings.add(
          "Dropped %s, each alone in a level of an absorbed effect."
              .formatted(Words.count(singletons, "singleton row", "singleton rows")));
    }
    if (separated > byCombination) {
      warnings.add(
          "Dropped %s in levels whose outcomes leave no finite effect, such as counts that are all zero or labels of one class."
              .formatted(Words.count(separated - byCombination, "row", "rows")));
    }
    if (byCombination > 0) {
      warnings.add(
          "Dropped %s that a combination of the absorbed effects separates from the rest, so that it has no finite value."
              .formatted(Words.count(byCombination, "row", "rows")));
    }
    return warnings;
  }

  @Override
  public void close() {
    copies.forEach(Rows::close);
  }
}
