package dev.descent.job.prediction;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.descent.input.ReadingRules;
import dev.descent.input.features.Encoding;
import dev.descent.input.features.EncodingJson;
import dev.descent.input.features.GroupKeys;
import dev.descent.input.table.Table;
import dev.descent.output.ResultTable;
import dev.descent.output.folder.SavedResult;
import dev.descent.problem.Coefficients;
import dev.descent.problem.Model;
import dev.descent.problem.Penalty;
import dev.descent.scoring.groups.ModelJoin;
import java.util.ArrayList;
import java.util.List;

/**
 * What a model for each group and label has besides its first label's encoding. The models
 * themselves stay in a table that only executors read.
 *
 * @param labels those that are predicted
 * @param fitted the number of all labels
 */
record GroupedModel(List<String> by, List<Label> labels, int fitted, ResultTable models) {
  /** A label, with its index among those that were fitted. */
  record Label(int index, Encoding encoding, Prediction prediction) {}

  /** Reads the description of a result. */
  static GroupedModel of(SavedResult saved) {
    JsonNode groups = saved.json().path(SavedResult.GROUPS);
    List<String> by = new ArrayList<>();
    groups.required("by").forEach(name -> by.add(name.asText()));
    List<Label> labels = new ArrayList<>();
    for (JsonNode differences : groups.required("labels")) {
      ObjectNode json = JsonNodeFactory.instance.objectNode();
      json.setAll((ObjectNode) saved.json().path("model"));
      json.setAll((ObjectNode) differences);
      Encoding encoding = EncodingJson.read(json);
      Penalty penalty = new Penalty(json.path("l1").asDouble(), json.path("l2").asDouble(), false);
      Coefficients zeros =
          Model.of(encoding.family(), penalty, json.path("intercept").asBoolean())
              .zeros(encoding.width(), encoding.names(), encoding.classes());
      int index = labels.size();
      labels.add(new Label(index, encoding, Prediction.ofGroups(encoding.family(), zeros, index)));
    }
    if (labels.isEmpty() || !saved.tables().containsKey(ResultTable.MODELS)) {
      throw new IllegalArgumentException("it has no table of models");
    }
    return new GroupedModel(by, labels, labels.size(), saved.tables().get(ResultTable.MODELS));
  }

  /** Returns the model of one of the labels. */
  GroupedModel only(Label label) {
    return new GroupedModel(by, List.of(label), fitted, models);
  }

  /** Has a table read its keys as the fit did, and returns their join with the models. */
  ModelJoin join(Table table, Encoding encoding, ReadingRules rules, NewLevels newLevels) {
    for (String name : by) {
      int column = table.find(name);
      table.requireScalar(column, "a key of the groups");
      if (!encoding.columns().contains(name)) {
        table.setRule(column, PredictionInput.ruleOfNewRows(rules.of(name)));
      }
      table.keepText(column);
      table.include(column);
    }
    return new ModelJoin(
        models, GroupKeys.Columns.of(table, by), fitted, newLevels == NewLevels.BASE);
  }
}
