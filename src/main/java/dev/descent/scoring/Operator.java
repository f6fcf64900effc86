package dev.descent.scoring;

import dev.descent.expression.Operation;
import dev.descent.family.Link;
import dev.descent.formula.Algebra;
import dev.descent.formula.Bands;
import dev.descent.formula.Effect;
import dev.descent.formula.NonsmoothOperation;
import dev.descent.formula.NullVector;
import dev.descent.formula.Pieces;
import java.io.Serializable;
import java.util.List;

/**
 * What a node of a {@link Graph} computes from its operands. A value is NaN where it is missing.
 * The names of these records and of their components are part of the result format.
 */
public sealed interface Operator extends Serializable {

  /** The index that stands for a level without a coefficient. */
  int NO_INDEX = -1;

  /** An operator that every {@link Algebra} has. */
  sealed interface Plain extends Operator {
    <T> T in(Algebra<T> algebra, List<T> operands);
  }

  record Constant(double value) implements Plain {
    @Override
    public <T> T in(Algebra<T> algebra, List<T> operands) {
      return algebra.constant(value);
    }
  }

  /** A column as a number. */
  record Column(String column) implements Plain {
    @Override
    public <T> T in(Algebra<T> algebra, List<T> operands) {
      return algebra.number(column);
    }
  }

  record Among(String column, List<String> levels) implements Plain {
    @Override
    public <T> T in(Algebra<T> algebra, List<T> operands) {
      return algebra.isAmong(column, levels);
    }
  }

  record SameLevel(String column, String other) implements Plain {
    @Override
    public <T> T in(Algebra<T> algebra, List<T> operands) {
      return algebra.areEqual(column, other);
    }
  }

  record Missing(String column) implements Plain {
    @Override
    public <T> T in(Algebra<T> algebra, List<T> operands) {
      return algebra.isMissing(column);
    }
  }

  record Smooth(Operation operation) implements Plain {
    @Override
    public <T> T in(Algebra<T> algebra, List<T> operands) {
      return algebra.apply(operation, operands.get(0), operands.get(1));
    }
  }

  record Nonsmooth(NonsmoothOperation operation) implements Plain {
    @Override
    public <T> T in(Algebra<T> algebra, List<T> operands) {
      return algebra.apply(operation, operands.get(0), operands.get(1));
    }
  }

  record OneOf(double[] numbers) implements Plain {
    @Override
    public <T> T in(Algebra<T> algebra, List<T> operands) {
      return algebra.isOneOf(operands.get(0), numbers);
    }
  }

  record Choose() implements Plain {
    @Override
    public <T> T in(Algebra<T> algebra, List<T> operands) {
      return algebra.choose(operands.get(0), operands.get(1), operands.get(2));
    }
  }

  record Band(Bands bands) implements Plain {
    @Override
    public <T> T in(Algebra<T> algebra, List<T> operands) {
      return algebra.band(operands.get(0), bands);
    }
  }

  /**
   * Its operand, which must be finite. If it is not, the row is skipped where one of the columns is
   * missing, and is otherwise bad input.
   */
  record Finite(String name, List<String> columns) implements Operator {}

  /** The logarithm of its operand, which is this column and must not be negative. */
  record Exposure(String column) implements Operator {}

  /** An index among levels, which a row may have none of. */
  sealed interface Factor extends Operator {
    /** Returns the index of a new level under {@code --new-levels base}: 0 or {@link #NO_INDEX}. */
    int ifNew();
  }

  /** The index of a row's level among those of a column. */
  record Level(String column, int ifNew) implements Factor {}

  /** The same for a column of a random effect, where a new level always has {@link #NO_INDEX}. */
  record Group(String column) implements Operator {}

  /** The index of a combination of {@link Group}s among some keys, or {@link #NO_INDEX}. */
  record Combination(List<Integer> sizes, long[] keys) implements Operator {}

  /** The index of its operand among the values of a computed factor. */
  record Position(double[] values, int ifNew) implements Factor {}

  /** The index of a combination of levels among the keys of an {@link Effect}. */
  record Key(List<Integer> sizes, long[] keys, int ifNew) implements Factor {}

  /**
   * The index 0 if its operand, a row's product with the model's {@link NullVector}, is infinite or
   * within the tolerance of zero. Any other row counts as one with a new level.
   */
  record Determined(double tolerance, int ifNew) implements Factor {}

  /**
   * The index of the coefficient for a combination of levels, which are its operands. It is {@link
   * #NO_INDEX} if one of them has no column.
   */
  record Cell(int start, List<Axis> axes) implements Operator {
    /** A factor with so many levels, of which those from the first on have a column. */
    public record Axis(int size, int first, int stride) implements Serializable {}

    /** Returns the index for some levels. */
    public int of(int[] levels) {
      int index = start;
      for (int k = 0; k < levels.length; k++) {
        if (levels[k] < axes.get(k).first) {
          return NO_INDEX;
        }
        index += (levels[k] - axes.get(k).first) * axes.get(k).stride;
      }
      return index;
    }
  }

  /** The values of all functions of a basis at its operand. Only a {@link Component} reads it. */
  record Basis(Pieces pieces) implements Operator {}

  record Component(int index) implements Operator {}

  /**
   * The sum of some values, each times a coefficient. The operands are pairs of the coefficient's
   * index, to which the shift is added, and the value.
   */
  record Linear(int shift) implements Operator {}

  /** The product of a column of vectors with so many coefficients, from a start on. */
  record Dot(String column, int start, int size) implements Operator {}

  /** The mean that a link gives to its operand, or the first or second derivative of that. */
  record Mean(Link link, int order) implements Operator {
    public double apply(double z) {
      return order == 0 ? link.mean(z) : order == 1 ? link.meanDerivative(z) : curvature(z);
    }

    private double curvature(double z) {
      return switch (link) {
        case IDENTITY -> 0;
        case LOG -> Math.exp(z);
        case INVERSE -> 2 / (z * z * z);
        case SQRT -> 2;
        case LOGIT -> link.meanDerivative(z) * (1 - 2 * link.mean(z));
        case PROBIT -> z == Double.NEGATIVE_INFINITY ? 0 : -z * link.meanDerivative(z);
        case CLOGLOG -> link.meanDerivative(z) - Math.exp(2 * z - Math.exp(z));
      };
    }
  }
}
