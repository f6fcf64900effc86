package dev.descent.input.libsvm;

import dev.descent.input.batch.SourceRecords;
import dev.descent.input.table.Column;
import dev.descent.input.table.ColumnProfile;
import dev.descent.input.table.TextTable;
import dev.descent.input.text.Source;
import dev.descent.input.text.TextTasks;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/** LIBSVM text, as a table of a label and a vector. */
public final class LibsvmTable extends TextTable {
  private final TextTasks tasks;
  private final int namedBase;

  public LibsvmTable(Source source) {
    super(
        source,
        List.of(
            new Column("label", Column.Type.SCALAR), new Column("features", Column.Type.INDEXED)));
    tasks = source.tasks(true);
    namedBase = source.options.indexBase();
  }

  @Override
  protected boolean expectsNumbers(int column) {
    return true;
  }

  @Override
  protected <R> JavaRDD<R> readAll(Scan<SourceRecords, R> scan) {
    int lowest = Math.max(0, namedBase);
    return tasks.read((partition, lines) -> scan.over(new LibsvmRecords(lines, lowest)));
  }

  @Override
  public StructType schema() {
    return new StructType()
        .add("label", DataTypes.StringType)
        .add("features", DataTypes.StringType);
  }

  @Override
  public int indexBase(ColumnProfile profile) {
    return namedBase >= 0 ? namedBase : profile.usesIndexZero ? 0 : 1;
  }
}
