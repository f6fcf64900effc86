package dev.descent.input.table;

import dev.descent.input.batch.SourceRecords;
import dev.descent.input.text.Source;
import dev.descent.spark.internals.RowCondition;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** A table that Descent reads from text files itself. */
public abstract class TextTable extends Table {
  private SelectedRecords.Condition condition;

  protected TextTable(Source source, List<Column> columns) {
    super(source.path, source.spark.sc(), source.listing.bytes(), columns);
  }

  /** Reads every row of the files. */
  protected abstract <R> JavaRDD<R> readAll(Scan<SourceRecords, R> scan);

  @Override
  public final <R> JavaRDD<R> read(int[] used, Scan<SourceRecords, R> scan) {
    SelectedRecords.Condition own = condition;
    return readAll(own == null ? scan : rows -> scan.over(new SelectedRecords(rows, own)));
  }

  /** The condition sees doubles where the first rows have numbers, and else text. */
  @Override
  public void select(String where) {
    boolean[] numeric = new boolean[columns.size()];
    StructField[] fields = new StructField[numeric.length];
    for (int j = 0; j < numeric.length; j++) {
      numeric[j] = expectsNumbers(j);
      fields[j] =
          DataTypes.createStructField(
              columns.get(j).name(),
              numeric[j] ? DataTypes.DoubleType : DataTypes.StringType,
              true);
    }
    RowCondition sql =
        RowCondition.of(SparkSession.builder().getOrCreate(), new StructType(fields), where);
    condition = new SelectedRecords.Condition(sql, columns, numeric, markers, storage);
  }
}
