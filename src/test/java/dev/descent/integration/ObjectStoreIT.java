package dev.descent.integration;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.descent.spark.runtime.Storage;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Hadoop's S3A against a server on loopback. */
@Tag("slow")
class ObjectStoreIT {
  @TempDir Path scratch;

  @Test
  void inputCheckpointsResultsAndPredictionsLiveInABucket() throws IOException {
    assumeTrue(Spark.session().version().startsWith("4"), "these versions are for Spark 4");
    Site site = new Site(scratch.resolve("site"), ObjectStore.clientJars());
    try (ObjectStore store = new ObjectStore(scratch.resolve("store"), site, "", "127.0.0.1")) {
      store.put(
          Texts.write(scratch, "visits/part-0.csv", Texts.read(Path.of("data/randhie.csv")))
              .getParent(),
          "visits");
      site.environment.put("MASTER", "local-cluster[2,1,1024]");
      String job = SubmitLine.inManual("JOB=").get(0).replaceAll("JOB=|\"", "");

      site.run(SubmitLine.STANDALONE_CLIENT, job + " --max-iterations 2").exits(4);

      assertThat(site.run(SubmitLine.STANDALONE_CLIENT).exits(0).err())
          .contains("Resuming from the checkpoint of iteration 2");
      Path model = store.get("model");
      Site.assertFitsVisits(new Storage(new Configuration()), model.toString());
      assertThat(model.resolve("_SUCCESS")).exists();
      assertThat(model).isDirectoryNotContaining("glob:**/.descent-*");

      for (String format : List.of("csv", "parquet")) {
        site.run(
                SubmitLine.STANDALONE_CLIENT,
                "predict --model $STORE/model --data $STORE/visits --out $STORE/expected"
                    + " --overwrite --out-format "
                    + format)
            .exits(0);
        // With an intercept, Poisson predictions have the labels' mean.
        Row sums =
            Spark.session()
                .read()
                .option("header", true)
                .format(format)
                .load(store.get("expected").toString())
                .selectExpr("count(*)", "avg(double(prediction) - double(mdvis))")
                .first();
        assertThat(sums.getLong(0))
            .isEqualTo(Texts.read(Path.of("data/randhie.csv")).lines().count() - 1);
        assertThat(sums.getDouble(1)).isCloseTo(0, within(1e-8));
      }
      site.run(
              "spark-submit descent.jar fit --data $STORE/expected --label mdvis --features"
                  + " prediction")
          .exits(0);
      site.run("spark-submit descent.jar fit --data $STORE/absent")
          .refuses("no file at s3a://bucket/absent");
    }
  }
}
