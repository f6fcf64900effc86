package dev.descent.cli;

import dev.descent.base.UsageException;
import dev.descent.input.text.Markers;
import dev.descent.input.text.ReadOptions;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import picocli.CommandLine.Option;

/** The options that override what a file's content suggests. */
final class FileOptions {
  /** What a missing value does. */
  enum Missing {
    SKIP,
    ERROR;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  @Option(
      names = "--format",
      paramLabel = "F",
      description =
          "csv, mtx, libsvm, json, parquet, orc, avro (default: by content), or for a table any"
              + " Spark data source.")
  String format = "auto";

  @Option(
      names = "--skip",
      paramLabel = "N",
      description = "The lines to pass over at the top of each text file.")
  private Integer skip;

  @Option(
      names = "--na",
      paramLabel = "TEXT",
      split = ",",
      description = "The markers of a missing value, in place of the usual ones; '' for none.")
  private List<String> markers;

  @Option(
      names = "--delimiter",
      paramLabel = "C",
      description = "The character between cells, or tab, or space for runs of blanks.")
  private char delimiter;

  @Option(names = "--decimal", paramLabel = "C", description = "The decimal mark: point or comma.")
  private char decimal;

  @Option(
      names = "--encoding",
      paramLabel = "NAME",
      description = "The character set, such as windows-1250.")
  private String encoding = "";

  @Option(names = "--header", description = "The first row names the columns.")
  private boolean header;

  @Option(names = "--no-header", description = "The first row is data; columns are named 1, 2, ...")
  private boolean noHeader;

  @Option(
      names = "--index-base",
      paramLabel = "0|1",
      description = "The first index in Matrix Market and LIBSVM files.")
  private Integer indexBase;

  /** Returns the format, unless it is a data source that only Spark knows. */
  Optional<ReadOptions.Format> ownFormat() {
    String name = Converters.unaliased(format).toLowerCase(Locale.ROOT);
    return Arrays.stream(ReadOptions.Format.values())
        .filter(own -> own.toString().equals(name))
        .findFirst();
  }

  ReadOptions read() {
    require(skip == null || skip >= 0, "--skip must be at least 0.");
    require(decimal == 0 || decimal == '.' || decimal == ',', "--decimal is point or comma.");
    require(indexBase == null || indexBase == 0 || indexBase == 1, "--index-base is 0 or 1.");
    require(!header || !noHeader, "--header and --no-header exclude each other.");
    require(
        encoding.isEmpty() || (encoding.matches("\\w[\\w.:-]*") && Charset.isSupported(encoding)),
        "'" + encoding + "' is not a known --encoding.");
    return new ReadOptions(
        ownFormat().orElse(ReadOptions.Format.AUTO),
        delimiter,
        decimal,
        encoding,
        header
            ? ReadOptions.Header.PRESENT
            : noHeader ? ReadOptions.Header.ABSENT : ReadOptions.Header.AUTO,
        indexBase == null ? -1 : indexBase,
        skip == null ? -1 : skip,
        markers == null ? Markers.USUAL : Markers.of(markers));
  }

  static void require(boolean condition, String message) {
    if (!condition) {
      throw new UsageException(message);
    }
  }
}
