package dev.descent.job.prediction;

import static org.assertj.core.api.Assertions.assertThat;

import dev.descent.testing.Finished;
import dev.descent.testing.Outputs;
import dev.descent.testing.Spark;
import dev.descent.testing.Texts;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PredictedTimestampsTest {
  @Test
  void csvHasThemInTheSessionsZoneWithItsOffset(@TempDir Path scratch) {
    Path model =
        Finished.run(scratch, "fit --label y --data", Texts.write(scratch, "t", "x,y\n0,1\n1,3\n"))
            .folder();
    Object sql =
        Outputs.one(
            "SELECT t, array(t) AS `a.b`, TIMESTAMP_NTZ'2021-03-04 05:06:07' AS local,"
                + " DATE'2021-03-04' AS day, 2 AS x FROM VALUES (TIMESTAMP'2021-03-04 20:00:00Z')"
                + " v(t)");
    Path out = scratch.resolve("p");
    Spark.session().conf().set("spark.sql.session.timeZone", "Asia/Kolkata");
    try {
      Outputs.of("predict --out-format csv --model", model, "--sql", sql, "--out", out).exits(0);
    } finally {
      Spark.session().conf().unset("spark.sql.session.timeZone");
    }

    assertThat(Texts.list(out).stream().filter(file -> file.toString().endsWith(".csv")))
        .singleElement()
        .extracting(Texts::read)
        .asString()
        .startsWith(
            "t,a.b,local,day,x,prediction\n"
                + "2021-03-05T01:30:00.000+05:30,"
                + "\"[\"\"2021-03-05T01:30:00.000+05:30\"\"]\",2021-03-04T05:06:07.000,2021-03-04,2,");
  }
}
