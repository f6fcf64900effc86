package dev.descent.input.frame;

import dev.descent.base.UsageException;
import dev.descent.input.table.Table;
import dev.descent.optimize.InvalidInputException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.spark.SparkFiles;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.AnalysisException;
import org.apache.spark.sql.DataFrameReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.parser.ParseException;
import org.apache.spark.sql.catalyst.parser.ParserInterface;
import org.apache.spark.util.Utils;
import scala.Tuple2;

/** Opens tables through Spark: from its catalog, from a query, or from a data source. */
public final class Sources {
  private static final String CATALOG = "spark.sql.catalogImplementation";
  private static final String WAREHOUSE = "spark.sql.warehouse.dir";

  /** The settings that imply a metastore. The warehouse folder does not, as Spark sets it. */
  private static final Pattern METASTORE_SETTING =
      Pattern.compile("(.*\\.)?(javax\\.jdo\\.|hive\\.i?metastore\\.(?!warehouse\\.)).*");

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
    return open(name, "", () -> withCatalog(spark).read().options(options).table(table));
  }

  public static FrameTable query(JavaSparkContext spark, String sql) {
    String query = sql.replaceFirst("[;\\s]+$", "");
    SparkSession session = opening("The query", "", () -> withCatalog(spark));
    // The parser takes its variables and its settings from the active session.
    SparkSession.setActiveSession(session);
    ParserInterface parser = opening("The query", "", () -> session.sessionState().sqlParser());
    try {
      // Check the syntax first, since session.sql would execute a DROP or an INSERT at once.
      parser.parseQuery(query);
    } catch (Exception e) {
      throw new UsageException("--sql takes one query, such as SELECT: " + ReadFailure.cause(e), e);
    }
    return open("The query", "", () -> session.sql(query));
  }

  public static FrameTable source(
      JavaSparkContext spark, String format, Optional<String> path, Map<String, String> options) {
    // An address may hold a password, and the name goes into warnings.
    String name =
        path.filter(address -> !address.matches("(?s)jdbc:.*|.*[@;?].*"))
            .orElse("The %s source".formatted(format));
    SparkSession session = plainSession(spark);
    path.filter(any -> format.equalsIgnoreCase("iceberg"))
        .ifPresent(folder -> useHadoopCatalogForIceberg(session, folder));
    DataFrameReader reader = session.read().format(format);
    if (Set.of("csv", "json", "xml").contains(format)) {
      reader.option("mode", "FAILFAST"); // By default a broken row becomes one of nulls.
    }
    if (format.equalsIgnoreCase("jdbc")) {
      reader.options(Databases.defaults(path, options));
    } else {
      path.ifPresent(folder -> reader.option("path", folder));
    }
    return open(name, format, () -> reader.options(options).load());
  }

  /**
   * Restricts a table to some rows, and turns Spark's refusal of the condition into a clear error.
   */
  public static void select(Table table, String condition) {
    try {
      table.select(condition);
    } catch (Exception e) { // Scala throws Spark's checked exceptions without declaring them.
      if (e instanceof ParseException) {
        throw new UsageException(
            "--where takes a condition in Spark SQL: " + ReadFailure.cause(e), e);
      }
      if (e instanceof AnalysisException) {
        throw new InvalidInputException(
            "--where does not suit "
                + FrameTable.inSentence(table.name)
                + ": "
                + ReadFailure.cause(e),
            e);
      }
      throw e;
    }
  }

  private static boolean hasHive() {
    return Sources.class.getResource("/org/apache/spark/sql/hive/HiveExternalCatalog.class")
        != null;
  }

  /** Even for a path, Iceberg opens a default catalog, which is Hive's unless another is set. */
  private static void useHadoopCatalogForIceberg(SparkSession session, String folder) {
    String catalog = "spark.sql.catalog.default_iceberg";
    if (!hasHive() && session.conf().getOption(catalog).isEmpty()) {
      session.conf().set(catalog, "org.apache.iceberg.spark.SparkCatalog");
      session.conf().set(catalog + ".type", "hadoop");
      session.conf().set(catalog + ".warehouse", folder);
    }
  }

  /**
   * Returns a session with Hive support only if Spark has Hive's classes and a metastore exists.
   * Without one, Hive would create an empty metastore in the working folder.
   */
  private static SparkSession withCatalog(JavaSparkContext spark) {
    boolean hive = hasHive() && !spark.getConf().contains(CATALOG) && hasMetastore(spark);
    SparkSession session =
        hive ? SparkSession.builder().enableHiveSupport().getOrCreate() : plainSession(spark);
    Databases.setFetchSizeOfCatalogs(session);
    return session;
  }

  /** Keeps Spark's in-memory catalog from creating a warehouse in the working folder. */
  private static SparkSession plainSession(JavaSparkContext spark) {
    SparkSession.Builder builder = SparkSession.builder();
    if (spark.getConf().get(CATALOG, "in-memory").equals("in-memory")
        && !spark.getConf().contains(WAREHOUSE)
        && !Files.exists(Path.of("spark-warehouse"))) {
      builder.config(
          WAREHOUSE, Path.of(SparkFiles.getRootDirectory(), "warehouse").toUri().toString());
    }
    return builder.getOrCreate();
  }

  private static boolean hasMetastore(JavaSparkContext spark) {
    Stream<String> settings =
        Stream.concat(
            Arrays.stream(spark.getConf().getAll()).map(Tuple2::_1),
            spark.hadoopConfiguration().getPropsWithPrefix("").keySet().stream());
    return settings.anyMatch(key -> METASTORE_SETTING.matcher(key).matches())
        || Utils.getContextOrSparkClassLoader().getResource("hive-site.xml") != null
        || Files.exists(Path.of(System.getProperty("derby.system.home", ""), "metastore_db"));
  }

  private static FrameTable open(String name, String format, Supplier<Dataset<Row>> analyse) {
    Dataset<Row> frame = opening(name, format, analyse);
    boolean statesTypes =
        Set.of("jdbc", "parquet", "orc", "avro").contains(format.toLowerCase(Locale.ROOT));
    FrameTable table =
        statesTypes
            ? new FrameTable(name, frame, new ScanLocator(), false)
            : FrameTable.of(name, frame);
    table.lacksDates = format.equalsIgnoreCase("json");
    return table;
  }

  /** Runs a step of opening a table, and turns its failure into a clear error. */
  static <T> T opening(String name, String format, Supplier<T> open) {
    try {
      return open.get();
    } catch (Exception e) { // Scala throws Spark's checked exceptions without declaring them.
      if (!format.isEmpty()
          && String.valueOf(e.getMessage()).matches("(?s).*Failed to find (the )?data source.*")) {
        throw new Unknown(format, e);
      }
      String as = format.isEmpty() || name.startsWith("The ") ? "" : " as " + format;
      new ReadFailure(FrameTable.inSentence(name) + as, e).whileOpening().ifPresent(Sources::fail);
      throw e;
    }
  }

  static void fail(RuntimeException explained) {
    throw explained;
  }
}
