package dev.descent.input.delimited;

import dev.descent.input.text.Cells;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;

/** Distinguishes notes at the end of a file from malformed rows. No row may follow a note. */
record Footer(Dialect dialect) {
  /** The longest footer. It is far shorter than a split, so one task sees all of it. */
  static final int MAX_BYTES = 32 << 10;

  /** Several words, or a mark such as a colon, an asterisk or a fence. */
  private static final Pattern PROSE =
      Pattern.compile("(?s).*([\\h:]\\D|: |:$).*|[^\\p{L}\\d<>~].*");

  /**
   * Returns the number of notes from the current line on, or 0 if no footer begins there.
   *
   * @param afterBlank whether an empty line precedes the current one
   */
  int length(SampleRow current, boolean afterBlank, String restOfFile) {
    if (!isNote(current, afterBlank)) {
      return 0;
    }
    List<String> rest = restOfFile.lines().toList();
    List<SampleRow> notes = dialect.cut(rest);
    // An unclosed quote could hide rows.
    boolean whole =
        !notes.isEmpty()
            && rest.stream()
                .skip(notes.get(notes.size() - 1).nextLine())
                .allMatch(line -> line.matches("[\\s,;|\"\\p{Cntrl}]*"));
    return whole
            && notes.stream()
                .skip(1)
                .allMatch(row -> isNote(row, true) || (row.filled() == 1 && row.numbers() == 0))
        ? notes.size()
        : 0;
  }

  private boolean isNote(SampleRow row, boolean afterBlank) {
    int[] numeric = dialect.numeric();
    if (row.isRule() && !row.fits(dialect.width())) {
      return true;
    }
    if (!row.isText(0)
        || Cells.isDate(row.cells().get(0))
        || (dialect.width() == 1 && numeric.length == 0)) {
      return false;
    }
    boolean prose = PROSE.matcher(row.cells().get(0)).matches();
    boolean amongNumbers = numeric.length > 0 && numeric[0] == 0;
    if (amongNumbers && Character.isDigit(row.cells().get(0).charAt(0)) && !prose) {
      return false; // a number that was cut off or garbled
    }
    if (row.fits(dialect.width())) {
      return row.numbers() == 0
          ? Arrays.stream(numeric).anyMatch(row::isText) && (afterBlank || prose)
          : amongNumbers && afterBlank && prose;
    }
    boolean valued = Arrays.stream(numeric).anyMatch(row::isNumber);
    if (amongNumbers) {
      return prose || !valued || (afterBlank && dialect.delimiter() == Tokenizer.BLANKS);
    }
    return valued ? afterBlank && row.cells().get(0).endsWith(":") : afterBlank || prose;
  }
}
