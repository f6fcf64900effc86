package dev.descent.cli;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.descent.base.Words;
import dev.descent.console.EstimateSummary;
import dev.descent.console.EvaluationSummary;
import dev.descent.console.ProgressLine;
import dev.descent.console.Summary;
import dev.descent.job.Settings;
import dev.descent.job.Start;
import dev.descent.job.prediction.Predict;
import dev.descent.job.prediction.TrainedModel;
import dev.descent.optimize.Options;
import dev.descent.output.EstimateReport;
import dev.descent.output.EvaluationReport;
import dev.descent.output.JobReport;
import dev.descent.output.folder.CheckpointFolder;
import dev.descent.output.folder.EstimateFolder;
import dev.descent.output.folder.EvaluationFolder;
import dev.descent.output.folder.ResultFolder;
import dev.descent.output.folder.ResultJson;
import dev.descent.spark.runtime.ReadingProgress;
import dev.descent.spark.runtime.Storage;
import dev.descent.spec.AnalysisSpec;
import dev.descent.spec.Command;
import dev.descent.spec.Job;
import dev.descent.spec.OptionTable;
import dev.descent.spec.PredictSpec;
import dev.descent.spec.RunSpec;
import dev.descent.spec.Spec;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.function.Consumer;
import org.apache.hadoop.util.ShutdownHookManager;
import org.apache.spark.api.java.JavaSparkContext;

/** Runs a command with its options, prints the outcome, and returns the exit code. */
record Execution(Spec spec, PrintWriter out, PrintWriter err) {
  /** Above Spark's 40, so that the checkpoint is saved while the context still runs. */
  private static final int HOOK_PRIORITY = 100;

  private static final Duration HOOK_PATIENCE = Duration.ofSeconds(25);

  int predict() {
    Predict.Written written;
    try (ProgressLine progress = progress(Options.defaults())) {
      written =
          ReadingProgress.shownBy(
              progress, () -> new PredictSpec(spec).predict(this::spark, this::storage));
    }
    written.warnings().forEach(this::warn);
    String rows = Words.count(written.rows(), "row", "rows");
    out.println(
        spec.get(OptionTable.JSON)
            ? new ObjectMapper().valueToTree(written).toPrettyString()
            : "Wrote %s with predictions to %s, as %s."
                .formatted(rows, spec.get(OptionTable.OUT), written.format()));
    return 0;
  }

  int evaluate() {
    return this.<EvaluationReport>showing(
        show -> new PredictSpec(spec).evaluate(this::spark, this::storage, show),
        report ->
            print(
                report.warnings(),
                spec.get(OptionTable.JSON)
                    ? EvaluationFolder.json(report)
                    : EvaluationSummary.of(report)));
  }

  /** Runs contrast or margins. */
  int estimate(Command command) {
    return this.<EstimateReport>showing(
        show -> new AnalysisSpec(spec).run(command, this::spark, this::storage, show),
        report ->
            print(
                report.warnings(),
                spec.get(OptionTable.JSON)
                    ? EstimateFolder.json(report)
                    : EstimateSummary.of(report)));
  }

  /** Runs a job that hands over its report before it writes any file. */
  @SuppressWarnings("try") // The progress must end before the report is printed.
  private <R> int showing(Consumer<Consumer<R>> job, Consumer<R> print) {
    try (ProgressLine progress = progress(Options.defaults())) {
      Consumer<R> show =
          report -> {
            progress.close();
            print.accept(report);
          };
      return ReadingProgress.shownBy(
          progress,
          () -> {
            job.accept(show);
            return 0;
          });
    }
  }

  private void print(List<String> warnings, String report) {
    warnings.forEach(this::warn);
    out.print(report);
  }

  /** Needs no Spark context. */
  int export() {
    TrainedModel model = TrainedModel.read(storage(), spec.get(OptionTable.MODEL));
    out.println(new PredictSpec(spec).export(model, this::warn));
    return 0;
  }

  /** Runs solve, fit or minimize. All options are checked before anything is started or written. */
  int iterate(Command command) {
    RunSpec run = new RunSpec(spec);
    Options options = run.options(Options.defaults());
    Job job = Job.of(command, spec, Start.ZERO);
    Optional<CheckpointFolder> checkpoints = run.checkpoints(this::storage, err::println);
    checkpoints.ifPresent(
        folder ->
            ShutdownHookManager.get()
                .addShutdownHook(() -> folder.stop(HOOK_PATIENCE), HOOK_PRIORITY));
    try (ResultFolder result = run.claim(this::storage)) {
      JobReport report;

      try (ProgressLine progress = progress(options)) {
        Options observed = options.withObserver(progress::show);
        Settings settings = run.settings(observed, checkpoints, progress, Settings.Detail.MEASURES);
        report = ReadingProgress.shownBy(progress, () -> job.run(this::spark, settings));
      }
      return finish(report, result);
    } catch (CancellationException stopped) {
      err.println(stopped.getMessage());
      return Main.OTHER_FAILURE;
    } finally {
      checkpoints.ifPresent(CheckpointFolder::release);
    }
  }

  private int finish(JobReport report, ResultFolder result) {
    boolean json = spec.get(OptionTable.JSON);
    report.warnings().forEach(this::warn);
    boolean inPlace;
    try {
      inPlace = result != null && result.write(TrainedModel.filesOf(report), this::warn);
    } finally { // Even if the disk is full, the answer is not lost.
      out.print(json ? ResultJson.of(report) : Summary.of(report));
      out.flush();
    }
    if (inPlace && !json) {
      out.println(
          "\nThe result is in " + spec.get(OptionTable.OUT) + ", with plots in report.html.");
    }
    // The summary has the cause. This line is for a log that keeps standard error alone.
    if (!report.converged() && (json || !ProgressLine.onTerminal())) {
      String cause = Yarn.hostsTheDriver() ? " " + report.message() : "";
      err.println("Error: The run ended as " + report.status() + "." + cause);
    }
    return report.converged() ? 0 : Main.NOT_CONVERGED;
  }

  private ProgressLine progress(Options options) {
    return ProgressLine.start(err, options, spec.get(OptionTable.QUIET), ProgressLine.onTerminal());
  }

  private void warn(String warning) {
    err.println("Warning: " + Summary.printable(warning));
  }

  private JavaSparkContext spark() {
    return Cluster.context(spec.get(OptionTable.VERBOSE));
  }

  private Storage storage() {
    return Cluster.storage(spec.get(OptionTable.VERBOSE));
  }
}
