package dev.descent.spark.runtime;

import com.fasterxml.jackson.core.JacksonException;
import dev.descent.optimize.InvalidInputException;
import java.io.BufferedOutputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.net.UnknownHostException;
import java.nio.file.AccessDeniedException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.ChecksumException;
import org.apache.hadoop.fs.ChecksumFileSystem;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FSError;
import org.apache.hadoop.fs.FileAlreadyExistsException;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.ParentNotDirectoryException;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.PathIOException;
import org.apache.hadoop.fs.UnsupportedFileSystemException;
import org.apache.hadoop.security.AccessControlException;

/**
 * Opens files through Hadoop, on the driver and in tasks. It serialises only the settings that
 * differ from Hadoop's defaults, because it is part of every job's lineage.
 */
public final class Storage implements Serializable {
  private static final long serialVersionUID = 1L;

  /** The libraries that decode a file's bytes. */
  private static final Pattern DECODER =
      Pattern.compile(
          ".*\\.(parquet|orc|avro|spark\\.sql|iceberg|protobuf|zip|compress|snappy|zstd)\\b.*");

  /** Hadoop's own streams, which meet an end only where a file is shorter than it claims. */
  private static final Pattern FILE_STREAM =
      Pattern.compile("org\\.apache\\.hadoop\\.fs\\.[A-Z].*");

  private final HashMap<String, String> settings = new HashMap<>();
  private transient Configuration configuration;

  /** Uses a Hadoop configuration, such as Spark's. */
  public Storage(Configuration configuration) {
    this.configuration = configuration;
    for (Map.Entry<String, String> entry : configuration) {
      String[] sources = configuration.getPropertySources(entry.getKey());
      if (sources == null || !sources[sources.length - 1].endsWith("-default.xml")) {
        settings.put(entry.getKey(), entry.getValue());
      }
    }
  }

  /** Writes a file's content. */
  @FunctionalInterface
  public interface Content {
    void writeTo(OutputStream out) throws IOException;

    /** Returns the content in memory. */
    default byte[] bytes() {
      ByteArrayOutputStream out = new ByteArrayOutputStream();
      try {
        writeTo(out);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      return out.toByteArray();
    }
  }

  public synchronized Configuration configuration() {
    if (configuration == null) {
      configuration = new Configuration();
      settings.forEach(configuration::set);
    }
    return configuration;
  }

  /** Returns a path's file system, without the checksum files that Hadoop keeps on a local disk. */
  public FileSystem of(Path path) throws IOException {
    try {
      FileSystem files = path.getFileSystem(configuration());
      return files instanceof ChecksumFileSystem checked ? checked.getRawFileSystem() : files;
    } catch (UnsupportedFileSystemException | RuntimeException | NoClassDefFoundError e) {
      if (e instanceof UnsupportedFileSystemException
          || ExceptionUtils.getRootCause(e) instanceof ClassNotFoundException) {
        throw new UnsupportedFileSystemException(
            "this Spark has no jars for %s:// paths; set SPARK_HOME to one that has"
                .formatted(path.toUri().getScheme()));
      }
      if (e.getCause() instanceof UnknownHostException host) {
        throw new UnknownHostException("the host " + host.getMessage() + " is unknown");
      }
      throw e;
    }
  }

  /**
   * Returns whether a retry would fail too, as with a missing file or permission, or corrupt
   * content.
   */
  public static boolean lasts(IOException failure) {
    return Stream.of(
                FileNotFoundException.class,
                AccessDeniedException.class,
                AccessControlException.class,
                UnsupportedFileSystemException.class,
                ParentNotDirectoryException.class,
                FileAlreadyExistsException.class,
                PathIOException.class,
                ChecksumException.class,
                JacksonException.class)
            .anyMatch(kind -> kind.isInstance(failure))
        || String.valueOf(failure.getMessage())
            .matches("(?s)Mkdirs failed.*|Illegal file pattern.*")
        || isOfContent(failure);
  }

  /**
   * A damaged file and a dropped connection can throw the same class of exception, so this goes by
   * the code that threw it.
   */
  private static boolean isOfContent(IOException failure) {
    String thrower =
        Arrays.stream(failure.getStackTrace())
            .map(StackTraceElement::getClassName)
            .filter(name -> !name.startsWith("java.io."))
            .findFirst()
            .orElse("");
    return DECODER.matcher(thrower).matches()
        || (failure instanceof EOFException && FILE_STREAM.matcher(thrower).matches());
  }

  /** Wraps a permanent failure as bad input, and any other as an error that is worth a retry. */
  public static RuntimeException failure(String message, IOException cause) {
    // HDFS puts the name node's stack trace into its messages.
    String brief = message.replaceAll("\\R\\tat .*(\\R(?!\\tat ))?", "");
    return lasts(cause)
        ? new InvalidInputException(brief, cause)
        : new UncheckedIOException(brief, cause);
  }

  /** Parses a path that a user typed. */
  public static Path path(String text) {
    if (text.isBlank()) {
      throw new InvalidInputException("A path is empty.");
    }
    // Hadoop would take what precedes a colon in a plain file name for a scheme.
    return text.matches("[^/]*:[^/].*") ? new Path(null, null, "./" + text) : new Path(text);
  }

  /** Formats a path for a message. */
  public static String show(String path) {
    return path.replaceFirst("^file:/+", "/");
  }

  /** Returns a whole file. */
  public byte[] read(Path path) throws IOException {
    try (InputStream in = of(path).open(path)) {
      return in.readAllBytes();
    }
  }

  /** Writes a file, through to the disk where the file system can. */
  public void write(Path path, Content content) throws IOException {
    try (FSDataOutputStream out = of(path).create(path, true)) {
      BufferedOutputStream buffered = new BufferedOutputStream(out, 1 << 16);
      content.writeTo(buffered);
      buffered.flush();
      if (out.hasCapability("hsync")) {
        out.hsync();
      }
    } catch (FSError e) { // how the local file system reports a full disk
      throw new IOException(e.getCause().getMessage(), e);
    }
  }

  /**
   * Moves a file, in place of any of that name. On an object store that is a copy, and then a
   * deletion.
   */
  public void move(Path from, Path to) throws IOException {
    of(to).delete(to, false);
    if (!of(from).rename(from, to)) {
      throw new IOException("could not rename " + show(from.toString()) + " to " + to.getName());
    }
  }
}
