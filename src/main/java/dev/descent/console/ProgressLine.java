package dev.descent.console;

import static dev.descent.base.Words.figure;

import dev.descent.base.Words;
import dev.descent.job.Settings;
import dev.descent.optimize.Iterate;
import dev.descent.optimize.Options;
import dev.descent.optimize.StopRule;
import dev.descent.plan.Plan;
import dev.descent.selection.PenaltyPath;
import dev.descent.spark.runtime.ReadingProgress;
import java.io.PrintWriter;
import java.util.function.LongSupplier;

/**
 * Progress on standard error: one updating line on a terminal, and in a log a line now and then.
 */
public final class ProgressLine
    implements Settings.Progress, ReadingProgress.Listener, AutoCloseable {
  private final PrintWriter err;
  private final Options options;
  private final boolean quiet;
  private final boolean terminal;
  private final LongSupplier clock;
  private final long startedAt;
  private long shownAt;
  private String plan = "";
  private int shownLength;
  private boolean hasRows;
  private boolean closed;

  /** What was last reported, such as "iteration 5", and when. */
  private String latest = "";

  private long latestAt;

  /** The residual and the time from which the rate of convergence is measured. */
  private double earlierResidual = Double.NaN;

  private double earlierSeconds;

  public ProgressLine(
      PrintWriter err, Options options, boolean quiet, boolean terminal, LongSupplier clock) {
    this.err = err;
    this.options = options;
    this.quiet = quiet;
    this.terminal = terminal;
    this.clock = clock;
    startedAt = clock.getAsLong();
    shownAt = startedAt;
  }

  /** Starts a line on the real clock, with a thread that calls {@link #tick} until it is closed. */
  public static ProgressLine start(
      PrintWriter err, Options options, boolean quiet, boolean terminal) {
    ProgressLine line = new ProgressLine(err, options, quiet, terminal, System::nanoTime);
    Thread ticker = new Thread(line::tickUntilClosed, "descent-progress");
    ticker.setDaemon(true);
    ticker.start();
    return line;
  }

  private synchronized void tickUntilClosed() {
    try {
      while (!closed) {
        tick();
        wait(1_000);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Shows that the run goes on, during long work that reports nothing, such as a Gram matrix. */
  public synchronized void tick() {
    long now = clock.getAsLong();
    double silent = (now - (terminal ? latestAt : Math.max(latestAt, shownAt))) / 1e9;
    if (!quiet && !latest.isEmpty() && silent >= (terminal ? 2 : 30)) {
      print("Still working after %s, %s".formatted(latest, time((now - startedAt) / 1e9)));
    }
  }

  private void note(String event) {
    latest = event;
    latestAt = clock.getAsLong();
  }

  /** The launcher can tell whether standard error is a terminal; Java can only guess. */
  @SuppressWarnings("SystemConsoleNull") // From JDK 22 on, the guess is no.
  public static boolean onTerminal() {
    return Boolean.parseBoolean(
        System.getProperty(
            "descent.terminal",
            Boolean.toString(Runtime.version().feature() < 22 && System.console() != null)));
  }

  @Override
  public synchronized void reading(long rows, double share) {
    // The wait for a first line counts from the first rows, since Spark's start takes seconds.
    if (!hasRows) {
      shownAt = clock.getAsLong();
      hasRows = true;
    }
    note("reading the rows");
    if (plan.isEmpty() && share != 1 && isDue()) {
      print(
          "Reading: %s%s, %s"
              .formatted(
                  Words.count(rows, "row", "rows"),
                  Double.isNaN(share) ? "" : ", " + (int) (100 * share) + "%",
                  time((clock.getAsLong() - startedAt) / 1e9)));
    }
  }

  @Override
  public synchronized void plan(Plan chosen) {
    erase();
    plan = "Plan: " + chosen;
    note("choosing the plan");
    shownAt = clock.getAsLong();
  }

  @Override
  public synchronized void path(String penalty, PenaltyPath.Step step, int done, int planned) {
    note("penalty " + done + " of " + planned);
    if (isDue()) {
      print(
          "Penalty %s of %s, %s: %s, held-out loss %s"
              .formatted(
                  done,
                  planned,
                  penalty,
                  Words.count(step.nonzeros(), "nonzero", "nonzeros"),
                  Words.number(step.loss(), 6)));
    }
  }

  private boolean isDue() {
    double waited = (clock.getAsLong() - shownAt) / 1e9;
    return !quiet
        && waited >= (terminal ? (shownLength == 0 ? 1 : 0.2) : (shownLength == 0 ? 2 : 10));
  }

  public synchronized void show(Iterate iterate) {
    note("iteration " + iterate.iteration());
    if (Double.isNaN(earlierResidual)) {
      earlierResidual = iterate.relativeResidual();
      earlierSeconds = iterate.seconds();
    }
    if (!isDue()) {
      return;
    }
    print(
        "Iteration %s, residual %s, %s%s"
            .formatted(
                iterate.iteration(),
                figure(iterate.relativeResidual()),
                time(iterate.seconds()),
                timeLeft(iterate)));
  }

  private void print(String line) {
    if (shownLength == 0 && !plan.isEmpty()) {
      err.println(plan);
    }
    if (terminal) {
      err.print("\r" + line + " ".repeat(Math.max(0, shownLength - line.length())));
      err.flush();
    } else {
      err.println(line);
    }
    shownLength = line.length();
    shownAt = clock.getAsLong();
  }

  /** Assumes that the residual goes on falling by the same factor each second. */
  private String timeLeft(Iterate iterate) {
    double rate =
        Math.log(earlierResidual / iterate.relativeResidual())
            / (iterate.seconds() - earlierSeconds);
    double left =
        Math.log(iterate.relativeResidual() / Math.max(options.tolerance(), 1e-16)) / rate;
    // The first iterations fall fastest, so the measurement starts over as the run grows.
    if (iterate.seconds() > 4 * earlierSeconds) {
      earlierResidual = iterate.relativeResidual();
      earlierSeconds = iterate.seconds();
    }
    return options.stopRules().contains(StopRule.RESIDUAL)
            && rate > 0
            && left > 0
            && Double.isFinite(left)
        ? ", about " + time(left) + " left"
        : "";
  }

  private static String time(double seconds) {
    return seconds < 120
        ? Math.round(seconds) + " s"
        : seconds < 7200 ? Math.round(seconds / 60) + " min" : Math.round(seconds / 3600) + " h";
  }

  /** Ends the progress, so that other text can be printed. */
  @Override
  public synchronized void close() {
    erase();
    closed = true;
    notifyAll();
  }

  private void erase() {
    if (terminal && shownLength > 0) {
      err.print("\r" + " ".repeat(shownLength) + "\r");
      err.flush();
    }
    shownLength = 0;
  }
}
