package dev.descent.input.delimited;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.input.table.Column;
import dev.descent.input.table.TableProfile;
import dev.descent.input.table.TextTable;
import dev.descent.input.text.ReadOptions;
import dev.descent.input.text.Source;
import java.util.Arrays;
import java.util.Collection;
import java.util.Optional;

/** Text with commas, semicolons, tabs or runs of spaces between its cells. */
public final class DelimitedTable extends TextTable {
  private final Dialect dialect;

  /** The decimal mark that the user gave or that was inferred, or 0. */
  private char knownDecimal;

  private DelimitedTable(Source source, Dialect dialect) {
    super(
        source,
        dialect.names().stream().map(name -> new Column(name, Column.Type.SCALAR)).toList());
    this.dialect = dialect;
    knownDecimal = source.options.decimal();
    decimal = knownDecimal;
  }

  public static DelimitedTable open(Source source, Collection<String> namesInUse) {
    Sniffer sniffer = new Sniffer(source.sample(), source.options, namesInUse);
    Optional<Dialect> dialect = sniffer.dialect();
    if (dialect.isEmpty()) {
      throw invalid("%s has no rows, or a quote in its first row is never closed.", source.path);
    }
    DelimitedTable table = new DelimitedTable(source, dialect.get());
    sniffer.warnings.forEach(warning -> table.warnings.add(source.path + ": " + warning));
    return table;
  }

  @Override
  protected boolean expectsNumbers(int column) {
    return Arrays.binarySearch(dialect.numeric(), column) >= 0;
  }

  @Override
  protected Format format() {
    Dialect layout = dialect;
    char mark = decimal;
    return lines -> new DelimitedRecords(lines, layout, mark);
  }

  @Override
  public void inferDecimalMark(TableProfile profiles, int[] numeric) {
    if (decimal == 0) {
      knownDecimal = new DecimalMark(this, dialect.delimiter()).of(profiles, numeric);
      decimal = knownDecimal == 0 ? '.' : knownDecimal;
    }
  }

  @Override
  public ReadOptions asRead(ReadOptions named) {
    return new ReadOptions(
        named.format(),
        dialect.delimiter(),
        knownDecimal,
        named.encoding(),
        named.header(),
        named.indexBase(),
        named.skip(),
        named.markers());
  }
}
