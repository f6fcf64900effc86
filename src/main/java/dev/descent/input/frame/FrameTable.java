package dev.descent.input.frame;

import dev.descent.input.batch.CellRules;
import dev.descent.input.batch.SourceRecords;
import dev.descent.input.table.Column;
import dev.descent.input.table.Table;
import dev.descent.spark.internals.ColumnarScan;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntUnaryOperator;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** A DataFrame as a table. Columns are read by position, so Spark never parses their names. */
public final class FrameTable extends Table {
  /** The key in a column's metadata that marks its values as levels, even if they are numbers. */
  private static final String CATEGORY = "descent.category";

  private Dataset<?> frame;
  private FrameRecords.Locator locator;
  private final boolean inFileOrder;

  /** The query for each set of columns. Using one again reuses its shuffles. */
  private final Map<List<Integer>, Dataset<?>> queries = new HashMap<>();

  /**
   * Creates the table.
   *
   * @param inFileOrder true for a plain scan of files, whose partitions are put in the files' order
   */
  FrameTable(String name, Dataset<?> frame, FrameRecords.Locator locator, boolean inFileOrder) {
    super(
        name,
        frame.sparkSession().sparkContext(),
        0,
        Arrays.stream(frame.schema().fields())
            .map(field -> new Column(field.name(), typeOf(field.dataType())))
            .toList());
    this.frame = frame;
    this.locator = locator;
    this.inFileOrder = inFileOrder;
    StructField[] fields = frame.schema().fields();
    IntStream.range(0, fields.length)
        .filter(
            j ->
                fields[j].metadata().contains(CATEGORY)
                    && columns.get(j).type() == Column.Type.SCALAR)
        .forEach(codes::add);
  }

  public static FrameTable of(Dataset<?> frame) {
    return of("The DataFrame", frame);
  }

  static FrameTable of(String name, Dataset<?> frame) {
    return new FrameTable(name, frame, new ScanLocator(), false);
  }

  /**
   * Spark filters the rows, so that a source can pass over files and send fewer rows. Those are not
   * counted.
   */
  @Override
  public void select(String condition) {
    frame = frame.where(condition);
    FrameRecords.Locator all = locator;
    locator = row -> all.of(row).amongSelected();
  }

  private static Column.Type typeOf(DataType type) {
    if (type instanceof NumericType || type instanceof BooleanType || type instanceof StringType) {
      return Column.Type.SCALAR;
    }
    if (type.typeName().equals("vector")
        || (type instanceof ArrayType array && array.elementType() instanceof NumericType)) {
      return Column.Type.VECTOR;
    }
    return type.typeName().startsWith("date") || type.typeName().startsWith("time")
        ? Column.Type.DATE
        : Column.Type.OTHER;
  }

  @Override
  public <R> JavaRDD<R> read(int[] used, Scan<SourceRecords, R> scan) {
    List<Integer> selected = Arrays.stream(used).sorted().boxed().toList();
    Optional<ColumnarScan> columnar =
        selected.stream().anyMatch(j -> columns.get(j).isVector())
            ? Optional.empty()
            : explaining(() -> ColumnarScan.of(query(selected).queryExecution().executedPlan()));
    if (columnar.isEmpty()) {
      return readRows(selected, scan);
    }
    StructType types = schema();
    FrameRecords.Locator places = locator;
    int[] ordinals = ordinals(selected, k -> columnar.get().ordinals()[k]);
    return inOrder(columnar.get()::batches)
        .mapPartitions(batches -> scan.over(new ColumnarRecords(batches, types, ordinals, places)));
  }

  @Override
  protected <R> JavaRDD<R> readRows(Scan<SourceRecords, R> scan) {
    return readRows(IntStream.range(0, columns.size()).boxed().toList(), scan);
  }

  private <R> JavaRDD<R> readRows(List<Integer> selected, Scan<SourceRecords, R> scan) {
    StructType types = schema();
    FrameRecords.Locator places = locator;
    int[] ordinals = ordinals(selected, k -> k);
    return inOrder(() -> query(selected).queryExecution().toRdd())
        .mapPartitions(rows -> scan.over(new FrameRecords(rows, types, ordinals, places)));
  }

  /** Returns the query of some columns, so that a source need not read the others. */
  private Dataset<?> query(List<Integer> selected) {
    if (selected.size() == columns.size()) {
      return frame;
    }
    return queries.computeIfAbsent(
        selected,
        any ->
            frame
                .toDF(
                    IntStream.range(0, columns.size())
                        .mapToObj(j -> "c" + j)
                        .toArray(String[]::new))
                .select(
                    selected.stream()
                        .map(j -> functions.col("c" + j))
                        .toArray(org.apache.spark.sql.Column[]::new)));
  }

  private int[] ordinals(List<Integer> selected, IntUnaryOperator placeOfSelected) {
    int[] ordinals = new int[columns.size()];
    Arrays.fill(ordinals, -1);
    IntStream.range(0, selected.size())
        .forEach(k -> ordinals[selected.get(k)] = placeOfSelected.applyAsInt(k));
    return ordinals;
  }

  /** Plans a scan, which runs the stages before its last shuffle. */
  private <T> JavaRDD<T> inOrder(Supplier<RDD<T>> plan) {
    return explaining(() -> inFileOrder ? FileOrder.restore(plan.get()) : plan.get()).toJavaRDD();
  }

  @Override
  protected boolean expectsNumbers(int column) {
    return !(schema().fields()[column].dataType() instanceof StringType);
  }

  @Override
  public boolean isText() {
    return false;
  }

  @Override
  protected CellRules.NumberText numberText() {
    StructField[] fields = schema().fields();
    return (column, number) -> {
      DataType type = fields[column].dataType();
      if (type instanceof DecimalType decimal) {
        return BigDecimal.valueOf(number)
            .setScale(decimal.scale(), RoundingMode.HALF_EVEN)
            .toString();
      }
      return switch (type.typeName()) {
        case "double", "string" -> Double.toString(number);
        case "float" -> Float.toString((float) number);
        case "boolean" -> Boolean.toString(number != 0);
        default -> Long.toString((long) number);
      };
    };
  }

  @Override
  public <R> R explaining(Supplier<R> job) {
    try {
      return job.get();
    } catch (Exception e) { // Scala throws SparkException without declaring it.
      new ReadFailure(inSentence(name), e).whileRunning().ifPresent(Sources::fail);
      throw e;
    }
  }

  /** Returns a table's name as it stands inside a sentence. */
  static String inSentence(String name) {
    return name.replaceFirst("^The ", "the ");
  }

  @Override
  public StructType schema() {
    return frame.schema();
  }
}
