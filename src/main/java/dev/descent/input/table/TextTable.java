package dev.descent.input.table;

import dev.descent.input.batch.SourceRecords;
import dev.descent.input.text.Lines;
import dev.descent.input.text.Source;
import dev.descent.input.text.TextTasks;
import dev.descent.spark.internals.RowCondition;
import java.io.Serializable;
import java.util.List;
import java.util.function.IntPredicate;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** A table that Descent reads from text files itself. */
public abstract class TextTable extends Table {
  /** Opens a cursor over the rows in some lines. */
  @FunctionalInterface
  protected interface Format extends Serializable {
    SourceRecords open(Lines lines);
  }

  private final Source source;
  private TextTasks tasks;
  private SelectedRecords.Condition condition;

  protected TextTable(Source source, List<Column> columns) {
    super(source.path, source.spark.sc(), source.listing.bytes(), columns);
    this.source = source;
    tasks = source.tasks(true);
  }

  /** Returns how a task parses its lines, under the current decimal mark. */
  protected abstract Format format();

  @Override
  public final <R> JavaRDD<R> read(int[] used, Scan<SourceRecords, R> scan) {
    SelectedRecords.Condition own = condition;
    Format format = format();
    return tasks.read(
        (partition, lines) -> {
          SourceRecords rows = format.open(lines);
          return scan.over(own == null ? rows : new SelectedRecords(rows, own));
        });
  }

  @Override
  void stopSplitting() {
    tasks = source.tasks(false);
  }

  @Override
  public StructType schema() {
    return schema(j -> false);
  }

  private StructType schema(IntPredicate isNumeric) {
    StructField[] fields = new StructField[columns.size()];
    for (int j = 0; j < fields.length; j++) {
      DataType type = isNumeric.test(j) ? DataTypes.DoubleType : DataTypes.StringType;
      fields[j] = DataTypes.createStructField(columns.get(j).name(), type, true);
    }
    return new StructType(fields);
  }

  /** The condition sees doubles where the first rows have numbers, and else text. */
  @Override
  public void select(String where) {
    boolean[] numeric = new boolean[columns.size()];
    for (int j = 0; j < numeric.length; j++) {
      numeric[j] = expectsNumbers(j);
    }
    RowCondition sql =
        RowCondition.of(SparkSession.builder().getOrCreate(), schema(j -> numeric[j]), where);
    condition = new SelectedRecords.Condition(sql, columns, numeric, markers, storage);
  }
}
