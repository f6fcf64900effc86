package dev.descent.groups;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.descent.base.Iterators;
import dev.descent.input.GroupedData;
import dev.descent.input.features.Encoding;
import dev.descent.job.Fit;
import dev.descent.job.PenaltyScope;
import dev.descent.job.Settings;
import dev.descent.job.StandardErrorRequest;
import dev.descent.job.Start;
import dev.descent.kernel.Kernel;
import dev.descent.optimize.InvalidInputException;
import dev.descent.output.GroupReport;
import dev.descent.output.ResultTable;
import dev.descent.problem.Coefficients;
import dev.descent.problem.Model;
import dev.descent.rows.SerializedValue;
import dev.descent.spark.runtime.Jobs;
import dev.descent.spark.runtime.Shared;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.storage.StorageLevel;

/**
 * Fits a model for each group and label. The results stay on the executors.
 *
 * @param scope the names that the penalty exempts, and the bounds
 */
public record GroupFit(
    Model model, PenaltyScope scope, Start start, StandardErrorRequest errors, Settings settings) {
  /** Reads the rows, and fits them. */
  public GroupReport run(Supplier<GroupedData> table) {
    long begun = System.nanoTime();
    try (GroupedData data = table.get()) {
      long read = System.nanoTime();
      SparkSession session = SparkSession.builder().getOrCreate();
      List<String> warnings = new ArrayList<>(data.warnings());
      Kernel.fallbackNotice().ifPresent(warnings::add);
      GroupPlan plan = plan(data, warnings);

      Layout layout = Layout.of(session, data, settings.partitions());

      // A lost partition of the results needs these at any time, so only Spark's cleaner frees
      // them.
      Shared<GroupPlan> shared = new Shared<>(session.sparkContext(), plan);
      JavaRDD<Piece> shuffled =
          Router.shuffle(
              data, new Shared<>(session.sparkContext(), layout), Condenser.isAllowed(plan));
      LargeGroups large = new LargeGroups(shuffled, layout, shared);
      JavaRDD<GroupResult[]> cached = cache(results(shuffled, layout, shared, large));
      Census census = count(cached, shared);
      // Several labels share their rows, which count once.
      long used = plan.labels().size() == 1 ? census.rows : data.rows();

      Map<String, Double> seconds = new LinkedHashMap<>();
      seconds.put("read", (read - begun) / 1e9);
      seconds.put("iterate", (System.nanoTime() - read) / 1e9);
      return new GroupReport(
          model.title(),
          data.description(0).name(),
          describe(data, plan, 0, census),
          plan.by(),
          IntStream.range(0, plan.labels().size())
              .mapToObj(k -> labelOf(data, plan, k, census))
              .toList(),
          new GroupReport.Counts(
              census.counts,
              census.undetermined,
              large.distributed(),
              used,
              data.rowsRead() - used,
              plan.encoding().width(),
              census.sampled()),
          census.failures(plan),
          census.distributions(plan),
          warnings.stream().distinct().toList(),
          seconds,
          tables(new ResultFrames(session, flat(cached), shared, data.keys()), plan, census));
    }
  }

  /** Looks up the names in the options once, so that a wrong one is refused before any fit. */
  private GroupPlan plan(GroupedData data, List<String> warnings) {
    List<LabelModel> labels = new ArrayList<>();
    for (Encoding encoding : data.labels()) {
      Coefficients first =
          start.of(model.zeros(encoding.width(), encoding.names(), encoding.classes()), warnings);
      if (first.x().length == 0 && encoding.effects().isEmpty()) {
        throw new InvalidInputException(
            "There is nothing to solve for: no column and no intercept.");
      }
      labels.add(
          LabelModel.of(encoding, scope.on(Fit.withIndicators(model, encoding), first), first));
    }
    return new GroupPlan(
        data.labels().get(0),
        data.keys().stream().map(StructField::name).toList(),
        labels,
        data.description(0).groupings(),
        LoopOptions.of(settings.options()),
        errors.errors(),
        errors.level());
  }

  private static JavaRDD<GroupResult> results(
      JavaRDD<Piece> shuffled, Layout layout, Shared<GroupPlan> plan, LargeGroups large) {

    JavaRDD<GroupResult> small =
        Jobs.slice(shuffled, 0, layout.firstSpread())
            .mapPartitions(pieces -> new GroupFitter(plan.get()).fitAll(pieces, null));
    @SuppressWarnings("unchecked") // Spark takes an array.
    JavaRDD<GroupResult>[] parts =
        (JavaRDD<GroupResult>[])
            Stream.concat(Stream.of(small), large.results.stream()).toArray(JavaRDD<?>[]::new);
    return JavaSparkContext.fromSparkContext(shuffled.context()).union(parts);
  }

  /** Caches each partition as one array, whose size Spark estimates once and from a sample. */
  private static JavaRDD<GroupResult[]> cache(JavaRDD<GroupResult> results) {
    return results
        .mapPartitions(
            all ->
                Collections.singleton(Iterators.toList(all).toArray(GroupResult[]::new)).iterator())
        .setName("Descent groups")
        .persist(StorageLevel.MEMORY_AND_DISK());
  }

  private static JavaRDD<GroupResult> flat(JavaRDD<GroupResult[]> cached) {
    return cached.flatMap(all -> Arrays.asList(all).iterator());
  }

  /** Runs the fits, and caches their results. */
  private static Census count(JavaRDD<GroupResult[]> results, Shared<GroupPlan> plan) {
    // With four times its share of the sample, a partition has all that belong in it.
    int quota = Math.min(Census.SAMPLE, 100 + 4 * Census.SAMPLE / results.getNumPartitions());
    Census census = null;
    try {
      census =
          Jobs.run(
                  flat(results),
                  "fit the groups",
                  (partition, all) -> new SerializedValue<>(new Census(plan.get(), all, quota)))
              .stream()
              .map(SerializedValue::open)
              .reduce(Census::plus)
              .filter(all -> !all.counts.isEmpty())
              .orElseThrow(() -> new InvalidInputException("No row has a label and all terms."));
      return census;
    } finally {
      if (census == null) {
        Jobs.unpersist(results);
      }
    }
  }

  /** Describes a label's model. A parameter that each group estimates is saved as their median. */
  private ObjectNode describe(GroupedData data, GroupPlan plan, int label, Census census) {
    ObjectNode saved = data.description(label).describe(model);
    scope.describe(saved);
    plan.parameter()
        .forEach(
            (name, fallback) -> saved.put(name, census.medianParameter(label).orElse(fallback)));
    return saved;
  }

  /** Returns the fields in which a label's model may differ from the first one's. */
  private ObjectNode labelOf(GroupedData data, GroupPlan plan, int label, Census census) {
    List<String> fields = new ArrayList<>(List.of("label", "response", "classes"));
    fields.addAll(plan.parameter().keySet());
    return describe(data, plan, label, census).retain(fields);
  }

  private static Map<String, ResultTable> tables(
      ResultFrames frames, GroupPlan plan, Census census) {
    long coefficients =
        IntStream.range(0, census.fits.length)
            .mapToLong(label -> census.fits[label] * plan.labels().get(label).start().length)
            .sum();
    List<String> measures = List.copyOf(census.measures);
    Map<String, ResultTable> tables = new LinkedHashMap<>();
    tables.put(
        ResultTable.GROUPS,
        new ResultTable(Arrays.stream(census.fits).sum(), () -> frames.groups(measures)));
    tables.put(ResultTable.COEFFICIENTS, new ResultTable(coefficients, frames::coefficients));
    tables.put(ResultTable.MODELS, new ResultTable(census.models, frames::models));
    return tables;
  }
}
