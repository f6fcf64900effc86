package dev.descent.benchmark;

import dev.descent.base.Choices;
import dev.descent.input.DistributedMatrices;
import dev.descent.input.Equations;
import dev.descent.job.Settings;
import dev.descent.job.Solve;
import dev.descent.job.Start;
import dev.descent.optimize.Options;
import dev.descent.optimize.Result;
import dev.descent.output.RunReport;
import dev.descent.plan.Placement;
import dev.descent.problem.Bounds;
import dev.descent.problem.Penalty;
import dev.descent.problem.system.Form;
import dev.descent.testing.Algebra;
import dev.descent.testing.Network;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.ml.feature.LabeledPoint;
import org.apache.spark.sql.SparkSession;

/** A sparse system of up to a million unknowns, solved to a residual of 1e-8. */
final class SystemRace {
  static final List<String> NAMES = List.of("plate", "cube", "flow", "links");

  private final String name;
  private final Network a;
  private final double[] b;

  SystemRace(String name) {
    this.name = name;
    a =
        switch (name) {
          case "plate" -> Network.diffusion(1_000, 2);
          case "cube" -> Network.diffusion(100, 3);
          case "flow" -> Network.vortex(700, 4_000);
          default -> Network.pageRank(1_000_000);
        };
    b = Algebra.ones(a.size());
  }

  /** Records the median of three runs after a first, without and with the packing of the rows. */
  void descent(SparkSession spark, int partitions) throws IOException {
    JavaRDD<LabeledPoint> rows =
        a.rows(JavaSparkContext.fromSparkContext(spark.sparkContext()), b, partitions);
    Placement placement =
        Choices.parse(Placement.class, System.getProperty("benchmark.placement", "auto"));
    Settings settings =
        Settings.plain(Options.defaults().withTolerance(1e-8), placement, 0, Optional.empty());
    Solve solve = new Solve(Form.AUTO, Penalty.NONE, Bounds.NONE, Start.ZERO, settings);
    List<RunReport> runs = new ArrayList<>();
    for (int run = 0; run < 4; run++) {
      System.gc();
      runs.add(solve.run(() -> new Equations(DistributedMatrices.blocks(rows))));
    }
    System.out.println(
        name
            + ": "
            + runs.get(3).plan()
            + ", "
            + runs.get(3).result().iterations()
            + " iterations");
    record("descent", runs.subList(1, 4), List.of("prepare", "iterate"));
    record("descent-packing", runs.subList(1, 4), List.of("read", "prepare", "iterate"));
  }

  private void record(String contender, List<RunReport> runs, List<String> phases)
      throws IOException {
    double seconds =
        Score.median(
            runs.stream()
                .mapToDouble(run -> phases.stream().mapToDouble(run.seconds()::get).sum()));
    Result result = runs.get(0).result();
    new Score(
            name,
            contender,
            seconds,
            result.passes(),
            Algebra.relativeError(a.times(result.x()), b))
        .record();
  }

  void petsc() throws IOException {
    Petsc.race(name, a, b, NAMES.indexOf(name) < 2 ? Petsc.SYMMETRIC : Petsc.UNSYMMETRIC);
  }
}
