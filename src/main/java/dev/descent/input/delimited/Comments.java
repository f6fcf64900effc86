package dev.descent.input.delimited;

import dev.descent.input.text.Cells;
import dev.descent.input.text.Numerals;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Tells a comment from a row whose first cell begins with #, such as {@code # 2 pencil,3,1.5}.
 *
 * @param numeric the positions at which the table's rows have numbers
 */
record Comments(int width, int[] numeric) {
  /**
   * Returns whether a line that begins with # is a comment. It is a row if it has the table's
   * cells: as many, and with numbers where the other rows have them.
   */
  boolean isComment(SampleRow line) {
    String first = line.cells().get(0);
    if (!line.fits(width)) {
      return true;
    }
    if (width > 1 && !first.equals("#") && !first.startsWith("# ")) {
      return false; // such as #ff0000
    }
    long numbers = Arrays.stream(numeric).filter(line::isNumber).count();
    long words = Arrays.stream(numeric).filter(j -> j > 0 && line.isText(j)).count();
    if (words > 0 && words >= numbers) {
      return true;
    }
    String uncommented = Cells.trim(first.substring(1));
    return beginsWithNumber()
        && (numbers == 0
            || Cells.isMissing(uncommented)
            || !Double.isNaN(new Numerals('\0').parse(uncommented)));
  }

  private boolean beginsWithNumber() {
    return Arrays.stream(numeric).anyMatch(j -> j == 0);
  }

  /** Returns a sample in which the lines that begin with # and are rows are no longer comments. */
  static List<SampleRow> settle(List<SampleRow> sample) {
    if (sample.stream().noneMatch(SampleRow::isComment)) {
      return sample;
    }
    List<SampleRow> rows = evidentRows(sample);
    if (rows.isEmpty()) {
      return sample;
    }
    int width = SampleRow.usualCount(rows);
    Comments comments =
        new Comments(
            width,
            IntStream.range(0, width).filter(j -> SampleRow.isMostlyNumbers(rows, j)).toArray());
    List<SampleRow> settled = new ArrayList<>(sample);
    // Whatever stands above the header is a comment, so the search runs upwards and stops there.
    for (int k = sample.size() - 1; k >= 0; k--) {
      SampleRow line = sample.get(k);
      boolean aboveRows = line.firstLine() < rows.get(0).firstLine();
      boolean isSetting = aboveRows && line.cells().get(0).endsWith(":");
      if (line.isComment() && line.numbers() > 0 && !isSetting && !comments.isComment(line)) {
        settled.set(k, line.asRow());
      } else if (aboveRows && line.numbers() == 0 && line.count() == width && line.isText(1)) {
        break;
      }
    }
    return settled;
  }

  /** Returns the lines with numbers and no #. If every row begins with #, it returns those. */
  private static List<SampleRow> evidentRows(List<SampleRow> sample) {
    List<SampleRow> numbered = sample.stream().filter(line -> line.numbers() > 0).toList();
    List<SampleRow> plain = numbered.stream().filter(line -> !line.isComment()).toList();
    if (!plain.isEmpty()) {
      return plain;
    }
    int lastPlain =
        sample.stream()
            .filter(line -> !line.isComment())
            .mapToInt(SampleRow::firstLine)
            .max()
            .orElse(-1);
    return numbered.stream()
        .filter(line -> line.firstLine() > lastPlain && !line.cells().get(0).equals("#"))
        .map(SampleRow::asRow)
        .toList();
  }
}
