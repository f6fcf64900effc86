package dev.descent.input.frame;

import dev.descent.input.text.Markers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DoubleType;
import org.apache.spark.sql.types.FloatType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;

/**
 * Selects rows of a DataFrame by a condition that sees NULL wherever a fit sees a missing value.
 */
record FrameFilter(Dataset<?> frame, Markers markers) {
  /** Applies a condition that mentions these names. The rows that it keeps are unchanged. */
  Dataset<?> where(String condition, Set<String> names) {
    StructField[] fields = frame.schema().fields();
    List<Optional<UnaryOperator<Column>>> maskings =
        Arrays.stream(fields)
            .map(field -> masking(field).filter(any -> names.contains(field.name())))
            .toList();
    if (maskings.stream().allMatch(Optional::isEmpty)) {
      return frame.where(condition);
    }
    // Each column stands twice: as it is under a number, and masked under its name.
    String[] numbered =
        IntStream.range(0, fields.length).mapToObj(j -> "descent_" + j).toArray(String[]::new);
    Stream<Column> masked =
        IntStream.range(0, fields.length)
            .mapToObj(
                j ->
                    maskings
                        .get(j)
                        .orElse(UnaryOperator.identity())
                        .apply(functions.col(numbered[j]))
                        .as(fields[j].name()));
    Column[] originals = Arrays.stream(numbered).map(functions::col).toArray(Column[]::new);
    return frame
        .toDF(numbered)
        .select(Stream.concat(Arrays.stream(originals), masked).toArray(Column[]::new))
        .where(condition)
        .select(originals)
        .toDF(frame.columns());
  }

  private Optional<UnaryOperator<Column>> masking(StructField field) {
    List<Object> missing = new ArrayList<>();
    if (field.dataType() instanceof NumericType) {
      Arrays.stream(markers.numbers()).forEach(missing::add);
    } else if (field.dataType() instanceof StringType) {
      missing.addAll(markers.texts());
    }
    // In Spark SQL, NaN equals itself.
    if (field.dataType() instanceof DoubleType || field.dataType() instanceof FloatType) {
      missing.add(Double.NaN);
    }
    return missing.isEmpty()
        ? Optional.empty()
        : Optional.of(cell -> functions.when(functions.not(cell.isin(missing.toArray())), cell));
  }
}
