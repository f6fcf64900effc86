package dev.descent.input.features;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.descent.formula.Coding;
import dev.descent.formula.Effect;
import dev.descent.formula.ModelMatrix;
import dev.descent.formula.Polynomials;
import dev.descent.formula.Splines;
import dev.descent.formula.Term;
import dev.descent.formula.Variable;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;

/** Saves a formula's variables and terms in a model's JSON, and reads them back. */
final class ModelMatrixJson {
  private ModelMatrixJson() {}

  static void write(ModelMatrix matrix, ObjectNode model) {
    model
        .put("formula", matrix.formula())
        .put("response", matrix.response() == null ? null : matrix.response().toString());
    ArrayNode offsets = model.putArray("offsets");
    matrix.offsets().forEach(offset -> offsets.add(offset.toString()));
    ArrayNode variables = model.putArray("variables");
    matrix.codings().forEach(coding -> write(coding, variables.addObject()));
    for (Effect effect : matrix.effects()) {
      ObjectNode json = model.withArray("effects").addObject().put("name", effect.name());
      effect.columns().forEach(json.putArray("columns")::add);
      Arrays.stream(effect.keys()).forEach(json.putArray("keys")::add);
    }
    ArrayNode terms = model.putArray("terms");
    for (Term term : matrix.terms()) {
      ArrayNode parts = terms.addObject().put("name", term.name()).putArray("parts");
      term.parts()
          .forEach(
              part -> parts.addObject().put("variable", part.index()).put("first", part.first()));
    }
  }

  private static void write(Coding coding, ObjectNode json) {
    json.put("text", coding.variable().toString());
    BiConsumer<String, double[]> put =
        (name, values) -> Arrays.stream(values).forEach(json.putArray(name)::add);
    if (coding instanceof Coding.Factor factor) {
      put.accept("values", factor.values());
      json.put("kind", "factor");
    } else if (coding instanceof Coding.Smooth smooth
        && smooth.basis() instanceof Splines splines) {
      put.accept("knots", splines.knots());
      json.put("kind", splines.natural() ? "ns" : "bs").put("degree", splines.degree());
    } else if (coding instanceof Coding.Smooth smooth
        && smooth.basis() instanceof Polynomials polynomials) {
      put.accept("centres", polynomials.centres());
      put.accept("squares", polynomials.squares());
      json.put("kind", "poly");
    } else {
      json.put("kind", "number");
    }
  }

  /** Reads a model matrix. The features have the levels of columns. */
  static ModelMatrix read(JsonNode model, List<Feature> features) {
    List<Coding> codings =
        items(model.required("variables")).map(json -> coding(json, features)).toList();
    Function<JsonNode, Term.Part> part =
        json -> {
          int index = json.required("variable").asInt();
          if (index < 0 || index >= codings.size()) {
            throw new IllegalArgumentException("a term has no variable " + index);
          }
          return new Term.Part(index, codings.get(index), json.required("first").asInt());
        };
    return new ModelMatrix(
        model.required("formula").asText(),
        codings,
        items(model.required("terms"))
            .map(json -> new Term(items(json.required("parts")).map(part).toList()))
            .toList(),
        items(model.required("offsets")).map(text -> Variable.parse(text.asText())).toList(),
        model.hasNonNull("response") ? Variable.parse(model.get("response").asText()) : null,
        items(model.path("effects"))
            .map(
                json ->
                    new Effect(
                        Feature.texts(json.required("columns")),
                        items(json.required("keys")).mapToLong(JsonNode::asLong).toArray()))
            .toList());
  }

  private static Coding coding(JsonNode json, List<Feature> features) {
    Variable variable = Variable.parse(json.required("text").asText());
    Function<String, double[]> get =
        name -> items(json.required(name)).mapToDouble(JsonNode::asDouble).toArray();
    String kind = json.required("kind").asText();
    return switch (kind) {
      case "number" -> new Coding.Numeric(variable);
      case "ns", "bs" ->
          new Coding.Smooth(
              variable,
              new Splines(kind.equals("ns"), json.required("degree").asInt(), get.apply("knots")));
      case "poly" ->
          new Coding.Smooth(variable, new Polynomials(get.apply("centres"), get.apply("squares")));
      case "factor" ->
          new Coding.Factor(
              variable,
              variable
                  .column()
                  .map(name -> Feature.categoryOf(name, features).levels())
                  .orElseGet(() -> variable.levels(get.apply("values"))),
              get.apply("values"));
      default -> throw new IllegalArgumentException("a variable is of the unknown kind " + kind);
    };
  }

  private static Stream<JsonNode> items(JsonNode array) {
    return StreamSupport.stream(array.spliterator(), false);
  }
}
