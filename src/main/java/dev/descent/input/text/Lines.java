package dev.descent.input.text;

import dev.descent.input.files.Compression;
import dev.descent.optimize.InvalidInputException;
import dev.descent.spark.runtime.Storage;
import java.io.IOException;
import java.io.InputStream;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.commons.io.IOUtils;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.Path;

/** A cursor over the lines of some splits, as bytes, so that numbers are parsed without a copy. */
public final class Lines implements AutoCloseable {
  /** The longest line. Several tasks may each hold one, and a copy while the buffer grows. */
  private static final long MAX_LINE_BYTES =
      Math.min(1 << 28, Runtime.getRuntime().maxMemory() / 16);

  /** An export may have a few control characters in its text, and a binary file has more. */
  static final int STRAY_CONTROLS = 2;

  static final String NOT_TEXT =
      "a binary file, such as a spreadsheet, or UTF-16 without a byte-order mark. Save it as CSV or"
          + " as Parquet, or give --encoding UTF-16LE or UTF-16BE";

  private static final long HIGH_BITS = 0x8080808080808080L;

  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  /** The current line is {@code bytes[start, end)}. */
  public byte[] bytes = new byte[1 << 16];

  public int start;
  public int end;

  private final Storage storage;
  private final Iterator<Split> splits;
  private final ReadOptions options;
  private Split split;
  private InputStream in;
  private Charset charset;
  private final Decoding.Validator validator = new Decoding.Validator();

  /**
   * The bitwise or of the bytes that the last scan saw. Only with a high bit need they be checked.
   */
  private long seen;

  /** The open file below any decompression, and the bytes of the splits before it. */
  private FSDataInputStream file;

  private long earlierBytes;

  /** The file offset of {@code bytes[0]}. */
  private long base;

  private int next;
  private int filled;
  private long number;
  private long linesRead;
  private boolean overran;

  Lines(Storage storage, List<Split> splits, ReadOptions options) {
    this.storage = storage;
    this.splits = splits.iterator();
    this.options = options;
  }

  /** Moves to the next line, which ends at LF, CR or CRLF. */
  public boolean next() {
    while (true) {
      if (in != null && base + next <= split.end()) {
        start = next;
        number = linesRead + 1;
        if (scan()) {
          validate(start);
          if (split.start() == 0 && number <= options.skipped()) {
            continue;
          }
          if (end - start >= 3
              && bytes[start] == (byte) 0xEF
              && bytes[start + 1] == (byte) 0xBB
              && bytes[start + 2] == (byte) 0xBF) {
            start += 3;
          }
          return true;
        }
      }
      close();
      if (!splits.hasNext()) {
        return false;
      }
      open(splits.next());
    }
  }

  /** Appends the next line to the current one, for a line break inside quotes. */
  public boolean extend() {
    overran |= base + next > split.end();
    int checked = next - start;
    boolean more = scan();
    if (more) {
      validate(start + checked);
    }
    return more;
  }

  /** Refuses the line that was scanned last, from a position on, unless it is text. */
  private void validate(int from) {
    boolean valid = (seen & HIGH_BITS) == 0 || validator.accepts(bytes, from, end, charset);
    if (valid && (linesRead > 1 || split.start() > 0)) {
      return;
    }
    SourceLocation line =
        new SourceLocation(split.file(), split.start(), linesRead, SourceLocation.LINE);
    if (IntStream.range(from, end).filter(i -> (bytes[i] & 0xFF) < '\t').count() > STRAY_CONTROLS) {
      throw error(line, "this is " + NOT_TEXT);
    }
    if (!valid) {
      throw error(
          line,
          "the text is not valid %s. Save the file as UTF-8, or name its character set with --encoding%s"
              .formatted(charset, options.encoding().isEmpty() ? ", such as windows-1252" : ""));
    }
  }

  /** Returns whether a record ran into the next split, whose task has then misread it. */
  public boolean overran() {
    return overran;
  }

  /**
   * Returns the text from the current line to the end of its file, unless more than {@code
   * maxBytes} follow the line. It may move the line within {@link #bytes}.
   */
  public Optional<String> restOfFile(int maxBytes) {
    int length = end - start;
    boolean more = true;
    while (more && filled - next <= maxBytes) {
      more = fill();
    }
    end = start + length;
    return more ? Optional.empty() : Optional.of(Decoding.text(bytes, start, filled));
  }

  /** Returns how many bytes of the files have been read. */
  public long bytesRead() {
    try {
      return earlierBytes + (in == null ? 0 : Math.max(0, file.getPos() - split.start()));
    } catch (IOException ignored) { // The count is only for showing progress.
      return earlierBytes;
    }
  }

  /** Returns whether this is the first line of its split. */
  public boolean beginsSplit() {
    return number == 1 + (split.start() == 0 ? options.skipped() : 0L);
  }

  /** Opens the current file once more, from its beginning. */
  public Lines top() {
    return new Lines(storage, List.of(Split.whole(split.file())), options);
  }

  private void open(Split opened) {
    split = opened;
    base = split.start();
    start = 0;
    next = 0;
    filled = 0;
    try {
      Path path = new Path(split.file());
      file = storage.of(path).open(path);
      in = file;
      if (split.start() == 0) {
        Decoding decoding =
            new Decoding(Compression.unpack(storage, path, file), options.encoding());
        charset = decoding.charset;
        in = decoding.asUtf8();
      } else {
        charset = StandardCharsets.UTF_8; // No other is split.
        file.seek(split.start());
        scan();
      }
    } catch (IOException e) {
      throw unreadable(e);
    }
    linesRead = 0;
  }

  private boolean scan() {
    seen = 0;
    int length = next - start;
    while (true) {
      int i = lineBreak(start + length);
      length = i - start;
      // A CR at the buffer's end may be half of a CRLF.
      if ((i == filled || (bytes[i] == '\r' && i + 1 == filled)) && fill()) {
        continue;
      }
      end = start + length;
      if (next == filled) {
        return false;
      }
      next =
          end == filled
              ? end
              : end + (bytes[end] == '\r' && end + 1 < filled && bytes[end + 1] == '\n' ? 2 : 1);
      linesRead++;
      return true;
    }
  }

  private int lineBreak(int from) {
    int i = from;
    long bits = 0;
    while (i < filled) {
      // Eight bytes at a time, while none is below 14.
      if (i + 8 <= filled) {
        long word = (long) LONGS.get(bytes, i);
        bits |= word;
        long low = (word - 0x0E0E0E0E0E0E0E0EL) & ~word & HIGH_BITS;
        if (low == 0) {
          i += 8;
          continue;
        }
        i += Long.numberOfTrailingZeros(low) >>> 3;
      }
      if (bytes[i] == '\n' || bytes[i] == '\r') {
        break;
      }
      bits |= bytes[i++];
    }
    seen |= bits;
    return i;
  }

  private boolean fill() {
    System.arraycopy(bytes, start, bytes, 0, filled - start);
    base += start;
    next -= start;
    filled -= start;
    start = 0;
    if (filled == bytes.length) {
      if (filled >= MAX_LINE_BYTES) {
        throw error(
            "the line is longer than %d MB. The limit is 256 MB, or a sixteenth of the heap"
                .formatted(MAX_LINE_BYTES >> 20));
      }
      bytes = Arrays.copyOf(bytes, (int) Math.min(MAX_LINE_BYTES, 2L * filled));
    }
    try {
      int count = in.read(bytes, filled, bytes.length - filled);
      filled += Math.max(0, count);
      return count >= 0;
    } catch (IOException e) {
      throw unreadable(e);
    }
  }

  private RuntimeException unreadable(IOException e) {
    String message =
        "Cannot read %s: %s."
            .formatted(
                Storage.show(split.file()),
                e.getMessage() == null ? "it ends too early" : e.getMessage());
    // Under Compression.unpack, the storage throws only unchecked exceptions.
    boolean unpacking = in != null && split.start() == 0;
    return unpacking ? new InvalidInputException(message, e) : Storage.failure(message, e);
  }

  /** Returns the first position from {@code from} on that holds no blank, or the line's end. */
  public int skipBlanks(int from) {
    int i = from;
    while (i < end && (bytes[i] & 0xFF) <= ' ') {
      i++;
    }
    return i;
  }

  /** Returns the first position from {@code from} on that holds a blank, or the line's end. */
  public int skipToken(int from) {
    int i = from;
    while (i < end && (bytes[i] & 0xFF) > ' ') {
      i++;
    }
    return i;
  }

  public String text() {
    return Decoding.text(bytes, start, end);
  }

  /** Returns the token that begins at a position, quoted for a message. */
  public String quoteToken(int from) {
    return SourceLocation.quote(Decoding.text(bytes, from, skipToken(from)));
  }

  /** Returns the line number after the skipped lines, or 0 outside a file's first split. */
  public long numberFromTop() {
    return split.start() == 0 ? number - options.skipped() : 0;
  }

  public String file() {
    return split.file();
  }

  public SourceLocation place() {
    return new SourceLocation(split.file(), split.start(), number, SourceLocation.LINE);
  }

  public InvalidInputException error(String cause) {
    return error(place(), cause);
  }

  public InvalidInputException error(SourceLocation where, String cause) {
    return new InvalidInputException(where.describe(storage) + ": " + cause + ".");
  }

  @Override
  public void close() {
    earlierBytes = bytesRead();
    IOUtils.closeQuietly(in);
    in = null;
  }
}
