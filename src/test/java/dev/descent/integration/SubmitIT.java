package dev.descent.integration;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.output.folder.SavedResult;
import dev.descent.problem.Coefficients;
import dev.descent.spark.runtime.Storage;
import dev.descent.testing.Algebra;
import dev.descent.testing.Finished;
import dev.descent.testing.Frames;
import dev.descent.testing.GroupResults;
import dev.descent.testing.Outputs;
import dev.descent.testing.Reference;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.hdfs.MiniDFSCluster;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The packaged jar in real processes. */
class SubmitIT {
  static final String HEAT = "solve --matrix data/heat.mtx --rhs data/heat-rhs.mtx ";
  static final String TWO_EXECUTORS = "--master local-cluster[2,1,1024] ";

  @TempDir Path scratch;

  static void assertSolvesHeat(Finished run) {
    double[] b = Algebra.transpose(Reference.matrix(Path.of("data/heat-rhs.mtx")))[0];
    assertThat(
            Algebra.norm(
                Algebra.residual(
                    Reference.matrix(Path.of("data/heat.mtx")), run.converged().x(), b)))
        .isLessThan(1e-10 * Algebra.norm(b));
  }

  @Test
  @Tag("slow")
  void solvesOnTwoExecutorProcessesWithoutSparksLog() throws IOException {
    try (Child child =
        Child.submit(
            TWO_EXECUTORS,
            HEAT,
            "--method cg --placement executors --partitions 4 --quiet --out",
            scratch)) {
      child.await(
          () ->
              child
                      .process
                      .descendants()
                      .filter(
                          executor -> executor.info().commandLine().orElse("").contains("bin/java"))
                      .count()
                  >= 2);
      Outputs outputs = child.finish();
      assertSolvesHeat(Finished.read(outputs, scratch));
      assertThat(outputs.out()).contains("Kernel     vector");
      assertThat(outputs.err()).doesNotContain(" INFO ", "SparkContext");
    }
  }

  /** The first group is too large for a task, so its models come from the driver. */
  @Test
  @Tag("slow")
  void fitsAndPredictsEachGroupOnExecutorsUnderKryo() throws IOException {
    Path rows = scratch.resolve("rows");
    Path model = scratch.resolve("model");
    Path predicted = scratch.resolve("predicted");
    Spark.session()
        .range(0, 4_000, 1, 3)
        .selectExpr(
            "greatest(0, id % 10 - 6) AS g",
            "concat('f', id % 3) AS f", "id % 7 + id % 3 AS a", "id % 11 AS b")
        .write()
        .parquet(rows.toString());
    String spark =
        TWO_EXECUTORS
            + "--conf spark.serializer=org.apache.spark.serializer.KryoSerializer --conf"
            + " spark.descent.maxGroupSize=40k";

    try (Child child =
        Child.submit(
            spark, "fit --formula c(a,b)~f --by g --loss poisson --data", rows, "--out", model)) {
      child.finish().exits(0);
    }
    try (Child child =
        Child.submit(spark, "predict --model", model, "--data", rows, "--out", predicted)) {
      child.finish().exits(0);
    }

    assertThat(GroupResults.read(model).json().at("/groups/distributed").asInt()).isOne();
    // With one factor, a Poisson fit predicts the mean of each level.
    assertThat(
            Frames.numbers(
                Spark.session()
                    .read()
                    .parquet(predicted.toString())
                    .selectExpr(
                        "abs(prediction_a - avg(a) OVER (PARTITION BY g, f)) + abs(prediction_b -"
                            + " avg(b) OVER (PARTITION BY g, f))")))
        .hasSize(4_000)
        .containsOnly(new double[] {0}, within(1e-7));
  }

  @Test
  @Tag("slow")
  void fitsAndPredictsOnHdfsUnderKryoAndAnsiMode() throws IOException {
    Configuration configuration = new Configuration();
    try (MiniDFSCluster hdfs =
        new MiniDFSCluster.Builder(configuration, scratch.resolve("hdfs").toFile()).build()) {
      String root = hdfs.getURI() + "/";
      FileSystem files = hdfs.getFileSystem();
      files.copyFromLocalFile(
          new org.apache.hadoop.fs.Path("data/randhie.csv"),
          new org.apache.hadoop.fs.Path("/in/visits.csv"));
      String spark =
          TWO_EXECUTORS
              + "--conf spark.kryo.registrationRequired=true --conf"
              + " spark.serializer=org.apache.spark.serializer.KryoSerializer --conf"
              + " spark.sql.ansi.enabled=true";
      String fit = "fit --label mdvis --loss poisson --partitions 3 --placement executors ";
      String onHdfs =
          fit + "--data " + root + "in --checkpoint " + root + "state --out " + root + "model ";
      Outputs.of(onHdfs, "--max-iterations 2").exits(4);
      try (Child child = Child.submit(spark, onHdfs)) {
        assertThat(child.finish().exits(0).err())
            .contains("Resuming from the checkpoint of iteration 2");
      }
      try (Child child =
          Child.submit(
              spark,
              "predict --out-format parquet --model "
                  + root
                  + "model --data "
                  + root
                  + "in --out "
                  + root
                  + "predicted")) {
        child.finish().exits(0);
      }
      assertThat(
              SavedResult.read(new Storage(configuration), root + "model").solution().stream()
                  .mapToDouble(Coefficients.Entry::value)
                  .toArray())
          .isEqualTo(Finished.run(scratch, fit, "--data data/randhie.csv").x());
      // With an intercept, Poisson predictions have the labels' mean.
      assertThat(
              Spark.session()
                  .read()
                  .parquet(root + "predicted")
                  .selectExpr("avg(prediction - double(mdvis))")
                  .first()
                  .getDouble(0))
          .isCloseTo(0, within(1e-8));
    }
  }

  @Test
  @Tag("slow")
  void executorsWithThePlainKernelAreReported() throws IOException {
    String master =
        "--master local-cluster[1,1,1024] --conf spark.executor.extraJavaOptions=-XX:-UseFMA";
    try (Child child = Child.submit(master, HEAT, "--out", scratch.resolve("r"))) {
      Finished run = Finished.read(child.finish(), scratch.resolve("r"));
      assertSolvesHeat(run);
      assertThat(run.outputs().out()).contains("on the driver, and plain on the executors");
      assertThat(run.json().at("/plan/executorKernel").asText()).isEqualTo("plain");
      assertThat(run.warnings()).contains("plain kernel");
    }
  }

  @Test
  @Tag("slow")
  void thePlainKernelTakesOverWhereTheModuleIsMissing() throws IOException {
    Path options =
        Texts.write(
            scratch,
            "jvm.options",
            Texts.read(Path.of("conf/jvm.options"))
                .replace("--add-modules=jdk.incubator.vector", ""));
    try (Child child =
        Child.submit(
            Child.JAVA,
            Child.SPARK,
            options,
            "--master local[2]",
            HEAT,
            "--out",
            scratch.resolve("r"))) {
      Finished run = Finished.read(child.finish(), scratch.resolve("r"));
      assertSolvesHeat(run);
      assertThat(run.outputs().out()).contains("Kernel     plain");
      assertThat(run.outputs().err()).contains("--add-modules=jdk.incubator.vector");
    }
  }

  @Test
  void aFormulaWithoutDataStartsNoContext() throws IOException {
    // No context could start on zero threads.
    try (Child child =
        Child.submit(
            "--master local[0]", "minimize --function (x-3)^2 --start x=0 --out", scratch)) {
      assertThat(Finished.read(child.finish(), scratch).converged().x()[0])
          .isCloseTo(3, within(1e-9));
    }
    try (Child child = Child.submit("--master local[0]", HEAT)) {
      assertThat(child.finish().exits(1).err()).contains("0 threads");
    }
  }

  @Test
  @Tag("slow")
  void theLauncherWorksFromAnyFolderAndLocale() throws IOException {
    Assumptions.assumeTrue(Child.BUILD.endsWith("target"), "the launcher runs the default build");
    Texts.write(scratch, "t.csv", "x,y\n1,3\n2,5\n");
    Path link =
        Files.createSymbolicLink(scratch.resolve("descent"), Child.ROOT.resolve("jobs/descent"));
    Path script =
        Texts.write(
            scratch,
            "run.sh",
            "mv t.csv 'é t.csv' && exec "
                + link
                + " --master 'local[1]' --conf spark.driver.memory=600m fit --label y --data 'é"
                + " t.csv' --out r");
    Outputs outputs = Child.run(scratch, Map.of("LC_ALL", "C"), "bash", script);
    assertThat(Finished.read(outputs, scratch.resolve("r")).converged().x()).containsExactly(1, 2);
    assertThat(outputs.err().lines().filter(line -> !line.contains("incubator"))).isEmpty();
    assertThat(Child.run(scratch, Map.of(), link, "--version").exits(0).out())
        .matches("Descent \\d.*\\s");
    Child.run(scratch, Map.of(), link, "fit --data absent").refuses("absent");
  }
}
