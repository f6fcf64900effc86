package dev.descent.groups;

import dev.descent.input.features.GroupKeys;
import dev.descent.optimize.Status;
import dev.descent.output.GroupReport;
import dev.descent.problem.Coefficients;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.ToDoubleFunction;

/**
 * What the driver learns of the results: their counts, the first that have no model, and a sample
 * of their coefficients. None of it depends on the order in which partitions are added.
 */
final class Census implements Serializable {
  private static final long serialVersionUID = 1L;

  /** Quantiles come from at most so many fits. */
  static final int SAMPLE = 10_000;

  /** The coefficients of each label that are summarised. */
  private static final int COEFFICIENTS = 50;

  private static final int FAILURES = 10;

  private static final Comparator<GroupResult> BY_KEY =
      Comparator.<GroupResult, String>comparing(result -> result.key)
          .thenComparingInt(result -> result.label);

  private static final Comparator<Sampled> BY_HASH =
      Comparator.comparingLong(Sampled::hash).thenComparingInt(Sampled::label);

  /**
   * The first coefficients of one fit, with NaN where it determines none.
   *
   * @param errors their standard errors, which only a fit without keys shows
   * @param parameter that of the loss, if each group estimates one
   */
  private record Sampled(long hash, int label, double[] values, double[] errors, double parameter)
      implements Serializable {}

  final EnumMap<Status, Long> counts = new EnumMap<>(Status.class);
  final LinkedHashSet<String> measures = new LinkedHashSet<>();

  /** For each label: its fits, and how many of them have an estimate of each coefficient. */
  final long[] fits;

  private final long[][] determined;
  long models;

  /** The rows of all fits, without those that absorbed effects have dropped. */
  long rows;

  /** The fits that have converged, and determine no coefficient. */
  long undetermined;

  private final ArrayList<GroupResult> failures = new ArrayList<>();
  private final ArrayList<Sampled> sample = new ArrayList<>();

  /** Counts the results of one partition, and samples at most so many. */
  Census(GroupPlan plan, Iterator<GroupResult> results, int quota) {
    int[][] shown = new int[plan.labels().size()][];
    Arrays.setAll(shown, label -> plan.zeros(label).order().limit(COEFFICIENTS).toArray());
    fits = new long[shown.length];
    determined = Arrays.stream(shown).map(some -> new long[some.length]).toArray(long[][]::new);
    String parameter = plan.parameter().keySet().stream().findFirst().orElse("");
    String[] named = null;
    while (results.hasNext()) {
      GroupResult result = results.next();
      counts.merge(result.status, 1L, Long::sum);
      fits[result.label]++;
      rows += result.rows;

      if (result.hasModel()) {
        models++;
        // Most results share one array.
        if (!Arrays.equals(result.estimates.measureNames, named)) {
          named = result.estimates.measureNames;
          measures.addAll(List.of(named));
        }
      }
      if (result.status == Status.CONVERGED
          || (result.status == Status.UNBOUNDED && result.estimates != null)) {
        add(result, shown[result.label], parameter);
      }
      if (result.status == Status.CONVERGED) {
        undetermined +=
            result.estimates.entries.length == 0 && shown[result.label].length > 0 ? 1 : 0;
      } else {
        failures.add(
            new GroupResult(result.key, result.label, result.status, result.message, 0, 0, null));
      }
      if (sample.size() > 4 * quota || failures.size() > 100 * FAILURES) {
        trim(quota);
      }
    }
    trim(quota);
  }

  private void add(GroupResult result, int[] shown, String parameter) {
    GroupResult.Estimates estimates = result.estimates;
    double[] values = new double[shown.length];
    double[] errors = new double[result.key.isEmpty() ? shown.length : 0];
    for (int k = 0; k < shown.length; k++) {
      int place = estimates.placeOf(shown[k]);
      values[k] = place < 0 ? Double.NaN : estimates.values[place];
      determined[result.label][k] += place < 0 ? 0 : 1;
      if (errors.length > 0) {
        errors[k] = place < 0 ? Double.NaN : estimates.errors[place];
      }
    }
    sample.add(
        new Sampled(
            GroupKeys.hash(result.key),
            result.label,
            values,
            errors,
            estimates.measure(parameter)));
  }

  private void trim(int quota) {
    sample.sort(BY_HASH);
    sample.subList(Math.min(quota, sample.size()), sample.size()).clear();
    failures.sort(BY_KEY);
    failures.subList(Math.min(FAILURES, failures.size()), failures.size()).clear();
  }

  /** Adds another partition's census to this one, and returns it. */
  Census plus(Census other) {
    other.counts.forEach((status, count) -> counts.merge(status, count, Long::sum));
    measures.addAll(other.measures);
    for (int label = 0; label < fits.length; label++) {
      fits[label] += other.fits[label];
      for (int k = 0; k < determined[label].length; k++) {
        determined[label][k] += other.determined[label][k];
      }
    }
    models += other.models;
    rows += other.rows;
    undetermined += other.undetermined;

    failures.addAll(other.failures);
    sample.addAll(other.sample);
    trim(SAMPLE);
    return this;
  }

  /** Returns the number of fits that the quantiles come from. */
  int sampled() {
    return sample.size();
  }

  List<GroupReport.Failure> failures(GroupPlan plan) {
    return failures.stream()
        .map(
            result ->
                new GroupReport.Failure(
                    plan.describe(result.key, result.label), result.status, result.message))
        .toList();
  }

  /** Returns how the first coefficients of each label vary over the groups. */
  List<GroupReport.Distribution> distributions(GroupPlan plan) {
    List<GroupReport.Distribution> all = new ArrayList<>();
    for (int label = 0; label < fits.length; label++) {
      Coefficients zeros = plan.zeros(label);
      int[] shown = zeros.order().limit(COEFFICIENTS).toArray();
      List<Sampled> ofLabel = sampleOf(label);
      for (int k = 0; k < shown.length; k++) {
        int place = k;
        all.add(
            new GroupReport.Distribution(
                plan.labels().get(label).name(),
                zeros.name(shown[k]),
                determined[label][k],
                sorted(ofLabel, fit -> fit.values[place]),
                plan.by().isEmpty() && !ofLabel.isEmpty() ? ofLabel.get(0).errors[k] : Double.NaN));
      }
    }
    return all;
  }

  /** Returns the median of the parameter that the groups of a label estimate, if any has it. */
  OptionalDouble medianParameter(int label) {
    double[] values = sorted(sampleOf(label), Sampled::parameter);
    return values.length == 0
        ? OptionalDouble.empty()
        : OptionalDouble.of(values[values.length / 2]);
  }

  private List<Sampled> sampleOf(int label) {
    return sample.stream().filter(fit -> fit.label == label).toList();
  }

  private static double[] sorted(List<Sampled> fits, ToDoubleFunction<Sampled> value) {
    return fits.stream().mapToDouble(value).filter(Double::isFinite).sorted().toArray();
  }
}
