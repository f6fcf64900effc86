package dev.descent.selection;

import dev.descent.base.Vec;
import dev.descent.optimize.engine.problem.Snapshot;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;

/** The progress along a regularisation path, all of which a checkpoint holds. */
final class PathState {
  private static final String PENALTIES = "path.penalties";

  /**
   * The path may stop this many penalties after its best, if the loss is a standard error higher.
   */
  private static final int RISES = 5;

  /**
   * A path has at most this many checkpoints, because each makes the folds rebuild their
   * preconditioners.
   */
  private static final int RESTARTS = 20;

  /** Pairs of an L1 and an L2 penalty. */
  final List<double[]> penalties;

  final List<PenaltyPath.Step> steps = new ArrayList<>();

  /** The steps at which some member ended short of its tolerance. */
  final BitSet inexact = new BitSet();

  /** Each member's last fit, and the one before. */
  private List<SparseCoefficients> latest;

  private List<SparseCoefficients> earlier;

  PathState(List<double[]> penalties, List<SparseCoefficients> starts) {
    this.penalties = penalties;
    latest = starts;
    earlier = starts;
  }

  void add(PenaltyPath.Step step, List<SparseCoefficients> fits) {
    steps.add(step);
    earlier = latest;
    latest = fits;
  }

  /**
   * Returns the warm starts for the next penalty. While only one of L1 and L2 changes, they are
   * extrapolated linearly from the last two fits.
   */
  List<SparseCoefficients> starts() {
    int done = steps.size();
    if (done < 2) {
      return latest;
    }
    double[] ahead = Vec.minus(penalties.get(done), penalties.get(done - 1));
    double[] behind = Vec.minus(penalties.get(done - 1), penalties.get(done - 2));
    boolean straight =
        IntStream.of(0, 1).anyMatch(axis -> ahead[axis] == 0 && behind[axis] == 0)
            && Double.isFinite(steps.get(done - 1).loss());
    double share = Math.min(1, Vec.sum(ahead) / Vec.sum(behind));
    return straight
        ? IntStream.range(0, latest.size())
            .mapToObj(k -> latest.get(k).beyond(earlier.get(k), share))
            .toList()
        : latest;
  }

  /** Returns whether a checkpoint may resume the path after its latest step. */
  boolean isAtRestart() {
    return steps.size() % ((penalties.size() + RESTARTS - 1) / RESTARTS) == 0;
  }

  /** A path along one automatic penalty ends early, once the best value is well behind it. */
  boolean hasEnded(PenaltySearch search) {
    boolean early =
        (search.l1().isAuto() && !search.l2().varies())
            || (search.l2().isAuto() && !search.l1().varies());
    int best = PenaltyPath.choose(steps, PenaltySearch.Choose.BEST);
    return steps.size() == penalties.size()
        || (early
            && best >= 0
            && steps.size() > best + RISES
            && !(steps.get(steps.size() - 1).loss()
                <= steps.get(best).loss() + steps.get(best).error()));
  }

  Snapshot snapshot(FoldDraw draw) {
    Snapshot snapshot = new Snapshot();
    draw.save(snapshot);
    snapshot.put(PENALTIES, Vec.join(penalties));
    snapshot.put("path.inexact", inexact.stream().asDoubleStream().toArray());
    IntStream.range(0, steps.size()).forEach(k -> steps.get(k).save(snapshot, "path.step" + k));
    for (int k = 0; k < latest.size(); k++) {
      latest.get(k).save(snapshot, "path.latest" + k);
      earlier.get(k).save(snapshot, "path.earlier" + k);
    }
    return snapshot;
  }

  /**
   * Returns whether a search can go on from a snapshot. It cannot if values remain that would be
   * scored on other folds than the saved ones were.
   */
  static boolean canResume(Snapshot snapshot, PenaltySearch search) {
    return !search.column().isEmpty()
        || FoldDraw.of(snapshot).isPresent()
        || restore(snapshot).hasEnded(search);
  }

  static PathState restore(Snapshot snapshot) {
    double[] flat = snapshot.array(PENALTIES);
    Function<String, List<SparseCoefficients>> fits =
        name ->
            IntStream.iterate(0, k -> SparseCoefficients.isIn(snapshot, name + k), k -> k + 1)
                .mapToObj(k -> SparseCoefficients.restore(snapshot, name + k))
                .toList();
    PathState state =
        new PathState(
            IntStream.range(0, flat.length / 2)
                .mapToObj(k -> Arrays.copyOfRange(flat, 2 * k, 2 * k + 2))
                .toList(),
            fits.apply("path.latest"));
    state.earlier = fits.apply("path.earlier");
    Arrays.stream(snapshot.array("path.inexact")).forEach(k -> state.inexact.set((int) k));
    for (int k = 0; snapshot.has("path.step" + k); k++) {
      state.steps.add(PenaltyPath.Step.restore(snapshot, "path.step" + k));
    }
    return state;
  }
}
