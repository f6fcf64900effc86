package dev.descent.spark.internals;

import java.util.Optional;
import java.util.OptionalInt;
import org.apache.commons.lang3.reflect.MethodUtils;
import org.apache.hadoop.conf.Configuration;
import org.apache.logging.log4j.Level;
import org.apache.spark.SparkConf;
import org.apache.spark.SparkContext;
import org.apache.spark.SparkContext$;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.deploy.SparkHadoopUtil;
import org.apache.spark.ml.util.MetadataUtils;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.util.Utils;
import org.apache.spark.util.Utils$;
import scala.Option;

/** Calls members that Spark declares private, and that Java can reach all the same. */
public final class SparkInternals {
  private SparkInternals() {}

  /** Deletes a shuffle's files now, unless Spark runs without its cleaner. */
  public static void removeShuffle(SparkContext spark, int shuffleId) {
    if (spark.cleaner().isDefined()) {
      spark.cleaner().get().doCleanupShuffle(shuffleId, false);
    }
  }

  /**
   * Returns whether Descent's classes come from a jar that only one session has. Spark's own
   * threads then cannot load them, or load a copy.
   */
  public static boolean usesSessionJars(SparkContext spark) {
    ClassLoader ofSpark =
        spark.dagScheduler().eventProcessLoop().eventThread().getContextClassLoader();
    try {
      return Class.forName(SparkInternals.class.getName(), false, ofSpark) != SparkInternals.class;
    } catch (ClassNotFoundException absent) {
      return true;
    }
  }

  /** Returns the number of classes that a label column's metadata declares. */
  public static OptionalInt declaredClasses(StructField label) {
    Option<Object> declared = MetadataUtils.getNumClasses(label);
    return declared.isDefined() ? OptionalInt.of((Integer) declared.get()) : OptionalInt.empty();
  }

  /** Returns a DataFrame of internal rows, which saves converting each cell. */
  @SuppressWarnings(
      "unchecked") // The method's class differs between Spark 3.5 and 4, and its result does not.
  public static Dataset<Row> frameOf(
      SparkSession session, JavaRDD<InternalRow> rows, StructType schema) {
    try {
      return (Dataset<Row>)
          session
              .getClass()
              .getMethod("internalCreateDataFrame", RDD.class, StructType.class, boolean.class)
              .invoke(session, rows.rdd(), schema, false);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("This Spark cannot make a DataFrame of internal rows.", e);
    }
  }

  /** Sets the level of Spark's log, which Spark would otherwise set when it first logs. */
  public static void setLogLevel(Level level) {
    Utils$.MODULE$.initializeLogIfNecessary(false, true);
    Utils.setLogLevel(level);
  }

  /** Returns the context that is running in this JVM, without starting one. */
  public static Optional<SparkContext> activeContext() {
    Option<SparkContext> active = SparkContext$.MODULE$.getActive();
    return active.isDefined() ? Optional.of(active.get()) : Optional.empty();
  }

  /** Returns the Hadoop settings that a context would have, without starting one. */
  public static Configuration hadoopConfiguration() {
    return SparkHadoopUtil.get().newConfiguration(new SparkConf());
  }

  /** Returns the number of executors that have registered. */
  public static int executors(SparkContext spark) {
    return spark.getExecutorIds().size();
  }

  /** Returns how many tasks the executors that have registered can run at a time. */
  public static int taskSlots(SparkContext spark) {
    return spark.maxNumConcurrentTasks(spark.resourceProfileManager().defaultResourceProfile());
  }

  /** Returns the bytes of an executor's heap, on a cluster. */
  public static long executorHeap(SparkContext spark) {
    return (long) spark.executorMemory() << 20;
  }

  /**
   * Passes a warning to the Spark Connect client whose fit runs on this thread, if there is one.
   */
  public static void warnConnectClient(String warning) {
    try {
      Object utils =
          Class.forName("org.apache.spark.ml.EstimatorUtils$").getField("MODULE$").get(null);
      Object buffer =
          ((ThreadLocal<?>) MethodUtils.invokeMethod(utils, "warningMessagesBuffer")).get();
      if (buffer != null) {
        MethodUtils.invokeMethod(buffer, "addOne", warning);
      }
    } catch (ReflectiveOperationException ignored) {
      // Before Spark 4.1, Connect has no way to carry a warning.
    }
  }
}
