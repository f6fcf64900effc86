package dev.descent.testing;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Assumptions;

/** Public data with known answers, in the folder that {@code -Dreference.data} names. */
public final class Reference {
  private Reference() {}

  /** Returns a file. Without the folder the test is skipped, or with {@code CI=true} it fails. */
  public static Path file(String name) {
    Path folder = Path.of(System.getProperty("reference.data", "reference-data"));
    String absent = "no reference data in " + folder + "; name their folder with -Dreference.data";
    if (Boolean.parseBoolean(System.getenv("CI"))) {
      assertThat(folder).as(absent).isDirectory();
    }
    Assumptions.assumeTrue(Files.isDirectory(folder), absent);
    return folder.resolve(name);
  }

  public static JsonNode json(String name) {
    try {
      return new ObjectMapper().readTree(file(name).toFile());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns the correct digits of the worst entry, up to the 15 that are certified. */
  public static double digits(double[] x, JsonNode certified) {
    assertThat(x).hasSize(certified.size());
    return IntStream.range(0, x.length)
        .mapToDouble(
            j ->
                Math.min(
                    15,
                    -Math.log10(
                        Math.abs(
                            (x[j] - certified.get(j).asDouble()) / certified.get(j).asDouble()))))
        .min()
        .orElseThrow();
  }

  /** Reads a well-formed Matrix Market file in the plainest way. */
  public static double[][] matrix(Path file) {
    List<String> lines =
        Texts.read(file)
            .toLowerCase(Locale.ROOT)
            .lines()
            .map(String::strip)
            .filter(line -> !line.isEmpty())
            .toList();
    String banner = lines.get(0);
    List<double[]> data =
        lines.stream()
            .filter(line -> !line.startsWith("%"))
            .map(
                line ->
                    Arrays.stream(line.split("\\s+", -1))
                        .mapToDouble(Double::parseDouble)
                        .toArray())
            .toList();
    boolean vector = banner.contains("vector");
    int mirror = banner.contains("skew") ? -1 : banner.contains("symmetric") ? 1 : 0;
    double[][] a = new double[(int) data.get(0)[0]][vector ? 1 : (int) data.get(0)[1]];
    List<double[]> entries = new ArrayList<>();
    if (banner.contains("array")) {
      for (int j = 0; j < a[0].length; j++) {
        for (int i = mirror == 0 ? 0 : mirror == 1 ? j : j + 1; i < a.length; i++) {
          entries.add(new double[] {i, j, data.get(entries.size() + 1)[0]});
        }
      }
    } else {
      data.stream()
          .skip(1)
          .forEach(
              e ->
                  entries.add(
                      new double[] {
                        e[0] - 1,
                        vector ? 0 : e[1] - 1,
                        banner.contains("pattern") ? 1 : e[e.length - 1]
                      }));
    }
    for (double[] e : entries) {
      a[(int) e[0]][(int) e[1]] += e[2];
      if (mirror != 0 && e[0] != e[1]) {
        a[(int) e[1]][(int) e[0]] += mirror * e[2];
      }
    }
    return a;
  }
}
