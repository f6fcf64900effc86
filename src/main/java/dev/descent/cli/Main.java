package dev.descent.cli;

import dev.descent.base.RunException;
import dev.descent.base.UsageException;
import dev.descent.optimize.InvalidInputException;
import dev.descent.spark.internals.SparkInternals;
import dev.descent.spark.runtime.OutOfMemory;
import dev.descent.spec.Command;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.util.ShutdownHookManager;
import picocli.CommandLine;

/** The entry point for {@code spark-submit}. */
@CommandLine.Command(
    name = "descent",
    mixinStandardHelpOptions = true,
    versionProvider = Main.Version.class,
    scope = CommandLine.ScopeType.INHERIT,
    description = "Steepest descent on Apache Spark.",
    sortOptions = false,
    usageHelpWidth = 100,
    footer = {
      "",
      "Example:",
      "  jobs/descent fit --data data/anes96.csv --label vote --loss logistic",
      "",
      "Before the command, jobs/descent takes --master URL and --conf key=value for Spark.",
      "Exit codes: 0 converged, 4 not converged, 3 unusable input, 2 wrong usage, 1 anything else."
    })
public final class Main {
  static final int OTHER_FAILURE = 1;
  static final int WRONG_USAGE = 2;
  static final int UNUSABLE_INPUT = 3;
  static final int NOT_CONVERGED = 4;

  private Main() {}

  /**
   * Runs a command, and exits with its code. If a Spark context is running already, the process
   * belongs to a platform: this then leaves both running, and throws for any code but 0.
   */
  public static void main(String[] arguments) {
    boolean hosted = SparkInternals.activeContext().isPresent();
    if (!hosted && Thread.getDefaultUncaughtExceptionHandler() == null) {
      Thread.setDefaultUncaughtExceptionHandler(new OutOfMemoryHandler());
    }
    LastError errors = new LastError(new OutputStreamWriter(System.err, StandardCharsets.UTF_8));
    int code =
        run(
            arguments,
            new PrintWriter(System.out, true, StandardCharsets.UTF_8),
            new PrintWriter(errors, true));
    String diagnostics = "Descent ended with exit code %d. %s".formatted(code, errors.line());
    if (hosted) {
      if (code != 0) {
        throw new RunException(diagnostics);
      }
      return;
    }
    if (Yarn.hostsTheDriver() && !ShutdownHookManager.get().isShutdownInProgress()) {
      if (code == OTHER_FAILURE) {
        throw new RunException(diagnostics); // Spark hands it to YARN, which tries again.
      }
      // The master registers only once there is a context, and fails without one.
      Configuration configuration = Cluster.context(false).hadoopConfiguration();
      if (code != 0) {
        Cluster.stop();
        Yarn.giveUp(configuration, diagnostics);
      }
    }
    Cluster.stop();
    // YARN takes an exit, even with 0, for a failure of the application.
    if (code != 0) {
      System.exit(code);
    }
  }

  /**
   * Runs a command in this JVM, on the Spark context that is there or a new one, and returns its
   * code.
   */
  public static int run(String[] arguments, PrintWriter out, PrintWriter errors) {
    PrintWriter err = Secrets.hiding(arguments, errors);
    boolean traces =
        Arrays.stream(arguments).anyMatch(argument -> argument.matches("--verbose(=true)?"));
    CommandLine line = parser().setOut(out).setErr(err);
    line.setParameterExceptionHandler(
        (e, given) -> {
          err.println("Error: " + e.getMessage());
          if (e instanceof CommandLine.UnmatchedArgumentException unmatched) {
            Suggestions.of(unmatched)
                .ifPresent(suggestion -> err.println("Did you mean " + suggestion + "?"));
          }
          err.println("See '" + e.getCommandLine().getCommandSpec().qualifiedName() + " --help'.");
          return WRONG_USAGE;
        });
    line.setExecutionExceptionHandler((e, command, parsed) -> report(e, traces, err));
    try {
      int code = line.execute(arguments);
      if (code == 0 && out.checkError()) {
        err.println("Error: Could not write to standard output.");
        return OTHER_FAILURE;
      }
      return code;
    } catch (OutOfMemoryError e) {
      return report(e, traces, err);
    } finally {
      out.flush();
      err.flush();
    }
  }

  static CommandLine parser() {
    CommandLine line = new CommandLine(new Main());
    for (Command command : Command.values()) {
      line.addSubcommand(new Subcommand(command).model);
    }
    // Everything after a job file is left for the job's command to parse.
    return line.addSubcommand(new CommandLine(new RunCommand()).setStopAtPositional(true))
        .setExpandAtFiles(false)
        .setPosixClusteredShortOptionsAllowed(false);
  }

  private static int report(Throwable failure, boolean traces, PrintWriter err) {
    if (OutOfMemoryHandler.hasReported()) {
      return OTHER_FAILURE;
    }
    Throwable root = ExceptionUtils.getRootCause(failure);
    Optional<String> memory = OutOfMemory.explain(failure);
    if (memory.isPresent()) {
      err.println("Error: " + memory.get());
    } else if (failure instanceof UsageException
        || failure instanceof InvalidInputException
        || failure instanceof RunException
        || failure instanceof UncheckedIOException
        || failure instanceof CancellationException) {
      err.println("Error: " + failure.getMessage());
    } else if (ShutdownHookManager.get().isShutdownInProgress()) {
      err.println("Stopped by a signal.");
    } else {
      err.println(
          "Error: "
              + root.toString().lines().findFirst().orElse("")
              + (traces ? "" : " Add --verbose for the stack trace."));
    }
    if (traces) {
      failure.printStackTrace(err);
    }
    return failure instanceof InvalidInputException && memory.isEmpty()
        ? UNUSABLE_INPUT
        : failure instanceof UsageException ? WRONG_USAGE : OTHER_FAILURE;
  }

  /** The version in the jar's manifest. */
  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {
        "Descent "
            + Objects.requireNonNullElse(
                Main.class.getPackage().getImplementationVersion(), "(unpackaged)")
      };
    }
  }
}
