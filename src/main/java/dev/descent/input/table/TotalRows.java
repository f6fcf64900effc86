package dev.descent.input.table;

import dev.descent.input.batch.BatchRecords;
import dev.descent.input.batch.CodeTable;
import dev.descent.input.batch.ColumnReader;
import dev.descent.input.text.Cell;
import dev.descent.input.text.Cells;
import dev.descent.rows.SerializedValue;
import dev.descent.spark.runtime.Jobs;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.commons.lang3.ArrayUtils;
import org.apache.spark.sql.catalyst.util.QuotingUtils;

/** Refuses a table in which a row is called a total, and its label is the sum of other rows'. */
public final class TotalRows {
  /** A spreadsheet shows rounded numbers, so their sum may miss its total by this share. */
  private static final double TOLERANCE = 0.01;

  /** If more rows of a partition are called a total, the word is an ordinary level. */
  private static final int MOST_TOTALS = 10_000;

  /** The sum of a partition's labels, and the three that are most likely to be a total. */
  static final class Sums implements Serializable {
    private static final long serialVersionUID = 1L;

    private double sum;
    private double least;
    private double largest;
    private double last;

    void add(ColumnReader labels, int[] rows) {
      for (int row : rows) {
        double label = labels.number(row);
        if (Double.isFinite(label)) {
          sum += label;
          least = label < least ? label : least;
          largest = label > largest ? label : largest;
          last = label;
        }
      }
    }
  }

  /**
   * Consecutive ordinary rows, and then one that is called a total.
   *
   * @param caption is null for the rows at the end of a partition, which no total follows
   */
  private record Section(long rows, double sum, int column, Cell caption, double label)
      implements Serializable {}

  private final Table table;
  private final int label;

  /** Tells the table's profiles to sum up a column. */
  public TotalRows(Table table, int label) {
    this.table = table;
    this.label = label;
    table.summed = label;
  }

  /**
   * Reads the columns of text again only if the profile has met a word for a total, or a label that
   * is half the sum of all labels, as a grand total is.
   */
  public void refuse(TableProfile profile) {
    int[] captions =
        IntStream.range(0, table.columns.size())
            .filter(j -> j != label && table.columns.get(j).holdsText())
            .toArray();
    int[] named =
        Arrays.stream(captions)
            .filter(
                j ->
                    profile.profile(j) != null
                        && profile.profile(j).levels.stream()
                            .limit(ColumnProfile.MAX_LEVELS)
                            .anyMatch(Cells::isTotal))
            .toArray();
    int[] searched = named.length == 0 && hasHalfOfSum(profile.sums()) ? captions : named;
    if (searched.length > 0 && profile.profile(label).numbers > 2) {
      judge(sections(searched));
    }
  }

  private static boolean hasHalfOfSum(List<Sums> partitions) {
    double half = partitions.stream().mapToDouble(sums -> sums.sum).sum() / 2;
    return partitions.stream()
        .anyMatch(
            sums -> agree(sums.least, half) || agree(sums.largest, half) || agree(sums.last, half));
  }

  private static boolean agree(double total, double sum) {
    return sum != 0 && Math.abs(total - sum) <= TOLERANCE * Math.abs(sum);
  }

  /** Returns the sections of the whole table, or none if there are too many. */
  private List<Section> sections(int[] captions) {
    int column = label;
    table.keepText(captions);
    Arrays.stream(captions).forEach(table::include);
    List<ArrayList<Section>> partitions =
        Jobs.serializedValues(
            table.scan(
                ArrayUtils.add(captions, column),
                rows ->
                    List.of(
                            new SerializedValue<>(
                                new ArrayList<>(sectionsOf(rows, captions, column))))
                        .iterator()),
            "look for a row of totals");
    return partitions.stream().anyMatch(List::isEmpty)
        ? List.of()
        : partitions.stream().flatMap(List::stream).toList();
  }

  private static List<Section> sectionsOf(BatchRecords rows, int[] captions, int label) {
    List<Section> sections = new ArrayList<>();
    List<CodeTable> totals =
        Arrays.stream(captions)
            .mapToObj(j -> new CodeTable(rows.column(j), text -> Cells.isTotal(text) ? 1 : 0, 0))
            .toList();
    long count = 0;
    double sum = 0;
    while (rows.next()) {
      double value = rows.number(label);
      int k = 0;
      while (k < captions.length && totals.get(k).of(rows.row()) == 0) {
        k++;
      }
      if (k < captions.length && Double.isFinite(value)) {
        if (sections.size() == MOST_TOTALS) {
          return List.of();
        }
        sections.add(
            new Section(
                count, sum, captions[k], new Cell(rows.place(), rows.text(captions[k])), value));
        count = 0;
        sum = 0;
      } else if (Double.isFinite(value)) {
        count++;
        sum += value;
      }
    }
    sections.add(new Section(count, sum, -1, null, 0));
    return sections;
  }

  /**
   * A grand total is the sum of all ordinary rows. Subtotals must each be that of the rows above
   * them.
   */
  private void judge(List<Section> sections) {
    double all = sections.stream().mapToDouble(Section::sum).sum();
    List<Section> totals = sections.stream().filter(section -> section.caption != null).toList();
    boolean subtotals = true;
    long longest = 0;
    long rows = 0;
    double above = 0;
    for (Section section : sections) {
      rows += section.rows;
      above += section.sum;
      if (section.caption != null) {
        subtotals &= rows > 0 && (agree(section.label, above) || section.label == above);
        longest = Math.max(longest, above == 0 ? 0 : rows);
        rows = 0;
        above = 0;
      }
    }
    boolean sumsAbove = subtotals && longest > 1;
    Optional<Section> found =
        totals.stream().filter(total -> sumsAbove || agree(total.label, all)).findFirst();
    if (found.isPresent()) {
      Section total = found.get();
      String column = table.columns.get(total.column).nameInSql();
      throw table.error(
          total.column,
          total.caption,
          "is a row of totals: its %s is the sum of other rows. Leave such rows out, as with --where \"%s IS DISTINCT FROM '%s'\""
              .formatted(
                  table.quoted(label),
                  QuotingUtils.quoteIfNeeded(column),
                  total.caption.text().replace("'", "\\'")));
    }
  }
}
