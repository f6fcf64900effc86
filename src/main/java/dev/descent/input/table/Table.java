package dev.descent.input.table;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.Words;
import dev.descent.input.batch.Batch;
import dev.descent.input.batch.BatchBuilder;
import dev.descent.input.batch.BatchRecords;
import dev.descent.input.batch.CellRules;
import dev.descent.input.batch.ColumnPlan;
import dev.descent.input.batch.ColumnRule;
import dev.descent.input.batch.Records;
import dev.descent.input.batch.SourceRecords;
import dev.descent.input.batch.Tally;
import dev.descent.input.text.Cell;
import dev.descent.input.text.Cells;
import dev.descent.input.text.Markers;
import dev.descent.input.text.ReadOptions;
import dev.descent.input.text.SourceLocation;
import dev.descent.optimize.InvalidInputException;
import dev.descent.spark.runtime.ReadingProgress;
import dev.descent.spark.runtime.Sessions;
import dev.descent.spark.runtime.Storage;
import java.io.Serializable;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.spark.SparkContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.StructType;

/** Rows with named columns, from any format. */
public abstract class Table implements AutoCloseable {
  /** The size of a batch that is not cached. */
  private static final int BUFFERED_ROWS = 1_024;

  private static final Pattern PANDAS_INDEX = Pattern.compile("__index_level_\\d+__");

  /** A function of the rows of one partition. */
  @FunctionalInterface
  public interface Scan<C extends Records, R> extends Serializable {
    Iterator<R> over(C records);
  }

  /**
   * A function of the cells in use, which also gets the whole rows of each batch, one after
   * another.
   */
  @FunctionalInterface
  public interface RowScan<R> extends Serializable {
    Iterator<R> over(BatchRecords cells, Supplier<InternalRow> nextRow);
  }

  /** What to call the table in a message. */
  public final String name;

  public final SparkContext spark;
  public final Storage storage;

  /** The session's time zone. */
  public final String zone;

  public final List<Column> columns;
  public final List<String> warnings = new ArrayList<>();

  /** What stands for a missing value. */
  public Markers markers = Markers.USUAL;

  /** The rows that a profile skips. */
  public ZeroWeightRows zeroWeight = ZeroWeightRows.NEVER;

  /** The limit on levels for columns whose cells are all levels, such as a multinomial label. */
  public final Map<Integer, Integer> maxLevels = new HashMap<>();

  /** The decimal mark of numbers in text, or 0 while either is accepted. */
  protected char decimal;

  /** The mark that the user gave or that the numbers have shown, or 0. */
  protected char knownDecimal;

  /** The decimal mark to assume where the numbers do not show theirs, or 0 to refuse them. */
  public char usualDecimal;

  /** Whether a condition selects the rows. */
  protected boolean isFiltered;

  /** The column in which a profile looks for a row of totals, or -1. */
  int summed = -1;

  /** What the next profile runs as, if it is to be observed. */
  Optional<ObservedScan<?>> observedScan = Optional.empty();

  private final ColumnRule[] rules;
  private final ColumnIndex index;

  /** The condition that text rows must meet, or null. */
  private SelectedRecords.Condition condition;

  private final BatchCache batches = new BatchCache(this);
  private final ReadingProgress progress;

  /** Creates a table whose files have so many bytes, or 0 if that is not known. */
  protected Table(String name, SparkContext spark, long bytes, List<Column> columns) {
    this.name = name;
    this.spark = spark;
    zone = Sessions.zone(spark);
    storage = Sessions.storage(spark);
    progress = new ReadingProgress(spark, bytes);
    this.columns = new ArrayList<>(columns);
    rules = columns.stream().map(column -> column.rule(zone)).toArray(ColumnRule[]::new);
    index = new ColumnIndex(name, columns.stream().map(Column::name).toList());
  }

  /** Reads some columns from the source, before any missing markers and column rules. */
  protected abstract <R> JavaRDD<R> readSource(int[] used, Scan<SourceRecords, R> scan);

  /** Reads all columns, so that {@link SourceRecords#row} can be called. */
  protected <R> JavaRDD<R> readWholeRows(Scan<SourceRecords, R> scan) {
    return readSource(IntStream.range(0, columns.size()).toArray(), scan);
  }

  /** Reads some columns of the selected rows. */
  <R> JavaRDD<R> read(int[] used, Scan<SourceRecords, R> scan) {
    int[] needed =
        condition == null
            ? used
            : IntStream.concat(Arrays.stream(used), Arrays.stream(condition.sql().columns()))
                .distinct()
                .toArray();
    return readSource(needed, selected(scan));
  }

  private <R> Scan<SourceRecords, R> selected(Scan<SourceRecords, R> scan) {
    SelectedRecords.Condition test = condition;
    return test == null ? scan : rows -> scan.over(new SelectedRecords(rows, test));
  }

  /**
   * Keeps only the rows for which a condition in Spark SQL holds. Nothing may have been read yet.
   */
  public void select(String where) {
    condition = SelectedRecords.Condition.of(this, where);
    isFiltered = true;
  }

  /**
   * Returns whether a column's type, or a sample of its cells, suggests that it holds only numbers.
   */
  public abstract boolean expectsNumbers(int column);

  /** Returns whether the cells come from a file of delimited or LIBSVM text. */
  public boolean isText() {
    return true;
  }

  /** Returns whether the columns have names, and not only numbers. */
  public boolean hasHeader() {
    return true;
  }

  /** Returns whether the format has no type for dates, so that a string may be one. */
  protected boolean lacksDates() {
    return false;
  }

  /**
   * Returns whether a number such as 1.234 may have thousands, unless others show the decimal mark.
   */
  protected boolean pointMayGroup() {
    return false;
  }

  /** Makes a factor of a column whose cells have turned out to be codes. */
  void markAsFactor(int column) {
    columns.set(
        column, new Column(columns.get(column).name(), Column.Type.TEXT, true, List.of(), ""));
  }

  public ColumnRule rule(int column) {
    return rules[column];
  }

  /** Changes how a column's cells are read. The cache is dropped if it lacks their numbers. */
  public void setRule(int column, ColumnRule rule) {
    if (rule.hasNumbers() && !rules[column].hasNumbers()) {
      batches.close();
    }
    rules[column] = rule;
  }

  /** Returns how to write a number whose own text was not kept. */
  protected CellRules.NumberText numberText() {
    char mark = decimal == ',' ? ',' : '.';
    return (column, number) -> Cells.level(Double.toString(number)).replace('.', mark);
  }

  /**
   * Caches what is read from now on, until the table is closed. Some columns may become features.
   */
  public void keep(int[] candidates) {
    batches.keep(candidates);
  }

  /** Adds a column to the next reading, so that a later scan finds it in the cache. */
  public void include(int column) {
    batches.include(column);
  }

  /** Keeps the text of every cell in some columns, which are then read again if need be. */
  public void keepText(int... used) {
    batches.keepText(used);
  }

  /** Frees the cache. Lost partitions of a scan can still be computed again from the source. */
  @Override
  public void close() {
    batches.close();
  }

  /** Returns the count of what has been read, which a job can show while it runs. */
  public ReadingProgress progress() {
    return progress;
  }

  /** Scans some columns, with the current missing markers and column rules. */
  public <R> JavaRDD<R> scan(int[] used, Scan<BatchRecords, R> scan) {
    return scan(used, Set.of(), scan);
  }

  /** Does the same where the text of some columns is needed even if it is a number. */
  <R> JavaRDD<R> scan(int[] used, Set<Integer> ofLevels, Scan<BatchRecords, R> scan) {
    int[] needed = withZeroWeight(used);
    return scan(batches.of(needed, ofLevels), needed, scan);
  }

  /** Returns a cursor over some columns for each partition. */
  public JavaRDD<BatchRecords> cursors(int[] used) {
    return scan(used, Table::asOnlyItem);
  }

  /** Does the same, and frees the cache as it goes, so that the rows are never held twice. */
  public JavaRDD<BatchRecords> lastCursors(int[] used) {
    int[] needed = withZeroWeight(used);
    return scan(batches.forLastScan(needed), needed, Table::asOnlyItem);
  }

  /** Does the same straight from the source, with all the text of the columns of levels. */
  public JavaRDD<BatchRecords> uncachedCursors(int[] used, Set<Integer> ofLevels) {
    int[] needed = withZeroWeight(used);
    return scan(batches.uncached(needed, ofLevels), needed, Table::asOnlyItem);
  }

  private static Iterator<BatchRecords> asOnlyItem(BatchRecords cursor) {
    return List.of(cursor).iterator();
  }

  boolean isCached() {
    return batches.isKept();
  }

  /**
   * Returns about how many bytes some columns are read from, if a second reading is sure to give
   * the same rows, and else 0.
   */
  public abstract long storedBytes(int[] used);

  private int[] withZeroWeight(int[] used) {
    return IntStream.concat(Arrays.stream(used), zeroWeight.columns()).distinct().toArray();
  }

  private <R> JavaRDD<R> scan(JavaRDD<Batch> read, int[] needed, Scan<BatchRecords, R> scan) {
    List<ColumnPlan> plans = batches.plans(needed);
    CellRules rules = rules();
    return read.mapPartitions(partition -> scan.over(new BatchRecords(partition, plans, rules)));
  }

  /** Scans some columns in small batches, straight from the source. */
  public <R> JavaRDD<R> stream(int[] used, Scan<BatchRecords, R> scan) {
    List<ColumnPlan> plans = batches.plans(used);
    CellRules rules = rules();
    ReadingProgress counts = progress;
    return read(
        used,
        source ->
            scan.over(
                new BatchRecords(
                    new BatchBuilder(source, plans, BUFFERED_ROWS, counts), plans, rules)));
  }

  /** Scans some columns beside the whole rows, straight from the source. */
  public <R> JavaRDD<R> scanRows(int[] used, RowScan<R> scan) {
    return readWholeRows(besideRows(used, scan));
  }

  /** Returns that scan as a function of a source's whole rows. */
  protected <R> Scan<SourceRecords, R> besideRows(int[] used, RowScan<R> scan) {
    List<ColumnPlan> plans = batches.plans(used);
    CellRules rules = rules();
    ReadingProgress counts = progress;
    return selected(
        source -> {
          Deque<InternalRow> rows = new ArrayDeque<>();
          BatchBuilder builder =
              new BatchBuilder(source, plans, BUFFERED_ROWS, counts)
                  .showing(current -> rows.add(current.row()));
          return scan.over(new BatchRecords(builder, plans, rules), rows::remove);
        });
  }

  CellRules rules() {
    return new CellRules(markers, List.of(rules), decimal, numberText());
  }

  /**
   * Runs a job that reads the table, and gives a clearer error for its failure if the cause is
   * known.
   */
  public <R> R explaining(Supplier<R> job) {
    return job.get();
  }

  /** Returns the user's options, completed with what was detected. */
  public ReadOptions asRead(ReadOptions named) {
    return named.withDecimal(knownDecimal);
  }

  /** Returns the types of {@link SourceRecords#row}. */
  public abstract StructType schema();

  /** Reads each file whole from now on, after a row was found to span two partitions. */
  void stopSplitting() {}

  /** Determines the decimal mark from the profile of the numeric columns, unless it is known. */
  void inferDecimalMark(TableProfile profiles, int[] numeric) {
    if (decimal == 0) {
      knownDecimal = new DecimalMark(this).of(profiles, numeric);
      decimal = knownDecimal == 0 ? '.' : knownDecimal;
    }
  }

  /** Returns the first index of an {@link Column.Type#INDEXED} column. */
  public int indexBase(ColumnProfile profile) {
    return 0;
  }

  /** Returns whether a column has no name, or the one that pandas gives to its index. */
  public boolean holdsRowNames(int column) {
    String title = columns.get(column).name();
    return columns.size() > 1
        && (PANDAS_INDEX.matcher(title).matches()
            || (column == 0 && (title.isEmpty() || title.equals("Unnamed: 0"))));
  }

  /** Finds a column by its name, in another letter case if need be. */
  public int find(String wanted) {
    return index.find(wanted);
  }

  public List<String> names() {
    return columns.stream().map(Column::name).toList();
  }

  /** Returns a column's name for a message. */
  public String quoted(int column) {
    return SourceLocation.quote(columns.get(column).name());
  }

  /** Warns of a guess that changes the values of cells, with their count and the first of them. */
  public void warnOfCells(int column, Tally cells, String effect, String remedy) {
    warn(
        "%s, column %s: %s %s (%s in all; %s).",
        cells.first().place().describe(storage),
        quoted(column),
        SourceLocation.quote(cells.first().text()),
        effect,
        Words.count(cells.count(), "cell", "cells"),
        remedy);
  }

  public void warn(String format, Object... values) {
    String warning = String.format(Locale.ROOT, format, values);
    if (!warnings.contains(warning)) {
      warnings.add(warning);
    }
  }

  public InvalidInputException error(int column, Cell cell, String cause) {
    return cellError(
        storage,
        cell.place(),
        columns.get(column).name(),
        SourceLocation.quote(cell.text()) + " " + cause);
  }

  public static InvalidInputException cellError(
      Storage storage, SourceLocation place, String column, String cause) {
    return new InvalidInputException(
        place.describe(storage) + ", column " + SourceLocation.quote(column) + ": " + cause + ".");
  }

  public void requireScalar(int column, String role) {
    if (!columns.get(column).fault().isEmpty()) {
      throw invalid(
          "%s: column %s cannot be read: %s.", name, quoted(column), columns.get(column).fault());
    }
    if (!columns.get(column).isScalar()) {
      throw invalid(
          "%s: column %s holds neither numbers nor text, so it cannot be %s.",
          name, quoted(column), role);
    }
  }
}
