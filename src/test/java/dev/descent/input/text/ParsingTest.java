package dev.descent.input.text;

import static org.assertj.core.api.Assertions.assertThat;

import dev.descent.spark.runtime.Storage;
import dev.descent.testing.Spark;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ParsingTest {
  @Property(tries = 300, seed = "1")
  void numbersAreReadToTheBitAsJavaReadsThem(@ForAll long seed) {
    Random random = new Random(seed);
    Numerals numerals = new Numerals('\0');
    for (int k = 0; k < 100; k++) {
      double any = Double.longBitsToDouble(random.nextLong() & 0xFFEFFFFFFFFFFFFFL);
      double usual = random.nextGaussian() * Math.pow(10, random.nextInt(40) - 20);
      BigDecimal halfway =
          new BigDecimal(usual)
              .add(new BigDecimal(Math.ulp(usual) / 2))
              .round(new MathContext(17 + random.nextInt(5)));
      for (String text :
          List.of(
              Double.toString(any),
              Double.toString(usual),
              String.format(Locale.ROOT, "%.18e", usual),
              String.format(Locale.ROOT, "%.6f", usual),
              halfway.toPlainString(),
              Long.toUnsignedString(random.nextLong()),
              Long.toString((1L << 53) + random.nextInt(9)))) {
        assertThat(Double.doubleToLongBits(numerals.parse(text)))
            .as(text)
            .isEqualTo(Double.doubleToLongBits(Double.parseDouble(text)));
      }
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "", "-", ".", "e5", "1e", "1e+", "1d", "1f", "0x10", "1,", "1.2.3", "1 2", "--1", "12,34.5",
        "NaN"
      })
  void nearMissesAreNoNumbers(String text) {
    assertThat(new Numerals('\0').parse(text)).isNaN();
  }

  @Property(seed = "2")
  void splitsAnywhereGiveEachLineOnce(@ForAll long seed) throws IOException {
    Random random = new Random(seed);
    String text =
        random
            .ints(1 + random.nextInt(40), 0, 6)
            .mapToObj(List.of("\n", "\r\n", "\r", "ab", "é\t", "x".repeat(30_000))::get)
            .collect(Collectors.joining());
    Path file = Files.writeString(Files.createTempFile("lines", ".txt"), text);
    long[] cuts =
        LongStream.concat(LongStream.of(0, Long.MAX_VALUE), random.longs(4, 0, Files.size(file)))
            .distinct()
            .sorted()
            .toArray();
    Storage storage = new Storage(Spark.context().hadoopConfiguration());
    List<String> read = new ArrayList<>();
    try (Lines lines =
        new Lines(
            storage,
            IntStream.range(1, cuts.length)
                .mapToObj(k -> new Split(file.toString(), cuts[k - 1], cuts[k]))
                .toList(),
            ReadOptions.AUTO)) {
      while (lines.next()) {
        read.add(lines.text());
        assertThat(lines.place().describe(storage)).endsWith("line " + read.size());
      }
    } finally {
      Files.delete(file);
    }
    assertThat(read).isEqualTo(text.lines().toList());
  }
}
