package dev.descent.analysis;

import dev.descent.scoring.Graph;
import java.io.Serializable;
import java.util.List;
import java.util.stream.Stream;

/**
 * A mean over the rows, with its derivatives by the coefficients. All are nodes of a {@link Graph}.
 */
record Average(int value, List<Product> gradient) implements Serializable {

  /**
   * In each row, a factor times a value adds to the derivative by the coefficient at an index plus
   * a shift.
   */
  record Product(int index, int shift, int factor, int value) implements Serializable {}

  Stream<Integer> nodes() {
    return Stream.concat(
        Stream.of(value),
        gradient.stream()
            .flatMap(product -> Stream.of(product.index, product.factor, product.value)));
  }
}
