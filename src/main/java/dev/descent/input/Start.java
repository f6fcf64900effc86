package dev.descent.input;

import dev.descent.optimize.InvalidInputException;
import dev.descent.output.Answer;
import dev.descent.output.SavedResult;
import dev.descent.output.Storage;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaSparkContext;

/** Reads a start from a vector file or from an earlier result. */
public final class Start {
  private Start() {}

  /**
   * Returns the start, with any intercept last. A result's entries go by name; a vector file has
   * the order of {@code solution.csv}, with the intercept first.
   */
  public static double[] read(
      JavaSparkContext spark,
      String path,
      int columns,
      IntFunction<String> names,
      boolean intercept,
      List<String> warnings) {
    int unknowns = columns + (intercept ? 1 : 0);
    Storage storage = new Storage(spark.hadoopConfiguration());
    if (!SavedResult.isAt(storage, path)) {
      double[] given =
          Matrix.readVector(
                  spark,
                  path,
                  ReadOptions.AUTO,
                  unknowns,
                  "the problem has "
                      + unknowns
                      + " unknowns"
                      + (intercept ? ", with the intercept first" : ""))
              .collect();
      return intercept
          ? IntStream.range(0, unknowns).mapToDouble(j -> given[(j + 1) % unknowns]).toArray()
          : given;
    }
    SavedResult saved = SavedResult.read(storage, path);
    Map<String, Double> values = new HashMap<>();
    saved.solution().forEach(entry -> values.putIfAbsent(entry.name(), entry.value()));
    IntFunction<String> name = j -> j < columns ? names.apply(j) : Answer.INTERCEPT;
    long matched =
        IntStream.range(0, unknowns).filter(j -> values.containsKey(name.apply(j))).count();
    if (matched < Math.max(unknowns, values.size())) {
      String mismatch =
          "The start in "
              + path
              + " has "
              + values.size()
              + " entries, of which "
              + matched
              + " match the "
              + unknowns
              + " unknowns by name.";
      if (matched == 0 || !saved.json().path("model").isObject()) {
        throw new InvalidInputException(mismatch + " Start from a result of the same problem.");
      }
      warnings.add(mismatch + " The other unknowns start at zero.");
    }
    return IntStream.range(0, unknowns)
        .mapToDouble(j -> values.getOrDefault(name.apply(j), 0.0))
        .toArray();
  }
}
