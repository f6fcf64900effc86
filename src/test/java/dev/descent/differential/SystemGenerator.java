package dev.descent.differential;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** Draws a system: a matrix, a right-hand side, bad scaling, and then the options. */
final class SystemGenerator {
  /** Changes a system or its options, and tells both the command and the judge. */
  private interface Step {
    void draw(SystemCase system, Dice dice);
  }

  private static final List<Step> STEPS =
      List.of(
          SystemGenerator::rightHandSide,
          SystemGenerator::scaling,
          SystemGenerator::ridge,
          SystemGenerator::bounds,
          SystemGenerator::form,
          SystemGenerator::start,
          SystemGenerator::placement);

  private SystemGenerator() {}

  static SystemCase draw(long seed) {
    Dice dice = new Dice(-seed);
    SystemCase system = dice.pick(Matrices.KINDS).apply(dice);
    STEPS.forEach(step -> step.draw(system, dice));
    return system;
  }

  private static void rightHandSide(SystemCase system, Dice dice) {
    if (system.b == null) {
      boolean smooth = dice.chance(0.5);
      double[] x =
          Vectors.of(system.columns(), j -> smooth ? 0.5 + Math.sin(0.3 * j) : dice.normal());
      double noise = dice.pick(List.of(0.0, 1e-3, 1.0));
      system.b =
          Vectors.of(system.a.length, i -> Vectors.dot(system.a[i], x) + noise * dice.normal());
    }
  }

  private static void scaling(SystemCase system, Dice dice) {
    double[][] a = system.a;
    boolean symmetric = system.spd || (system.kind.equals("indefinite") && dice.chance(0.5));
    double columnRange = dice.pick(List.of(1.0, 1.0, 1e2, 1e6));
    // The rows' sizes are part of a least-squares problem, and no mere matter of units.
    double rowRange = dice.pick(List.of(1.0, 1e2, a.length == system.columns() ? 1e6 : 1e3));
    double[] columns =
        Vectors.of(system.columns(), j -> dice.logUniform(1 / columnRange, columnRange));
    double[] rows =
        symmetric ? columns : Vectors.of(a.length, i -> dice.logUniform(1 / rowRange, rowRange));
    double size = dice.chance(0.3) ? dice.logUniform(1e-9, 1e9) : 1;
    for (int i = 0; i < a.length; i++) {
      for (int j = 0; j < columns.length; j++) {
        a[i][j] *= rows[i] * columns[j];
      }
      system.b[i] *= rows[i] * size;
    }
    system.units = Vectors.of(columns.length, j -> size / columns[j]);
  }

  private static void ridge(SystemCase system, Dice dice) {
    if (system.a.length < system.columns() || dice.chance(0.15)) {
      int j = dice.between(1, system.columns() - 1);
      double curvature =
          system.spd
              ? system.a[j][j]
              : Vectors.sum(system.a.length, i -> system.a[i][j] * system.a[i][j]);
      system.l2 = Dice.round(curvature * dice.logUniform(1e-5, 1), 2);
      system.options.add("--l2 " + system.l2);
    }
  }

  private static void bounds(SystemCase system, Dice dice) {
    if (system.columns() > 50 || !dice.chance(system.kind.equals("kernel") ? 0.8 : 0.25)) {
      return;
    }
    if (dice.chance(0.65)) {
      Arrays.fill(system.low, 0);
      system.options.add("--nonnegative");
      return;
    }
    List<String> bounds = new ArrayList<>();
    for (int j = 0; j < system.columns(); j += dice.between(1, 8)) {
      system.low[j] = Dice.round(system.units[j] * dice.uniform(-1, 0.3), 2);
      system.high[j] = Dice.round(system.units[j] * dice.uniform(0.4, 2), 2);
      bounds.add((j + 1) + "=" + system.low[j] + ":" + system.high[j]);
    }
    system.options.add("--bounds " + String.join(",", bounds));
  }

  /** With a penalty or bounds, the two forms of an indefinite system have different answers. */
  private static void form(SystemCase system, Dice dice) {
    if ((system.kind.equals("indefinite") && !system.options.isEmpty()) || dice.chance(0.15)) {
      system.options.add(system.spd ? "--form spd" : "--form least-squares");
    } else if (system.a.length == system.columns()
        && system.options.isEmpty()
        && dice.chance(0.3)) {
      system.options.add("--form square");
    }
  }

  private static void start(SystemCase system, Dice dice) {
    if (dice.chance(0.2)) {
      double distance = dice.pick(List.of(1.0, 1e3, 1e6));
      system.start =
          Optional.of(
              Vectors.of(system.columns(), j -> distance * system.units[j] * dice.normal()));
    }
  }

  private static void placement(SystemCase system, Dice dice) {
    if (system.columns() <= 60 && dice.chance(0.08)) {
      system.options.add(Run.onExecutors(dice.between(1, 3)));
    } else if (dice.chance(0.15)) {
      system.options.add("--placement driver");
    }
  }
}
