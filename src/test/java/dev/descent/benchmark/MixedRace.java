package dev.descent.benchmark;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.descent.cli.Main;
import dev.descent.testing.Outputs;
import dev.descent.testing.Texts;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.StreamSupport;
import org.apache.commons.lang3.StringUtils;
import org.apache.spark.sql.SparkSession;

/**
 * Random effects and smooths, beside lme4 and mgcv. Times are warm and leave out the reading,
 * unless the contender's name ends in "process".
 */
record MixedRace(SparkSession spark, List<String> contenders) {
  static final List<String> NAMES = List.of("ratings", "smooths");

  private static final String TERMS = " ~ s(age) + (1 | user) + (1 | item)";

  private static final String MOTOR =
      "ClaimNb ~ VehGas + s(DrivAge) + s(VehAge) + s(BonusMalus) + s(log(Density)) + (1 | VehBrand)"
          + " + (1 | Region)";

  /** Takes a package, Parquet files and a file for the seconds. */
  private static final String SCRIPT =
      """
      a <- commandArgs(TRUE)
      library(a[1], character.only = TRUE)
      files <- if (dir.exists(a[2])) list.files(a[2], "parquet$", full.names = TRUE) else a[2]
      d <- do.call(rbind, lapply(files, function(f) as.data.frame(nanoparquet::read_parquet(f))))
      for (g in intersect(names(d), c("user", "item", "VehBrand", "VehGas", "Region"))) d[[g]] <- factor(d[[g]])
      seconds <- if (a[1] == "lme4") {
        system.time(lmer(rating ~ splines::ns(age, 6) + (1 | user) + (1 | item), d))[[3]]
      } else {
        d$logDensity <- log(d$Density)
        median(replicate(3, system.time(bam(
          ClaimNb ~ VehGas + s(DrivAge, bs = "cr") + s(VehAge, bs = "cr") + s(BonusMalus, bs = "cr") + s(logDensity, bs = "cr") +
            s(VehBrand, bs = "re") + s(Region, bs = "re") + offset(log(Exposure)),
          poisson, d, discrete = TRUE, nthreads = parallel::detectCores()))[[3]]))
      }
      writeLines(format(seconds), a[3])
      """;

  /** Measures a tenth of the ratings, and then all at the scale that was asked for. */
  void ratings() throws IOException {
    double whole = Double.parseDouble(System.getProperty("benchmark.scale", "1"));
    for (double scale : new double[] {whole / 10, whole}) {
      Path data = MixedTables.ratings(spark, scale);
      String name = "ratings-" + scale;
      int runs = scale < 1 ? 3 : 1;
      if (contenders.contains("descent")) {
        measure(name, "descent", runs, data, "rating" + TERMS, "");
        measure(name, "absorbed", runs, data, "rating ~ ns(age, 9) | user + item", "");
      }
      if (contenders.contains("logistic")) {
        measure(name, "logistic", 1, data, "liked" + TERMS, "--loss logistic");
      }
      if (scale <= 0.1) {
        if (contenders.contains("descent")) {
          measureProcess(name, data, "rating" + TERMS);
        }
        inR(name, "lme4", data);
      }
    }
  }

  /** Measures four smooths and two random effects on the real table of motor policies. */
  void smooths() throws IOException {
    Path data = WarehouseTable.MOTOR.folder();
    if (!Files.exists(data)) {
      System.err.println("Skipped: this needs " + data + ".");
      return;
    }
    if (contenders.contains("descent")) {
      measure("smooths", "descent", 5, data, MOTOR, "--loss poisson --exposure Exposure");
    }
    inR("smooths", "mgcv", data);
  }

  /**
   * Records the median of some runs, with the worst relative error of a deviation that is known.
   */
  private static void measure(
      String name, String contender, int runs, Path data, String formula, String options)
      throws IOException {
    double[] seconds = new double[runs];
    JsonNode result = null;
    for (int run = 0; run < runs; run++) {
      StringWriter out = new StringWriter();
      StringWriter err = new StringWriter();
      System.gc();
      List<String> command =
          Outputs.arguments(
              "fit --quiet --json --data",
              data,
              "--formula",
              Outputs.one(formula),
              options,
              "--placement",
              System.getProperty("benchmark.placement", "auto"));
      if (Main.run(command.toArray(String[]::new), new PrintWriter(out), new PrintWriter(err))
          != 0) {
        throw new IllegalStateException(
            "The fit has failed: " + err + StringUtils.left(out.toString(), 1_000));
      }
      result = new ObjectMapper().readTree(out.toString());
      seconds[run] =
          result.required("seconds").asDouble() - result.at("/phaseSeconds/read").asDouble();
      System.out.println(
          name
              + ", "
              + contender
              + ": "
              + result.get("phaseSeconds")
              + " in "
              + result.get("passes")
              + " passes");
    }
    Map<String, Double> truth =
        Map.of("1 | user", MixedTables.USER_DEVIATION, "1 | item", MixedTables.ITEM_DEVIATION);
    double error =
        StreamSupport.stream(result.at("/variances/terms").spliterator(), false)
            .filter(line -> truth.containsKey(line.get("term").asText()))
            .mapToDouble(
                line ->
                    Math.abs(line.get("sd").asDouble() / truth.get(line.get("term").asText()) - 1))
            .max()
            .orElse(Double.NaN);
    new Score(
            name,
            contender,
            Score.median(Arrays.stream(seconds)),
            result.get("passes").asLong(),
            error)
        .record();
  }

  private static void measureProcess(String name, Path data, String formula) throws IOException {
    List<String> command =
        Outputs.arguments(
            "jobs/descent fit --quiet --overwrite --data",
            data,
            "--formula",
            Outputs.one(formula),
            "--out " + data + "-model");
    double seconds = Score.medianOfThree(() -> Score.time(() -> Processes.run(command, false)));
    new Score(name, "descent-process", seconds, 0, Double.NaN).record();
  }

  private void inR(String name, String library, Path data) throws IOException {
    if (contenders.contains(library)
        && Processes.hasRPackage(library)
        && Processes.hasRPackage("nanoparquet")) {
      Path script = Texts.write(Path.of("target/benchmark"), "mixed.R", SCRIPT);
      Path seconds = script.resolveSibling("mixed.seconds");
      List<String> command =
          List.of("Rscript", script.toString(), library, data.toString(), seconds.toString());
      double whole = Score.time(() -> Processes.run(command, false));
      if (library.equals("lme4")) {
        new Score(name, "lme4-process", whole, 0, Double.NaN).record();
      }
      new Score(name, library, Double.parseDouble(Texts.read(seconds).strip()), 0, Double.NaN)
          .record();
    }
  }
}
