package dev.descent.input.text;

import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CodingErrorAction;
import java.nio.charset.StandardCharsets;
import org.apache.commons.io.ByteOrderMark;
import org.apache.commons.io.input.BOMInputStream;
import org.apache.commons.io.input.ReaderInputStream;

/**
 * A file's text as UTF-8. Its own encoding is UTF-8, or what a byte-order mark or the user says.
 */
public final class Decoding {
  /**
   * Stands for invalid bytes in transcoded text, so that the error can name their line. Unicode
   * reserves it for such internal use.
   */
  private static final char INVALID = '\uFFFF';

  final Charset charset;

  private final InputStream content;

  Decoding(InputStream file, String encoding) throws IOException {
    // The mark stays in the stream, because splits count the file's bytes.
    BOMInputStream marked =
        BOMInputStream.builder()
            .setInputStream(file)
            .setInclude(true)
            .setByteOrderMarks(
                ByteOrderMark.UTF_8,
                ByteOrderMark.UTF_16LE,
                ByteOrderMark.UTF_16BE,
                ByteOrderMark.UTF_32LE,
                ByteOrderMark.UTF_32BE)
            .get();
    content = marked;
    charset =
        Charset.forName(
            marked.hasBOM() ? marked.getBOMCharsetName() : encoding.isEmpty() ? "UTF-8" : encoding);
  }

  InputStream asUtf8() throws IOException {
    if (charset.equals(StandardCharsets.UTF_8)) {
      return content;
    }
    CharsetDecoder decoder =
        charset
            .newDecoder()
            .onMalformedInput(CodingErrorAction.REPLACE)
            .onUnmappableCharacter(CodingErrorAction.REPLACE)
            .replaceWith(String.valueOf(INVALID));
    return ReaderInputStream.builder()
        .setReader(new InputStreamReader(content, decoder))
        .setCharset(StandardCharsets.UTF_8)
        .get();
  }

  /** Checks lines of {@link #asUtf8} for bytes that were not valid in the file's encoding. */
  static final class Validator {
    private final CharsetDecoder strict = StandardCharsets.UTF_8.newDecoder();
    private CharBuffer text = CharBuffer.allocate(0);

    boolean accepts(byte[] bytes, int from, int to, Charset original) {
      if (text.capacity() < to - from) {
        text = CharBuffer.allocate(to - from);
      }
      if (strict
          .reset()
          .decode(ByteBuffer.wrap(bytes, from, to - from), text.clear(), true)
          .isError()) {
        return false;
      }
      return original.equals(StandardCharsets.UTF_8)
          || text.flip().chars().noneMatch(c -> c == INVALID);
    }
  }

  /** Returns a part of a line, which {@link Lines} has found to be valid. */
  public static String text(byte[] bytes, int from, int to) {
    return new String(bytes, from, to - from, StandardCharsets.UTF_8);
  }
}
