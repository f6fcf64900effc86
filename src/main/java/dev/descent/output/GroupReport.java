package dev.descent.output;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.descent.base.Words;
import dev.descent.optimize.Status;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.DoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.math3.stat.descriptive.rank.Percentile;

/**
 * What the driver knows of a fit for each group and label.
 *
 * @param data the name of the data
 * @param model what {@code predict} needs besides the tables, for the first label
 * @param labels for each label, the fields in which its model differs
 * @param failures the first fits that have not converged, in the order of their keys
 * @param seconds the time of each phase by name
 */
public record GroupReport(
    String problem,
    String data,
    ObjectNode model,
    List<String> by,
    List<ObjectNode> labels,
    Counts counts,
    List<Failure> failures,
    List<Distribution> distributions,
    List<String> warnings,
    Map<String, Double> seconds,
    Map<String, ResultTable> tables)
    implements JobReport {
  /** The probabilities of the quantiles that are shown. */
  public static final List<Double> QUANTILES = List.of(0.05, 0.25, 0.5, 0.75, 0.95);

  /**
   * The sizes of the job.
   *
   * @param statuses the number of fits that have ended in each way
   * @param undetermined the number that have converged, and determine no coefficient
   * @param distributed the number of groups that were too large for a task
   * @param sampled the number of fits that the distributions come from
   */
  public record Counts(
      Map<Status, Long> statuses,
      long undetermined,
      int distributed,
      long rows,
      long rowsSkipped,
      int columns,
      int sampled) {
    public long of(Status status) {
      return statuses.getOrDefault(status, 0L);
    }

    public long fits() {
      return statuses.values().stream().mapToLong(Long::longValue).sum();
    }
  }

  /** A fit that has not converged, under the name of its group and label. */
  public record Failure(String name, Status status, String message) {}

  /**
   * How a coefficient varies over the groups that have converged, or in which it has a finite
   * limit.
   *
   * @param groups how many of those determine it
   * @param sample its values in a sample of them, in ascending order
   * @param error its standard error where all rows are one group, and else NaN
   */
  public record Distribution(
      String label, String name, long groups, double[] sample, double error) {
    /** Returns a quantile as R and NumPy do by default, or NaN. */
    public double quantile(double probability) {
      return new Percentile()
          .withEstimationType(Percentile.EstimationType.R_7)
          .evaluate(sample, 100 * probability);
    }
  }

  /** The job has converged if some group has, and every other has no minimum. */
  @Override
  public Status status() {
    return counts.statuses.keySet().stream()
        .filter(status -> status != Status.CONVERGED && status != Status.UNBOUNDED)
        .max(Comparator.comparingLong(counts::of))
        .orElse(counts.of(Status.CONVERGED) > 0 ? Status.CONVERGED : Status.UNBOUNDED);
  }

  @Override
  public String message() {
    return (headline() + " " + remarks()).strip();
  }

  /** Says what the headline leaves out, which is nothing if every fit has its estimates. */
  public String remarks() {
    long unbounded = counts.of(Status.UNBOUNDED);
    long others = counts.fits() - counts.of(Status.CONVERGED) - unbounded;
    List<String> sentences = new ArrayList<>();
    if (unbounded > 0) {
      sentences.add(Words.count(unbounded, "has", "have") + " no minimum, and so no predictions.");
    }
    if (others > 0) {
      sentences.add(Words.count(others, "has", "have") + " not converged.");
    }
    if (counts.undetermined > 0) {
      sentences.add(
          Words.count(counts.undetermined, "has", "have")
              + " too few distinct rows, or none at a base level, to determine any coefficient.");
    }
    if (unbounded + others > 0) {
      sentences.add("The table of groups has the cause for each.");
    }
    return String.join(" ", sentences);
  }

  private String fits(long count) {
    String noun = labels.size() == 1 && !by.isEmpty() ? "group" : by.isEmpty() ? "label" : "fit";
    return Words.count(count, noun, noun + "s");
  }

  /** Says how the job ended. */
  public String headline() {
    long count = counts.of(status());
    String where =
        (by.isEmpty() ? "for " : "in ")
            + (count == counts.fits() ? "" : String.format(Locale.ROOT, "%,d of ", count))
            + fits(counts.fits());
    return converged()
        ? "Converged " + where + "."
        : "Not converged: %s %s.".formatted(status(), where);
  }

  /** Returns the main facts by their captions. */
  public Map<String, String> facts() {
    Map<String, String> facts = new LinkedHashMap<>();
    facts.put(
        "Problem",
        String.format(
            Locale.ROOT,
            "%s, %s used, %,d skipped, %s",
            problem,
            Words.count(counts.rows, "row", "rows"),
            counts.rowsSkipped,
            Words.count(counts.columns, "column", "columns")));
    if (model.hasNonNull("formula")) {
      facts.put("Formula", model.get("formula").asText());
    }
    if (!by.isEmpty()) {
      facts.put("By", String.join(", ", by));
    }
    if (counts.statuses.size() > 1) {
      facts.put(
          "Status",
          counts.statuses.entrySet().stream()
              .map(count -> String.format(Locale.ROOT, "%,d %s", count.getValue(), count.getKey()))
              .collect(Collectors.joining(", ")));
    }
    facts.put(
        "Work",
        String.format(Locale.ROOT, "%.2f s", totalSeconds())
            + (counts.distributed == 0
                ? ""
                : "; "
                    + Words.count(counts.distributed, "group", "groups")
                    + " by distributed passes"));
    return facts;
  }

  /** Returns a coefficient's name, with its label's where there are several. */
  public String nameOf(Distribution coefficient) {
    return labels.size() == 1 ? coefficient.name : coefficient.label + ": " + coefficient.name;
  }

  /** Says what the table of coefficients shows. */
  public String caption() {
    return by.isEmpty()
        ? "The coefficients of each label"
        : counts.sampled < counts.of(Status.CONVERGED)
            ? "Quantiles of the coefficients, from a sample of " + fits(counts.sampled)
            : "Quantiles of the coefficients";
  }

  /** Returns the headings of that table, after the column of names. */
  public List<String> headings() {
    return by.isEmpty()
        ? List.of("Estimate", "Std. error")
        : Stream.concat(Stream.of("Groups"), QUANTILES.stream().map(p -> Math.round(100 * p) + "%"))
            .toList();
  }

  /** Returns a coefficient's cells under those headings. */
  public List<String> cells(Distribution coefficient) {
    DoubleFunction<String> text = value -> Double.isNaN(value) ? "" : Words.number(value, 4);
    return by.isEmpty()
        ? List.of(text.apply(coefficient.quantile(0.5)), text.apply(coefficient.error))
        : Stream.concat(
                Stream.of(String.format(Locale.ROOT, "%,d", coefficient.groups)),
                QUANTILES.stream().map(p -> text.apply(coefficient.quantile(p))))
            .toList();
  }
}
