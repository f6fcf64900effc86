package dev.descent.groups;

import dev.descent.base.ColumnNames;
import dev.descent.base.Iterators;
import dev.descent.base.Parallel;
import dev.descent.base.UsageException;
import dev.descent.base.Vec;
import dev.descent.formula.Effect;
import dev.descent.job.Fit;
import dev.descent.job.PenaltySelection;
import dev.descent.job.PlanCache;
import dev.descent.job.Settings;
import dev.descent.job.StandardErrorRequest;
import dev.descent.job.Start;
import dev.descent.kernel.Block;
import dev.descent.optimize.InvalidInputException;
import dev.descent.optimize.Status;
import dev.descent.plan.Placement;
import dev.descent.problem.Model;
import dev.descent.problem.ParameterLayout;
import dev.descent.problem.Penalty;
import dev.descent.rows.LocalRows;
import dev.descent.rows.Rows;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.spark.TaskContext;
import org.apache.spark.TaskKilledException;

/** Fits groups one after another, each as a single model is fitted. It belongs to one thread. */
final class GroupFitter {
  private final GroupPlan plan;
  private final ColumnNames names;
  private final int width;
  private final List<Model> models;
  private final Settings settings;
  private final StandardErrorRequest errors;

  private final Tabulator tabulator;
  private final PlanCache plans = new PlanCache();

  /** The columns that stay in a group's model even if they are zero in all its rows. */
  private final BitSet alwaysKept = new BitSet();

  /** Whether the labels of a group may share a Gram matrix. */
  private final boolean condenses;

  GroupFitter(GroupPlan plan) {
    this.plan = plan;
    condenses = plan.labels().size() > 1 && Condenser.isAllowed(plan);
    names = plan.encoding().names();
    width = plan.encoding().width();
    models = plan.labels().stream().map(LabelModel::model).toList();
    settings =
        new Settings(
            plan.options().open().terse(),
            Placement.AUTO,
            0,
            Optional.empty(),
            "",
            new Settings.Progress() {},
            Settings.Detail.MEASURES);
    errors = StandardErrorRequest.ofCommand(plan.errors()).at(plan.level());

    // A penalty determines the coefficient of a number that is always zero. A level is just new.
    Penalty penalty = models.get(0).penalty();
    names.terms().stream()
        .filter(term -> !term.categorical())
        .flatMapToInt(term -> IntStream.range(term.first(), term.first() + term.width()))
        .filter(penalty::elasticNetPenalises)
        .forEach(alwaysKept::set);
    tabulator = new Tabulator(plan, settings.options(), (BitSet) alwaysKept.clone());
    if (width > 0 && !models.get(0).intercept() && plan.encoding().effects().isEmpty()) {
      alwaysKept.set(0); // A fit needs an unknown.
    }
  }

  /**
   * Fits each group and label of some pieces, on the task's own thread.
   *
   * @param onlyKey the key of all rows, or null if the pieces bring their keys
   */
  Iterator<GroupResult> fitAll(Iterator<Piece> pieces, String onlyKey) {
    GroupedRows rows = new GroupedRows(Piece.inOrder(pieces), onlyKey, width, alwaysKept);
    TaskContext task = TaskContext.get();
    return Iterators.flatMap(
        IntStream.range(0, rows.count()).iterator(),
        group -> {
          if (task.isInterrupted()) {
            throw new TaskKilledException();
          }
          return Parallel.onThisThread(() -> fit(rows.key(group), rows.rows(group))).iterator();
        });
  }

  private List<GroupResult> fit(String key, GroupedRows.Group group) {
    List<LabelledRows> parts = group.parts();
    if (condenses
        && parts.size() == 1
        && parts.get(0).size() >= Condenser.fewestRows(parts.get(0))) {
      List<LabelledRows> condensed = Condenser.condense(parts.get(0));
      parts = condensed.isEmpty() ? parts : condensed;
    }
    List<GroupResult> results = new ArrayList<>(models.size());
    for (int label = 0; label < models.size(); label++) {
      List<LabelledRows> labelled = new ArrayList<>(parts.size());
      for (LabelledRows part : parts) {
        part.of(label).ifPresent(labelled::add);
      }
      if (!labelled.isEmpty()) {
        results.add(fit(key, label, labelled, group.columns()));
      }
    }
    return results;
  }

  private GroupResult fit(String key, int label, List<LabelledRows> parts, int[] columns) {
    List<Block> blocks = new ArrayList<>(parts.size());
    parts.forEach(part -> blocks.add(part.block));
    long[][] levels = new long[plan.encoding().effects().size()][];
    Arrays.setAll(levels, effect -> renumber(blocks, effect));

    ColumnNames ofColumns = blocks.get(0).isDense() ? new KeptNames(names, columns) : names;
    Rows rows = Condenser.Original.of(parts).restore(new LocalRows(blocks, ofColumns));
    return fit(new Subject(key, label, rows, columns, levels));
  }

  /**
   * Numbers an effect's levels among these rows alone, so that those of other groups cost nothing.
   * Returns their keys.
   */
  private static long[] renumber(List<Block> blocks, int effect) {
    long[] keys =
        blocks.stream()
            .flatMapToLong(block -> Arrays.stream(block.levels(effect)))
            .sorted()
            .distinct()
            .toArray();
    blocks.replaceAll(
        block ->
            block.withKeys(
                Block.FIRST_EFFECT + effect,
                Arrays.stream(block.levels(effect))
                    .map(key -> Arrays.binarySearch(keys, key))
                    .toArray()));
    return keys;
  }

  /** Fits rows that have all columns, and the keys of their effects as they were read. */
  GroupResult fit(String key, int label, Rows rows) {
    return fit(new Subject(key, label, rows, IntStream.range(0, width).toArray(), null));
  }

  /**
   * What is fitted.
   *
   * @param columns the column of the model matrix for each of the rows'
   * @param levels each absorbed effect's key for each of the rows', or null if they are the same
   */
  record Subject(String key, int label, Rows rows, int[] columns, long[][] levels) {}

  private GroupResult fit(Subject subject) {
    LabelModel label = plan.labels().get(subject.label);
    Model model = models.get(subject.label);
    double[] start = label.start();
    int[] entries = entries(model.layout(width, label.classes().size()), subject.columns);
    if (subject.columns.length < width) {
      model = model.with(model.penalty().select(subject.columns, entries));
      start = Vec.gather(start, entries);
    }
    List<Effect> effects = plan.encoding().effects();
    Function<Effect, int[]> sizes = plan.encoding()::sizesOf;
    if (subject.levels != null && !effects.isEmpty()) {
      List<Effect> single =
          effects.stream().map(effect -> new Effect(List.of(effect.name()), new long[0])).toList();
      effects = single;
      sizes = effect -> new int[] {subject.levels[single.indexOf(effect)].length};
    }
    try {
      return new Fit(model, PenaltySelection.AS_GIVEN, Start.at(start), errors, settings)
          .assess(
              subject.rows,
              new Fit.Shape(label.classes(), effects, sizes, plan.groupings()),
              plans,
              assessment -> tabulator.of(subject, entries, assessment));
    } catch (InvalidInputException refusal) {
      // Such as rows that are all alone in their levels. It says nothing about the other groups.
      return new GroupResult(
          subject.key,
          subject.label,
          Status.UNBOUNDED,
          refusal.getMessage(),
          subject.rows.dataset().rows(),
          0,
          null);
    } catch (UsageException refusal) {
      throw new InvalidInputException(
          "For %s: %s".formatted(plan.describe(subject.key, subject.label), refusal.getMessage()),
          refusal);
    }
  }

  /** Returns the entries of x that belong to some columns or to an intercept. */
  private static int[] entries(ParameterLayout layout, int[] columns) {
    int each = columns.length + (layout.intercept() ? 1 : 0);
    int[] entries = new int[layout.predictors() * each];
    for (int k = 0; k < entries.length; k++) {
      int place = k % each;
      entries[k] =
          k / each * layout.width() + (place < columns.length ? columns[place] : layout.columns());
    }
    return entries;
  }
}
