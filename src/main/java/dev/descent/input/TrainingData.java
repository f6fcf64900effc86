package dev.descent.input;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.ColumnNames;
import dev.descent.family.Family;
import dev.descent.formula.Coding;
import dev.descent.formula.Variable;
import dev.descent.input.batch.ColumnRule;
import dev.descent.input.features.Binding;
import dev.descent.input.features.Encoding;
import dev.descent.input.features.EncodingChooser;
import dev.descent.input.features.Labels;
import dev.descent.input.features.Roles;
import dev.descent.input.frame.FrameTable;
import dev.descent.input.table.Column;
import dev.descent.input.table.MissingRule;
import dev.descent.input.table.RowCounts;
import dev.descent.input.table.Table;
import dev.descent.input.table.ZeroWeightRows;
import dev.descent.input.text.ReadOptions;
import dev.descent.input.text.SourceLocation;
import dev.descent.kernel.Block;
import dev.descent.optimize.InvalidInputException;
import dev.descent.problem.Model;
import dev.descent.rows.RowSums;
import dev.descent.rows.Rows;
import dev.descent.rows.SummedRows;
import dev.descent.spark.CachedBlocks;
import dev.descent.spark.UncachedRows;
import dev.descent.spark.runtime.Jobs;
import dev.descent.spark.runtime.Shared;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.catalyst.util.QuotingUtils;
import scala.util.Try;

/**
 * The encoded rows that a fit or a sum of expressions runs over. Closing frees what Spark holds for
 * them.
 */
public final class TrainingData implements AutoCloseable {
  private final Table table;
  private final Encoding encoding;
  private final ReadingRules rules;
  private final JavaRDD<Block> blocks;

  /** The number of rows before any were skipped, if they were counted. */
  private final OptionalLong rowsRead;

  /** Null where the binding travels with the blocks. */
  private final Shared<Binding> binding;

  /** The rows as their sums, if the reading has found those. */
  private final Optional<Rows> summed;

  /** Encodes a table that has been profiled, and skips its rows with missing values. */
  private TrainingData(
      Table table,
      Encoding encoding,
      RowCounts counts,
      ReadingRules rules,
      Function<Binding, Optional<RowSums>> sumsOf) {
    this.table = table;
    this.encoding = encoding;
    this.rules = rules;
    rowsRead = OptionalLong.of(counts.total());
    binding = new Shared<>(table.spark, Binding.of(encoding, table, Binding.Missing.SKIP));
    Optional<RowSums> sums = sumsOf.apply(binding.get());
    blocks =
        sums.isPresent()
            ? Binding.smallBlocks(binding, table, counts)
            : Binding.blocks(binding, table, counts);
    long[] firstRows = counts.firstUsable();
    summed =
        sums.map(
            found ->
                new SummedRows(
                    found, names(), firstRows, new UncachedRows(blocks, firstRows, names())));
  }

  /** Encodes a table in one pass, and refuses missing values. */
  private TrainingData(Table table, Encoding encoding) {
    this.table = table;
    this.encoding = encoding;
    rules = ReadingRules.NONE;
    rowsRead = OptionalLong.empty();
    binding = null;
    summed = Optional.empty();
    blocks = Binding.of(encoding, table, Binding.Missing.REFUSE).blocks(table);
  }

  /**
   * Reads a table for a fit, which may be allowed to work on sums. Text is cached all the same if
   * it would otherwise be parsed twice.
   */
  public static TrainingData read(
      JavaSparkContext spark,
      Origin origin,
      ReadOptions options,
      Roles roles,
      Model model,
      Optional<OneScan> allowed) {
    Table table = origin.open(spark, options, roles.names());
    return encode(
        table,
        options,
        roles,
        model.intercept(),
        allowed.filter(scan -> !(scan.readsAgain() && table.isText())),
        () -> EncodingChooser.of(table, roles, model.family()));
  }

  private static TrainingData encode(
      Table table,
      ReadOptions options,
      Roles roles,
      boolean intercept,
      Optional<OneScan> oneScan,
      Supplier<EncodingChooser> columns) {
    TrainingData data = null;
    try {
      EncodingChooser chooser = columns.get();
      oneScan.ifPresent(any -> chooser.sumWhileReading(OneScan.FEWEST_BYTES));
      Encoding encoding = choose(chooser, table, roles, intercept);
      data =
          new TrainingData(
              table,
              encoding,
              chooser.counts(),
              ReadingRules.of(table, options, encoding),
              binding ->
                  chooser
                      .sums(encoding, binding)
                      .filter(sums -> oneScan.orElseThrow().accepts(sums, intercept)));
      return data;
    } finally {
      if (data == null) {
        table.close();
      }
    }
  }

  /** Chooses an encoding, and by default refuses a column that whole files lack. */
  static Encoding choose(EncodingChooser chooser, Table table, Roles roles, boolean intercept) {
    return chooser.choose(
        intercept,
        (profiles, required) -> {
          if (roles.missing() == MissingRule.DEFAULT) {
            AbsentColumns.refuse(table, profiles, required);
          }
        });
  }

  /**
   * Reads the columns of an expression as numbers, in order, with any weights and with or without a
   * label.
   */
  public static TrainingData ofExpression(
      Table table, ReadOptions options, Roles roles, List<String> columns, boolean labelled) {
    return encode(
        table,
        options,
        roles,
        false,
        Optional.empty(),
        () -> EncodingChooser.ofNumbers(table, roles, columns, labelled));
  }

  /** Reads a vector column in one pass, without profiling it, and refuses missing values. */
  public static TrainingData ofVectors(
      Dataset<?> frame, String features, Roles roles, Family family) {
    return ofVectors(frame, features, roles, family, Labels.usualClasses(family));
  }

  /** Does the same for labels from 0 to {@code classes - 1}, or any number if that is 0. */
  public static TrainingData ofVectors(
      Dataset<?> frame, String features, Roles roles, Family family, int classes) {
    List<String> names =
        Stream.concat(Stream.of(features), roles.names().stream()).distinct().toList();
    Table table =
        FrameTable.of(
            frame.select(
                names.stream()
                    .map(name -> column(frame, name).as(name))
                    .toArray(org.apache.spark.sql.Column[]::new)));
    for (int j = 0; j < names.size(); j++) {
      Column column = table.columns.get(j);
      boolean vector = column.name().equals(features);
      table.setRule(j, ColumnRule.USUAL);
      if (vector ? !column.isVector() : !column.isScalar() || column.isTime()) {
        throw invalid(
            "Column %s must hold %s",
            SourceLocation.quote(column.name()),
            vector ? "ML vectors or arrays of numbers." : "numbers.");
      }
    }
    Encoding encoding =
        Encoding.of(
            List.of(new Coding.Vector(Variable.ofColumn(features), 0, -1, false)),
            roles.label(),
            IntStream.range(0, classes).mapToObj(Integer::toString).toList(),
            roles.auxiliary(),
            family);
    table.zeroWeight = new ZeroWeightRows(roles.auxiliary().in(table).weight(), -1, -1);
    return new TrainingData(table, encoding);
  }

  /** Finds a column by its literal name, or else by Spark SQL's rules for dots and backticks. */
  public static org.apache.spark.sql.Column column(Dataset<?> frame, String name) {
    if (Arrays.stream(frame.columns()).noneMatch(name::equalsIgnoreCase)) {
      if (name.contains(".") || name.contains("`")) {
        Try<org.apache.spark.sql.Column> parsed = Try.apply(() -> frame.col(name));
        if (parsed.isSuccess()) {
          return parsed.get();
        }
      }
      FrameTable.of(frame).find(name);
    }
    return frame.col(QuotingUtils.quoteIdentifier(name));
  }

  public JavaRDD<Block> blocks() {
    return blocks;
  }

  /**
   * Returns the rows as their sums, or else caches the blocks. It frees the table's own cache.
   *
   * @param partitions the number wanted, or 0 to choose by size
   */
  public Rows prepare(int partitions) {
    if (summed.isPresent()) {
      return summed.get();
    }
    try {
      return binding == null
          ? CachedBlocks.of(blocks, partitions, names())
          : cache(blocks, partitions, names());
    } finally {
      table.close();
    }
  }

  /**
   * Caches blocks. If that fails, it packs them again to find the earliest bad cell, since a job
   * ends with whichever task fails first.
   */
  public static Rows cache(JavaRDD<Block> blocks, int partitions, ColumnNames names) {
    try {
      return CachedBlocks.of(blocks, partitions, names);
    } catch (InvalidInputException ofAnyPartition) {
      throw firstError(blocks).orElse(ofAnyPartition);
    }
  }

  private static Optional<InvalidInputException> firstError(JavaRDD<Block> blocks) {
    Jobs.Task<Block, String> pack =
        (partition, items) -> {
          try {
            items.forEachRemaining(block -> {});
            return "";
          } catch (InvalidInputException e) {
            return e.getMessage();
          }
        };
    return Jobs.run(blocks, "find the first bad cell", pack).stream()
        .filter(message -> !message.isEmpty())
        .findFirst()
        .map(InvalidInputException::new);
  }

  @Override
  public void close() {
    table.close();
    if (binding != null) {
      binding.close();
    }
  }

  public Encoding encoding() {
    return encoding;
  }

  public List<String> warnings() {
    return table.warnings;
  }

  public ColumnNames names() {
    return encoding.names();
  }

  /** Returns the number of skipped rows, given the number of used ones. */
  public long skipped(long used) {
    return rowsRead.orElse(used) - used;
  }

  /** Returns what a fit must know besides the rows. */
  public TableDescription description() {
    return new TableDescription(
        table.name, encoding, encoding.auxiliary().in(table).groups().length, rules);
  }
}
