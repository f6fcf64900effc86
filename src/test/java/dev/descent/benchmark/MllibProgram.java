package dev.descent.benchmark;

import java.io.IOException;
import java.util.Arrays;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.ml.regression.LinearRegression;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** What a user of MLlib writes to get from a file to coefficients, with its default settings. */
public final class MllibProgram {
  private MllibProgram() {}

  /** Takes the format and the file, whose first column is the label. */
  public static void main(String[] arguments) throws IOException {
    try (SparkSession spark = SparkSession.builder().getOrCreate()) {
      Dataset<Row> data;
      if (arguments[0].equals("libsvm")) {
        data = spark.read().format("libsvm").load(arguments[1]);
      } else {
        data = spark.read().option("header", true).option("inferSchema", true).csv(arguments[1]);
        data =
            new VectorAssembler()
                .setInputCols(Arrays.copyOfRange(data.columns(), 1, data.columns().length))
                .setOutputCol("features")
                .transform(data);
      }
      System.out.println(
          new LinearRegression().setLabelCol(data.columns()[0]).fit(data).coefficients().apply(0));
    }
  }
}
