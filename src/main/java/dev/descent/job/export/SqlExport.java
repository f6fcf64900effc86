package dev.descent.job.export;

import static dev.descent.optimize.InvalidInputException.invalid;

import dev.descent.base.Vec;
import dev.descent.expression.Expression;
import dev.descent.expression.Operation;
import dev.descent.family.LabelType;
import dev.descent.family.Link;
import dev.descent.family.LinkFunction;
import dev.descent.formula.Coding;
import dev.descent.formula.Effect;
import dev.descent.formula.ModelMatrix;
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
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.function.IntToDoubleFunction;
import java.util.function.IntToLongFunction;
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

  /** A statement with more numbers would take Spark minutes to parse and to send with each task. */
  private static final int MOST_COEFFICIENTS = 200_000;

  private final Encoding encoding;
  private final SqlAlgebra sql;

  private SqlExport(Encoding encoding, ReadingRules rules) {
    this.encoding = encoding;
    sql = new SqlAlgebra(new SqlCells(rules), encoding);
  }

  /**
   * Returns the expected label, the probability of the second of two classes, or the most probable
   * of more.
   */
  public static String of(
      Encoding encoding, ReadingRules rules, Coefficients fitted, double[] effects) {
    if (fitted.x().length + effects.length > MOST_COEFFICIENTS) {
      throw invalid(
          "The model has %,d coefficients and effects, and SQL can hold %,d. Use predict.",
          fitted.x().length + effects.length, MOST_COEFFICIENTS);
    }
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
          classes.classes().stream().map(SqlText::literal).collect(Collectors.joining(", "));
      return SqlText.let(
          "z",
          all,
          "IF(exists(z, own -> own IS NULL), NULL, elt(int(array_position(z, array_max(z))), %s))"
              .formatted(names));
    }
    return mean(encoding.family().linkFunction(), predictors.get(0));
  }

  /** Returns the value of a curve, whose columns are the features in the same order. */
  public static String of(
      Encoding encoding, ReadingRules rules, String function, Map<String, Double> unknowns) {
    SqlAlgebra sql = new SqlExport(encoding, rules).sql;
    Expression expression = Expression.parse(function);
    List<String> columns =
        expression.names().stream().filter(name -> !unknowns.containsKey(name)).toList();
    String value =
        expression.fold(
            sql::constant,
            name ->
                unknowns.containsKey(name)
                    ? sql.constant(unknowns.get(name))
                    : sql.number(encoding.features().get(columns.indexOf(name)).column()),
            sql::apply);
    return "nanvl(%s, NULL)".formatted(value);
  }

  private static String mean(LinkFunction link, String z) {
    return switch ((Link) link) {
      case IDENTITY -> z;
      case LOG -> "exp(" + z + ")";
      case INVERSE -> "try_divide(1D, " + z + ")";
      case SQRT -> "pow(" + z + ", 2)";
      case LOGIT -> "(1 / (1 + exp(-" + z + ")))";
      case PROBIT -> SqlText.let("z", z, NORMAL);
      case CLOGLOG -> "(-expm1(-exp(" + z + ")))";
    };
  }

  private String predictor(double[] x, double intercept, double[] effects) {
    ModelMatrix matrix = encoding.matrix();
    List<String> summands = new ArrayList<>(List.of(sql.constant(intercept)));
    int first = 0;
    for (Term term : matrix.terms()) {
      summands.addAll(term(term, Arrays.copyOfRange(x, first, first + term.width())));
      first += term.width();
    }
    matrix.offsets().forEach(offset -> summands.add(finite(offset.number(sql))));
    int level = 0;
    for (Effect effect : encoding.effects()) {
      summands.add(
          effect(effect, Arrays.copyOfRange(effects, level, level + effect.keys().length)));
      level += effect.keys().length;
    }
    if (matrix.completeCases() && matrix.variables().anyMatch(Variable::toleratesMissing)) {
      encoding
          .features()
          .forEach(
              feature -> summands.add("nullif(%s, 1D)".formatted(sql.isMissing(feature.column()))));
    }
    AuxiliaryColumns auxiliary = encoding.auxiliary();
    if (!auxiliary.offset().isEmpty()) {
      summands.add(sql.number(auxiliary.offset()));
    }
    if (!auxiliary.exposure().isEmpty()) {
      String exposure = sql.number(auxiliary.exposure());
      summands.add(sql.apply(Operation.LOG, exposure, exposure));
    }
    return "nanvl(%s, NULL)".formatted(SqlText.sum(summands));
  }

  private String effect(Effect effect, double[] values) {
    List<Feature> categories = encoding.categoriesOf(effect);
    long[] keys = effect.keys();
    if (categories.size() == 1) {
      List<String> levels =
          Arrays.stream(keys).mapToObj(key -> categories.get(0).levels().get((int) key)).toList();
      return sql.cells().byLevel(categories.get(0).column(), levels, k -> values[k]);
    }
    List<String> indices =
        categories.stream()
            .map(category -> sql.cells().byLevel(category.column(), category.levels(), k -> k))
            .toList();
    return byCell(indices, encoding.sizesOf(effect), keys.length, k -> keys[k], k -> values[k]);
  }

  /**
   * Returns the number that goes with a row's combination of levels, or NULL for any other.
   *
   * @param cell gives a combination as a mixed-radix number of the levels' indices, the first the
   *     most significant
   */
  private static String byCell(
      List<String> indices,
      int[] sizes,
      int count,
      IntToLongFunction cell,
      IntToDoubleFunction value) {
    String number = "bigint(%s)".formatted(indices.get(0));
    for (int k = 1; k < sizes.length; k++) {
      number = "(%s * %s + bigint(%s))".formatted(number, sizes[k], indices.get(k));
    }
    Map<String, Double> table = new LinkedHashMap<>();
    IntStream.range(0, count)
        .forEach(k -> table.put(Long.toString(cell.applyAsLong(k)), value.applyAsDouble(k)));
    return SqlText.lookUp("string(%s)".formatted(number), table);
  }

  /**
   * Returns the summands of a term: one for each product of its numeric columns, whose coefficient
   * depends on the levels of its factors.
   */
  private List<String> term(Term term, double[] x) {
    List<Term.Part> parts = term.parts();
    Coding only = parts.get(0).coding();
    if (only instanceof Coding.Vector) {
      throw invalid(
          "The model reads vectors from column %s, which SQL cannot. Use predict.",
          SourceLocation.quote(term.name()));
    }
    if (parts.size() == 1 && only instanceof Coding.Smooth smooth) {
      return List.of(sql.piecewise(valueOf(smooth), smooth.basis().pieces(), x));
    }
    List<Term.Part> factors =
        parts.stream().filter(part -> part.coding() instanceof Coding.Factor).toList();
    List<Term.Part> numbers = parts.stream().filter(part -> !factors.contains(part)).toList();
    int[] widths = numbers.stream().mapToInt(Term.Part::width).toArray();
    int[] sizes = factors.stream().mapToInt(part -> part.coding().size()).toArray();
    List<String> summands = new ArrayList<>();
    for (int product = 0; product < count(widths); product++) {
      int[] columns = Effect.digits(product, widths);
      IntToDoubleFunction coefficient =
          cell -> {
            int[] levels = Effect.digits(cell, sizes);
            int index = 0;
            for (int p = parts.size() - 1, f = levels.length, n = columns.length; p >= 0; p--) {
              Term.Part part = parts.get(p);
              int column =
                  part.coding() instanceof Coding.Factor
                      ? levels[--f] - part.first()
                      : columns[--n];
              if (column < 0) {
                return 0;
              }
              index = index * part.width() + column;
            }
            return x[index];
          };
      StringJoiner summand = new StringJoiner(" * ").add(byLevels(factors, sizes, coefficient));
      IntStream.range(0, columns.length)
          .forEach(n -> summand.add(column(numbers.get(n).coding(), columns[n])));
      summands.add(summand.toString());
    }
    return summands;
  }

  private static int count(int[] sizes) {
    return Arrays.stream(sizes).reduce(1, Math::multiplyExact);
  }

  private String byLevels(List<Term.Part> factors, int[] sizes, IntToDoubleFunction coefficient) {
    if (factors.size() <= 1) {
      return factors.isEmpty()
          ? sql.constant(coefficient.applyAsDouble(0))
          : byLevel((Coding.Factor) factors.get(0).coding(), coefficient);
    }
    List<String> indices =
        factors.stream().map(part -> byLevel((Coding.Factor) part.coding(), k -> k)).toList();
    return byCell(indices, sizes, count(sizes), k -> k, coefficient);
  }

  private String byLevel(Coding.Factor factor, IntToDoubleFunction value) {
    if (factor.isOfColumn()) {
      return sql.cells().byLevel(factor.variable().column().orElseThrow(), factor.levels(), value);
    }
    Map<String, Double> table = new LinkedHashMap<>();
    IntStream.range(0, factor.size())
        .forEach(k -> table.put(Double.toString(factor.values()[k]), value.applyAsDouble(k)));
    return SqlText.lookUp("string(%s + 0D)".formatted(factor.variable().value(sql)), table);
  }

  /** Returns a number, or one function of a basis. */
  private String column(Coding coding, int index) {
    String value = valueOf(coding);
    return coding instanceof Coding.Smooth smooth
        ? sql.piecewise(
            value, smooth.basis().pieces(), Vec.of(smooth.size(), k -> k == index ? 1 : 0))
        : value;
  }

  private String valueOf(Coding coding) {
    String value = coding.variable().value(sql);
    return coding.variable().column().isPresent() ? value : finite(value);
  }

  /**
   * A value outside a function's domain gives no prediction. In Spark, NaN is larger than infinity.
   */
  private static String finite(String value) {
    return SqlText.let("x", value, "IF(abs(x) < double('Infinity'), x, NULL)");
  }
}
