package dev.descent.preconditioner.mixed;

import dev.descent.base.Vec;
import dev.descent.kernel.Block;
import dev.descent.kernel.CategoricalPart;
import dev.descent.kernel.Kernel;
import dev.descent.preconditioner.elimination.RowWeights;
import dev.descent.rows.Rows;
import java.io.Serializable;
import java.util.BitSet;
import java.util.stream.IntStream;

/**
 * What a task needs of a {@link MixedInverse} for each row's {@code h = a'H⁻¹a}.
 *
 * @param head the number of the root's first columns in which only random effects have nonzeros,
 *     rounded down to whole vectors
 */
record Leverages(MixedLayout layout, double[] root, int stride, int head, LevelInverse ofLevels)
    implements Serializable {
  /** Returns {@code X'Wh} under some weights, in one pass. */
  double[] weightedSum(Rows rows, RowWeights weights) {
    Rows.ValueTask<Leverages, double[]> task =
        (leverages, firstRow, blocks) -> {
          double[] sum = new double[leverages.layout.unknowns()];

          blocks.forEachRemaining(block -> leverages.add(weights.on(block), sum));
          return sum;
        };
    return rows.withValue("leverages", this, task).stream()
        .reduce((a, b) -> Vec.plus(a, 1, b))
        .orElseThrow();
  }

  private void add(Block block, double[] sum) {
    Kernel kernel = Kernel.best();
    CategoricalPart[] wide = layout.wideOf(block);
    int[] firstLevels = IntStream.range(0, wide.length).map(layout::start).toArray();
    int[] levels = new int[wide.length];
    double[] values = new double[wide.length];
    int[] columns = new int[layout.narrow().length + wide.length];
    double[] entries = new double[columns.length];
    boolean intercept = layout.design().intercept();

    int[] starts = new int[columns.length];
    int[] randomStarts = new int[columns.length];
    double[] randomEntries = new double[columns.length];
    BitSet isRandom = layout.random();
    double[] ofHead = new double[head];
    double[] ofRest = new double[stride - head];
    double[] weighted = new double[block.rows()];
    for (int i = 0; i < weighted.length; i++) {
      int size = block.copyNonzeros(i, columns, entries);
      if (intercept) {
        columns[size] = block.columns();
        entries[size++] = 1;
      }
      int random = 0;
      for (int k = 0; k < size; k++) {
        if (isRandom.get(columns[k])) {
          randomStarts[random] = columns[k] * stride;
          randomEntries[random++] = entries[k];
        }
        starts[k] = columns[k] * stride + head;
      }
      kernel.sumRuns(root, randomStarts, randomEntries, random, ofHead);
      kernel.sumRuns(root, starts, entries, size, ofRest);
      for (int part = 0; part < wide.length; part++) {
        levels[part] = firstLevels[part] + wide[part].code(i);
        values[part] = wide[part].value(i);
      }
      weighted[i] =
          block.weight(i)
              * (Vec.dot(ofHead, ofHead)
                  + Vec.dot(ofRest, ofRest)
                  + ofLevels.quadraticForm(levels, values));
    }
    block.addTransposed(kernel, weighted, sum);
    if (intercept) {
      sum[block.columns()] += Vec.sum(weighted);
    }
  }
}
