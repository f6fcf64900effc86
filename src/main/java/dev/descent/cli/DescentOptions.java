package dev.descent.cli;

import dev.descent.base.UsageException;
import dev.descent.optimize.Method;
import dev.descent.optimize.Norm;
import dev.descent.optimize.Options;
import dev.descent.optimize.Scaling;
import dev.descent.optimize.Step;
import dev.descent.optimize.StopRule;
import java.time.Duration;
import java.util.List;
import picocli.CommandLine.Option;

/** The options of the loop. */
final class DescentOptions {
  @Option(
      names = "--method",
      paramLabel = "M",
      description = "auto, steepest, cg (Polak-Ribiere+), cg-fr (Fletcher-Reeves) or lbfgs.")
  private Method method = Method.AUTO;

  @Option(
      names = "--step",
      paramLabel = "S",
      description =
          "auto, exact, wolfe or a number. Naming a method or a step gives the textbook algorithm.")
  private Step step = Step.AUTO;

  @Option(
      names = "--scaling",
      paramLabel = "S",
      description = "auto, none, diagonal, full, or for an SPD system multilevel.")
  private Scaling scaling = Scaling.AUTO;

  @Option(
      names = "--stop",
      paramLabel = "RULE",
      split = ",",
      description = "residual (default), gradient, step or decrease; any of several.")
  private List<StopRule> stop = List.of();

  @Option(
      names = "--tol",
      paramLabel = "T",
      description = "A number (default 1e-10), or best to go on until rounding ends all progress.")
  private String tolerance = "1e-10";

  @Option(names = "--norm", paramLabel = "N", description = "l2 (default) or max.")
  private Norm norm = Norm.L2;

  @Option(names = "--max-iterations", paramLabel = "N", description = "The iteration limit.")
  private Long maxIterations;

  @Option(
      names = "--time-limit",
      paramLabel = "TIME",
      description = "A limit on the iterations' time, such as 90, 15m or 2h.")
  private Duration timeLimit;

  Options options() {
    Options options =
        Options.defaults().withMethod(method).withStep(step).withScaling(scaling).withNorm(norm);
    try {
      options =
          tolerance.equalsIgnoreCase("best")
              ? options.withBestTolerance()
              : options.withTolerance(Double.parseDouble(tolerance));
    } catch (NumberFormatException e) {
      throw new UsageException("--tol is a number or best, not '" + tolerance + "'.", e);
    }
    options =
        stop.isEmpty()
            ? options
            : options.withStopRules(stop.get(0), stop.toArray(StopRule[]::new));
    options = maxIterations == null ? options : options.withMaxIterations(maxIterations);
    return timeLimit == null ? options : options.withTimeLimit(timeLimit);
  }
}
