package dev.descent.input.frame;

import dev.descent.base.UsageException;
import dev.descent.cluster.runtime.Storage;
import dev.descent.optimize.InvalidInputException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.DataFrameReader;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.execution.SparkSqlParser;

/** Tables that Spark reads: from its catalog, from a query, or through a data source. */
public final class Sources {
  private static final String CATALOG = "spark.sql.catalogImplementation";

  /** Spark has no data source of the name that was asked for. */
  public static final class Unknown extends UsageException {
    private static final long serialVersionUID = 1L;

    Unknown(String format, Throwable cause) {
      super(
          "Spark has no data source '%s'. --format is csv, mtx, libsvm, json, parquet, orc, or a source whose jar is given in spark.jars or spark.jars.packages."
              .formatted(format),
          cause);
    }
  }

  private Sources() {}

  public static FrameTable table(
      JavaSparkContext spark, String table, Map<String, String> options) {
    String name = "The table " + table;
    return opening(
        name,
        "",
        () -> FrameTable.of(name, withCatalog(spark).read().options(options).table(table)));
  }

  public static FrameTable query(JavaSparkContext spark, String sql) {
    String query = sql.replaceFirst("[;\\s]+$", "");
    try {
      // Spark would carry out a DROP or an INSERT at once.
      new SparkSqlParser().parseQuery(query);
    } catch (Exception e) {
      throw new UsageException("--sql takes one query, such as SELECT: " + cause(e), e);
    }
    return opening(
        "The query", "", () -> FrameTable.of("The query", withCatalog(spark).sql(query)));
  }

  public static FrameTable source(
      String format, Optional<String> path, Map<String, String> options) {
    // An address may hold a password, and the name goes into warnings.
    String name =
        path.filter(address -> !address.matches("(?s)jdbc:.*|.*[@;?].*"))
            .orElse("The %s source".formatted(format));
    SparkSession session = SparkSession.builder().getOrCreate();
    path.filter(any -> format.equalsIgnoreCase("iceberg"))
        .ifPresent(folder -> spareIcebergItsHive(session, folder));
    DataFrameReader reader = session.read().format(format);
    if (Set.of("csv", "json", "xml").contains(format)) {
      reader.option("mode", "FAILFAST"); // By default a broken row becomes one of nulls.
    }
    path.ifPresent(address -> reader.option(format.equals("jdbc") ? "url" : "path", address));
    path.or(() -> Optional.ofNullable(options.get("url")))
        .filter(any -> format.equals("jdbc"))
        .flatMap(Sources::driverOf)
        .ifPresent(driver -> reader.option("driver", driver));
    return opening(name, format, () -> FrameTable.of(name, reader.options(options).load()));
  }

  private static boolean hasHive() {
    return Sources.class.getResource("/org/apache/spark/sql/hive/HiveExternalCatalog.class")
        != null;
  }

  /**
   * Java's own search for a database's driver passes over the jars of {@code spark-submit --jars}.
   */
  private static Optional<String> driverOf(String url) {
    try {
      for (java.sql.Driver driver : ServiceLoader.load(java.sql.Driver.class)) {
        if (driver.acceptsURL(url)) {
          return Optional.of(driver.getClass().getName());
        }
      }
    } catch (java.sql.SQLException | ServiceConfigurationError ignored) {
      // Spark searches too, and says what is wrong.
    }
    return Optional.empty();
  }

  /** Even for a path, Iceberg opens a default catalog, which is Hive's unless another is set. */
  private static void spareIcebergItsHive(SparkSession session, String folder) {
    String catalog = "spark.sql.catalog.default_iceberg";
    if (!hasHive() && session.conf().getOption(catalog).isEmpty()) {
      session.conf().set(catalog, "org.apache.iceberg.spark.SparkCatalog");
      session.conf().set(catalog + ".type", "hadoop");
      session.conf().set(catalog + ".warehouse", folder);
    }
  }

  /** Uses Hive's metastore where Spark has its classes, as Spark's shells do. */
  private static SparkSession withCatalog(JavaSparkContext spark) {
    SparkSession.Builder builder = SparkSession.builder();
    return (hasHive() && !spark.getConf().contains(CATALOG) ? builder.enableHiveSupport() : builder)
        .getOrCreate();
  }

  /** Gives whatever keeps Spark from opening a table as an error of the input. */
  static FrameTable opening(String name, String format, Supplier<FrameTable> open) {
    try {
      return open.get();
    } catch (InvalidInputException e) {
      throw e;
    } catch (Exception e) { // Scala throws Spark's checked exceptions without declaring them.
      if (!format.isEmpty()
          && String.valueOf(e.getMessage()).matches("(?s).*Failed to find (the )?data source.*")) {
        throw new Unknown(format, e);
      }
      String message =
          "Cannot read %s%s: %s"
              .formatted(
                  name.replaceFirst("^The ", "the "),
                  format.isEmpty() || name.startsWith("The ") ? "" : " as " + format,
                  cause(e));
      throw ExceptionUtils.getRootCause(e) instanceof IOException passing && isOfStorage(passing)
          ? new UncheckedIOException(message, passing)
          : new InvalidInputException(message, e);
    }
  }

  /**
   * Tells a passing fault of the storage or the network from a reader's complaint about a file's
   * content.
   */
  private static boolean isOfStorage(IOException failure) {
    return !Storage.lasts(failure)
        && Arrays.stream(failure.getStackTrace())
            .limit(1)
            .noneMatch(
                frame ->
                    frame
                        .getClassName()
                        .matches(
                            ".*\\.(parquet|orc|avro|spark|iceberg|protobuf|zip|compress|snappy|zstd)\\b.*"));
  }

  static String cause(Throwable failure) {
    Throwable root = ExceptionUtils.getRootCause(failure);
    String text =
        root instanceof ClassNotFoundException
            ? "there is no class " + root.getMessage()
            : String.valueOf(root.getMessage());
    return text.strip().lines().findFirst().orElse("");
  }
}
