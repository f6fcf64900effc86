package dev.descent.input.delimited;

import dev.descent.input.text.Cells;
import dev.descent.input.text.Lines;
import dev.descent.input.text.SourceLocation;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * The header and the column order of one file among several.
 *
 * @param preamble the number of lines above its rows
 * @param header its own header, or that of the first file if it has none
 * @param order for each column of the table, its position in this file
 */
record Part(int preamble, List<String> header, int[] order) {
  /** A header may be up to this many lines lower than in the first file. */
  private static final int SLACK = 20;

  /** Reads the top of the file that a cursor is in. */
  static Part of(Lines cursor, Dialect dialect) {
    List<String> expected = dialect.preamble();
    int[] same = IntStream.range(0, dialect.width()).toArray();
    List<String> lines = new ArrayList<>();
    List<SourceLocation> places = new ArrayList<>();
    try (Lines top = cursor.top()) {
      while (!lines.equals(expected) && lines.size() < expected.size() + SLACK && top.next()) {
        lines.add(top.text());
        places.add(top.place());
      }
    }
    int repeated = 0;
    while (repeated < Math.min(lines.size(), expected.size())
        && lines.get(repeated).equals(expected.get(repeated))) {
      repeated++;
    }
    if (repeated == expected.size() || dialect.header().isEmpty()) {
      return new Part(repeated, dialect.header(), same);
    }
    for (SampleRow row : dialect.cut(lines)) {
      Optional<int[]> order = order(row.cells(), dialect);
      if (order.isPresent()) {
        int end = row.nextLine();
        while (end < lines.size() && isUnits(lines.get(end), dialect)) {
          end++;
        }
        return new Part(end, row.cells(), order.get());
      }
      if (row.firstLine() >= repeated && isOtherHeader(row, dialect)) {
        throw cursor.error(
            places.get(row.firstLine()),
            "this header differs from that of the first file%s. Give all files the same columns"
                .formatted(
                    dialect.header().stream()
                        .filter(name -> !places(row.cells()).containsKey(key(name)))
                        .findFirst()
                        .map(name -> ", and lacks " + SourceLocation.quote(name))
                        .orElse("")));
      }
      if (row.fits(dialect.width()) && (dialect.numeric().length == 0 || row.numbers() > 0)) {
        break;
      }
    }
    return new Part(repeated, dialect.header(), same);
  }

  /** Returns whether a line has the cells, in any order, of one in the first file's preamble. */
  private static boolean isUnits(String line, Dialect dialect) {
    Function<List<String>, List<Set<String>>> cells =
        lines -> dialect.cut(lines).stream().map(row -> Set.copyOf(row.cells())).toList();
    return cells.apply(dialect.preamble()).containsAll(cells.apply(List.of(line)))
        && dialect.width() > 1;
  }

  /** Maps each column to its position in a header of the same names, in any order and case. */
  static Optional<int[]> order(List<String> cells, Dialect dialect) {
    if (cells.equals(dialect.header())) {
      return Optional.of(IntStream.range(0, dialect.width()).toArray());
    }
    Map<String, Integer> first = places(dialect.header());
    Map<String, Integer> here = places(cells);
    if (!first.keySet().equals(here.keySet())
        || first.size() < dialect.header().size()
        || here.size() < cells.size()) {
      return Optional.empty();
    }
    int[] order = new int[dialect.width()];
    for (int j = 0; j < order.length; j++) {
      String name = key(dialect.names().get(j));
      order[j] = j + (first.containsKey(name) ? here.get(name) - first.get(name) : 0);
    }
    long distinct = Arrays.stream(order).filter(j -> j >= 0 && j < order.length).distinct().count();
    return distinct == order.length ? Optional.of(order) : Optional.empty();
  }

  private static Map<String, Integer> places(List<String> cells) {
    Map<String, Integer> places = new HashMap<>();
    IntStream.range(0, cells.size()).forEach(j -> places.put(key(cells.get(j)), j));
    return places;
  }

  private static String key(String name) {
    return Cells.composed(name).toLowerCase(Locale.ROOT);
  }

  private static boolean isOtherHeader(SampleRow row, Dialect dialect) {
    List<String> header = dialect.header();
    boolean namedByNumbers = header.stream().anyMatch(name -> name.matches("\\d+"));
    return !row.isComment()
        && (row.numbers() == 0
            ? row.filled() > 1
                && row.cells().stream().anyMatch(cell -> !cell.isEmpty() && header.contains(cell))
            : namedByNumbers && row.isText(0) && row.cells().get(0).equals(header.get(0)));
  }
}
