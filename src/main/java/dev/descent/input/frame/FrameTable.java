package dev.descent.input.frame;

import dev.descent.base.Iterators;
import dev.descent.input.batch.CellRules;
import dev.descent.input.batch.SourceRecords;
import dev.descent.input.table.Column;
import dev.descent.input.table.Table;
import dev.descent.spark.internals.ColumnarScan;
import dev.descent.spark.internals.RowCondition;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntUnaryOperator;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.MapPartitionsFunction;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.CatalystTypeConverters;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.execution.QueryExecution;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.BinaryType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DayTimeIntervalType;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import scala.Function1;

/** A DataFrame as a table. Columns are read by position, so Spark never parses their names. */
public final class FrameTable extends Table {
  /**
   * The keys in a column's metadata: it is a factor, its levels have this order, and it cannot be
   * read for this reason.
   */
  static final String CATEGORY = "descent.category";

  static final String LEVELS = "descent.levels";
  static final String UNREADABLE = "descent.unreadable";

  /** Says that an unreadable column holds numbers or text, but of different types in its files. */
  static final String MIXED = "descent.mixed";

  /** Says whether a column of strings is text of no stated type. */
  static final String TEXT = "descent.text";

  /** The size of the files, if Descent has listed them. */
  long bytesOfFiles;

  private Dataset<?> frame;
  private FrameRecords.Locator locator;
  private final boolean inFileOrder;

  /** Whether the rows come from JSON. */
  boolean lacksDates;

  /** The query for each set of columns. Using one again reuses its shuffles. */
  private final Map<List<Integer>, Dataset<?>> queries = new HashMap<>();

  /**
   * Creates a table whose types are trusted.
   *
   * @param inFileOrder true for a plain scan of files, whose partitions are put in the files' order
   */
  FrameTable(String name, Dataset<?> frame, FrameRecords.Locator locator, boolean inFileOrder) {
    this(name, frame, locator, inFileOrder, any -> false);
  }

  /** Does the same, except that the strings of some columns are text, whose kind is guessed. */
  FrameTable(
      String name,
      Dataset<?> frame,
      FrameRecords.Locator locator,
      boolean inFileOrder,
      Predicate<String> isText) {
    super(
        name,
        frame.sparkSession().sparkContext(),
        0,
        Arrays.stream(frame.schema().fields())
            .map(field -> columnOf(field, isText.test(field.name())))
            .toList());
    this.frame = frame;
    this.locator = locator;
    this.inFileOrder = inFileOrder;
    usualDecimal = isAllText() ? 0 : '.';
  }

  public static FrameTable of(Dataset<?> frame) {
    return of("The DataFrame", frame);
  }

  /** Strings alone state no types: they are what Spark makes of a CSV file. */
  static FrameTable of(String name, Dataset<?> frame) {
    boolean untyped =
        Arrays.stream(frame.schema().fields())
            .allMatch(
                field ->
                    field.dataType() instanceof StringType
                        && !field.metadata().contains(CATEGORY)
                        && !field.metadata().contains(TEXT));
    return new FrameTable(name, frame, new ScanLocator(), false, any -> untyped);
  }

  private boolean isAllText() {
    return columns.stream().allMatch(column -> column.type() == Column.Type.TEXT);
  }

  /**
   * Spark filters typed rows, so that a source can pass over files and send fewer rows. Those are
   * not counted.
   */
  @Override
  public void select(String condition) {
    Set<String> names = RowCondition.names(frame.sparkSession(), condition);
    List<Column> read = columns.stream().filter(column -> names.contains(column.name())).toList();
    read.stream()
        .filter(column -> !column.fault().isEmpty())
        .forEach(column -> requireScalar(columns.indexOf(column), "part of --where"));
    if (isAllText()) {
      super.select(condition);
      return;
    }
    frame = new FrameFilter(frame, markers).where(condition, names);
    isFiltered = true;
    FrameRecords.Locator all = locator;
    locator = row -> all.of(row).amongSelected();
  }

  private static Column columnOf(StructField field, boolean isText) {
    Metadata notes = field.metadata();
    Column.Type type = typeOf(field.dataType());
    if (notes.contains(UNREADABLE)) {
      return new Column(
          field.name(),
          notes.contains(MIXED) ? type : Column.Type.OTHER,
          false,
          List.of(),
          notes.getString(UNREADABLE));
    }
    return new Column(
        field.name(),
        type == Column.Type.STRING && (notes.contains(TEXT) ? notes.getBoolean(TEXT) : isText)
            ? Column.Type.TEXT
            : type,
        notes.contains(CATEGORY),
        notes.contains(LEVELS) ? List.of(notes.getStringArray(LEVELS)) : List.of(),
        "");
  }

  private static Column.Type typeOf(DataType type) {
    if (type instanceof NumericType) {
      return Column.Type.NUMBER;
    }
    if (type instanceof StringType || type instanceof BinaryType) {
      return Column.Type.STRING;
    }
    if (type instanceof DayTimeIntervalType) {
      return Column.Type.DURATION;
    }
    if (type instanceof ArrayType array && array.elementType() instanceof NumericType) {
      return Column.Type.VECTOR;
    }
    return switch (type.typeName()) {
      case "boolean" -> Column.Type.BOOLEAN;
      case "date" -> Column.Type.DATE;
      case "timestamp_ntz" -> Column.Type.TIMESTAMP;
      case "timestamp" -> Column.Type.INSTANT;
      case "vector" -> Column.Type.VECTOR;
      default -> Column.Type.OTHER;
    };
  }

  @Override
  protected <R> JavaRDD<R> readSource(int[] used, Scan<SourceRecords, R> scan) {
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
    char mark = decimal;
    String timeZone = zone;
    int[] ordinals = ordinals(selected, k -> columnar.get().ordinals()[k]);
    return inOrder(columnar.get()::batches)
        .mapPartitions(
            batches ->
                scan.over(new ColumnarRecords(batches, types, ordinals, places, mark, timeZone)));
  }

  /** Only a plain columnar scan is known to repeat itself, and cheaply. */
  @Override
  public long storedBytes(int[] used) {
    if (bytesOfFiles > 0) {
      return frame.queryExecution().analyzed().deterministic() ? bytesOfFiles : 0;
    }
    QueryExecution query =
        explaining(() -> query(Arrays.stream(used).sorted().boxed().toList()).queryExecution());
    return explaining(() -> ColumnarScan.of(query.executedPlan()))
        .map(any -> query.optimizedPlan().stats().sizeInBytes())
        .filter(bytes -> bytes.isValidLong() && bytes.longValue() < Long.MAX_VALUE)
        .map(bytes -> bytes.longValue())
        .orElse(0L);
  }

  @Override
  protected <R> JavaRDD<R> readWholeRows(Scan<SourceRecords, R> scan) {
    return readRows(IntStream.range(0, columns.size()).boxed().toList(), scan);
  }

  /**
   * Does {@link #scanRows} as a step of the DataFrame's plan, which a stream can have. No profile
   * has shown the decimal mark, so the usual one holds.
   */
  public Dataset<Row> mapRows(int[] used, RowScan<InternalRow> scan, StructType result) {
    decimal = usualDecimal == 0 ? '.' : usualDecimal;
    Scan<SourceRecords, InternalRow> whole = besideRows(used, scan);
    StructType types = schema();
    FrameRecords.Locator places = locator;
    char mark = decimal;
    String timeZone = zone;
    int[] ordinals = IntStream.range(0, columns.size()).toArray();
    MapPartitionsFunction<Row, Row> function =
        rows -> {
          Function1<Object, Object> inward =
              CatalystTypeConverters.createToCatalystConverter(types);
          Function1<Object, Object> outward = CatalystTypeConverters.createToScalaConverter(result);
          Iterator<InternalRow> internal =
              Iterators.map(rows, row -> (InternalRow) inward.apply(row));
          return Iterators.map(
              whole.over(new FrameRecords(internal, types, ordinals, places, mark, timeZone)),
              row -> (Row) outward.apply(row));
        };
    return numbered().mapPartitions(function, Encoders.row(result));
  }

  /** Names the columns c0, c1 and so on, since their own names may repeat. */
  private Dataset<Row> numbered() {
    return frame.toDF(
        IntStream.range(0, columns.size()).mapToObj(j -> "c" + j).toArray(String[]::new));
  }

  private <R> JavaRDD<R> readRows(List<Integer> selected, Scan<SourceRecords, R> scan) {
    StructType types = schema();
    FrameRecords.Locator places = locator;
    char mark = decimal;
    String timeZone = zone;
    int[] ordinals = ordinals(selected, k -> k);
    return inOrder(() -> query(selected).queryExecution().toRdd())
        .mapPartitions(
            rows -> scan.over(new FrameRecords(rows, types, ordinals, places, mark, timeZone)));
  }

  /** Returns the query of some columns, so that a source need not read the others. */
  private Dataset<?> query(List<Integer> selected) {
    if (selected.size() == columns.size()) {
      return frame;
    }
    return queries.computeIfAbsent(
        selected,
        any ->
            numbered()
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
  public boolean expectsNumbers(int column) {
    return !columns.get(column).holdsText();
  }

  @Override
  protected boolean lacksDates() {
    return lacksDates;
  }

  @Override
  public boolean isText() {
    return false;
  }

  @Override
  protected CellRules.NumberText numberText() {
    StructField[] fields = schema().fields();
    String timeZone = zone;
    return (column, number) -> FrameRecords.text(fields[column].dataType(), number, timeZone);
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
