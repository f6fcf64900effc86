package dev.descent.benchmark;

import dev.descent.family.Family;
import dev.descent.inference.StandardErrorKind;
import dev.descent.input.TrainingData;
import dev.descent.input.features.Roles;
import dev.descent.job.Fit;
import dev.descent.job.PenaltyScope;
import dev.descent.job.Settings;
import dev.descent.job.StandardErrorRequest;
import dev.descent.job.Start;
import dev.descent.optimize.Options;
import dev.descent.optimize.Result;
import dev.descent.output.RunReport;
import dev.descent.plan.Placement;
import dev.descent.problem.Model;
import dev.descent.problem.Penalty;
import dev.descent.testing.Algebra;
import java.io.IOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.api.java.UDF1;

/** One workload, from the same cached DataFrame to coefficients of equal accuracy. */
final class Race {
  static final double ACCURACY = 1e-5;

  /** A run that takes longer than this is timed once. */
  private static final double LONG_SECONDS = 15;

  /** What one fit gave, with any intercept last. */
  record Attempt(double[] x, long passes) {}

  private final Workload workload;
  private final Dataset<Row> data;
  private final Estimators theirs;
  private final double[] truth;
  private final double cap;

  /** Takes the seconds after which a rival is stopped. */
  Race(SparkSession spark, Workload workload, int partitions, double cap) {
    this.workload = workload;
    this.cap = cap;
    data = cached(spark, workload, workload.size, partitions);
    theirs = new Estimators(workload, data, false);
    truth = Truth.of(workload, data, workload.hasIntercept());
  }

  static Dataset<Row> cached(SparkSession spark, Workload workload, int rows, int partitions) {
    Dataset<Row> data = workload.rows(spark, rows, partitions).cache();
    data.count();
    return data;
  }

  /**
   * Returns the scores at equal accuracy, at the default tolerance and under MLlib's names, and
   * prints the planner's forecast.
   */
  List<Score> descent() {
    Score equal = loosest("descent", 5, digits -> descent(Math.pow(10, -digits)));
    Score usual = repeated(once("descent-default", () -> descent(1e-10)), () -> descent(1e-10));
    Settings measured =
        new Settings(
            settings(1e-10).options(),
            settings(1e-10).placement(),
            settings(1e-10).partitions(),
            Optional.empty(),
            "",
            new Settings.Progress() {},
            Settings.Detail.MEASURES);
    Supplier<RunReport> withErrors =
        () -> fit(StandardErrorRequest.ofCall(StandardErrorKind.AUTO), measured);
    RunReport report = withErrors.get();
    double without =
        Score.medianOfThree(() -> fit(StandardErrorRequest.NONE, measured).seconds().get("assess"));
    double with = Score.medianOfThree(() -> withErrors.get().seconds().get("assess"));
    System.out.printf(
        Locale.ROOT,
        "%s: %s%n  forecast %.2f s; took %s%n  measures of fit add %.0f%%, and default errors"
            + " %.0f%% (%s)%n",
        workload,
        report.plan(),
        report.plan().seconds(),
        report.seconds(),
        100 * without / usual.seconds(),
        100 * Math.max(0, with - without) / usual.seconds(),
        report.fit().orElseThrow().standardErrors().note());
    Supplier<Attempt> namesake =
        () -> new Estimators(workload, data, true).fit("auto", 1e-6, 10_000);
    return List.of(equal, usual, repeated(once("descent-ml", namesake), namesake));
  }

  private static Settings settings(double tolerance) {
    return Settings.plain(
        Options.defaults().withTolerance(tolerance), Placement.AUTO, 0, Optional.empty());
  }

  private RunReport fit(StandardErrorRequest statistics, Settings settings) {
    Model model =
        Model.of(Family.named(workload.loss), new Penalty(workload.l2), workload.hasIntercept());
    return new Fit(model, PenaltyScope.NONE, Start.ZERO, statistics, settings)
        .run(
            () ->
                TrainingData.ofVectors(
                    data,
                    "features",
                    new Roles("label", "", ""),
                    model.family(),
                    workload.classes()));
  }

  private Attempt descent(double tolerance) {
    Result result = fit(StandardErrorRequest.NONE, settings(tolerance)).result();
    return new Attempt(result.x(), result.passes());
  }

  /** Gives MLlib its faster solver. Its passes are counted as its iterations. */
  Score mllib() {
    if (theirs.isGeneralised()) {
      return loosest("mllib", 2, digits -> theirs.fit("irls", Math.pow(10, -digits), 100));
    }
    Supplier<Attempt> normal = () -> theirs.fit("normal", 1e-6, 100);
    boolean direct = workload.loss.equals("squared") && truth.length <= 4096;
    Optional<Score> best =
        direct ? Optional.of(repeated(once("mllib", normal), normal)) : Optional.empty();
    // L-BFGS counts only if the iterations that fit in the time are enough.
    theirs.fit("l-bfgs", 0, 3);
    double few = Score.time(() -> theirs.fit("l-bfgs", 0, 3));
    double each = Math.max(1e-3, (Score.time(() -> theirs.fit("l-bfgs", 0, 33)) - few) / 30);
    int most = (int) (best.map(score -> 1.5 * score.seconds()).orElse(cap) / each);
    Score iterative =
        loosest("mllib", 12, digits -> theirs.fit("l-bfgs", Math.pow(10, -digits), most), most);
    return best.filter(
            score -> iterative.error() > ACCURACY || score.seconds() < iterative.seconds())
        .orElse(iterative);
  }

  /** LIBLINEAR penalises its intercept, so it is held to the solution of that problem. */
  Score liblinear() throws IOException {
    UDF1<Vector, Vector> withOne =
        features -> {
          SparseVector row = features.toSparse();
          int[] indices = Arrays.copyOf(row.indices(), row.indices().length + 1);
          double[] values = Arrays.copyOf(row.values(), indices.length);
          indices[indices.length - 1] = row.size();
          values[indices.length - 1] = 1;
          return Vectors.sparse(row.size() + 1, indices, values);
        };
    Dataset<Row> biased =
        data.withColumn(
            "features",
            org.apache
                .spark
                .sql
                .functions
                .udf(withOne, SQLDataTypes.VectorType())
                .apply(data.col("features")));
    return new Liblinear(workload, Truth.of(workload, biased, false), cap).best();
  }

  private Score loosest(String contender, int guess, IntFunction<Attempt> fit) {
    return loosest(contender, guess, fit, Long.MAX_VALUE);
  }

  /**
   * Walks to the fewest digits of tolerance that are accurate enough, or to the iteration limit.
   */
  private Score loosest(String contender, int guess, IntFunction<Attempt> fit, long limit) {
    Map<Integer, Score> scores = new HashMap<>();
    IntFunction<Score> at =
        digits -> scores.computeIfAbsent(digits, any -> once(contender, () -> fit.apply(digits)));
    int digits = guess;
    while (at.apply(digits).error() > ACCURACY
        && at.apply(digits).passes() < limit
        && digits < 16) {
      digits++;
    }
    if (at.apply(digits).error() > ACCURACY) {
      return at.apply(digits);
    }
    while (digits > 0 && at.apply(digits - 1).error() <= ACCURACY) {
      digits--;
    }
    int chosen = digits;
    return repeated(at.apply(chosen), () -> fit.apply(chosen));
  }

  private Score once(String contender, Supplier<Attempt> fit) {
    Attempt[] attempt = new Attempt[1];
    double seconds = Score.time(() -> attempt[0] = fit.get());
    return new Score(
        workload.toString(),
        contender,
        seconds,
        attempt[0].passes,
        Algebra.relativeError(attempt[0].x, truth));
  }

  private static Score repeated(Score first, Supplier<Attempt> fit) {
    double seconds =
        first.seconds() > LONG_SECONDS
            ? first.seconds()
            : Score.medianOfThree(() -> Score.time(() -> Objects.requireNonNull(fit.get())));
    return new Score(first.workload(), first.contender(), seconds, first.passes(), first.error());
  }
}
