package dev.descent.output;

import dev.descent.optimize.Status;
import java.util.List;
import java.util.Map;

/** What a job returns: the report of one run, or of a fit for each group. */
public sealed interface JobReport permits RunReport, GroupReport {
  Status status();

  /** Returns why the job ended as it did. */
  String message();

  List<String> warnings();

  /** Returns the time of each phase by name. */
  Map<String, Double> seconds();

  default double totalSeconds() {
    return seconds().values().stream().mapToDouble(Double::doubleValue).sum();
  }

  default boolean converged() {
    return status() == Status.CONVERGED;
  }
}
