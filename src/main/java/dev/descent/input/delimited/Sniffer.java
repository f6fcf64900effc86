package dev.descent.input.delimited;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.Spreadsheets;
import dev.descent.base.Words;
import dev.descent.input.text.Cells;
import dev.descent.input.text.ReadOptions;
import dev.descent.input.text.Sample;
import dev.descent.input.text.SourceLocation;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Detects a file's {@link Dialect} from its first lines. */
final class Sniffer {
  /** In order of preference. */
  private static final List<Character> DELIMITERS = List.of('\t', ';', ',', '|', Tokenizer.BLANKS);

  /** The warnings about what was guessed. */
  final List<String> warnings = new ArrayList<>();

  private final Sample lines;
  private final ReadOptions options;
  private final Collection<String> namesInUse;

  /** The column names that the user gave help to recognise a header. */
  Sniffer(Sample lines, ReadOptions options, Collection<String> namesInUse) {
    this.lines = lines;
    this.options = options;
    this.namesInUse = namesInUse;
  }

  Optional<Dialect> dialect() {
    boolean declared = lines.get(0).matches("(?i)\"?sep=[ -~\\t]\"?");
    char delimiter =
        options.delimiter() != 0
            ? options.delimiter()
            : declared
                ? lines.get(0).replace("\"", "").charAt(4)
                : Heading.isNamed(lines.get(0), namesInUse)
                    ? singleColumnDelimiter()
                    : likeliestDelimiter();
    List<SampleRow> records = cut(delimiter, declared ? 1 : 0);
    if (records.isEmpty()) {
      return Optional.empty();
    }
    int usualWidth = SampleRow.usualCount(records);
    Heading heading = new Heading(records, usualWidth, delimiter, options.header(), namesInUse);
    SampleRow top = records.get(heading.top);
    List<SampleRow> rows = records.subList(heading.body, records.size());
    warnOfDropped(records.subList(0, heading.top), usualWidth, "above the table", "a title");
    if (heading.hasHeader) {
      warnOfDropped(
          records.subList(heading.top + 1, heading.body), usualWidth, "under the header", "units");
    }
    if (heading.isAmbiguous()) {
      throw invalid(
          "%s, line %d: %s could be a row, or the names of the columns. Say which with --header or"
              + " --no-header.",
          lines.file(),
          top.firstLine() + 1L + options.skipped(),
          SourceLocation.quote(lines.get(top.firstLine())));
    }
    List<String> header = heading.hasHeader ? top.cells() : List.of();
    List<String> names = names(top, header, rows, usualWidth);
    boolean predictions = lines.isOfPredictions() || Dialect.isPredictionHeader(header, delimiter);
    int preamble = heading.hasHeader ? records.get(heading.body - 1).nextLine() : top.firstLine();
    return Optional.of(
        new Dialect(
            delimiter,
            predictions ? names.stream().map(Spreadsheets::unguard).toList() : names,
            header,
            List.copyOf(lines.subList(0, preamble)),
            IntStream.range(0, names.size())
                .filter(j -> SampleRow.isMostlyNumbers(rows, j))
                .toArray(),
            options.markers(),
            predictions));
  }

  /** A comment is counted only if it resembles a row. */
  private void warnOfDropped(List<SampleRow> records, int width, String where, String what) {
    List<SampleRow> dropped =
        records.stream()
            .filter(
                row ->
                    !row.isComment()
                        || (row.count() == width
                            && row.numbers() > 0
                            && !row.cells().contains("#")))
            .toList();
    if (!dropped.isEmpty()) {
      int first = dropped.get(0).firstLine();
      warnings.add(
          "%s %s, from %s in line %d, taken as %s."
              .formatted(
                  Words.count(dropped.size(), "line", "lines"),
                  where,
                  SourceLocation.quote(lines.get(first)),
                  first + 1L + options.skipped(),
                  what));
    }
  }

  /** Names each column by its header cell, or by its position where that is empty. */
  private List<String> names(
      SampleRow top, List<String> header, List<SampleRow> rows, int usualWidth) {
    List<String> names = new ArrayList<>(header);
    if (!header.isEmpty()
        && names.get(0).startsWith("#")
        && top.isText(0)
        && !Heading.isNamed(names.get(0), namesInUse)
        && (names.get(0).length() > 1 || top.count() > usualWidth)) {
      names.set(0, Cells.trim(names.get(0).substring(1))); // as NumPy writes a header
      names.subList(0, names.get(0).isEmpty() ? 1 : 0).clear();
    } else if (!header.isEmpty()
        && !rows.isEmpty()
        && rows.stream()
            .allMatch(
                row ->
                    row.cells().size() == top.count() + 1
                        && (row.firstQuoted() || row.isText(0)))) {
      names.add(0, ""); // as R writes a table with row names
    }
    int width =
        Math.max(
            names.size(),
            rows.stream()
                .filter(row -> row.count() <= top.count() && !row.isComment())
                .mapToInt(row -> row.cells().size())
                .max()
                .orElse(0));
    return IntStream.range(0, width)
        .mapToObj(
            j ->
                j < names.size() && (j == 0 || !names.get(j).isEmpty())
                    ? names.get(j)
                    : Integer.toString(j + 1))
        .toList();
  }

  /** Returns the delimiter of a file with one column. */
  private char singleColumnDelimiter() {
    return options.decimal() == ',' ? ';' : ',';
  }

  private char likeliestDelimiter() {
    char best = singleColumnDelimiter();
    double bestScore = 0;
    for (char delimiter : DELIMITERS) {
      List<SampleRow> records = cut(delimiter, 0).stream().filter(row -> !row.isComment()).toList();
      int usualWidth = SampleRow.usualCount(records);
      List<SampleRow> regular = records.stream().filter(row -> row.count() == usualWidth).toList();
      double numbers =
          regular.stream().mapToDouble(SampleRow::numbers).sum()
              / Math.max(1.0, regular.stream().mapToDouble(SampleRow::filled).sum());
      double score = 2.0 * regular.size() / Math.max(1, records.size()) + numbers;
      boolean isDecimal =
          delimiter == options.decimal()
              && records.stream()
                  .noneMatch(row -> row.cells().stream().anyMatch(cell -> cell.contains(",")));
      if (usualWidth > 1 && !isDecimal && score > bestScore + 0.02) {
        best = delimiter;
        bestScore = score;
      }
    }
    return best;
  }

  private List<SampleRow> cut(char delimiter, int firstLine) {
    return SampleRow.cut(
        lines, firstLine, new Tokenizer(delimiter, options.decimal()), options.markers());
  }
}
