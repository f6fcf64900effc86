package dev.descent.scoring;

import dev.descent.formula.Coding;
import dev.descent.formula.Effect;
import dev.descent.formula.ModelMatrix;
import dev.descent.formula.Term;
import dev.descent.formula.Variable;
import dev.descent.input.features.AuxiliaryColumns;
import dev.descent.input.features.Encoding;
import dev.descent.input.features.Feature;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** Adds a row of the model matrix to a graph, with the row's effects and offsets. */
final class ModelRow {

  /** The entries in the order of the coefficients, without those of vectors. */
  final List<Entry> entries = new ArrayList<>();

  private final Graph graph;
  private final Encoding encoding;
  private final List<Operator.Dot> vectors = new ArrayList<>();

  /** For each variable, the node of its level, or those of its columns. */
  private final List<List<Integer>> variables;

  private final List<Integer> offsets;

  ModelRow(Graph graph, Encoding encoding, boolean intercept) {
    this.graph = graph;
    this.encoding = encoding;
    variables = encoding.matrix().codings().stream().map(this::nodesOf).toList();
    int start = intercept ? 1 : 0;
    if (intercept) {
      entries.add(new Entry(graph.constant(0), graph.constant(1)));
    }
    for (Term term : encoding.matrix().terms()) {
      if (term.parts().get(0).coding() instanceof Coding.Vector vector) {
        vectors.add(new Operator.Dot(vector.variable().name(), start, vector.size()));
      } else {
        add(term, start);
      }
      start += term.width();
    }
    for (Effect effect : encoding.effects()) {
      add(effect, start);
      start += effect.keys().length;
    }
    offsets = offsets();
  }

  /** Returns the predictor whose coefficients begin at an index. */
  int predictor(int shift) {
    return offsets.stream().reduce(product(shift), graph::plus);
  }

  /** Returns the same without the offsets. */
  int product(int shift) {
    return vectors.stream()
        .map(dot -> graph.add(new Operator.Dot(dot.column(), dot.start() + shift, dot.size())))
        .reduce(graph.linear(shift, entries), graph::plus);
  }

  /** Returns the number in a column that every row needs. */
  static int column(Graph graph, String name) {
    return graph.add(new Operator.Finite(name, List.of(name)), graph.number(name));
  }

  private int finite(Variable variable, int value) {
    return graph.add(new Operator.Finite(variable.name(), variable.columns()), value);
  }

  private List<Integer> nodesOf(Coding coding) {
    Variable variable = coding.variable();
    if (coding instanceof Coding.Vector) {
      return List.of();
    }
    if (coding instanceof Coding.Factor factor && variable.isGrouping()) {
      return List.of(grouping(factor));
    }
    if (coding instanceof Coding.Factor factor) {
      int ifNew = encoding.withoutBase().contains(variable.factorName()) ? Operator.NO_INDEX : 0;
      return List.of(
          factor.isOfColumn()
              ? graph.add(new Operator.Level(variable.column().orElseThrow(), ifNew))
              : graph.add(
                  new Operator.Position(factor.values(), ifNew),
                  finite(variable, variable.value(graph))));
    }
    int value =
        variable
            .column()
            .map(name -> column(graph, name))
            .orElseGet(() -> finite(variable, variable.value(graph)));
    if (coding instanceof Coding.Smooth smooth) {
      int basis = graph.add(new Operator.Basis(smooth.basis().pieces()), value);
      return IntStream.range(0, smooth.size())
          .mapToObj(k -> graph.add(new Operator.Component(k), basis))
          .toList();
    }
    return List.of(value);
  }

  private int grouping(Coding.Factor factor) {
    List<String> columns = factor.variable().groupingColumns();
    List<Integer> levels =
        columns.stream().map(name -> graph.add(new Operator.Group(name))).toList();
    List<Integer> sizes =
        columns.stream()
            .map(name -> Feature.categoryOf(name, encoding.features()).levels().size())
            .toList();
    return factor.isOfColumn()
        ? levels.get(0)
        : graph.add(
            new Operator.Combination(
                sizes, Arrays.stream(factor.values()).mapToLong(key -> (long) key).toArray()),
            levels);
  }

  /** Adds an entry for each product of a term's numeric columns. Its factors choose the index. */
  private void add(Term term, int start) {
    List<Operator.Cell.Axis> axes = new ArrayList<>();
    List<Integer> levels = new ArrayList<>();
    Map<Integer, Integer> products = Map.of(start, graph.constant(1));
    int stride = 1;
    for (Term.Part part : term.parts()) {
      List<Integer> nodes = variables.get(part.index());
      if (part.coding() instanceof Coding.Factor factor) {
        axes.add(new Operator.Cell.Axis(factor.size(), part.first(), stride));
        levels.addAll(nodes);
      } else {
        Map<Integer, Integer> longer = new TreeMap<>();
        for (Map.Entry<Integer, Integer> product : products.entrySet()) {
          for (int k = 0; k < nodes.size(); k++) {
            longer.put(
                product.getKey() + k * stride, graph.times(product.getValue(), nodes.get(k)));
          }
        }
        products = longer;
      }
      stride *= part.width();
    }
    products.forEach(
        (column, value) ->
            entries.add(
                new Entry(
                    axes.isEmpty()
                        ? graph.constant(column)
                        : graph.add(new Operator.Cell(column, axes), levels),
                    value)));
  }

  private void add(Effect effect, int start) {
    List<Integer> levels =
        effect.columns().stream()
            .map(name -> graph.add(new Operator.Level(name, effect.levelForNew())))
            .toList();
    int key =
        graph.add(
            new Operator.Key(
                Arrays.stream(encoding.sizesOf(effect)).boxed().toList(),
                effect.keys(),
                effect.base()),
            levels);
    Operator cell =
        new Operator.Cell(start, List.of(new Operator.Cell.Axis(effect.keys().length, 0, 1)));
    entries.add(new Entry(graph.add(cell, key), graph.constant(1)));
  }

  private List<Integer> offsets() {
    ModelMatrix matrix = encoding.matrix();
    List<Integer> nodes = new ArrayList<>();
    matrix.offsets().forEach(offset -> nodes.add(finite(offset, offset.number(graph))));
    AuxiliaryColumns auxiliary = encoding.auxiliary();
    if (!auxiliary.offset().isEmpty()) {
      nodes.add(column(graph, auxiliary.offset()));
    }
    if (!auxiliary.exposure().isEmpty()) {
      nodes.add(
          graph.add(
              new Operator.Exposure(auxiliary.exposure()), column(graph, auxiliary.exposure())));
    }
    if (matrix.completeCases() && matrix.variables().anyMatch(Variable::toleratesMissing)) {
      for (Feature feature : encoding.features()) {
        int zeroIfPresent = graph.zeroIfPresent(feature.column());
        nodes.add(
            graph.add(
                new Operator.Finite(feature.column(), List.of(feature.column())), zeroIfPresent));
      }
    }
    return nodes;
  }
}
