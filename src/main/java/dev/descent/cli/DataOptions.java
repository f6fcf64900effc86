package dev.descent.cli;

import dev.descent.base.UsageException;
import dev.descent.input.Origin;
import dev.descent.input.text.ReadOptions;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import picocli.CommandLine.Option;

/** The options that say where a table's rows come from. */
final class DataOptions {
  @Option(
      names = "--data",
      paramLabel = "PATH",
      order = -24,
      description = "The rows: a file, a folder or a glob.")
  private String data;

  @Option(
      names = "--table",
      paramLabel = "NAME",
      order = -23,
      description = "A table in Spark's catalog, in place of --data.")
  private String table;

  @Option(
      names = "--sql",
      paramLabel = "QUERY",
      order = -22,
      description = "A query in Spark SQL, in place of --data.")
  private String sql;

  @Option(
      names = "--option",
      paramLabel = "KEY=VALUE",
      order = -21,
      description = "An option of Spark's data source, with --format or --table.")
  private Map<String, String> settings = new LinkedHashMap<>();

  /** Returns the origin of rows that the command needs. */
  Origin required(FileOptions files) {
    return optional(files)
        .orElseThrow(
            () ->
                new UsageException(
                    "Name the rows with --data, --table, --sql, or --format and --option."));
  }

  Optional<Origin> optional(FileOptions files) {
    FileOptions.require(
        Stream.of(data, table, sql).filter(Objects::nonNull).count() <= 1,
        "--data, --table and --sql exclude each other.");
    boolean byContent = files.ownFormat().equals(Optional.of(ReadOptions.Format.AUTO));
    if (table == null && sql == null && settings.isEmpty() && files.ownFormat().isPresent()) {
      return Optional.ofNullable(data).map(Origin.Files::new);
    }
    FileOptions.require(
        files.read().describesNoText(),
        "--skip, --delimiter, --decimal, --encoding and --header are for Descent's own reader of"
            + " text. Give Spark's source an --option.");
    if (table != null || sql != null) {
      FileOptions.require(byContent, "--format does not go with --table or --sql.");
      FileOptions.require(sql == null || settings.isEmpty(), "--option does not go with --sql.");
      return Optional.of(
          table != null ? new Origin.Catalog(table, settings) : new Origin.Query(sql));
    }
    FileOptions.require(!byContent, "--option needs --format or --table.");
    return Optional.of(
        new Origin.DataSource(
            files.ownFormat().map(Object::toString).orElse(files.format),
            Optional.ofNullable(data),
            settings));
  }
}
