package dev.descent.input;

import dev.descent.optimize.InvalidInputException;
import dev.descent.output.Storage;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.text.similarity.LevenshteinDistance;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.types.StructType;

/** Rows with named columns, from any format. */
abstract class Table {
  /** What a task makes of its rows. */
  @FunctionalInterface
  interface Scan<R> extends Serializable {
    Iterator<R> over(Records records);
  }

  /** What to call the table in a message. */
  final String name;

  final Storage storage;
  final List<Column> columns;
  final List<String> warnings = new ArrayList<>();

  Table(String name, Storage storage, List<Column> columns) {
    this.name = name;
    this.storage = storage;
    this.columns = columns;
  }

  /** Opens files by their content. The names that the user gave help to recognise a header. */
  static Table open(Source source, Collection<String> namesInUse) {
    ReadOptions.Format format = source.format();
    Table table =
        switch (format) {
          case AUTO, CSV -> DelimitedTable.open(source, namesInUse);
          case LIBSVM -> new LibsvmTable(source);
          case PARQUET, ORC -> FrameTable.open(source, format);
          case MTX ->
              throw new InvalidInputException(
                  source.path
                      + " is in Matrix Market format, which has no named columns. Use solve for"
                      + " it.");
        };
    source.folderKeys().stream()
        .filter(key -> table.columns.stream().noneMatch(column -> column.name().equals(key)))
        .forEach(
            key ->
                table.warnings.add(
                    "The folders named "
                        + key
                        + "=... give no column. They do only for Parquet and ORC, when the path is"
                        + " the folder above them."));
    return table;
  }

  abstract <R> JavaRDD<R> scan(Scan<R> scan);

  /** Returns the types of {@link Records#cells}. */
  abstract StructType schema();

  /** Reads each file whole from now on, after a row was found to span two partitions. */
  void stopSplitting() {}

  /** Fixes what only all the rows could show, given the columns that are read as numbers. */
  void settle(Survey survey, int[] numeric) {}

  /** Returns the first index of an {@link Column.Type#INDEXED} column. */
  int indexBase(Profile profile) {
    return 0;
  }

  /** Returns whether a column has no name, or the one that pandas gives to its index. */
  boolean holdsRowNames(int column) {
    return columns.size() > 1
        && columns
            .get(column)
            .name()
            .matches((column == 0 ? "|Unnamed: 0|" : "") + "__index_level_\\d+__");
  }

  /** Finds a column by its name, in another letter case if need be. */
  int find(String wanted) {
    for (Predicate<String> test :
        List.<Predicate<String>>of(wanted::equals, Cells.trim(wanted)::equalsIgnoreCase)) {
      int[] found =
          IntStream.range(0, columns.size())
              .filter(j -> test.test(columns.get(j).name()))
              .toArray();
      if (found.length > 1) {
        throw new InvalidInputException(
            name
                + ": columns "
                + (found[0] + 1)
                + " and "
                + (found[1] + 1)
                + " are both named "
                + Place.quote(wanted)
                + ". Rename one.");
      }
      if (found.length == 1) {
        return found[0];
      }
    }
    LevenshteinDistance distance = LevenshteinDistance.getDefaultInstance();
    String closest =
        columns.stream()
            .map(Column::name)
            .sorted(
                Comparator.comparingDouble(
                    other ->
                        distance.apply(
                                wanted.toLowerCase(Locale.ROOT), other.toLowerCase(Locale.ROOT))
                            / (1.0 + Math.max(wanted.length(), other.length()))))
            .limit(3)
            .map(Place::quote)
            .collect(Collectors.joining(", "));
    throw new InvalidInputException(
        name + " has no column " + Place.quote(wanted) + ". The closest are " + closest + ".");
  }

  InvalidInputException error(int column, Profile.Sighting sighting, String cause) {
    return cellError(
        storage,
        sighting.place(),
        columns.get(column).name(),
        Place.quote(sighting.text()) + " " + cause);
  }

  static InvalidInputException cellError(
      Storage storage, Place place, String column, String cause) {
    return new InvalidInputException(
        place.describe(storage) + ", column " + Place.quote(column) + ": " + cause + ".");
  }

  void requireScalar(int column, String role) {
    if (columns.get(column).type() != Column.Type.SCALAR) {
      throw new InvalidInputException(
          name
              + ": column "
              + Place.quote(columns.get(column).name())
              + " holds neither numbers nor text, so it cannot be "
              + role
              + ".");
    }
  }
}
