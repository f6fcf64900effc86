package dev.descent.benchmark;

import dev.descent.base.Vec;
import java.io.BufferedOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.DoubleBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * R's {@code cv.glmnet} for a logistic lasso, on one core and without the time that it takes to
 * read its files.
 */
final class Glmnet {
  private static final Path FOLDER = Path.of("target/benchmark/glmnet");

  private static final String SCRIPT =
      """
      suppressMessages(library(glmnet))
      read <- function(name) readBin(name, "double", file.size(name) / 8, endian = "big")
      given <- read("given")
      rows <- matrix(read("rows"), 3)
      entries <- matrix(read("entries"), 2)
      x <- sparseMatrix(j = entries[1, ] + 1, p = c(0, cumsum(rows[3, ])), x = entries[2, ], dims = c(ncol(rows), given[1]))
      rm(entries)
      took <- system.time(fit <- cv.glmnet(x, rows[1, ], family = "binomial", lambda = given[-(1:2)], foldid = rows[2, ] + 1, standardize = FALSE))
      at <- given[2] + 1
      answer <- c(took[["elapsed"]], fit$lambda.min, fit$cvm[at] / 2, as.numeric(fit$glmnet.fit$beta[, at]), fit$glmnet.fit$a0[at])
      writeBin(as.numeric(answer), "answer", endian = "big")
      """;

  /**
   * Its time and its choice, and at one value its held-out loss and its coefficients with the
   * intercept last.
   */
  record Answer(double seconds, double chosen, double heldOut, double[] x) {}

  private Glmnet() {}

  static boolean isInstalled() {
    return Processes.hasRPackage("glmnet");
  }

  private static DataOutputStream open(String name) throws IOException {
    return new DataOutputStream(
        new BufferedOutputStream(Files.newOutputStream(FOLDER.resolve(name))));
  }

  /**
   * Takes the columns label, features and fold, falling penalties, and the index of the one to
   * report.
   */
  static Answer crossValidate(Dataset<Row> data, double[] values, int reported) throws IOException {
    Files.createDirectories(FOLDER);
    try (DataOutputStream rows = open("rows");
        DataOutputStream entries = open("entries");
        DataOutputStream given = open("given")) {
      for (Row row : (Iterable<Row>) data::toLocalIterator) {
        SparseVector features = row.<Vector>getAs(1).toSparse();
        write(rows, row.getDouble(0), row.getInt(2), features.indices().length);
        for (int k = 0; k < features.indices().length; k++) {
          write(entries, features.indices()[k], features.values()[k]);
        }
      }
      write(given, data.first().<Vector>getAs(1).size(), reported);
      write(given, values);
    }
    Files.writeString(FOLDER.resolve("race.R"), SCRIPT);
    if (new ProcessBuilder("Rscript", "race.R")
            .directory(FOLDER.toFile())
            .inheritIO()
            .start()
            .onExit()
            .join()
            .exitValue()
        != 0) {
      throw new IllegalStateException("R has failed.");
    }
    DoubleBuffer answer =
        ByteBuffer.wrap(Files.readAllBytes(FOLDER.resolve("answer"))).asDoubleBuffer();
    Files.delete(FOLDER.resolve("entries"));
    return new Answer(
        answer.get(0),
        answer.get(1),
        answer.get(2),
        Vec.of(answer.limit() - 3, j -> answer.get(j + 3)));
  }

  static void write(DataOutputStream out, double... values) throws IOException {
    for (double value : values) {
      out.writeDouble(value);
    }
  }
}
