package dev.descent.testing;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.concurrent.TimeoutException;
import org.apache.spark.SparkContext;
import org.apache.spark.executor.TaskMetrics;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerJobStart;
import org.apache.spark.scheduler.SparkListenerTaskEnd;

/** Records what each job of a gradient pass costs. */
public final class PassListener extends SparkListener {
  /**
   * One pass.
   *
   * @param resultBytes what its tasks have sent the driver
   * @param cpuSeconds the CPU time of its tasks
   */
  public record Cost(int tasks, long resultBytes, double cpuSeconds) {
    private Cost plus(Cost other) {
      return new Cost(
          tasks + other.tasks, resultBytes + other.resultBytes, cpuSeconds + other.cpuSeconds);
    }
  }

  private final SparkContext spark;
  private final Map<Integer, Integer> jobOfStage = new HashMap<>();
  private final SortedMap<Integer, Cost> costs = new TreeMap<>();

  public PassListener(SparkContext spark) {
    this.spark = spark;
    spark.addSparkListener(this);
  }

  @Override
  public synchronized void onJobStart(SparkListenerJobStart job) {
    if (job.properties()
        .getProperty("spark.job.description", "")
        .matches("Descent: pass \\d+, (gradient|curvature along the direction)")) {
      job.stageIds().foreach(stage -> jobOfStage.put((Integer) stage, job.jobId()));
    }
  }

  @Override
  public synchronized void onTaskEnd(SparkListenerTaskEnd task) {
    TaskMetrics metrics = task.taskMetrics();
    if (jobOfStage.containsKey(task.stageId()) && metrics != null) {
      double seconds = (metrics.executorCpuTime() + metrics.executorDeserializeCpuTime()) / 1e9;
      costs.merge(
          jobOfStage.get(task.stageId()), new Cost(1, metrics.resultSize(), seconds), Cost::plus);
    }
  }

  /** Returns the passes since the last call. */
  public List<Cost> drain() {
    try {
      spark.listenerBus().waitUntilEmpty(60_000);
    } catch (TimeoutException e) {
      throw new IllegalStateException(e);
    }
    synchronized (this) {
      List<Cost> all = List.copyOf(costs.values());
      costs.clear();
      return all;
    }
  }
}
