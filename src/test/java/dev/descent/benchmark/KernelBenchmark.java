package dev.descent.benchmark;

import dev.descent.kernel.Kernel;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Threads;
import org.openjdk.jmh.annotations.Warmup;

/** The fused dense kernel beside a plain read of the same 800 MB, half on each of two threads. */
@State(Scope.Thread)
@Threads(2)
@Fork(2)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 5, time = 1)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MILLISECONDS)
public class KernelBenchmark {
  @Param({"100", "1000"})
  public int columns;

  private double[][] blocks;
  private double[] x;

  @Setup
  public void fill() {
    blocks = Streaming.arrays(50);
    x = new SplittableRandom(0).doubles(columns).toArray();
  }

  @Benchmark
  public double stream() {
    return Arrays.stream(blocks).mapToDouble(Streaming::sum).sum();
  }

  @Benchmark
  public double[] fused() {
    double[] gradient = new double[columns];
    for (double[] block : blocks) {
      Kernel.best()
          .fused(block, columns, 0, block.length / columns, x, (row, dot) -> dot - 1, gradient);
    }
    return gradient;
  }
}
