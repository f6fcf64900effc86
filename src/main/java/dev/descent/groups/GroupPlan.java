package dev.descent.groups;

import dev.descent.inference.StandardErrorKind;
import dev.descent.input.features.Encoding;
import dev.descent.input.features.GroupKeys;
import dev.descent.problem.Coefficients;
import java.io.Serializable;
import java.util.List;
import java.util.Map;

/**
 * What every task must know to fit its groups.
 *
 * @param encoding that of any label, with the names of the columns
 * @param groupings in how many ways the rows are clustered
 */
record GroupPlan(
    Encoding encoding,
    List<String> by,
    List<LabelModel> labels,
    int groupings,
    LoopOptions options,
    StandardErrorKind errors,
    double level)
    implements Serializable {
  /** Returns a label's coefficients, all zero. */
  Coefficients zeros(int label) {
    LabelModel of = labels.get(label);
    return of.model().zeros(encoding.width(), encoding.names(), of.classes());
  }

  /** Names a group and a label for a person. */
  String describe(String key, int label) {
    String group = GroupKeys.describe(by, key);
    String name = labels.get(label).name();
    return by.isEmpty() ? name : labels.size() == 1 ? group : name + " in " + group;
  }

  /**
   * Returns any parameter of the loss that each group estimates, such as theta, by its name. Its
   * value is the fallback for a label without any fitted group.
   */
  Map<String, Double> parameter() {
    return labels
        .get(0)
        .family()
        .scale(1, 1)
        .map(scale -> scale.settled().apply(scale.first()).parameters())
        .orElse(Map.of());
  }
}
