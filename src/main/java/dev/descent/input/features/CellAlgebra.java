package dev.descent.input.features;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.formula.Inputs;
import dev.descent.formula.RowAlgebra;
import dev.descent.formula.Variable;
import dev.descent.input.batch.Records;
import dev.descent.input.text.SourceLocation;
import dev.descent.optimize.InvalidInputException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Binds the names in a formula to the features that a {@link RowEncoder} reads. */
final class CellAlgebra extends RowAlgebra {
  private final Binding binding;
  private final Map<String, Integer> numbers = new HashMap<>();
  private final Map<String, Integer> categories = new HashMap<>();

  CellAlgebra(Binding binding) {
    this.binding = binding;
    List<Feature> features = binding.encoding().features();
    for (int f = 0; f < features.size(); f++) {
      (features.get(f).isCategory() ? categories : numbers).put(features.get(f).column(), f);
    }
  }

  @Override
  protected int cell(String column, boolean asLevel) {
    return (asLevel ? categories : numbers).get(column);
  }

  @Override
  protected int level(String column, String text) {
    return binding.levels().get(cell(column, true)).of(text);
  }

  /**
   * Returns the error for a variable that has no finite value in the current row, with the cells
   * that it reads.
   */
  InvalidInputException outsideDomain(Variable variable, Records row) {
    Inputs inputs = new Inputs();
    variable.value(inputs);
    String cells =
        inputs.numbers.stream()
            .map(
                name ->
                    SourceLocation.quote(name)
                        + " is "
                        + row.text(binding.features()[cell(name, false)]))
            .collect(Collectors.joining(" and "));
    return invalid(
        "%s: %s has no finite value%s. Change the formula, or leave such rows out with --where.",
        row.place().describe(binding.storage()),
        variable,
        cells.isEmpty() ? "" : " where " + cells);
  }
}
