package dev.descent.problem;

import dev.descent.cluster.Census;
import dev.descent.cluster.Rows;
import dev.descent.kernel.Block;
import dev.descent.kernel.Kernel;
import dev.descent.kernel.Loss;
import java.util.LinkedHashMap;
import java.util.Map;

/** How well a model fits its rows, given the sums of the last pass. */
record FitQuality(Rows<Block> rows, Census census, Model model, double[] x, double[] details) {
  private static final int SAMPLE = 600;

  double residualNorm() {
    return switch (model.loss().kind()) {
      case SQUARED -> Math.sqrt(2 * details[LinearModel.LOSS]);
      case HUBER -> Math.sqrt(details[LinearModel.ERROR]);
      case LOGISTIC, POISSON -> Double.NaN;
    };
  }

  Map<String, Double> measures() {
    Map<String, Double> measures = new LinkedHashMap<>();
    double weight = census.weight();
    switch (model.loss().kind()) {
      case SQUARED, HUBER -> {
        // Without an intercept the baseline is zero and not the mean, as in R and MLlib.
        double total =
            census.labels()[2] + (model.intercept() ? 0 : weight * Math.pow(census.labels()[1], 2));
        measures.put("rmse", residualNorm() / Math.sqrt(weight));
        measures.put("r2", total > 0 ? 1 - Math.pow(residualNorm(), 2) / total : Double.NaN);
      }
      case LOGISTIC -> {
        measures.put("logLoss", details[LinearModel.LOSS] / weight);
        measures.put("accuracy", 1 - details[LinearModel.ERROR] / weight);
      }
      case POISSON ->
          measures.put(
              "deviance",
              Math.max(0, 2 * (details[LinearModel.LOSS] - rows.run(new PerfectPoisson())[0])));
    }
    return measures;
  }

  /** Returns pairs of actual and predicted label for rows spread over the data. */
  double[] sample() {
    int count = (int) Math.min(SAMPLE, census.rows());
    return rows.run(new Sample(model.loss(), census.columns(), x, census.rows(), count));
  }

  /** The loss of a model that predicts each count exactly. */
  private record PerfectPoisson() implements RowPass {
    @Override
    public void add(Block block, int i, long row, double[] out) {
      double y = block.label(i);
      out[0] += y > 0 ? block.weight(i) * (y - y * Math.log(y)) : 0;
    }

    @Override
    public long length() {
      return 1;
    }

    @Override
    public String label() {
      return "deviance";
    }
  }

  private record Sample(Loss loss, int columns, double[] x, long rows, int count)
      implements RowPass {
    @Override
    public void add(Block block, int i, long row, double[] out) {
      int slot = (int) (row * count / rows);
      if (row == 0 || (row - 1) * count / rows < slot) {
        out[2 * slot] = block.label(i);
        out[2 * slot + 1] =
            loss.mean(
                block.dot(Kernel.best(), i, x)
                    + (x.length > columns ? x[columns] : 0)
                    + block.offset(i));
      }
    }

    @Override
    public long length() {
      return 2L * count;
    }

    @Override
    public String label() {
      return "sample the predictions";
    }
  }
}
