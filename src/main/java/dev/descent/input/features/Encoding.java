package dev.descent.input.features;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.descent.base.Choices;
import dev.descent.base.ColumnNames;
import dev.descent.base.Vec;
import dev.descent.family.Family;
import dev.descent.family.Link;
import dev.descent.family.LinkFunction;
import dev.descent.family.Squared;
import dev.descent.formula.Effect;
import dev.descent.formula.Inputs;
import dev.descent.formula.ModelMatrix;
import dev.descent.formula.Term;
import dev.descent.input.text.Numerals;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * How a table's row becomes a row of the model matrix and a label.
 *
 * @param features the columns that are read
 * @param matrix what a formula makes of them, or null if each feature makes its own columns
 * @param label the name of the label's column or its arithmetic, or empty if there is none
 * @param classes the labels of a classifier in sorted order, or none to take labels as they are
 * @param withoutBase the penalised factors that have no base level. A new level that is taken for
 *     the base has the coefficient 0 there
 */
public record Encoding(
    List<Feature> features,
    ModelMatrix matrix,
    String label,
    List<String> classes,
    AuxiliaryColumns auxiliary,
    Family family,
    List<String> withoutBase)
    implements Serializable {
  /** Makes an encoding in which every factor has a base level. */
  public Encoding(
      List<Feature> features,
      ModelMatrix matrix,
      String label,
      List<String> classes,
      AuxiliaryColumns auxiliary,
      Family family) {
    this(features, matrix, label, classes, auxiliary, family, List.of());
  }

  /** Returns the encoding of a matrix without labels. */
  public static Encoding of(List<Feature> features) {
    return new Encoding(features, null, "", List.of(), AuxiliaryColumns.NONE, new Squared());
  }

  public int width() {
    return matrix != null ? matrix.width() : features.stream().mapToInt(Feature::width).sum();
  }

  /** Returns the name of each column of the matrix, and its terms. */
  public ColumnNames names() {
    TermNames names = new TermNames();
    if (matrix == null) {
      for (Feature own : features) {
        names.add(own.column(), own.width(), own::name, own.isCategory(), own.levels());
      }
    } else {
      for (Term term : matrix.terms()) {
        names.add(term.name(), term.width(), term::columnName, term.hasFactor(), term.levels());
      }
    }
    return names;
  }

  public List<Effect> effects() {
    return matrix == null ? List.of() : matrix.effects();
  }

  /** Returns the category of each column of an effect. */
  public List<Feature> categoriesOf(Effect effect) {
    return effect.columns().stream().map(name -> Feature.categoryOf(name, features)).toList();
  }

  /** Returns the number of levels in each column of an effect. */
  public int[] sizesOf(Effect effect) {
    return categoriesOf(effect).stream().mapToInt(own -> own.first() + own.width()).toArray();
  }

  /** Returns the name of each level of a fitted effect. */
  public IntFunction<String> levelNames(Effect effect) {
    List<Feature> categories = categoriesOf(effect);
    int[] sizes = sizesOf(effect);
    return level -> {
      int[] digits = Effect.digits(effect.keys()[level], sizes);
      return IntStream.range(0, digits.length)
          .mapToObj(k -> categories.get(k).levels().get(digits[k]))
          .collect(Collectors.joining("^"));
    };
  }

  /** Returns this encoding with the levels that a fit has kept. */
  public Encoding withEffects(List<Effect> fitted) {
    return with(features, matrix.with(fitted));
  }

  /** Returns this encoding with the fitted family, whose parameters may have been estimated. */
  public Encoding with(Family fitted) {
    return new Encoding(features, matrix, label, classes, auxiliary, fitted, withoutBase);
  }

  Encoding with(List<Feature> others, ModelMatrix terms) {
    return new Encoding(others, terms, label, classes, auxiliary, family, withoutBase);
  }

  Encoding withoutBaseFor(List<String> factors) {
    return new Encoding(features, matrix, label, classes, auxiliary, family, factors);
  }

  /** Returns whether a category is only compared with some levels, so that any other will do. */
  public boolean takesAnyLevel(Feature category) {
    return matrix != null && !matrix.hasLevelsOf(category.column());
  }

  /** Returns whether the label is read from a column, and not computed by a formula. */
  public boolean hasLabelColumn() {
    return !label.isEmpty() && (matrix == null || matrix.response() == null);
  }

  /**
   * Returns whether the classes are distinct numbers, so that a label is matched by its value and
   * not by its text.
   */
  public boolean hasNumericLabels() {
    double[] numbers = classes.stream().mapToDouble(new Numerals('.')::parse).toArray();
    return Vec.isFinite(numbers) && Arrays.stream(numbers).distinct().count() == numbers.length;
  }

  public ObjectNode toJson() {
    ObjectNode json = JsonNodeFactory.instance.objectNode().put("loss", family.name());
    json.put("link", family.chosenLink().map(LinkFunction::toString).orElse(null));
    parameterNames().forEach(name -> json.put(name, family.parameters().get(name)));
    UnaryOperator<String> orNull = name -> name.isEmpty() ? null : name;
    json.put("label", label)
        .put("weight", orNull.apply(auxiliary.weight()))
        .put("offset", orNull.apply(auxiliary.offset()));
    json.put("exposure", orNull.apply(auxiliary.exposure()))
        .put("cluster", orNull.apply(auxiliary.cluster()));
    classes.forEach(json.putArray("classes")::add);
    ArrayNode array = json.putArray("features");
    features.forEach(feature -> feature.toJson(array.addObject()));
    withoutBase.forEach(factor -> json.withArray("withoutBase").add(factor));
    if (matrix != null) {
      ModelMatrixJson.write(matrix, json);
    }
    return json;
  }

  /** Reads a saved encoding, without its clusters and folds. */
  public static Encoding fromJson(JsonNode json) {
    JsonNode array = json.required("features");
    List<Feature> features =
        IntStream.range(0, array.size()).mapToObj(i -> Feature.fromJson(array.get(i))).toList();
    UnaryOperator<String> text =
        field -> json.path(field).isTextual() ? json.get(field).asText() : "";
    ModelMatrix matrix = json.hasNonNull("formula") ? ModelMatrixJson.read(json, features) : null;
    Family family =
        Family.named(json.required("loss").asText())
            .with(
                parameterNames()
                    .collect(Collectors.toMap(name -> name, name -> json.path(name).asDouble())));
    return new Encoding(
        features,
        matrix,
        text.apply("label"),
        Feature.texts(json.path("classes")),
        new AuxiliaryColumns(
            text.apply("weight"), text.apply("offset"), text.apply("exposure"), "", ""),
        text.apply("link").isEmpty()
            ? family
            : family.under(Choices.parse(Link.class, text.apply("link"))),
        Feature.texts(json.path("withoutBase")));
  }

  /** Returns this encoding without the label and the weight, which a prediction does not need. */
  public Encoding withoutLabel() {
    return new Encoding(
        matrix == null ? features : ofTerms(features, matrix),
        matrix == null ? null : matrix.withoutResponse(),
        "",
        classes,
        new AuxiliaryColumns("", auxiliary.offset(), auxiliary.exposure(), "", ""),
        family,
        withoutBase);
  }

  /** Leaves out the features that only the label's arithmetic reads. */
  private static List<Feature> ofTerms(List<Feature> features, ModelMatrix matrix) {
    Inputs inputs = matrix.inputsOfTerms();
    return features.stream()
        .filter(
            own -> (own.isCategory() ? inputs.categories : inputs.numbers).contains(own.column()))
        .toList();
  }

  private static Stream<String> parameterNames() {
    return Family.all().stream().flatMap(family -> family.parameters().keySet().stream());
  }

  Encoding withoutLevels() {
    List<Feature> bare = features.stream().map(own -> own.withLevels(List.of())).toList();
    return with(bare, matrix == null ? null : matrix.withoutLevels());
  }
}
