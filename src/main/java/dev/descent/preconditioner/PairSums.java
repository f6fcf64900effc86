package dev.descent.preconditioner;

import dev.descent.rows.KeyedSums;
import dev.descent.rows.Rows;
import dev.descent.rows.SumByKey;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;

/**
 * Some entries of the table in which the levels of two factors meet.
 *
 * @param keys each has one factor's code in its high 32 bits, and the other's in the low
 */
public record PairSums(long[] keys, double[] values) implements Serializable {
  /**
   * Sums a number of each row by its key on the executors, and brings the table to the driver. It
   * returns nothing if one task has more than so many entries.
   */
  public static Optional<List<PairSums>> of(
      Rows rows, String label, SumByKey.Adder adder, long mostPerTask) {
    SumByKey.Reducer<PairSums[]> collect =
        tables -> {
          List<PairSums> some = new ArrayList<>();
          for (long count = 0; tables.hasNext(); ) {
            KeyedSums table = tables.next();
            count += table.size();
            if (count > mostPerTask) {
              return new PairSums[] {null};
            }
            some.add(new PairSums(table.keys(), table.allSums()));
          }
          return some.toArray(PairSums[]::new);
        };
    List<PairSums> all =
        rows.sumByKey(new SumByKey(label, 1, adder), rows.tasks(), collect).stream()
            .flatMap(Arrays::stream)
            .toList();
    return all.stream().anyMatch(Objects::isNull) ? Optional.empty() : Optional.of(all);
  }
}
