package dev.descent.bridge;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.descent.base.Choices;
import dev.descent.console.EvaluationSummary;
import dev.descent.console.ProgressLine;
import dev.descent.console.Summary;
import dev.descent.input.DistributedMatrices;
import dev.descent.input.Equations;
import dev.descent.job.Settings;
import dev.descent.job.Start;
import dev.descent.job.prediction.Predict;
import dev.descent.job.prediction.TrainedModel;
import dev.descent.kernel.Block;
import dev.descent.optimize.Options;
import dev.descent.output.EstimateReport;
import dev.descent.output.EvaluationReport;
import dev.descent.output.JobReport;
import dev.descent.output.RunReport;
import dev.descent.output.folder.EstimateFolder;
import dev.descent.output.folder.EvaluationFolder;
import dev.descent.output.folder.ResultFiles;
import dev.descent.output.folder.ResultFolder;
import dev.descent.output.folder.SavedResult;
import dev.descent.problem.Coefficients;
import dev.descent.spark.runtime.ReadingProgress;
import dev.descent.spark.runtime.Sessions;
import dev.descent.spark.runtime.Storage;
import dev.descent.spec.AnalysisSpec;
import dev.descent.spec.Command;
import dev.descent.spec.FitSpec;
import dev.descent.spec.InputSpec;
import dev.descent.spec.Job;
import dev.descent.spec.MinimizeSpec;
import dev.descent.spec.Option;
import dev.descent.spec.OptionTable;
import dev.descent.spec.PredictSpec;
import dev.descent.spec.RunSpec;
import dev.descent.spec.SolveSpec;
import dev.descent.spec.Spec;
import dev.descent.spec.Spelling;
import java.io.PrintWriter;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.ml.param.Params;
import org.apache.spark.mllib.linalg.distributed.DistributedMatrix;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** Answers one request. */
record Commands(SparkSession spark, ClientRequest request, PrintWriter progress) {
  /** The solution as big-endian doubles, which is far quicker to pass than {@code solution.csv}. */
  private static final String SOLUTION_BYTES = "solution.bin";

  Reply run() {
    if (request.command().equals("train")) {
      return Estimators.train(
          request.object("estimator", Params.class).orElseThrow(), request.frame().orElseThrow());
    }
    SparkSession.setActiveSession(spark);
    return Spelling.KEYWORDS.inRefusals(
        () ->
            switch (request.command()) {
              case "describe" -> describe();
              case "predict" -> predict();
              case "evaluate" -> evaluate();
              case "contrast" -> contrast();
              case "margins" -> margins();
              case "export" -> export();
              case "save" -> save();
              case "load" -> load();
              default -> iterate(Choices.parse(Command.class, request.command()));
            });
  }

  /** Returns the jar's version, and the options of each command. */
  private static Reply describe() {
    Reply reply =
        Reply.of(List.of()).put("version", Commands.class.getPackage().getImplementationVersion());
    ObjectNode options = reply.header().putObject("options");
    for (Command command : Command.values()) {
      command.options().stream()
          .map(Option::name)
          .forEach(options.putArray(command.toString())::add);
    }
    return reply;
  }

  private Reply iterate(Command command) {
    Spec spec = request.spec(command);
    RunSpec run = new RunSpec(spec);
    Options options = run.options(Options.defaults());
    Job job = job(command, spec, start());
    Settings.Detail detail =
        request.json().path("plots").asBoolean() ? Settings.Detail.PLOTS : Settings.Detail.MEASURES;
    List<String> warnings = new ArrayList<>();
    JobReport report =
        showing(
            spec,
            options,
            line ->
                run.run(
                    job,
                    spark.sparkContext(),
                    options.withObserver(line::show),
                    line,
                    detail,
                    warnings::add));
    warnings.addAll(report.warnings());
    double[] x =
        report instanceof RunReport single
            ? single.coefficients().order().mapToDouble(j -> single.coefficients().x()[j]).toArray()
            : new double[0];
    return result(TrainedModel.filesOf(report), x, warnings)
        .put("status", report.status().toString())
        .put("message", Spelling.KEYWORDS.of(report.message()))
        .put("summary", Spelling.KEYWORDS.of(Summary.of(report)));
  }

  private Start start() {
    if (request.hasResult()) {
      String name = "the earlier result";
      return Start.from(SavedResult.of(request.result(spark), name), name);
    }
    return request.vector("start").map(Start::at).orElse(Start.ZERO);
  }

  private Job job(Command command, Spec spec, Start start) {
    if (command == Command.FIT) {
      return new FitSpec(spec, start).job(request.origin(spec));
    }
    if (command == Command.MINIMIZE) {
      return new MinimizeSpec(spec)
          .job(request.frame().map(any -> request.origin(spec)).or(() -> InputSpec.origin(spec)));
    }
    if (request.objects().isEmpty()) {
      return Job.of(command, spec, start);
    }
    spec.refuse(option -> option.identity() == Option.InCheckpoint.SOURCE, "a matrix in memory");
    return new SolveSpec(spec, start)
        .job((any, partitions) -> new Equations(equations(partitions)));
  }

  private JavaRDD<Block> equations(int partitions) {
    return request
        .object("matrix", DistributedMatrix.class)
        .map(a -> DistributedMatrices.blocks(a, request.vector("rhs").orElseThrow(), partitions))
        .orElseGet(
            () ->
                DistributedMatrices.blocks(
                    request.frame().orElseThrow(), request.json().path("width").asInt()));
  }

  private Reply predict() {
    Spec spec = request.spec(Command.PREDICT);
    Predict job = new PredictSpec(spec).job(request.origin(spec));
    List<String> warnings = new ArrayList<>();
    Dataset<Row> rows =
        showing(spec, Options.defaults(), any -> job.frame(spark, model(), warnings::add));
    return Reply.of(warnings).withValue(rows);
  }

  private Reply evaluate() {
    Spec spec = request.spec(Command.EVALUATE);
    EvaluationReport report =
        showing(
            spec,
            Options.defaults(),
            any ->
                new PredictSpec(spec)
                    .evaluate(spark, model(), against(spec), request.origin(spec)));
    return Reply.of(report.warnings())
        .put("summary", EvaluationSummary.of(report))
        .withFiles(EvaluationFolder.files(report));
  }

  /** Returns the other model of an evaluation, which comes as files or by its path. */
  private Optional<TrainedModel> against(Spec spec) {
    String name = "the other fit";
    return request
        .against(spark)
        .map(files -> TrainedModel.of(SavedResult.of(files, name), name))
        .or(() -> spec.given(OptionTable.AGAINST).map(path -> TrainedModel.read(storage(), path)));
  }

  private Reply contrast() {
    return reply(new AnalysisSpec(request.spec(Command.CONTRAST)).contrast(model()));
  }

  private Reply margins() {
    Spec spec = request.spec(Command.MARGINS);
    JavaSparkContext context = JavaSparkContext.fromSparkContext(spark.sparkContext());
    return reply(
        showing(
            spec,
            Options.defaults(),
            any -> new AnalysisSpec(spec).margins(() -> context, model(), request.origin(spec))));
  }

  private static Reply reply(EstimateReport report) {
    return Reply.of(report.warnings()).withFiles(EstimateFolder.files(report));
  }

  private Reply export() {
    List<String> warnings = new ArrayList<>();
    String sql = new PredictSpec(request.spec(Command.EXPORT)).export(model(), warnings::add);
    return Reply.of(warnings).put("sql", sql);
  }

  private Reply save() {
    List<String> warnings = new ArrayList<>();
    boolean overwrite = request.json().path("overwrite").asBoolean();
    try (ResultFolder folder =
        Spelling.ofNames(Map.of(OptionTable.OUT, "path"))
            .inRefusals(() -> ResultFolder.claim(storage(), path(), overwrite, false))) {
      folder.write(request.result(spark), warnings::add);
    }
    return Reply.of(warnings);
  }

  private Reply load() {
    SavedResult saved = SavedResult.read(storage(), path());
    saved.verifyChecksum(path());
    List<String> warnings = new ArrayList<>();
    saved.json().path("warnings").forEach(warning -> warnings.add(warning.asText()));
    ResultFiles files = ResultFiles.read(storage(), path(), saved);
    return result(
            saved.json().path("model").isObject()
                ? TrainedModel.withExpression(files, () -> saved, path())
                : files,
            saved.solution().stream().mapToDouble(Coefficients.Entry::value).toArray(),
            warnings)
        .put("status", saved.json().path("status").asText())
        .put("message", Spelling.KEYWORDS.of(saved.json().path("message").asText()));
  }

  private static Reply result(ResultFiles folder, double[] x, List<String> warnings) {
    Map<String, Storage.Content> files = new HashMap<>(folder.contents());
    files.put(
        SOLUTION_BYTES,
        out -> {
          ByteBuffer bytes = ByteBuffer.allocate(Double.BYTES * x.length);
          bytes.asDoubleBuffer().put(x);
          out.write(bytes.array());
        });
    Reply reply = Reply.of(warnings).withFiles(files).withValue(folder);
    reply.header().put("hasGroups", !folder.tables().isEmpty());
    return reply;
  }

  private <R> R showing(Spec spec, Options options, Function<ProgressLine, R> work) {
    boolean terminal = request.json().path("terminal").asBoolean();
    try (ProgressLine line =
        ProgressLine.start(progress, options, spec.get(OptionTable.QUIET), terminal)) {
      return ReadingProgress.shownBy(line, () -> work.apply(line));
    }
  }

  private TrainedModel model() {
    return TrainedModel.of(SavedResult.of(request.result(spark), "this fit"), "this fit");
  }

  private String path() {
    return request.json().path("path").asText();
  }

  private Storage storage() {
    return Sessions.storage(spark.sparkContext());
  }
}
