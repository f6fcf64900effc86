package dev.descent.input.features;

import dev.descent.formula.Variable;
import dev.descent.input.batch.BatchRecords;
import dev.descent.input.table.RowFilter;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;

/**
 * Chooses the rows that a model keeps, or those that it skips, before its levels are known.
 *
 * @param required the columns without which a row is skipped
 * @param tolerant the variables that may have a value where one of their columns has none
 */
record RowsInState(RowState wanted, Binding binding, int[] required, List<Variable> tolerant)
    implements RowFilter {
  @Override
  public IntPredicate open(BatchRecords batches) {
    ModelFrame frame = new ModelFrame(binding, batches, required.length + tolerant.size());
    Arrays.stream(required).forEach(frame::require);
    for (Variable variable : tolerant) {
      if (variable.countsTrials()) {
        frame.addTrials(variable);
      } else {
        frame.add(variable, Variable::value);
      }
    }
    return row -> frame.state(frame.moveTo(row)) == wanted;
  }
}
