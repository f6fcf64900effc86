package dev.descent.analysis;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.Vec;
import dev.descent.base.Words;
import dev.descent.input.batch.BatchRecords;
import dev.descent.input.features.Binding;
import dev.descent.input.table.Table;
import dev.descent.job.prediction.RowGroups;
import dev.descent.scoring.Graph;
import dev.descent.scoring.ModelExpression;
import dev.descent.scoring.Operator;
import dev.descent.spark.runtime.Jobs;
import dev.descent.spark.runtime.Shared;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;

/**
 * Sums up some averages and their gradients over each group of rows, in one pass.
 *
 * @param weight the node of a row's weight
 * @param required the nodes that are finite in a row that is used
 * @param width the length of a gradient
 */
record AveragingPass(
    NavigableMap<Integer, Graph.Node> nodes,
    double[] coefficients,
    Binding binding,
    RowGroups groups,
    int weight,
    List<Integer> required,
    List<Average> averages,
    int width)
    implements Serializable {

  /** A task's sums take at most 128 MB. */
  private static final long MOST_SUMS = 1 << 24;

  /** A group's sums begin with its weight and its number of rows. */
  private static final int HEAD = 2;

  static AveragingPass of(
      ModelExpression model,
      Binding binding,
      RowGroups groups,
      int weight,
      List<Integer> required,
      List<Average> averages,
      int width) {
    List<Integer> roots =
        Stream.of(Stream.of(weight), required.stream(), averages.stream().flatMap(Average::nodes))
            .flatMap(some -> some)
            .toList();
    NavigableMap<Integer, Graph.Node> nodes = new TreeMap<>();
    Arrays.stream(model.graph().reachedFrom(roots))
        .forEach(node -> nodes.put(node, model.graph().get(node)));
    return new AveragingPass(
        nodes, model.coefficients(), binding, groups, weight, required, averages, width);
  }

  int groupCount() {
    return Math.max(1, groups.names().size());
  }

  private long groupLength() {
    return HEAD + (long) averages.size() * (1 + width);
  }

  /** The sums of one group. */
  record Sums(double[] all, int at, int width) {
    long rows() {
      return (long) all[at + 1];
    }

    double value(int average) {
      return all[start(average)] / all[at];
    }

    /** Adds a multiple of an average's gradient to a vector. */
    void addGradient(int average, double factor, double[] out) {
      for (int j = 0; j < width; j++) {
        out[j] += factor * (all[start(average) + 1 + j] / all[at]);
      }
    }

    private int start(int average) {
      return at + HEAD + average * (1 + width);
    }
  }

  /** Returns the sums of each group. */
  List<Sums> run(Table table) {
    long length = groupCount() * groupLength();
    if (length > MOST_SUMS) {
      throw invalid(
          "These marginal effects need %s in each task, which is too much. Name fewer columns in"
              + " --of, or a column with fewer values in --by.",
          Words.size(8.0 * length));
    }
    try (Shared<AveragingPass> pass = new Shared<>(table.spark, this)) {
      JavaRDD<double[]> parts =
          table.scan(
              groups.beside(binding.columns()), rows -> List.of(pass.get().sum(rows)).iterator());
      int tasks =
          (int)
              Math.max(
                  1,
                  Math.min(
                      parts.getNumPartitions(), Jobs.resultBudget(table.spark) / (8 * length)));
      double[] all =
          total(
              Jobs.run(
                      tasks < parts.getNumPartitions() ? parts.coalesce(tasks) : parts,
                      "average the marginal effects",
                      (partition, sums) -> total(sums))
                  .iterator());
      return IntStream.range(0, groupCount())
          .mapToObj(group -> new Sums(all, (int) (group * groupLength()), width))
          .toList();
    }
  }

  private static double[] total(Iterator<double[]> parts) {
    double[] total = parts.next();
    while (parts.hasNext()) {
      total = Vec.plus(total, 1, parts.next());
    }
    return total;
  }

  private double[] sum(BatchRecords rows) {
    Task task = new Task(rows);
    while (rows.nextBatch()) {
      for (int first = 0; first < rows.rows(); first += NodeValues.TILE) {
        task.add(first, Math.min(NodeValues.TILE, rows.rows() - first));
      }
    }
    return task.sums;
  }

  private final class Task {
    private final double[] sums = new double[(int) (groupCount() * groupLength())];
    private final boolean[] isFixed = new boolean[nodes.lastKey() + 1];
    private final NodeValues values;
    private final IntUnaryOperator groupOf;

    /**
     * For each row of the tile that is used: its place there, its weight, and where its group's
     * sums begin.
     */
    private final int[] used = new int[NodeValues.TILE];

    private final double[] weights = new double[used.length];
    private final int[] starts = new int[used.length];
    private final double[] factors = new double[used.length];
    private int size;

    Task(BatchRecords rows) {
      values = new NodeValues(nodes, coefficients, binding, rows);
      groupOf = groups.in(rows);
      nodes.forEach(
          (node, definition) -> isFixed[node] = definition.operator() instanceof Operator.Constant);
    }

    void add(int first, int count) {
      values.load(first, count);
      select(first, count);
      int at = HEAD;
      for (Average average : averages) {
        scatter(weights, values.of(average.value()), at);
        int factor = -1;
        for (Average.Product product : average.gradient()) {
          if (product.factor() != factor) {
            factor = product.factor();
            weigh(values.of(factor));
          }
          add(product, at + 1 + product.shift());
        }
        at += 1 + width;
      }
    }

    private void select(int first, int count) {
      size = 0;
      for (int i = 0; i < count; i++) {
        double rowWeight = values.of(weight)[i];
        if (rowWeight < 0) {
          throw invalid("A row has the negative weight %s.", rowWeight);
        }
        boolean usable = rowWeight > 0;
        for (int k = 0; k < required.size(); k++) {
          usable &= Double.isFinite(values.of(required.get(k))[i]);
        }
        if (usable) {
          int start = (int) (groupOf.applyAsInt(first + i) * groupLength());
          sums[start] += rowWeight;
          sums[start + 1]++;
          used[size] = i;
          weights[size] = rowWeight;
          starts[size++] = start;
        }
      }
    }

    private void weigh(double[] factor) {
      for (int k = 0; k < size; k++) {
        factors[k] = weights[k] * factor[used[k]];
      }
    }

    private void add(Average.Product product, int at) {
      double[] index = values.of(product.index());
      double[] value = values.of(product.value());
      if (isFixed[product.index()]) {
        if (index[0] >= 0) {
          scatter(factors, value, at + (int) index[0]);
        }
        return;
      }
      for (int k = 0; k < size; k++) {
        int i = used[k];
        // No branch, since a base level is hard to predict. A row without the entry adds zero.
        int column = (int) index[i];
        int absent = column >> 31;
        sums[starts[k] + at + (column & ~absent)] += (1 + absent) * factors[k] * value[i];
      }
    }

    /** Adds each row's product to one place among the sums of its group. */
    private void scatter(double[] left, double[] right, int at) {
      if (groups.column() >= 0) {
        for (int k = 0; k < size; k++) {
          sums[starts[k] + at] += left[k] * right[used[k]];
        }
        return;
      }
      double sum = 0;
      for (int k = 0; k < size; k++) {
        sum += left[k] * right[used[k]];
      }
      sums[at] += sum;
    }
  }
}
