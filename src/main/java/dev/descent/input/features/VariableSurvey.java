package dev.descent.input.features;

import dev.descent.base.Vec;
import dev.descent.formula.Basis;
import dev.descent.formula.Variable;
import dev.descent.input.batch.BatchRecords;
import dev.descent.input.table.RowCounts;
import dev.descent.input.table.Table;
import dev.descent.optimize.InvalidInputException;
import dev.descent.rows.Fingerprint;
import dev.descent.spark.MergeTree;
import dev.descent.spark.RowPartitioner;
import dev.descent.spark.runtime.SerializedValue;
import dev.descent.spark.runtime.Shared;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;

/** The values of a formula's factors and bases, over one partition or several consecutive ones. */
final class VariableSurvey implements Serializable {
  private static final long serialVersionUID = 1L;

  /** Beyond this many rows, quantiles come from a sample of about this size. */
  private static final double SAMPLE = 1e6;

  private static final int TILE = 128;

  /** For each factor, the weight of each value in the rows that the fit uses. */
  private final ArrayList<HashMap<Double, double[]>> weights = new ArrayList<>();

  /** For each basis, a sample of its argument. As in R, incomplete rows count too. */
  private final double[][] samples;

  /** For each basis, the number of all its values, the least and the largest. */
  private final double[][] ranges;

  /** The first bad cell, which ends a partition. */
  private String error;

  /** Surveys a table, from the batches that it has cached. */
  static VariableSurvey of(
      Table table,
      Encoding inputs,
      RowCounts counts,
      List<Variable> factors,
      List<Variable> bases) {
    RowPartitioner layout = RowPartitioner.ofCounts(counts.rows());
    double share = SAMPLE / counts.total();
    try (Shared<Binding> binding =
        new Shared<>(table.spark, Binding.of(inputs, table, Binding.Missing.SKIP))) {
      JavaRDD<SerializedValue<VariableSurvey>> parts =
          table
              .scan(binding.get().columns(), batches -> List.of(batches).iterator())
              .mapPartitionsWithIndex(
                  (partition, cursor) -> {
                    VariableSurvey own = new VariableSurvey(factors.size(), bases.size());
                    own.read(
                        binding.get(),
                        cursor.next(),
                        layout.start(partition),
                        share,
                        factors,
                        bases);
                    return List.of(new SerializedValue<>(own)).iterator();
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

  private VariableSurvey(int factors, int bases) {
    IntStream.range(0, factors).forEach(k -> weights.add(new HashMap<>()));
    samples = new double[bases][0];
    ranges = new double[bases][];
    Arrays.setAll(
        ranges, k -> new double[] {0, Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY});
  }

  private void read(
      Binding binding,
      BatchRecords rows,
      long firstRow,
      double share,
      List<Variable> factors,
      List<Variable> bases) {
    RowEncoder encoder = new RowEncoder(binding, rows);
    CellAlgebra algebra = new CellAlgebra(binding);
    List<ToDoubleFunction<double[]>> levels =
        factors.stream()
            .map(own -> own.column().map(algebra::levelOf).orElseGet(() -> own.value(algebra)))
            .toList();
    List<ToDoubleFunction<double[]>> arguments =
        bases.stream().map(own -> own.value(algebra)).toList();
    List<DoubleStream.Builder> drawn =
        Stream.generate(DoubleStream::builder).limit(bases.size()).toList();
    try {
      CellTile tile = new CellTile(binding, rows, TILE);
      for (long row = firstRow; rows.next(); row++) {
        int inTile = tile.moveTo(rows.row());
        double weight = tile.hasInvalidCell(inTile) ? encoder.readCells() : encoder.readWeight();
        double[] cells = tile.hasInvalidCell(inTile) ? encoder.cells() : tile.cells[inTile];
        if (weight == 0) {
          continue;
        }
        boolean used = !Double.isNaN(weight);
        for (int k = 0; used && k < levels.size(); k++) {
          double value = levels.get(k).applyAsDouble(cells);
          if (!Double.isFinite(value)) {
            throw algebra.outsideDomain(factors.get(k), rows);
          }
          weights.get(k).computeIfAbsent(value + 0.0, any -> new double[1])[0] += weight;
        }
        for (int k = 0; k < arguments.size(); k++) {
          double value = arguments.get(k).applyAsDouble(cells);
          if (Double.isFinite(value)) {
            widen(ranges[k], 1, value, value);
            if ((Fingerprint.mix(row) >>> 11) < share * 0x1p53) {
              drawn.get(k).add(value);
            }
          } else if (used) {
            throw algebra.outsideDomain(bases.get(k), rows);
          }
        }
      }
    } catch (InvalidInputException e) {
      error = e.getMessage();
    }
    Arrays.setAll(samples, k -> drawn.get(k).build().toArray());
  }

  private static void widen(double[] range, double count, double least, double largest) {
    range[0] += count;
    range[1] = least < range[1] ? least : range[1];
    range[2] = largest > range[2] ? largest : range[2];
  }

  private static SerializedValue<VariableSurvey> merge(
      Iterator<SerializedValue<VariableSurvey>> parts) {
    VariableSurvey all = parts.next().copy();
    while (parts.hasNext()) {
      VariableSurvey later = parts.next().copy();
      all.error = all.error != null ? all.error : later.error;
      for (int k = 0; k < all.weights.size(); k++) {
        Map<Double, double[]> sums = all.weights.get(k);
        later
            .weights
            .get(k)
            .forEach((value, weight) -> sums.merge(value, weight, (a, b) -> Vec.plus(a, 1, b)));
      }
      for (int k = 0; k < all.samples.length; k++) {
        all.samples[k] = Vec.join(List.of(all.samples[k], later.samples[k]));
        widen(all.ranges[k], later.ranges[k][0], later.ranges[k][1], later.ranges[k][2]);
      }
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
    double[] sorted = samples[basis].clone();
    Arrays.parallelSort(sorted);
    return new Basis.Values(sorted, (long) ranges[basis][0], ranges[basis][1], ranges[basis][2]);
  }
}
