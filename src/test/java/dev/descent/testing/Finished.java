package dev.descent.testing;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;

/** A command's result folder, read without the product's own readers. */
public record Finished(Outputs outputs, Path folder, JsonNode json, Map<String, Double> solution) {
  /** Runs a command in this JVM, into a new folder below {@code scratch}. */
  public static Finished run(Path scratch, Object... parts) {
    Path folder = scratch.resolve("result-" + UUID.randomUUID());
    return read(
        Outputs.of(Stream.concat(Arrays.stream(parts), Stream.of("--out", folder)).toArray()),
        folder);
  }

  public static Finished read(Outputs outputs, Path folder) {
    assertThat(outputs.code()).as("exit code after:%n%s", outputs.err()).isIn(0, 4);
    try {
      Map<String, Double> solution = new LinkedHashMap<>();
      Files.readAllLines(folder.resolve("solution.csv")).stream()
          .skip(1)
          .forEach(
              line ->
                  solution.put(
                      line.substring(0, line.lastIndexOf(',')),
                      Double.valueOf(line.substring(line.lastIndexOf(',') + 1))));
      return new Finished(
          outputs,
          folder,
          new ObjectMapper().readTree(folder.resolve("result.json").toFile()),
          solution);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public Finished ends(String status) {
    assertThat(json.get("status").asText()).as(outputs.out()).isEqualTo(status);
    assertThat(outputs.code()).isEqualTo(status.equals("converged") ? 0 : 4);
    assertThat(Files.exists(folder.resolve("_SUCCESS"))).isEqualTo(status.equals("converged"));
    return this;
  }

  public Finished converged() {
    return ends("converged");
  }

  public double[] x() {
    return solution.values().stream().mapToDouble(Double::doubleValue).toArray();
  }

  /** Returns the standard errors in coefficients.csv, with NaN for an empty one. */
  public double[] errors() {
    return Texts.read(folder.resolve("coefficients.csv"))
        .lines()
        .skip(1)
        .map(line -> line.split(",", -1))
        .map(cells -> cells[cells.length - 5])
        .mapToDouble(cell -> cell.isEmpty() ? Double.NaN : Double.parseDouble(cell))
        .toArray();
  }

  public long count(String field) {
    return json.get(field).asLong();
  }

  public String message() {
    return json.get("message").asText();
  }

  public String warnings() {
    return json.get("warnings").toString();
  }

  /** Returns the history without its column of times. */
  public List<String> history() {
    return Texts.read(folder.resolve("history.csv"))
        .lines()
        .map(line -> line.substring(0, line.lastIndexOf(',')))
        .toList();
  }

  /** Returns a column of path.csv, with NaN for an empty cell. */
  public double[] path(String column) {
    List<List<String>> lines =
        Texts.read(folder.resolve("path.csv"))
            .lines()
            .map(line -> List.of(line.split(",", -1)))
            .toList();
    return lines.stream()
        .skip(1)
        .map(cells -> cells.get(lines.get(0).indexOf(column)))
        .mapToDouble(cell -> cell.isEmpty() ? Double.NaN : Double.parseDouble(cell))
        .toArray();
  }
}
