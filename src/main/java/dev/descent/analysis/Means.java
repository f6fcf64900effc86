package dev.descent.analysis;

import dev.descent.expression.Operation;
import dev.descent.family.LabelType;
import dev.descent.family.Link;
import dev.descent.formula.NonsmoothOperation;
import dev.descent.scoring.Derivative;
import dev.descent.scoring.Entry;
import dev.descent.scoring.Graph;
import dev.descent.scoring.ModelExpression;
import dev.descent.scoring.Operator;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Builds the averages of a model's means and of their slopes. A multinomial model has a mean for
 * each class, and any other has one.
 */
record Means(ModelExpression model) {

  private Graph graph() {
    return model.graph();
  }

  private boolean isMultinomial() {
    return model.labelType() instanceof LabelType.Multiclass;
  }

  /** Returns what goes before the name of an effect on each mean. */
  List<String> prefixes() {
    return isMultinomial()
        ? model.labelType().classes().stream().map(name -> name + ":").toList()
        : List.of("");
  }

  /**
   * Returns whether the mean is the predictor, so that terms which an effect leaves alone cancel.
   */
  boolean areLinear() {
    return !isMultinomial() && model.link() == Link.IDENTITY;
  }

  /** Returns the mean at a predictor, or its first or second derivative. */
  int mean(int predictor, int order) {
    if (areLinear()) {
      return order == 0 ? predictor : graph().constant(order == 1 ? 1 : 0);
    }
    return graph()
        .add(new Operator.Mean(model.link(), model.link() == Link.LOG ? 0 : order), predictor);
  }

  /** Returns the average of each mean, given the predictors and their gradient. */
  List<Average> at(List<Integer> predictors, List<Entry> gradient) {
    if (!isMultinomial()) {
      int z = predictors.get(0);
      return List.of(new Average(mean(z, 0), products(gradient, predictor -> mean(z, 1))));
    }
    List<Integer> p = probabilities(predictors);
    return IntStream.range(0, p.size())
        .mapToObj(
            c ->
                new Average(
                    p.get(c), products(gradient, predictor -> jacobian(p, c, first() + predictor))))
        .toList();
  }

  /** Returns the average of each mean's slope, which is its derivative by a column. */
  List<Average> slopes(Derivative derivative) {
    Graph graph = graph();
    List<Integer> rates = model.predictors().stream().map(derivative::of).toList();
    List<Entry> derived = derivative.of(model.gradient());
    if (!isMultinomial()) {
      int z = model.predictors().get(0);
      return List.of(
          slope(
              graph.times(mean(z, 1), rates.get(0)),
              predictor -> graph.times(mean(z, 2), rates.get(0)),
              derived,
              predictor -> mean(z, 1)));
    }
    // With r the rates less their mean under p, the slope of p_c is p_c r_c.
    List<Integer> p = probabilities(model.predictors());
    List<Integer> all = withBaseline(rates);
    int meanRate =
        IntStream.range(0, p.size())
            .map(k -> graph.times(p.get(k), all.get(k)))
            .reduce(graph::plus)
            .orElseThrow();
    List<Integer> r = all.stream().map(rate -> graph.minus(rate, meanRate)).toList();
    return IntStream.range(0, p.size())
        .mapToObj(
            c ->
                slope(
                    graph.times(p.get(c), r.get(c)),
                    predictor ->
                        graph.minus(
                            graph.times(jacobian(p, c, first() + predictor), r.get(c)),
                            graph.times(
                                p.get(c),
                                graph.times(
                                    p.get(first() + predictor), r.get(first() + predictor)))),
                    derived,
                    predictor -> jacobian(p, c, first() + predictor)))
        .toList();
  }

  /** A slope depends on the coefficients through each predictor, and through each one's rate. */
  private Average slope(
      int value, IntUnaryOperator byPredictor, List<Entry> derived, IntUnaryOperator byRate) {
    return new Average(
        value,
        Stream.concat(
                products(model.gradient(), byPredictor).stream(),
                products(derived, byRate).stream())
            .toList());
  }

  private List<Average.Product> products(List<Entry> entries, IntUnaryOperator factorOfPredictor) {
    List<Average.Product> products = new ArrayList<>();
    for (int predictor = 0; predictor < model.predictors().size(); predictor++) {
      int factor = factorOfPredictor.applyAsInt(predictor);
      for (Entry entry : graph().isConstant(factor, 0) ? List.<Entry>of() : entries) {
        products.add(
            new Average.Product(entry.index(), predictor * model.width(), factor, entry.value()));
      }
    }
    return products;
  }

  /** Returns the first class that has a predictor. */
  private int first() {
    return model.labelType().classes().size() - model.predictors().size();
  }

  private List<Integer> withBaseline(List<Integer> ofPredictors) {
    return Stream.concat(
            Collections.nCopies(first(), graph().constant(0)).stream(), ofPredictors.stream())
        .toList();
  }

  private List<Integer> probabilities(List<Integer> predictors) {
    Graph graph = graph();
    List<Integer> z = withBaseline(predictors);
    int largest =
        z.stream().reduce((a, b) -> graph.apply(NonsmoothOperation.PMAX, a, b)).orElseThrow();
    List<Integer> odds =
        z.stream()
            .map(linear -> graph.add(new Operator.Mean(Link.LOG, 0), graph.minus(linear, largest)))
            .toList();
    int total = odds.stream().reduce(graph::plus).orElseThrow();
    return odds.stream().map(linear -> graph.apply(Operation.DIVIDE, linear, total)).toList();
  }

  /** Returns the derivative of the probability of class c by the predictor of class k. */
  private int jacobian(List<Integer> p, int c, int k) {
    return graph().times(p.get(c), graph().minus(graph().constant(c == k ? 1 : 0), p.get(k)));
  }
}
