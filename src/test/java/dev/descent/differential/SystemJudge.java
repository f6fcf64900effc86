package dev.descent.differential;

import java.util.Comparator;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** Judges each unknown of a system in its own unit, against the direct solution. */
final class SystemJudge {
  /** An error that is clearly more than 1e-6, in the unknown's own unit. */
  private static final double TOLERANCE = 5e-6;

  /** The relative change in the entries that a backward stable solver may make. */
  private static final double BACKWARD_ERROR = 100 * Vectors.EPSILON;

  private static final String RIGHT_X = "x is right";

  private SystemJudge() {}

  static Verdict judge(SystemCase system, Run run) {
    return judge(
        run,
        system.units,
        () -> DirectSolution.of(system),
        (direct, x) -> judgeAnswer(system, direct, x));
  }

  static Verdict judge(SparseCase system, Run run) {
    Verdict verdict =
        judge(run, system.units, system::solution, (direct, x) -> compare(system.units, direct, x));
    if (verdict.kind() != Verdict.Kind.NOT_CONVERGED && !run.status().equals("iteration_limit")) {
      return verdict;
    }
    if (run.json().at("/plan/placement").asText().equals("executors")) {
      return Verdict.Kind.EXCUSED.because("there are no sparse factors on the executors");
    }
    return verdict.reason().startsWith(RIGHT_X) && system.residualOfRounding() > 1e-4
        ? Verdict.Kind.EXCUSED.because("x is right, but rounding leaves much of b")
        : verdict;
  }

  private static Verdict judge(
      Run run,
      double[] units,
      Supplier<Optional<DirectSolution>> solution,
      BiFunction<DirectSolution, double[], Verdict> comparison) {
    if (run.code() == 1 || run.code() == 2) {
      return run.failure();
    }
    Optional<DirectSolution> direct = solution.get().filter(found -> isDetermined(units, found));
    if (direct.isEmpty()) {
      return Verdict.Kind.UNDECIDED.because("doubles do not determine the solution");
    }
    if (run.folder().isEmpty()) {
      return run.failure();
    }
    Verdict answer = comparison.apply(direct.get(), run.folder().get().x());
    return run.code() == 0
        ? answer
        : run.failure()
            .kind()
            .because(
                "%s; %s", answer.isFailure() ? answer.reason() : RIGHT_X, run.failure().reason());
  }

  static Verdict judgeAnswer(SystemCase system, DirectSolution direct, double[] x) {
    return IntStream.range(0, x.length)
        .filter(j -> x[j] < system.low[j] || x[j] > system.high[j])
        .mapToObj(j -> Verdict.Kind.WRONG_ANSWER.because("x[%d] is out of bounds", j + 1))
        .findFirst()
        .orElseGet(() -> compare(system.units, direct, x));
  }

  private static Verdict compare(double[] units, DirectSolution direct, double[] x) {
    double size = size(units, direct);
    double[] excess =
        Vectors.of(
            x.length,
            j ->
                Double.isNaN(x[j])
                    ? Double.POSITIVE_INFINITY
                    : Math.abs(x[j] - direct.x()[j])
                        / (TOLERANCE * size * units[j] + BACKWARD_ERROR * direct.sensitivity()[j]));
    int worst =
        IntStream.range(0, x.length)
            .boxed()
            .max(Comparator.comparingDouble(j -> excess[j]))
            .orElseThrow();
    return excess[worst] <= 1
        ? Verdict.RIGHT
        : Verdict.Kind.WRONG_ANSWER.because(
            "x[%d] is %.8g, and not %.8g, which is %.2g times the allowance",
            worst + 1, x[worst], direct.x()[worst], excess[worst]);
  }

  private static boolean isDetermined(double[] units, DirectSolution direct) {
    double size = size(units, direct);
    return IntStream.range(0, units.length)
        .allMatch(j -> BACKWARD_ERROR * direct.sensitivity()[j] <= 1e-3 * size * units[j]);
  }

  /** Returns the largest unknown, with each in its own unit. */
  private static double size(double[] units, DirectSolution direct) {
    double largest = Vectors.maxNorm(Vectors.of(units.length, j -> direct.x()[j] / units[j]));
    return largest > 0 ? largest : 1;
  }
}
