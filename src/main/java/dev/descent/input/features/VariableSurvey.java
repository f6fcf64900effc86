package dev.descent.input.features;

import dev.descent.base.Vec;
import dev.descent.formula.Basis;
import dev.descent.formula.Coding;
import dev.descent.formula.ModelMatrix;
import dev.descent.formula.Variable;
import dev.descent.input.batch.BatchRecords;
import dev.descent.input.features.ModelFrame.Series;
import dev.descent.input.table.RowCounts;
import dev.descent.input.table.Table;
import dev.descent.optimize.InvalidInputException;
import dev.descent.rows.Fingerprint;
import dev.descent.rows.SerializedValue;
import dev.descent.spark.MergeTree;
import dev.descent.spark.RowPartitioner;
import dev.descent.spark.runtime.Shared;
import java.io.Serializable;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;

/** The values of some of a model's variables, over one partition or several consecutive ones. */
final class VariableSurvey implements Serializable {
  private static final long serialVersionUID = 1L;

  /** Beyond this many rows, quantiles come from a sample of about this size. */
  private static final double SAMPLE = 1e6;

  /**
   * For each factor, by its index among the variables, the weight of each value in the rows that
   * the fit keeps.
   */
  private final HashMap<Integer, HashMap<Double, double[]>> weights = new HashMap<>();

  /**
   * The distribution of each basis's argument. As in R, the values in skipped rows count too,
   * except for a smooth.
   */
  private final HashMap<Integer, Distribution> distributions = new HashMap<>();

  /** The first bad cell, which ends a partition. */
  private String error;

  /** The moments and the range of some numbers, with a sample of them. */
  private static final class Distribution implements Serializable {
    private static final long serialVersionUID = 1L;

    double[] sample = new double[0];
    long count;
    double least = Double.POSITIVE_INFINITY;
    double largest = Double.NEGATIVE_INFINITY;
    double mean;
    double squares;

    /** Adds further numbers, by the update of Chan, Golub and LeVeque (1979). */
    void add(long more, double low, double high, double theirMean, double theirSquares) {
      least = low < least ? low : least;
      largest = high > largest ? high : largest;
      double share = (double) more / Math.max(1, count + more);
      squares += theirSquares + (theirMean - mean) * (theirMean - mean) * share * count;
      mean += (theirMean - mean) * share;
      count += more;
    }
  }

  /**
   * Surveys some factors and some bases of an encoding, from the batches that the table has cached.
   */
  static VariableSurvey of(
      Table table, Encoding read, RowCounts counts, int[] factors, int[] bases) {
    return of(table, read, counts, factors, bases, true);
  }

  /** Returns the finite values of some arithmetic, in all rows that have weight. */
  static Basis.Values valuesOf(Table table, Encoding read, RowCounts counts, Variable arithmetic) {
    ModelMatrix matrix =
        ModelMatrix.ofMainEffects(List.of(new Coding.Numeric(arithmetic)), any -> 0);
    return of(table, read.with(read.features(), matrix), counts, new int[0], new int[] {0}, false)
        .argument(0);
  }

  private static VariableSurvey of(
      Table table, Encoding read, RowCounts counts, int[] factors, int[] bases, boolean checks) {
    RowPartitioner layout = RowPartitioner.ofCounts(counts.rows());
    double share = SAMPLE / counts.total();
    try (Shared<Binding> binding =
        new Shared<>(table.spark, Binding.of(read, table, Binding.Missing.SKIP))) {
      JavaRDD<SerializedValue<VariableSurvey>> parts =
          table
              .cursors(binding.get().columns())
              .mapPartitionsWithIndex(
                  (partition, cursor) -> {
                    VariableSurvey survey = new VariableSurvey(factors, bases);
                    try {
                      survey.read(
                          binding.get(), cursor.next(), layout.start(partition), share, checks);
                    } catch (InvalidInputException e) {
                      survey.error = e.getMessage();
                    }
                    return List.of(new SerializedValue<>(survey)).iterator();
                  },
                  false);
      VariableSurvey all =
          MergeTree.run(parts, "find the knots and levels", VariableSurvey::merge).open();
      if (all.error != null) {
        throw new InvalidInputException(all.error);
      }
      return all;
    }
  }

  private VariableSurvey(int[] factors, int[] bases) {
    Arrays.stream(factors).forEach(k -> weights.put(k, new HashMap<>()));
    Arrays.stream(bases).forEach(k -> distributions.put(k, new Distribution()));
  }

  private void read(
      Binding binding, BatchRecords rows, long firstRow, double share, boolean checks) {
    ModelMatrix matrix = binding.encoding().matrix();
    ModelFrame frame = new ModelFrame(binding, rows, matrix.codings().size());
    Series[] variables = matrix.codings().stream().map(frame::add).toArray(Series[]::new);
    matrix
        .effects()
        .forEach(effect -> effect.columns().forEach(name -> frame.require(binding.column(name))));
    Responses responses = new Responses(binding, rows, frame);
    Map<Integer, DoubleStream.Builder> drawn = new HashMap<>();
    distributions.keySet().forEach(k -> drawn.put(k, DoubleStream.builder()));
    double[] rowWeights = new double[frame.capacity];
    for (long row = firstRow; rows.nextBatch(); row += rows.rows()) {
      for (int first = 0; first < rows.rows(); first += frame.rows()) {
        frame.moveTo(first);
        for (int i = 0; i < frame.rows() && checks; i++) {
          if (frame.state(i) == RowState.KEPT) {
            responses.read(i);
            rowWeights[i] = responses.exposedWeight(i);
          }
        }
        long start = row + first;
        weights.forEach((k, sums) -> weigh(frame, variables[k].values, rowWeights, sums));
        distributions.forEach(
            (k, distribution) ->
                draw(
                    frame,
                    variables[k].values,
                    start,
                    share,
                    matrix.codings().get(k).variable().isSmooth(),
                    distribution,
                    drawn.get(k)));
      }
    }
    drawn.forEach((k, sample) -> distributions.get(k).sample = sample.build().toArray());
  }

  private static void weigh(
      ModelFrame frame, double[] values, double[] rowWeights, Map<Double, double[]> sums) {
    for (int i = 0; i < frame.rows(); i++) {
      if (frame.state(i) == RowState.KEPT) {
        sums.computeIfAbsent(values[i] + 0.0, any -> new double[1])[0] += rowWeights[i];
      }
    }
  }

  private static void draw(
      ModelFrame frame,
      double[] values,
      long firstRow,
      double share,
      boolean onlyKept,
      Distribution distribution,
      DoubleStream.Builder sample) {
    for (int i = 0; i < frame.rows(); i++) {
      boolean counts =
          onlyKept ? frame.state(i) == RowState.KEPT : frame.state(i) != RowState.NO_WEIGHT;
      if (counts && Double.isFinite(values[i])) {
        distribution.add(1, values[i], values[i], values[i], 0);
        if ((Fingerprint.mix(firstRow + i) >>> 11) < share * 0x1p53) {
          sample.add(values[i]);
        }
      }
    }
  }

  private static SerializedValue<VariableSurvey> merge(
      Iterator<SerializedValue<VariableSurvey>> parts) {
    VariableSurvey all = parts.next().copy();
    while (parts.hasNext()) {
      VariableSurvey later = parts.next().copy();
      all.error = all.error != null ? all.error : later.error;
      all.weights.forEach(
          (k, sums) ->
              later
                  .weights
                  .get(k)
                  .forEach(
                      (value, weight) -> sums.merge(value, weight, (a, b) -> Vec.plus(a, 1, b))));
      all.distributions.forEach(
          (k, whole) -> {
            Distribution part = later.distributions.get(k);
            whole.sample = Vec.join(List.of(whole.sample, part.sample));
            whole.add(part.count, part.least, part.largest, part.mean, part.squares);
          });
    }
    return new SerializedValue<>(all);
  }

  /**
   * Returns the values of a factor in ascending order. Those of a column are the indices of its
   * levels.
   */
  double[] values(int factor) {
    return weights.get(factor).keySet().stream().mapToDouble(value -> value).sorted().toArray();
  }

  /**
   * Returns the index in {@link #values} of the value with the most weight. A near tie goes to the
   * first, so that rounding does not decide.
   */
  int heaviest(int factor) {
    double[] sums =
        Arrays.stream(values(factor)).map(value -> weights.get(factor).get(value)[0]).toArray();
    double most = Vec.largest(sums);
    return IntStream.range(0, sums.length)
        .filter(k -> sums[k] >= (1 - 1e-10) * most)
        .findFirst()
        .orElse(0);
  }

  Basis.Values argument(int basis) {
    Distribution values = distributions.get(basis);
    double[] sorted = values.sample.clone();
    Arrays.parallelSort(sorted);
    return new Basis.Values(
        sorted, values.count, values.least, values.largest, values.mean, values.squares);
  }
}
