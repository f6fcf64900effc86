package dev.descent.job.prediction;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.input.text.SourceLocation;
import dev.descent.scoring.Intervals;
import dev.descent.spark.runtime.Shared;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.spark.SparkContext;

/**
 * The columns that a prediction adds to a table.
 *
 * @param name the name that the user has given to the prediction's column, or an empty one
 * @param weight the table's column of weights if the intervals read it, and else -1
 */
record AddedColumns(String name, Optional<Intervals> intervals, int weight) {

  /** Returns the table's columns that they are computed from. */
  int[] read(PredictionInput input) {
    return IntStream.concat(Arrays.stream(input.columns()), IntStream.of(weight))
        .filter(j -> j >= 0)
        .distinct()
        .toArray();
  }

  RowScorer scorer(
      PredictionInput input, int[] parsed, boolean numeric, RowScorer.Unchecked unchecked) {
    SparkContext spark = input.table().spark;
    return new RowScorer(
        new Shared<>(spark, input.binding()),
        new Shared<>(spark, input.predictions().toArray(Prediction[]::new)),
        parsed,
        numeric,
        intervals.map(wanted -> new Shared<>(spark, wanted)).orElse(null),
        weight,
        unchecked);
  }

  /**
   * Returns the names of the prediction, of any probabilities and of any intervals, and refuses one
   * that the input has. The user's name for the prediction also goes before the others if one of
   * them is taken. Where there are several labels, each name ends in that of its label.
   */
  List<String> names(PredictionInput input, Set<String> taken) {
    Predicate<String> isTaken = column -> taken.contains(column.toLowerCase(Locale.ROOT));
    List<String> usual = new ArrayList<>();
    BitSet ofPredictions = new BitSet();
    for (int k = 0; k < input.predictions().size(); k++) {
      String suffix = input.predictions().size() == 1 ? "" : "_" + input.label(k);
      ofPredictions.set(usual.size());
      usual.add((name.isEmpty() ? "prediction" : name) + suffix);
      input.predictions().get(k).probabilities().forEach(column -> usual.add(column + suffix));
    }
    intervals.ifPresent(wanted -> usual.addAll(wanted.names()));
    Optional<String> displaced =
        IntStream.range(0, usual.size())
            .filter(k -> !ofPredictions.get(k))
            .mapToObj(usual::get)
            .filter(isTaken)
            .findFirst()
            .filter(any -> !name.isEmpty());
    String prefix = displaced.isPresent() ? name + "_" : "";
    List<String> names =
        IntStream.range(0, usual.size())
            .mapToObj(k -> (ofPredictions.get(k) ? "" : prefix) + usual.get(k))
            .toList();
    Optional<String> clash = names.stream().filter(isTaken).findFirst();
    if (clash.isPresent()) {
      throw invalid(
          "%s already has a column %s. Give the new prediction another name with"
              + " --prediction-column.",
          input.table().name, SourceLocation.quote(clash.get()));
    }
    displaced.ifPresent(
        existing ->
            input
                .table()
                .warn(
                    "The input has a column %s already, so the names of the new ones begin with"
                        + " %s.",
                    SourceLocation.quote(existing), SourceLocation.quote(prefix)));
    return names;
  }
}
