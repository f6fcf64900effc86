package dev.descent.selection;

import dev.descent.base.Words;
import dev.descent.optimize.engine.problem.Snapshot;
import dev.descent.optimize.engine.problem.Verdict;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The penalties that were tried, the strongest first, and the one that was chosen.
 *
 * @param chosen the index of the chosen step, or -1
 * @param cut the limit that ended the path early, if any
 */
public record PenaltyPath(
    PenaltySearch search,
    int folds,
    List<Step> steps,
    int chosen,
    List<String> warnings,
    Optional<Verdict> cut) {
  /** Losses within this relative distance are a tie, which the stronger penalty wins. */
  private static final double TIE = 1e-9;

  /**
   * The result at one penalty.
   *
   * @param nonzeros the number of nonzero slopes in the fit to all rows
   * @param loss the weighted mean of the held-out loss, or NaN where some fold has no minimum
   * @param error the standard error of that mean, from its spread among the folds
   * @param x the coefficients of the fit to all rows, or the largest if there are very many
   */
  public record Step(
      double l1, double l2, long nonzeros, double loss, double error, SparseCoefficients x) {
    void save(Snapshot snapshot, String name) {
      snapshot.put(name, l1, l2, (double) nonzeros, loss, error);
      x.save(snapshot, name);
    }

    static Step restore(Snapshot snapshot, String name) {
      double[] saved = snapshot.array(name);
      return new Step(
          saved[0],
          saved[1],
          (long) saved[2],
          saved[3],
          saved[4],
          SparseCoefficients.restore(snapshot, name));
    }
  }

  /** Returns the index of the step that a rule chooses, or -1 if none has a loss. */
  static int choose(List<Step> steps, PenaltySearch.Choose rule) {
    Optional<Step> lowest =
        steps.stream()
            .filter(step -> Double.isFinite(step.loss))
            .min(Comparator.comparingDouble(Step::loss));
    if (lowest.isEmpty()) {
      return -1;
    }
    Step best = lowest.get();
    double margin = rule == PenaltySearch.Choose.SIMPLEST ? best.error : 0;
    double limit = best.loss + TIE * Math.abs(best.loss) + margin;
    return IntStream.range(0, steps.size())
        .filter(k -> steps.get(k).loss <= limit)
        .findFirst()
        .orElseThrow();
  }

  public Optional<Step> choice() {
    return chosen < 0 ? Optional.empty() : Optional.of(steps.get(chosen));
  }

  /** Names a penalty by the options that the search has varied. */
  public static String name(PenaltySearch search, double l1, double l2) {
    return Stream.of(
            search.l1().varies() ? "--l1 " + Words.number(l1, 6) : "",
            search.l2().varies() ? "--l2 " + Words.number(l2, 6) : "")
        .filter(part -> !part.isEmpty())
        .collect(Collectors.joining(" "));
  }
}
