package dev.descent.spec;

import dev.descent.job.Settings;
import dev.descent.job.Start;
import dev.descent.job.prediction.TrainedModel;
import dev.descent.optimize.Options;
import dev.descent.optimize.StopRule;
import dev.descent.output.JobReport;
import dev.descent.output.folder.CheckpointFolder;
import dev.descent.output.folder.ResultFolder;
import dev.descent.problem.Bounds;
import dev.descent.spark.runtime.Sessions;
import dev.descent.spark.runtime.Storage;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.spark.SparkContext;
import org.apache.spark.api.java.JavaSparkContext;

/** The options that {@code solve}, {@code fit} and {@code minimize} share. */
public record RunSpec(Spec spec) {
  /** The options that {@link Options} holds. */
  private static final Option<?>[] LOOP = {
    OptionTable.METHOD,
    OptionTable.STEP,
    OptionTable.SCALING,
    OptionTable.STOP,
    OptionTable.TOL,
    OptionTable.NORM,
    OptionTable.MAX_ITERATIONS,
    OptionTable.TIME_LIMIT
  };

  /** Checks the counts. */
  public RunSpec {
    Spec.require(
        spec.given(OptionTable.PARTITIONS).orElse(1) > 0, "--partitions must be at least 1.");
    Spec.require(
        !spec.has(OptionTable.CHECKPOINT_EVERY)
            || (spec.get(OptionTable.CHECKPOINT_EVERY) > 0 && spec.has(OptionTable.CHECKPOINT)),
        "--checkpoint-every needs --checkpoint, and must be at least 1.");
  }

  /** Returns a spec without the options that {@link Options} holds. */
  public static Spec withoutLoop(Spec spec) {
    return spec.without(LOOP);
  }

  /** Returns the loop's options: those given, and for the rest those of the base. */
  public Options options(Options base) {
    Options options =
        base.withMethod(spec.given(OptionTable.METHOD).orElse(base.method()))
            .withStep(spec.given(OptionTable.STEP).orElse(base.step()))
            .withScaling(spec.given(OptionTable.SCALING).orElse(base.scaling()))
            .withNorm(spec.given(OptionTable.NORM).orElse(base.norm()));
    if (spec.has(OptionTable.TOL)) {
      options =
          spec.get(OptionTable.TOL).map(options::withTolerance).orElse(options.withBestTolerance());
    }
    List<StopRule> stop = spec.get(OptionTable.STOP);
    if (!stop.isEmpty()) {
      options = options.withStopRules(stop.get(0), stop.toArray(StopRule[]::new));
    }
    options = spec.get(OptionTable.MAX_ITERATIONS).map(options::withMaxIterations).orElse(options);
    return spec.get(OptionTable.TIME_LIMIT).map(options::withTimeLimit).orElse(options);
  }

  public Optional<CheckpointFolder> checkpoints(
      Supplier<Storage> storage, Consumer<String> notices) {
    long every = spec.get(OptionTable.CHECKPOINT_EVERY);
    return spec.given(OptionTable.CHECKPOINT)
        .map(path -> new CheckpointFolder(storage.get(), path, every, notices));
  }

  /**
   * Claims the result folder, which the caller must close, or returns null without {@code --out}.
   */
  public ResultFolder claim(Supplier<Storage> storage) {
    boolean overwrite = spec.get(OptionTable.OVERWRITE);
    boolean resumes = spec.has(OptionTable.CHECKPOINT);
    boolean tables = new GroupSpec(spec).applies();
    return spec.given(OptionTable.OUT)
        .map(path -> ResultFolder.claim(storage.get(), path, overwrite, resumes))
        .map(folder -> tables ? folder.withRoomForTables() : folder)
        .orElse(null);
  }

  /**
   * Returns the settings of a job.
   *
   * @param detail what to find out unless there is a result folder, whose report has plots
   */
  public Settings settings(
      Options options,
      Optional<CheckpointFolder> checkpoints,
      Settings.Progress progress,
      Settings.Detail detail) {
    return new Settings(
        options,
        spec.get(OptionTable.PLACEMENT),
        spec.get(OptionTable.PARTITIONS),
        checkpoints,
        spec.identity(),
        progress,
        spec.has(OptionTable.OUT) ? Settings.Detail.PLOTS : detail);
  }

  /** Runs a job in the caller's Spark, with any checkpoints and result folder. */
  public JobReport run(
      Job job,
      SparkContext spark,
      Options options,
      Settings.Progress progress,
      Settings.Detail detail,
      Consumer<String> notices) {
    Supplier<Storage> storage = () -> Sessions.storage(spark);
    Settings settings = settings(options, checkpoints(storage, notices), progress, detail);
    try (ResultFolder result = claim(storage)) {
      JobReport report = job.run(() -> JavaSparkContext.fromSparkContext(spark), settings);
      if (result != null) {
        result.write(TrainedModel.filesOf(report), notices);
      }
      return report;
    }
  }

  static Bounds bounds(Spec spec) {
    return new Bounds(spec.get(OptionTable.NONNEGATIVE), spec.get(OptionTable.BOUNDS));
  }

  /** Returns the start in the file or folder that {@code --start} names, or else the fallback. */
  static Start start(Spec spec, JavaSparkContext spark, Start fallback) {
    return spec.given(OptionTable.START)
        .map(parts -> Start.read(spark, String.join(",", parts)))
        .orElse(fallback);
  }
}
