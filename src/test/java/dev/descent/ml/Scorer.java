package dev.descent.ml;

import java.io.IOException;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.sql.SparkSession;

/** A program that scores with a saved pipeline, and needs nothing but Spark. */
public final class Scorer {
  private Scorer() {}

  /** Takes the folders of a pipeline model and of Parquet rows, and prints the predictions. */
  public static void main(String[] arguments) throws IOException {
    System.out.println(
        "Descent is here: " + (Scorer.class.getResource("/dev/descent/Descent.class") != null));
    try (SparkSession spark =
        SparkSession.builder()
            .master("local[1]")
            .config("spark.ui.enabled", false)
            .config("spark.driver.host", "127.0.0.1")
            .getOrCreate()) {
      System.out.println(
          PipelineModel.load(arguments[0])
              .transform(spark.read().parquet(arguments[1]))
              .drop("features")
              .collectAsList());
    }
  }
}
