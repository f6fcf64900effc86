package dev.descent.input.batch;

import dev.descent.input.text.Markers;
import java.io.Serializable;
import java.util.List;

/**
 * What the text of a cell means, as far as that has been settled.
 *
 * @param columns the rule of each column
 * @param decimal the decimal mark, or 0 while either is accepted
 * @param numberText writes a number whose own text was not kept
 */
public record CellRules(
    Markers markers, List<ColumnRule> columns, char decimal, NumberText numberText)
    implements Serializable {
  /** Writes a number as the source would. */
  @FunctionalInterface
  public interface NumberText extends Serializable {
    String of(int column, double number);
  }
}
