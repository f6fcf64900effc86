package dev.descent.input.delimited;

import dev.descent.input.text.Markers;
import java.io.Serializable;
import java.util.List;

/**
 * The layout of delimited text.
 *
 * @param names a name for each column; an empty one marks a first column of row names
 * @param header the cells of the first file's header, or none
 * @param preamble the lines above the first row, which later files may repeat
 * @param numeric the columns in which the first rows have mostly numbers
 * @param guarded true if an apostrophe escapes spreadsheet formulas
 */
record Dialect(
    char delimiter,
    List<String> names,
    List<String> header,
    List<String> preamble,
    int[] numeric,
    Markers markers,
    boolean guarded)
    implements Serializable {
  /** Recognises Descent's predictions, where an apostrophe escapes spreadsheet formulas. */
  static boolean isPredictionHeader(List<String> header, char delimiter) {
    int last = header.size() - 1;
    while (last > 0 && header.get(last).matches("(?s)probability(_.*)?")) {
      last--;
    }
    return delimiter == ',' && last > 0 && header.get(last).matches("prediction(_\\d+)?");
  }

  int width() {
    return names.size();
  }

  /** Splits lines into records, with either decimal mark. */
  List<SampleRow> cut(List<String> lines) {
    return SampleRow.cut(lines, 0, tokenizer('\0'), markers);
  }

  Tokenizer tokenizer(char decimal) {
    Tokenizer tokenizer = new Tokenizer(delimiter, decimal);
    tokenizer.expected = width();
    return tokenizer;
  }
}
