package dev.descent.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.descent.Coefficient;
import dev.descent.FittedModel;
import dev.descent.Solution;
import java.util.stream.IntStream;
import org.apache.commons.lang3.ArrayUtils;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** Small DataFrames and what models make of them. */
public final class Frames {
  private Frames() {}

  /** Returns so many rows of some expressions in Spark SQL, in which {@code id} counts from 0. */
  public static Dataset<Row> of(int rows, String... columns) {
    return Spark.session().range(0, rows, 1, 1).selectExpr(columns);
  }

  /** Returns a table's first column as numbers, with NaN for a null. */
  public static double[] numbers(Dataset<Row> rows) {
    return rows.collectAsList().stream()
        .mapToDouble(row -> row.isNullAt(0) ? Double.NaN : row.getDouble(0))
        .toArray();
  }

  /** Returns a model's predictions, and asserts that its SQL gives the same. */
  public static double[] predictions(FittedModel model, Dataset<Row> rows) {
    Dataset<Row> predicted = model.predict(rows, warning -> {});
    double[] values =
        numbers(
            predicted.select(
                ArrayUtils.contains(predicted.columns(), "probability")
                    ? "probability"
                    : "prediction"));
    assertSame(numbers(rows.selectExpr(model.toSql())), values, "the exported SQL");
    return values;
  }

  /** Asserts that two lists of numbers agree to nine digits, and have NaN in the same places. */
  public static void assertSame(double[] actual, double[] expected, String what) {
    assertThat(actual).as(what).hasSameSizeAs(expected);
    for (int i = 0; i < actual.length; i++) {
      if (Double.isNaN(expected[i])) {
        assertThat(actual[i]).as("%s, row %d", what, i).isNaN();
      } else {
        assertThat(actual[i])
            .as("%s, row %d", what, i)
            .isCloseTo(expected[i], within(1e-9 * (1 + Math.abs(expected[i]))));
      }
    }
  }

  /** Asserts a converged fit's coefficients, given as names and values in turn. */
  public static void assertCoefficients(Solution fit, Object... expected) {
    assertThat(fit.converged()).as(fit.toString()).isTrue();
    assertThat(fit.coefficients().stream().map(Coefficient::name))
        .containsExactly(
            IntStream.range(0, expected.length / 2)
                .mapToObj(k -> (String) expected[2 * k])
                .toArray(String[]::new));
    assertSame(
        fit.coefficients().stream().mapToDouble(Coefficient::estimate).toArray(),
        IntStream.range(0, expected.length / 2)
            .mapToDouble(k -> ((Number) expected[2 * k + 1]).doubleValue())
            .toArray(),
        "the coefficients");
  }
}
