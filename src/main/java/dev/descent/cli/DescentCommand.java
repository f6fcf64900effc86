package dev.descent.cli;

import dev.descent.input.text.ReadOptions;
import dev.descent.job.Settings;
import dev.descent.optimize.Options;
import dev.descent.output.RunReport;
import dev.descent.output.folder.CheckpointFolder;
import dev.descent.output.folder.ResultFolder;
import dev.descent.output.folder.ResultJson;
import dev.descent.plan.Placement;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.function.Function;
import org.apache.hadoop.util.ShutdownHookManager;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** What {@code solve}, {@code fit} and {@code minimize} do around their run. */
abstract class DescentCommand extends BaseCommand {
  /** Above Spark's 40, so that the checkpoint is saved while the context still runs. */
  private static final int HOOK_PRIORITY = 100;

  private static final Duration HOOK_PATIENCE = Duration.ofSeconds(25);

  @Mixin private DescentOptions descent;

  @Option(
      names = "--placement",
      paramLabel = "P",
      description = "Where to iterate: auto, executors or driver.")
  private Placement placement = Placement.AUTO;

  @Option(
      names = "--partitions",
      paramLabel = "N",
      description = "The row partitions (default: by size and cores).")
  private Integer partitions;

  @Option(
      names = "--out",
      paramLabel = "DIR",
      order = 90,
      description = "The result folder (default: print only).")
  private String folder;

  @Option(
      names = "--checkpoint",
      paramLabel = "DIR",
      description = "Save the state here, and resume from it when it is there.")
  private String checkpoint;

  @Option(
      names = "--checkpoint-every",
      paramLabel = "N",
      description = "The iterations between checkpoints (default: one a minute).")
  private Long checkpointEvery;

  /**
   * Checks the command's own options, before anything is started or written, and returns its run.
   */
  abstract Function<Settings, RunReport> prepare(ReadOptions reading);

  @Override
  public Integer call() {
    FileOptions.require(partitions == null || partitions > 0, "--partitions must be at least 1.");
    FileOptions.require(
        checkpointEvery == null || (checkpointEvery > 0 && checkpoint != null),
        "--checkpoint-every needs --checkpoint, and must be at least 1.");
    Options options = descent.options();
    Function<Settings, RunReport> run = prepare(files.read());
    Optional<CheckpointFolder> checkpoints =
        Optional.ofNullable(checkpoint)
            .map(
                path ->
                    new CheckpointFolder(
                        storage(),
                        path,
                        checkpointEvery == null ? 0 : checkpointEvery,
                        err()::println));
    Runnable hook = () -> checkpoints.orElseThrow().stop(HOOK_PATIENCE);
    checkpoints.ifPresent(any -> ShutdownHookManager.get().addShutdownHook(hook, HOOK_PRIORITY));
    try (ResultFolder result =
        folder == null
            ? null
            : ResultFolder.claim(storage(), folder, overwrite, checkpoint != null)) {
      RunReport report;
      try (ProgressLine progress = new ProgressLine(err(), options, quiet)) {
        report =
            run.apply(
                new Settings(
                    options.withObserver(progress::show),
                    placement,
                    partitions == null ? 0 : partitions,
                    checkpoints,
                    progress,
                    result == null ? Settings.Detail.MEASURES : Settings.Detail.PICTURES));
      }
      return finish(report, result);
    } catch (CancellationException stopped) {
      err().println(stopped.getMessage());
      return Main.OTHER_FAILURE;
    } finally {
      checkpoints.ifPresent(CheckpointFolder::release);
    }
  }

  private int finish(RunReport report, ResultFolder result) {
    report.warnings().forEach(this::warn);
    try {
      if (result != null) {
        result.write(report, this::warn);
      }
    } finally { // Even if the disk is full, the answer is not lost.
      out().print(json ? ResultJson.of(report) : Summary.of(report));
      out().flush();
    }
    if (result != null && !json) {
      out().println("\nThe result is in " + folder + ", with plots in report.html.");
    }
    // The cause is in what was just printed. A log of errors alone still learns of the failure.
    if (!report.result().converged() && (json || !ProgressLine.onTerminal())) {
      err()
          .println(
              "Error: The run ended as "
                  + report.result().status()
                  + "."
                  + (Yarn.hostsTheDriver() ? " " + report.result().message() : ""));
    }
    return report.result().converged() ? 0 : Main.NOT_CONVERGED;
  }
}
