package dev.descent.job.prediction;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.descent.Descent;
import dev.descent.FittedModel;
import dev.descent.testing.Frames;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeoutException;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.streaming.StreamingQuery;
import org.apache.spark.sql.streaming.StreamingQueryException;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StreamingPredictionTest {
  private static final String SCHEMA = "id INT, x STRING, g STRING";

  @TempDir Path scratch;

  /** The label is ln x, and 10 more in group b. */
  private static FittedModel model() {
    Dataset<Row> rows =
        Frames.of(
            20,
            "double(id + 1) AS x",
            "IF(id % 2 = 0, 'a', 'b') AS g",
            "ln(id + 1) + 10 * (id % 2) AS y");
    return Descent.create().withFormula("y ~ log(x) + g").fit(rows).model();
  }

  /** Scores the files that have arrived, and stops. */
  private void run(FittedModel model) throws TimeoutException {
    Dataset<Row> stream =
        Spark.session()
            .readStream()
            .schema(SCHEMA)
            .option("header", true)
            .csv(scratch.resolve("in").toString());
    StreamingQuery query =
        model
            .predict(stream)
            .select(stream.col("id"), functions.col("prediction"))
            .writeStream()
            .option("checkpointLocation", scratch.resolve("checkpoint").toString())
            .start(scratch.resolve("out").toString());
    try {
      query.processAllAvailable();
    } finally {
      query.stop();
    }
  }

  private void arrive(String name, String rows) {
    Texts.write(scratch, "in/" + name + ".csv", "id,x,g\n" + rows);
  }

  @Test
  void aQueryScoresArrivingFilesSurvivesAnEmptyOneAndRestarts() throws TimeoutException {
    FittedModel model = model();
    arrive("first", "1,1,a\n2,,a\n3,1,new\n4,-1,a\n5,many,a\n6,1,b\n");
    run(model);
    arrive("empty", "");
    run(model);
    arrive("last", "7,2.5,b\n");
    run(model);
    double none = Double.NaN;
    Frames.assertSame(
        Frames.numbers(
            Spark.session()
                .read()
                .parquet(scratch.resolve("out").toString())
                .orderBy("id")
                .select("prediction")),
        new double[] {0, none, none, none, none, 10, 10 + Math.log(2.5)},
        "the stream");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "missing; 1,,a; column 'x': the value is missing",
        "missing; 1,-1,a; log(x) has no finite value",
        "levels; 1,1,new; 'new' is a level"
      })
  void aQueryFailsAtABadRowIfTheCallerAsksForErrors(String rule, String row, String message) {
    arrive("bad", row + "\n");
    FittedModel model =
        rule.equals("missing") ? model().withMissing("error") : model().withNewLevels("error");
    assertThatThrownBy(() -> run(model))
        .isInstanceOf(StreamingQueryException.class)
        .hasStackTraceContaining(message);
  }

  @Test
  void anEmptyDataFrameGivesAnEmptyOneWithAllColumns() {
    FittedModel model = model().withInterval("confidence");
    Dataset<Row> none = Spark.session().createDataFrame(List.<Row>of(), StructType.fromDDL(SCHEMA));
    for (Dataset<Row> rows :
        List.of(none, Frames.of(5, "id", "rand(1) AS x", "'a' AS g").where("x > 1"))) {
      assertThat(model.predict(rows).columns())
          .containsExactly("id", "x", "g", "prediction", "low", "high");
      assertThat(model.predict(rows).collectAsList()).isEmpty();
    }
    assertThatThrownBy(() -> model.predict(none.drop("g"))).hasMessageContaining("no column 'g'");
  }
}
