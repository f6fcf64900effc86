package dev.descent.input.table;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.Words;
import dev.descent.input.batch.Batch;
import dev.descent.input.batch.BatchBuilder;
import dev.descent.input.batch.BatchRecords;
import dev.descent.input.batch.CellRules;
import dev.descent.input.batch.CoercionRule;
import dev.descent.input.batch.ColumnPlan;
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
import dev.descent.spark.runtime.Storage;
import java.io.Serializable;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.text.similarity.LevenshteinDistance;
import org.apache.spark.SparkContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.StructType;

/** Rows with named columns, from any format. */
public abstract class Table implements AutoCloseable {
  private static final int BUFFERED_ROWS = 256;
  private static final Pattern PANDAS_INDEX = Pattern.compile("__index_level_\\d+__");

  /** A function of the rows of one partition. */
  @FunctionalInterface
  public interface Scan<C extends Records, R> extends Serializable {
    Iterator<R> over(C records);
  }

  /** A function of the cells in use, which also gets each whole row as the cursor reaches it. */
  @FunctionalInterface
  public interface RowScan<R> extends Serializable {
    Iterator<R> over(Records cells, Supplier<InternalRow> nextRow);
  }

  /** What to call the table in a message. */
  public final String name;

  public final SparkContext spark;
  public final Storage storage;
  public final List<Column> columns;
  public final List<String> warnings = new ArrayList<>();

  /** The columns whose cells are text even where they look like numbers. */
  public final Set<Integer> codes = new HashSet<>();

  /** What stands for a missing value. */
  public Markers markers = Markers.USUAL;

  /** The rows that a profile skips. */
  public ZeroWeightRows zeroWeight = ZeroWeightRows.NEVER;

  /** The limit on levels for columns whose cells are all levels, such as a multinomial label. */
  public final Map<Integer, Integer> maxLevels = new HashMap<>();

  /** The decimal mark of numbers in text, or 0 while either is accepted. */
  protected char decimal = '.';

  /** Null for a column that is read as it stands. */
  final CoercionRule[] coercions;

  private final BatchCache batches = new BatchCache(this);
  private final ReadingProgress progress;

  /** Creates a table whose files have so many bytes, or 0 if that is not known. */
  protected Table(String name, SparkContext spark, long bytes, List<Column> columns) {
    this.name = name;
    this.spark = spark;
    storage = new Storage(spark.hadoopConfiguration());
    progress = new ReadingProgress(spark, bytes);
    this.columns = columns;
    coercions = new CoercionRule[columns.size()];
  }

  /** Reads some columns from the source, without missing markers and coercion rules. */
  public abstract <R> JavaRDD<R> read(int[] used, Scan<SourceRecords, R> scan);

  /**
   * Keeps only the rows for which a condition in Spark SQL holds. Nothing may have been read yet.
   */
  public abstract void select(String condition);

  /** Reads all columns, so that {@link SourceRecords#row} can be called. */
  protected <R> JavaRDD<R> readRows(Scan<SourceRecords, R> scan) {
    return read(IntStream.range(0, columns.size()).toArray(), scan);
  }

  /**
   * Returns whether a column's type, or a sample of its cells, suggests that it holds only numbers.
   */
  protected abstract boolean expectsNumbers(int column);

  /** Returns whether the cells come from a text file, and so have no types of their own. */
  public boolean isText() {
    return true;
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

  /** Scans some columns, with the current missing markers and coercion rules. */
  public <R> JavaRDD<R> scan(int[] used, Scan<BatchRecords, R> scan) {
    return scan(used, Set.of(), scan);
  }

  /** Does the same where the text of some columns is needed even if it is a number. */
  <R> JavaRDD<R> scan(int[] used, Set<Integer> ofLevels, Scan<BatchRecords, R> scan) {
    int[] needed = IntStream.concat(Arrays.stream(used), zeroWeight.columns()).distinct().toArray();
    JavaRDD<Batch> read = batches.of(needed, ofLevels);
    List<ColumnPlan> plans = batches.plans(needed);
    CellRules rules = rules();
    return read.mapPartitions(partition -> scan.over(new BatchRecords(partition, plans, rules)));
  }

  /** Scans some columns beside the whole rows, straight from the source. */
  public <R> JavaRDD<R> scanRows(int[] used, RowScan<R> scan) {
    List<ColumnPlan> plans = batches.plans(used);
    CellRules rules = rules();
    ReadingProgress counts = progress;
    return readRows(
        source -> {
          Deque<InternalRow> rows = new ArrayDeque<>();
          BatchBuilder builder =
              new BatchBuilder(source, plans, BUFFERED_ROWS, counts)
                  .showing(current -> rows.add(current.row()));
          return scan.over(new BatchRecords(builder, plans, rules), rows::remove);
        });
  }

  private CellRules rules() {
    return new CellRules(markers, Arrays.asList(coercions.clone()), decimal, numberText());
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
    return named;
  }

  /** Returns the currency or percent sign that is taken off a column's numbers, or an empty one. */
  public String unit(int column) {
    return coercions[column] == null ? "" : coercions[column].unit();
  }

  /** Returns the types of {@link SourceRecords#row}. */
  public abstract StructType schema();

  /** Reads each file whole from now on, after a row was found to span two partitions. */
  void stopSplitting() {}

  /** Determines the decimal mark from the profile of the numeric columns. */
  public void inferDecimalMark(TableProfile profiles, int[] numeric) {}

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
    UnaryOperator<String> normalized = text -> Cells.composed(Cells.trim(text));
    Predicate<String> similar =
        other -> normalized.apply(wanted).equalsIgnoreCase(normalized.apply(other));
    for (Predicate<String> test : List.<Predicate<String>>of(wanted::equals, similar)) {
      int[] found =
          IntStream.range(0, columns.size())
              .filter(j -> test.test(columns.get(j).name()))
              .toArray();
      if (found.length > 1) {
        throw invalid(
            "%s: columns %s and %s are both named %s. Rename one.",
            name, found[0] + 1, found[1] + 1, SourceLocation.quote(wanted));
      }
      if (found.length == 1) {
        return found[0];
      }
    }
    LevenshteinDistance distance = LevenshteinDistance.getDefaultInstance();
    String closest =
        columns.stream()
            .map(Column::name)
            .sorted(
                Comparator.comparingDouble(
                    other ->
                        distance.apply(
                                wanted.toLowerCase(Locale.ROOT), other.toLowerCase(Locale.ROOT))
                            / (1.0 + Math.max(wanted.length(), other.length()))))
            .limit(3)
            .map(SourceLocation::quote)
            .collect(Collectors.joining(", "));
    throw invalid(
        "%s has no column %s. The closest %s %s.",
        name, SourceLocation.quote(wanted), columns.size() == 1 ? "is" : "are", closest);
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
    warnings.add(String.format(Locale.ROOT, format, values));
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
    if (columns.get(column).type() != Column.Type.SCALAR) {
      throw invalid(
          "%s: column %s holds neither numbers nor text, so it cannot be %s.",
          name, quoted(column), role);
    }
  }
}
