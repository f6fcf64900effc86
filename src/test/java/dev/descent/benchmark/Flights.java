package dev.descent.benchmark;

import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * The flights that left New York in 2013, from R's package nycflights13 (CC0; Bureau of
 * Transportation Statistics).
 */
final class Flights {
  private static final String FILE = "target/benchmark/flights.csv";

  private static final String SCRIPT =
      """
      flights <- transform(nycflights13::flights, month = month.abb[month], hour = paste0("h", hour))
      columns <- c("arr_delay", "dep_delay", "distance", "carrier", "origin", "dest", "month", "hour")
      dir.create("target/benchmark", showWarnings = FALSE)
      write.csv(na.omit(flights[columns]), commandArgs(TRUE), row.names = FALSE)
      """;

  private Flights() {}

  static boolean isInstalled() {
    return Processes.hasRPackage("nycflights13");
  }

  /** Returns the flights that have arrived, with their delays. */
  static Dataset<Row> read(SparkSession spark) {
    Processes.run(List.of("Rscript", "-e", SCRIPT.strip().replace('\n', ';'), FILE), false);
    return spark.read().option("header", true).option("inferSchema", true).csv(FILE);
  }
}
