package dev.descent.integration;

import static org.assertj.core.api.Assertions.assertThat;

import dev.descent.testing.Outputs;
import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The manual's lines for a catalog's table and for a database, with H2 as both. */
@Tag("slow")
class TablesIT {
  @Test
  void eachLineFitsTheHouses(@TempDir Path scratch)
      throws IOException, SQLException, URISyntaxException {
    String url = "jdbc:h2:" + scratch.resolve("sales") + ";DATABASE_TO_LOWER=TRUE";
    try (Connection connection =
            DriverManager.getConnection(url + ";NON_KEYWORDS=YEAR", "me", "made-up");
        Statement sql = connection.createStatement()) {
      sql.execute(
          "CREATE TABLE houses (price DOUBLE, area DOUBLE, year INT) AS VALUES (57, 10, 2019),"
              + " (107, 20, 2021), (157, 30, 2024), (257, 50, 2022)");
    }
    Path driver =
        Path.of(org.h2.Driver.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    Site site = new Site(scratch.resolve("site"), List.of());
    site.environment.putAll(
        Map.of("DRIVER_JAR", driver.toString(), "JDBC_URL", url, "PASSWORD", "made-up"));
    site.set("spark.driver.host=127.0.0.1");
    List<Outputs> runs = new ArrayList<>(List.of(site.run(SubmitLine.JDBC)));

    String catalog = "spark.sql.catalog.sales";
    site.set(
        "spark.jars=" + driver,
        catalog + "=org.apache.spark.sql.execution.datasources.v2.jdbc.JDBCTableCatalog",
        catalog + ".url=" + url,
        catalog + ".driver=org.h2.Driver",
        catalog + ".user=me",
        catalog + ".password=made-up");
    runs.add(site.run(SubmitLine.TABLE));
    runs.add(site.run(SubmitLine.SQL));

    assertThat(runs)
        .allSatisfy(run -> assertThat(run.exits(0).out()).containsPattern("area +5\\.?0*\\s"));
  }
}
