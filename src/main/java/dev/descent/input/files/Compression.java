package dev.descent.input.files;

import dev.descent.spark.runtime.Storage;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.io.UncheckedIOException;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import org.apache.commons.compress.compressors.CompressorException;
import org.apache.commons.compress.compressors.CompressorStreamFactory;
import org.apache.commons.io.input.ProxyInputStream;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.compress.CompressionCodecFactory;

/** Decompresses a file by its magic number, or by its extension for Hadoop's raw codecs. */
public final class Compression {
  /** The number of leading bytes that identify a codec. */
  public static final int HEAD = 10;

  private static final String ZIP = "zip";
  private static final Pattern HADOOP = Pattern.compile(".*\\.(deflate|snappy|lz4)");

  /** The magic number of each codec, as a pattern in hexadecimal. */
  private static final Map<String, String> MAGIC_NUMBERS =
      Map.ofEntries(
          Map.entry(CompressorStreamFactory.GZIP, "1f8b.*"),
          Map.entry(CompressorStreamFactory.Z, "1f9d.*"),
          Map.entry(CompressorStreamFactory.BZIP2, "425a683.(314159265359|177245385090)"),
          Map.entry(CompressorStreamFactory.XZ, "fd377a585a00.*"),
          Map.entry(CompressorStreamFactory.ZSTANDARD, "(28b52ffd|5.2a4d18).*"),
          Map.entry(CompressorStreamFactory.LZ4_FRAMED, "04224d18.*"),
          Map.entry(CompressorStreamFactory.SNAPPY_FRAMED, "ff060000734e61507059"),
          Map.entry(ZIP, "504b0304.*"));

  private Compression() {}

  private static Optional<String> codec(byte[] head) {
    String hex = HexFormat.of().formatHex(head);
    return MAGIC_NUMBERS.keySet().stream()
        .filter(codec -> hex.matches(MAGIC_NUMBERS.get(codec)))
        .findFirst();
  }

  /** Returns whether a file with these first bytes is compressed. */
  public static boolean isCompressed(Path file, byte[] head) {
    return codec(head).isPresent() || HADOOP.matcher(file.getName()).matches();
  }

  /**
   * Returns a file's decompressed content, with all concatenated members. An {@link IOException}
   * from the stream means a damaged file, because storage failures are rethrown unchecked.
   */
  public static InputStream unpack(Storage storage, Path file, InputStream raw) throws IOException {
    InputStream in = new BufferedInputStream(new UncheckedStream(raw, file), 1 << 16);
    byte[] head = peek(in, HEAD);
    if (!isCompressed(file, head)) {
      return in;
    }
    Optional<String> codec = codec(head);
    if (codec.isEmpty()) {
      return new CompressionCodecFactory(storage.configuration())
          .getCodec(file)
          .createInputStream(in);
    }
    if (codec.get().equals(ZIP)) {
      return new SingleZipEntry(in);
    }
    try {
      int kilobytes = (int) Math.min(Integer.MAX_VALUE, Runtime.getRuntime().maxMemory() / 4096);
      return new CompressorStreamFactory(true, kilobytes)
          .createCompressorInputStream(codec.get(), new DelayedLastByte(in));
    } catch (CompressorException e) {
      throw new IOException(ExceptionUtils.getRootCause(e).getMessage(), e);
    }
  }

  /** Returns the next bytes of a buffered stream without consuming them. */
  private static byte[] peek(InputStream in, int count) throws IOException {
    in.mark(count);
    byte[] head = in.readNBytes(count);
    in.reset();
    return head;
  }

  /**
   * Delivers the last byte in a read of its own. Zstd misses a truncated frame if that arrives in
   * the same read as the frame before it.
   */
  private static final class DelayedLastByte extends PushbackInputStream {
    DelayedLastByte(InputStream in) {
      super(in, 2);
    }

    @Override
    public int read(byte[] bytes, int from, int most) throws IOException {
      int count = super.read(bytes, from, most);
      if (count < 2) {
        return count;
      }
      int next = read();
      unread(next < 0 ? bytes[from + --count] : next);
      return count;
    }
  }

  /** Makes storage failures unchecked, so that no codec takes them for the end or for damage. */
  private static final class UncheckedStream extends ProxyInputStream {
    private final Path file;

    UncheckedStream(InputStream raw, Path file) {
      super(raw);
      this.file = file;
    }

    @Override
    protected void handleIOException(IOException e) {
      throw new UncheckedIOException(
          "Cannot read %s: %s.".formatted(Storage.show(file.toString()), e.getMessage()), e);
    }
  }
}
