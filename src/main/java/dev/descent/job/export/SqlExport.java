package dev.descent.job.export;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.expression.Expression;
import dev.descent.family.LabelType;
import dev.descent.family.Link;
import dev.descent.family.LinkFunction;
import dev.descent.formula.Arithmetic;
import dev.descent.formula.Coding;
import dev.descent.formula.Effect;
import dev.descent.formula.Pieces;
import dev.descent.formula.Term;
import dev.descent.formula.Variable;
import dev.descent.input.ReadingRules;
import dev.descent.input.features.AuxiliaryColumns;
import dev.descent.input.features.Encoding;
import dev.descent.input.features.Feature;
import dev.descent.input.text.SourceLocation;
import dev.descent.problem.Coefficients;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Writes a fitted model as one expression in Spark SQL, over the columns of a raw table. */
public final class SqlExport {
  /**
   * The normal distribution function, which Spark lacks: by its power series near zero, and by
   * Laplace's continued fraction in the tails.
   */
  private static final String NORMAL =
      "IF(abs(z) < 3, 0.5D + exp(-z * z / 2) / sqrt(2 * pi()) * z * aggregate(sequence(50, 1), 1D,"
          + " (s, k) -> 1 + s * z * z / (2 * k + 1)), IF(z > 0, 1, 0) - sign(z) * exp(-z * z / 2) /"
          + " sqrt(2 * pi()) / aggregate(sequence(80, 1), abs(z), (s, k) -> abs(z) + try_divide(k,"
          + " s)))";

  private final Encoding encoding;
  private final SqlAlgebra sql;

  private SqlExport(Encoding encoding, ReadingRules rules) {
    this.encoding = encoding;
    sql = new SqlAlgebra(rules);
  }

  /**
   * Returns the expected label, the probability of the second of two classes, or the most probable
   * of more.
   */
  public static String of(
      Encoding encoding, ReadingRules rules, Coefficients fitted, double[] effects) {
    SqlExport export = new SqlExport(encoding, rules);
    double[] intercepts = fitted.layout().interceptsOf(fitted.x());
    double[][] sets = fitted.layout().split(fitted.x());
    List<String> predictors =
        IntStream.range(0, sets.length)
            .mapToObj(k -> export.predictor(sets[k], intercepts[k], effects))
            .toList();
    if (fitted.labelType() instanceof LabelType.Multiclass classes) {
      String all =
          Stream.concat(Collections.nCopies(classes.first(), "0D").stream(), predictors.stream())
              .collect(Collectors.joining(", ", "array(", ")"));
      String names =
          classes.classes().stream().map(SqlAlgebra::literal).collect(Collectors.joining(", "));
      return SqlAlgebra.let(
          "z",
          all,
          "IF(exists(z, own -> own IS NULL), NULL, elt(int(array_position(z, array_max(z))), %s))"
              .formatted(names));
    }
    return mean(encoding.family().linkFunction(), predictors.get(0));
  }

  /** Returns the value of a curve. */
  public static String of(ReadingRules rules, String function, Map<String, Double> unknowns) {
    SqlAlgebra sql = new SqlAlgebra(rules);
    return Expression.parse(function)
        .fold(
            sql::constant,
            name ->
                unknowns.containsKey(name) ? sql.constant(unknowns.get(name)) : sql.number(name),
            sql::apply);
  }

  private static String mean(LinkFunction link, String z) {
    return switch ((Link) link) {
      case IDENTITY -> z;
      case LOG -> "exp(" + z + ")";
      case INVERSE -> "try_divide(1D, " + z + ")";
      case SQRT -> "pow(" + z + ", 2)";
      case LOGIT -> "(1 / (1 + exp(-" + z + ")))";
      case PROBIT -> SqlAlgebra.let("z", z, NORMAL);
      case CLOGLOG -> "(-expm1(-exp(" + z + ")))";
    };
  }

  private String predictor(double[] x, double intercept, double[] effects) {
    List<String> summands = new ArrayList<>(List.of(sql.constant(intercept)));
    int first = 0;
    if (encoding.matrix() == null) {
      for (Feature feature : encoding.features()) {
        summands.add(feature(feature, Arrays.copyOfRange(x, first, first + feature.width())));
        first += feature.width();
      }
    } else {
      for (Term term : encoding.matrix().terms()) {
        summands.add(product(term.parts(), Arrays.copyOfRange(x, first, first + term.width())));
        first += term.width();
      }
      for (Variable offset : encoding.matrix().offsets()) {
        summands.add(new Arithmetic<>(sql).of(offset.syntax()));
      }
    }
    int level = 0;
    for (Effect effect : encoding.effects()) {
      int count = effect.keys().length;
      List<Integer> levels = IntStream.range(0, count).boxed().toList();
      summands.add(effect(effect, levels, 0, Arrays.copyOfRange(effects, level, level + count)));
      level += count;
    }
    AuxiliaryColumns auxiliary = encoding.auxiliary();
    if (!auxiliary.offset().isEmpty()) {
      summands.add(sql.number(auxiliary.offset()));
    }
    if (!auxiliary.exposure().isEmpty()) {
      summands.add(
          SqlAlgebra.let(
              "x", sql.number(auxiliary.exposure()), "IF(x = 0, double('-Infinity'), ln(x))"));
    }
    return SqlAlgebra.sum(summands);
  }

  /**
   * Returns a {@code CASE} over some levels of an absorbed effect, which agree in all of the
   * effect's columns before the given one.
   */
  private String effect(Effect effect, List<Integer> levels, int column, double[] values) {
    if (column == effect.columns().size()) {
      return sql.constant(values[levels.get(0)]);
    }
    int[] sizes = encoding.sizesOf(effect);
    Map<Integer, List<Integer>> byDigit =
        levels.stream()
            .collect(
                Collectors.groupingBy(
                    level -> Effect.digits(effect.keys()[level], sizes)[column],
                    TreeMap::new,
                    Collectors.toList()));
    List<List<Integer>> cases = List.copyOf(byDigit.values());
    Feature category = encoding.categoriesOf(effect).get(column);
    return sql.byLevel(
        category.column(),
        byDigit.keySet().stream().map(category.levels()::get).toList(),
        k -> effect(effect, cases.get(k), column + 1, values));
  }

  private String feature(Feature feature, double[] x) {
    return switch (feature.kind()) {
      case NUMBER -> sql.constant(x[0]) + " * " + sql.number(feature.column());
      case CATEGORY ->
          sql.byLevel(
              feature.column(),
              feature.levels(),
              k -> sql.constant(k < feature.first() ? 0 : x[k - feature.first()]));
      case VECTOR, INDEXED ->
          throw invalid(
              "The model reads vectors from column %s, which SQL cannot. Use predict.",
              SourceLocation.quote(feature.column()));
    };
  }

  /**
   * Returns a term's columns times their coefficients. Each column of its last part has a run of
   * those.
   */
  private String product(List<Term.Part> parts, double[] x) {
    if (parts.isEmpty()) {
      return sql.constant(x[0]);
    }
    Term.Part last = parts.get(parts.size() - 1);
    List<Term.Part> others = parts.subList(0, parts.size() - 1);
    int run = others.stream().mapToInt(Term.Part::width).reduce(1, Math::multiplyExact);
    IntFunction<String> rest =
        k ->
            product(
                others,
                k < last.first()
                    ? new double[run]
                    : Arrays.copyOfRange(
                        x, (k - last.first()) * run, (k - last.first() + 1) * run));
    Variable variable = last.coding().variable();
    if (last.coding() instanceof Coding.Factor factor) {
      if (factor.isOfColumn()) {
        return sql.byLevel(variable.column().orElseThrow(), factor.levels(), rest);
      }
      IntFunction<String> level = k -> sql.constant(factor.values()[k]);
      return "CASE "
          + variable.value(sql)
          + SqlAlgebra.branches(factor.size(), level, rest)
          + " END";
    }
    if (!(last.coding() instanceof Coding.Smooth smooth)) {
      return rest.apply(0) + " * " + variable.value(sql);
    }
    Pieces pieces = smooth.basis().pieces();
    String value = variable.value(sql);
    if (others.isEmpty()) {
      return sql.piecewise(value, pieces, x);
    }
    List<String> summands = new ArrayList<>();
    for (int k = 0; k < smooth.size(); k++) {
      double[] unit = new double[smooth.size()];
      unit[k] = 1;
      summands.add(rest.apply(k) + " * " + sql.piecewise(value, pieces, unit));
    }
    return SqlAlgebra.sum(summands);
  }
}
