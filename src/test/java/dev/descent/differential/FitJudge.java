package dev.descent.differential;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Judges a fit: an exit 0 must be a minimum, and any other exit must have had none to find. */
final class FitJudge {
  /** An error that is clearly more than 1e-6, in the problem's own units. */
  private static final double TOLERANCE = 5e-6;

  /** The variance inflation up to which a coefficient or a predictor is well determined. */
  static final double WELL_DETERMINED = 1e5;

  private FitJudge() {}

  static Verdict judge(FitCase fit, Run run) {
    return switch (run.code()) {
      case 0 -> judgeSuccess(fit, run);
      case 3, 4 -> judgeFailure(fit, run);
      default -> run.failure();
    };
  }

  private static Problem reportedProblem(FitCase fit, Run run) {
    JsonNode model = run.json().path("model");
    FitCase.Strength strength =
        fit.isPath()
            ? new FitCase.Strength(model.path("l1").asDouble(), model.path("l2").asDouble())
            : fit.strengths.get(0);
    return fit.problem(strength, fit.weights).with(fit.loss.withReportedScale(model));
  }

  private static Verdict judgeSuccess(FitCase fit, Run run) {
    Problem problem = reportedProblem(fit, run);
    double[] coefficients = fit.reported(run, "estimate");
    Verdict verdict = judgeAnswer(fit, problem, coefficients);
    if (verdict.equals(Verdict.RIGHT)) {
      verdict = PathJudge.judge(fit, run, rounding(fit, coefficients));
    }
    double[] u = fit.design.unknowns(coefficients, fit.shift);
    if (verdict.equals(Verdict.RIGHT)) {
      verdict = StandardErrorJudge.judge(fit, run, problem, u, rounding(fit, coefficients));
    }
    if (verdict.equals(Verdict.RIGHT) && problem.loss() instanceof Huber) {
      verdict = judgeRSquared(problem, u, run, rounding(fit, coefficients));
    }
    return verdict;
  }

  /** Checks R² against the residuals, and the spread of the labels less their offsets. */
  private static Verdict judgeRSquared(Problem problem, double[] u, Run run, double rounding) {
    double[] labels = problem.labels();
    double[] residuals = Vectors.of(labels.length, i -> labels[i] - problem.z(i, u)[0]);
    double spread = problem.units(u).predictor();
    double unexplained = Vectors.spread(residuals, 0, problem.weights()) / spread;
    double reported = run.json().at("/quality/r2").asDouble(Double.NaN);
    return spread <= rounding
            || Math.abs(Math.sqrt(1 - reported) - unexplained)
                <= (1 + unexplained) * (TOLERANCE + rounding / spread)
        ? Verdict.RIGHT
        : Verdict.Kind.WRONG_ANSWER.because(
            "R² is %.10g, and not %.10g", reported, 1 - unexplained * unexplained);
  }

  /** Judges coefficients that are said to be a minimum. */
  static Verdict judgeAnswer(FitCase fit, Problem problem, double[] coefficients) {
    if (!Arrays.stream(coefficients).allMatch(Double::isFinite)) {
      return Verdict.Kind.WRONG_ANSWER.because("a coefficient is missing or not finite");
    }
    double[] given = fit.design.unknowns(coefficients, fit.shift);
    double[] u = problem.penalty().clamp(given);
    for (int j = 0; j < u.length; j++) {
      if (Math.abs(u[j] - given[j]) > 1e-14 * Math.abs(u[j])) {
        return Verdict.Kind.WRONG_ANSWER.because("%s is outside its bounds", fit.name(j));
      }
    }
    double rounding = rounding(fit, coefficients);
    Problem.Value value = problem.objective(u);
    if (!Double.isFinite(value.value())) {
      return judgeInfeasible(problem, u, rounding);
    }
    Separation separation = Separation.of(problem);
    if (separation == Separation.FOUND) {
      return Verdict.Kind.CONVERGED_WITHOUT_MINIMUM.because(
          "rows are separated; the largest scaled coefficient is %.3g", Vectors.maxNorm(u));
    }
    Newton.Point best = Newton.minimise(problem, u);
    Problem.Units units = problem.units(best.u());
    double gain = value.value() - best.value();
    double allowed = TOLERANCE * units.predictor() + rounding;
    double curvature = problem.loss() instanceof Huber ? 1 : units.curvature();
    // At the edge of the range, the objective is linear in the error and not quadratic.
    double allowedGain =
        problem.loss().range().isLimited() && !best.isInterior()
            ? units.curvature() * units.predictor() * allowed
            : units.objective() * TOLERANCE * TOLERANCE + curvature * rounding * rounding;
    if (gain > allowedGain + 2 * value.noise()) {
      return Verdict.Kind.WRONG_ANSWER.because(
          "the objective %.10g can fall by %.2g, or %.2g of its unit",
          value.value(), gain, gain / units.objective());
    }
    Verdict verdict = best.isInterior() ? judgeMove(fit, best, u, rounding) : Verdict.RIGHT;
    if (verdict.equals(Verdict.RIGHT)) {
      verdict = judgeScale(problem, u, rounding);
    }
    return verdict.equals(Verdict.RIGHT) && separation == Separation.UNDECIDED
        ? Verdict.Kind.UNDECIDED.because("the linear programme has no clear answer")
        : verdict;
  }

  private static Verdict judgeInfeasible(Problem problem, double[] u, double rounding) {
    double margin =
        Arrays.stream(problem.rows())
            .mapToDouble(i -> problem.loss().range().margin(problem.z(i, u)[0]))
            .min()
            .orElseThrow();
    // The squared loss has a meaning for any predictor, so Descent need not keep it positive.
    boolean squared = problem.loss() instanceof Tweedie tweedie && tweedie.power() == 0;
    return (margin <= 0 && (margin > -rounding || squared)
            ? Verdict.Kind.UNDECIDED
            : Verdict.Kind.WRONG_ANSWER)
        .because(
            "the objective is not finite; the least margin to the edge of the range is %.2g",
            margin);
  }

  /** Holds each well-determined coefficient and predictor against the judge's minimum. */
  private static Verdict judgeMove(FitCase fit, Newton.Point best, double[] u, double rounding) {
    Problem problem = best.problem();
    Sensitivity sensitivity = new Sensitivity(best);
    double unit = problem.units(best.u()).predictor();
    double[] move = Vectors.minus(u, best.u());
    Map<String, double[]> functionals = new LinkedHashMap<>();
    for (int j = 0; j < u.length; j++) {
      int unknown = j;
      functionals.put(fit.name(j), Vectors.of(u.length, k -> k == unknown ? 1 : 0));
    }
    for (int i : problem.rows()) {
      double[] contrast = problem.loss().contrasts(problem.labels()[i]).get(0).weights();
      functionals.put("the predictor of row " + (i + 1), problem.functional(i, contrast));
    }
    for (Map.Entry<String, double[]> entry : functionals.entrySet()) {
      double error = Math.abs(Vectors.dot(entry.getValue(), move));
      double allowed = TOLERANCE * (unit + Math.abs(Vectors.dot(entry.getValue(), best.u())));
      if (error > allowed) {
        double inflation = sensitivity.inflation(entry.getValue());
        if (inflation < WELL_DETERMINED
            && error > allowed + rounding * (1 + Math.sqrt(inflation))) {
          return Verdict.Kind.WRONG_ANSWER.because(
              "%s is off by %.2g of its unit, at a variance inflation of %.2g",
              entry.getKey(), error / unit, inflation);
        }
      }
    }
    return Verdict.RIGHT;
  }

  /** Checks that a reported theta or Huber delta is the best one for the reported coefficients. */
  private static Verdict judgeScale(Problem problem, double[] u, double rounding) {
    if (problem.loss().estimatedScale().isEmpty()) {
      return Verdict.RIGHT;
    }
    double reported = problem.loss().estimatedScale().orElseThrow();
    double best = problem.withBestScale(u).loss().estimatedScale().orElseThrow();
    double floor =
        problem.loss() instanceof Huber
            ? TOLERANCE * problem.units(u).predictor() + 10 * rounding
            : 1e-5;
    return Math.abs(reported - best)
            <= (1e-4 + rounding / problem.units(u).predictor()) * best + floor
        ? Verdict.RIGHT
        : Verdict.Kind.WRONG_SCALE.because(
            "the Huber delta or 1/theta is %.8g, and not %.8g", reported, best);
  }

  /** Returns how far the rounding of the data and of the coefficients can move a predictor. */
  static double rounding(FitCase fit, double[] coefficients) {
    int width = fit.design.width();
    double terms =
        Vectors.sum(
            coefficients.length,
            j -> Math.abs(coefficients[j]) * Vectors.maxNorm(fit.design.values(j % width)));
    return 2 * Vectors.EPSILON * (terms + Vectors.maxNorm(fit.offsets));
  }

  private static Verdict judgeFailure(FitCase fit, Run run) {
    if (fit.textbook && run.code() == 4 && !run.status().equals("unbounded")) {
      return Verdict.Kind.EXCUSED.because("a named method or scaling need not converge");
    }
    List<double[]> trainings = new ArrayList<>(List.of(fit.weights));
    trainings.addAll(PathJudge.trainingWeights(fit));
    // An automatic penalty is known only from the result, and the last fit has all rows.
    if (!fit.auto.isEmpty()
        && run.code() == 4
        && Existence.of(Newton.minimiseWithScale(reportedProblem(fit, run), fit.feasible))
            == Existence.NO_INTERIOR) {
      return Verdict.Kind.EXCUSED.because("there is no interior minimum at the chosen penalty");
    }
    Existence worst = Existence.INTERIOR;
    for (double[] training : trainings) {
      for (FitCase.Strength strength : fit.strengths) {
        Existence existence =
            Existence.of(Newton.minimiseWithScale(fit.problem(strength, training), fit.feasible));
        if (existence == Existence.NO_INTERIOR) {
          return Verdict.Kind.EXCUSED.because("there is no interior minimum");
        }
        worst = existence == Existence.UNDECIDED ? existence : worst;
      }
    }
    if (run.code() == 3 && PathJudge.leavesRangeAtEachPenalty(fit)) {
      return Verdict.Kind.EXCUSED.because("no penalty has a finite held-out loss");
    }
    if (run.code() == 3
        && fit.auto.equals("l1")
        && !fit.design.intercept
        && !Double.isFinite(fit.problem().objective(new double[fit.feasible.length]).value())) {
      return Verdict.Kind.EXCUSED.because("the path would start at zero, outside the link's range");
    }
    if (worst == Existence.UNDECIDED) {
      return Verdict.Kind.UNDECIDED.because("doubles cannot tell whether there is a minimum");
    }
    return !fit.loss.isConvex() && run.code() == 4 && leadsBelowLocalMinimum(fit, run)
        ? Verdict.Kind.EXCUSED.because(
            "the objective is lower at the edge than at the local minimum")
        : run.failure();
  }

  private static boolean leadsBelowLocalMinimum(FitCase fit, Run run) {
    double[] coefficients = fit.reported(run, "estimate");
    if (!Arrays.stream(coefficients).allMatch(Double::isFinite)) {
      return false;
    }
    Problem problem = reportedProblem(fit, run);
    Newton.Point onward =
        Newton.minimise(
            problem, problem.penalty().clamp(fit.design.unknowns(coefficients, fit.shift)));
    return Existence.of(onward) != Existence.INTERIOR
        && onward.value() < Newton.minimise(problem, fit.feasible).value();
  }
}
