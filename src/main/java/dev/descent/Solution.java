package dev.descent;

import dev.descent.optimize.Result;
import dev.descent.output.Answer;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** The outcome of a run on Spark. Check {@link #converged()} before using the coefficients. */
public final class Solution {
  private final Answer answer;

  Solution(Answer answer) {
    this.answer = answer;
  }

  /** Returns whether the stop rule holds. */
  public boolean converged() {
    return answer.result().converged();
  }

  /** Returns the status, message, history and counts. Its {@code x} has any intercept last. */
  public Result result() {
    return answer.result();
  }

  /** Returns the unknowns, without any intercept. */
  public double[] x() {
    return Arrays.copyOf(answer.result().x(), answer.columns());
  }

  /** Returns the intercept, or 0 where there is none. */
  public double intercept() {
    return answer.intercept() ? answer.result().x()[answer.columns()] : 0;
  }

  /** Returns the name of each entry of {@link #x()}. */
  public List<String> names() {
    return IntStream.range(0, answer.columns()).mapToObj(answer.names()).toList();
  }

  /** Returns {@code ‖Ax - b‖}, or NaN where the problem has no residual. */
  public double residualNorm() {
    return answer.outcome().residualNorm();
  }

  /** Returns the number of rows used. */
  public long rows() {
    return answer.outcome().rows();
  }

  /** Returns the planner's choice and its reason, for a person to read. */
  public String plan() {
    return answer.outcome().plan().toString();
  }

  /** Returns what else the caller should know, such as dependent columns or skipped rows. */
  public List<String> warnings() {
    return answer.warnings();
  }

  @Override
  public String toString() {
    return answer.result().toString();
  }
}
