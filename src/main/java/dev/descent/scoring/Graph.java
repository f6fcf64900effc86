package dev.descent.scoring;

import dev.descent.expression.Operation;
import dev.descent.formula.Algebra;
import dev.descent.formula.Bands;
import dev.descent.formula.NonsmoothOperation;
import dev.descent.input.ReadingRules;
import dev.descent.input.batch.ColumnRule;
import dev.descent.input.features.Encoding;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Expressions over the columns of a table, which share their common parts. A node is known by its
 * index, and comes after its operands.
 */
public final class Graph implements Algebra<Integer> {

  public record Node(Operator operator, List<Integer> operands) implements Serializable {}

  private final Encoding encoding;
  private final ReadingRules rules;
  private final List<Node> nodes = new ArrayList<>();
  private final Map<Node, Integer> indices = new HashMap<>();

  Graph(Encoding encoding, ReadingRules rules) {
    this.encoding = encoding;
    this.rules = rules;
  }

  public Node get(int node) {
    return nodes.get(node);
  }

  /** Returns a node, which is added unless the graph has it. */
  public int add(Operator operator, List<Integer> operands) {
    return indices.computeIfAbsent(
        new Node(operator, List.copyOf(operands)),
        node -> {
          nodes.add(node);
          return nodes.size() - 1;
        });
  }

  public int add(Operator operator, Integer... operands) {
    return add(operator, List.of(operands));
  }

  /** Returns some nodes and all that they depend on, in ascending order. */
  public int[] reachedFrom(Collection<Integer> roots) {
    BitSet reached = new BitSet();
    roots.forEach(reached::set);
    for (int node = reached.length() - 1; node >= 0; node = reached.previousSetBit(node - 1)) {
      get(node).operands.forEach(reached::set);
    }
    return reached.stream().toArray();
  }

  public boolean isConstant(int node, double value) {
    return get(node).operator instanceof Operator.Constant constant && constant.value() == value;
  }

  /** Adds two nodes, and leaves out a zero. */
  public int plus(int first, int second) {
    return isConstant(first, 0)
        ? second
        : isConstant(second, 0) ? first : apply(Operation.ADD, first, second);
  }

  public int minus(int first, int second) {
    return isConstant(second, 0) ? first : apply(Operation.SUBTRACT, first, second);
  }

  /** Multiplies two nodes. A constant zero wins even over a missing value. */
  public int times(int first, int second) {
    if (isConstant(first, 0) || isConstant(second, 1)) {
      return first;
    }
    return isConstant(second, 0) || isConstant(first, 1)
        ? second
        : apply(Operation.MULTIPLY, first, second);
  }

  /** Returns the sum of some entries, each times the coefficient at its index plus a shift. */
  public int linear(int shift, List<Entry> entries) {
    List<Integer> operands =
        entries.stream()
            .filter(entry -> !isConstant(entry.value(), 0))
            .flatMap(entry -> Stream.of(entry.index(), entry.value()))
            .toList();
    return operands.isEmpty() ? constant(0) : add(new Operator.Linear(shift), operands);
  }

  @Override
  public Integer constant(double value) {
    return add(new Operator.Constant(value));
  }

  @Override
  public Integer number(String column) {
    return add(new Operator.Column(column));
  }

  @Override
  public Integer time(String column, String text) {
    ColumnRule rule = rules.of(column);
    return constant(rule.ofSeconds(rule.seconds(text)));
  }

  @Override
  public Integer isAmong(String column, List<String> levels) {
    return add(new Operator.Among(column, levels));
  }

  @Override
  public Integer areEqual(String column, String other) {
    return encoding.areNumbers(column, other)
        ? apply(NonsmoothOperation.EQUAL, number(column), number(other))
        : Integer.valueOf(add(new Operator.SameLevel(column, other)));
  }

  @Override
  public Integer isMissing(String column) {
    return add(new Operator.Missing(column));
  }

  @Override
  public Integer apply(Operation operation, Integer first, Integer second) {
    return add(new Operator.Smooth(operation), first, second);
  }

  @Override
  public Integer apply(NonsmoothOperation operation, Integer first, Integer second) {
    return add(new Operator.Nonsmooth(operation), first, second);
  }

  @Override
  public Integer isOneOf(Integer value, double[] numbers) {
    return add(new Operator.OneOf(numbers), value);
  }

  @Override
  public Integer choose(Integer condition, Integer ifTrue, Integer ifFalse) {
    return add(new Operator.Choose(), condition, ifTrue, ifFalse);
  }

  @Override
  public Integer band(Integer value, Bands bands) {
    return add(new Operator.Band(bands), value);
  }

  /** Returns a node that is 0 where a column has a value, and NaN where it is missing. */
  public int zeroIfPresent(String column) {
    return choose(isMissing(column), constant(Double.NaN), constant(0));
  }
}
