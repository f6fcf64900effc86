package dev.descent.formula;

import java.io.Serializable;
import java.util.List;

/** How a variable becomes columns, once its levels or knots are known. */
public sealed interface Coding extends Serializable {
  Variable variable();

  /** Returns the number of its columns, with that of any base level. */
  int size();

  String columnName(int index);

  /** One column of numbers. */
  record Numeric(Variable variable) implements Coding {
    @Override
    public int size() {
      return 1;
    }

    @Override
    public String columnName(int index) {
      return variable.name();
    }
  }

  /**
   * An indicator for each level.
   *
   * @param levels the base level, and then the others in sorted order
   * @param values the variable's value at each level, or none if the levels are those of a column
   */
  record Factor(Variable variable, List<String> levels, double[] values) implements Coding {
    public boolean isOfColumn() {
      return values.length == 0;
    }

    @Override
    public int size() {
      return levels.size();
    }

    @Override
    public String columnName(int index) {
      return variable.name() + "=" + levels.get(index);
    }
  }

  /**
   * A column for each function of a basis.
   *
   * @param range the ends of the central 99% of the argument's values in the fit, or none for a
   *     saved model
   */
  record Smooth(Variable variable, Basis basis, double... range) implements Coding {
    @Override
    public int size() {
      return basis.size();
    }

    @Override
    public String columnName(int index) {
      return variable.name() + (size() == 1 ? "" : "[" + (index + 1) + "]");
    }
  }
}
