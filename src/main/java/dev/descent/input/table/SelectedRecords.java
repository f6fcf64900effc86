package dev.descent.input.table;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.input.batch.CellKey;
import dev.descent.input.batch.CellParser;
import dev.descent.input.batch.CellRules;
import dev.descent.input.batch.ColumnRule;
import dev.descent.input.batch.SourceRecords;
import dev.descent.input.batch.Tally;
import dev.descent.input.batch.VectorCell;
import dev.descent.input.text.Cells;
import dev.descent.input.text.LevelRule;
import dev.descent.input.text.Numerals;
import dev.descent.input.text.SourceLocation;
import dev.descent.spark.internals.RowCondition;
import dev.descent.spark.runtime.Storage;
import java.io.Serializable;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.apache.spark.TaskContext;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.DoubleType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.unsafe.types.UTF8String;

/** The rows of a table of text for which a condition holds. They keep their line numbers. */
final class SelectedRecords implements SourceRecords {
  /**
   * A condition, and how to give it the cells.
   *
   * @param types the type in which it gets each column
   */
  record Condition(
      RowCondition sql,
      List<Column> columns,
      List<DataType> types,
      CellRules rules,
      Storage storage)
      implements Serializable {
    /** Reads the columns that a condition names, so that it sees them as a fit would. */
    static Condition of(Table table, String where) {
      SparkSession session = SparkSession.builder().getOrCreate();
      char before = table.decimal;
      Set<String> names = RowCondition.names(session, where);
      int[] read =
          IntStream.range(0, table.columns.size())
              .filter(j -> names.contains(table.columns.get(j).nameInSql()))
              .toArray();
      List<DataType> types =
          new ArrayList<>(Collections.nCopies(table.columns.size(), DataTypes.StringType));
      if (read.length > 0) {
        TableProfile profiles =
            new NumericCoercion(table, any -> false)
                .coerce(TableProfile.of(table, read, Set.of()), read);
        NumericCodes codes = new NumericCodes(table, profiles, Arrays.stream(read));
        Arrays.stream(read)
            .filter(j -> codes.of(j).isEmpty())
            .forEach(j -> types.set(j, typeOf(table.rule(j), profiles.profile(j), where)));
        table.inferDecimalMark(
            profiles,
            Arrays.stream(read).filter(j -> types.get(j) instanceof NumericType).toArray());
        // The codes stay codes, even if none of the selected ones has a leading zero.
        Arrays.stream(read)
            .filter(j -> codes.of(j).filter(text -> !text.isVaried()).isPresent())
            .forEach(table::markAsFactor);
      }
      StructType schema =
          DataTypes.createStructType(
              IntStream.range(0, types.size())
                  .mapToObj(
                      j ->
                          DataTypes.createStructField(
                              table.columns.get(j).nameInSql(), types.get(j), true))
                  .toList());
      CellRules rules = table.rules();
      // If these columns do not show the decimal mark, the model's may.
      table.decimal = table.knownDecimal == 0 ? before : table.decimal;
      return new Condition(
          RowCondition.of(session, schema, where), table.columns, types, rules, table.storage);
    }

    private static DataType typeOf(ColumnRule rule, ColumnProfile profile, String where) {
      Optional<ColumnRule> time = rule.isTime() ? Optional.of(rule) : profile.timeRule("");
      if (time.isPresent()) {
        return time.get().numbers() == ColumnRule.Numbers.DAYS
            ? DataTypes.DateType
            : DataTypes.TimestampType;
      }
      if (profile.numbers == 0
          && profile.texts > 0
          && profile.levels.stream().allMatch(text -> text.matches("(?i)true|false"))) {
        return DataTypes.BooleanType;
      }
      // A condition may name the stray text among numbers, to leave out its rows.
      if (!profile.isMostlyNumbers()
          || profile.numbers == 0
          || profile.levels.stream().anyMatch(text -> where.contains("'" + text + "'"))) {
        return DataTypes.StringType;
      }
      return profile.hasNonInteger
          ? DataTypes.DoubleType
          : profile.exceedsLongs ? DataTypes.createDecimalType(38, 0) : DataTypes.LongType;
    }
  }

  private final SourceRecords source;
  private final Condition condition;
  private final int[] read;
  private final CellParser[] parsers;
  private final Predicate<InternalRow> test;
  private final InternalRow cells;

  SelectedRecords(SourceRecords source, Condition condition) {
    this.source = source;
    this.condition = condition;
    read = condition.sql.columns();
    parsers = new CellParser[condition.types.size()];
    Arrays.stream(read).forEach(j -> parsers[j] = new CellParser(condition.rules, j));
    test = condition.sql.open(TaskContext.getPartitionId());
    cells = new GenericInternalRow(parsers.length);
  }

  @Override
  public boolean next() {
    while (source.next()) {
      for (int j : read) {
        cells.update(j, cell(j));
      }
      if (holds()) {
        return true;
      }
    }
    return false;
  }

  private boolean holds() {
    try {
      return test.test(cells);
    } catch (RuntimeException e) {
      throw invalid(
          "%s: --where fails on this row: %s",
          place().describe(condition.storage),
          String.valueOf(e.getMessage()).lines().findFirst().orElse(""));
    }
  }

  /**
   * Returns a cell in Catalyst's form. A date, a time or a truth value is text, which the condition
   * casts.
   */
  private Object cell(int column) {
    DataType type = condition.types.get(column);
    CellParser parser = parsers[column];
    double number = type instanceof NumericType ? source.number(column) : Double.NaN;
    if (Double.isNaN(number) || parser.isMarker(number)) {
      String text = source.text(column);
      if (text.isEmpty()
          || parser.isMissing(text)
          || (!(type instanceof StringType)
              && !condition.rules.markers().named()
              && Cells.isPlaceholder(text))) {
        return null;
      }
      if (!(type instanceof NumericType)) {
        return UTF8String.fromString(text);
      }
      number = parser.number(text, number, false);
      if (Double.isNaN(number)) {
        throw Table.cellError(
            condition.storage,
            place(),
            condition.columns.get(column).name(),
            SourceLocation.quote(text)
                + " is not a number, and --where reads this column as numbers");
      }
    }
    if (type instanceof DoubleType) {
      return number;
    }
    // An identifier may have more digits than a double.
    boolean fromText = Math.abs(number) >= 0x1p53 && LevelRule.isNumeral(source.text(column));
    if (type instanceof DecimalType) {
      return Decimal.apply(
          fromText ? new BigDecimal(source.text(column)) : BigDecimal.valueOf(number));
    }
    return fromText ? new BigDecimal(source.text(column)).longValue() : (long) number;
  }

  @Override
  public double number(int column) {
    return source.number(column);
  }

  @Override
  public Numerals.Spelling spelling(int column) {
    return source.spelling(column);
  }

  @Override
  public boolean isTypedAsText(int column) {
    return source.isTypedAsText(column);
  }

  @Override
  public String text(int column) {
    return source.text(column);
  }

  @Override
  public String verbatim(int column) {
    return source.verbatim(column);
  }

  @Override
  public VectorCell vector(int column) {
    return source.vector(column);
  }

  @Override
  public void key(int column, CellKey key) {
    source.key(column, key);
  }

  @Override
  public SourceLocation place() {
    return source.place();
  }

  @Override
  public InternalRow row() {
    return source.row();
  }

  @Override
  public long bytesRead() {
    return source.bytesRead();
  }

  @Override
  public boolean overran() {
    return source.overran();
  }

  @Override
  public Tally footers() {
    return source.footers();
  }
}
