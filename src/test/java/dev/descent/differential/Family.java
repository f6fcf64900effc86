package dev.descent.differential;

import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.function.Function;

/**
 * A choice of {@code --loss} and {@code --link}, with a way to draw labels.
 *
 * @param centre an ordinary linear predictor
 * @param label draws a label for a mean
 */
record Family(String options, Loss loss, double centre, DoubleUnaryOperator label) {
  private static final List<Link> COUNT_LINKS =
      List.of(Link.LOG, Link.LOG, Link.LOG, Link.IDENTITY, Link.SQRT);
  private static final List<Link> AMOUNT_LINKS =
      List.of(Link.LOG, Link.LOG, Link.LOG, Link.INVERSE, Link.IDENTITY, Link.SQRT);
  private static final List<Link> BINOMIAL_LINKS =
      List.of(
          Link.LOGIT, Link.LOGIT, Link.LOGIT, Link.PROBIT, Link.CLOGLOG, Link.LOG, Link.IDENTITY);

  static Family draw(Dice dice) {
    List<Function<Dice, Family>> kinds =
        List.of(
            Family::squared,
            Family::huber,
            Family::logistic,
            Family::logistic,
            Family::poisson,
            Family::negativeBinomial,
            Family::gamma,
            Family::tweedie,
            Family::multinomial);
    return dice.pick(kinds).apply(dice);
  }

  private static Family squared(Dice dice) {
    double noise = dice.logUniform(1e-3, 2);
    if (dice.chance(0.7)) {
      return new Family(
          "--loss squared", Huber.SQUARED, dice.normal(), mean -> mean + noise * dice.normal());
    }
    Link link = dice.pick(List.of(Link.LOG, Link.LOG, Link.INVERSE, Link.SQRT));
    double typical = typicalAmount(dice);
    return positive(
        "squared",
        new Tweedie(0, link, true),
        typical,
        mean -> mean + 0.3 * noise * typical * dice.normal());
  }

  private static Family huber(Dice dice) {
    boolean auto = dice.chance(0.4);
    double delta = dice.chance(0.5) ? 1.345 : Dice.round(dice.logUniform(0.05, 5), 2);
    double exact = auto && dice.chance(0.3) ? dice.uniform(0.5, 1) : 0;
    String option = " --huber-delta " + (auto ? "auto" : String.valueOf(delta));
    return new Family(
        "--loss huber" + (auto && dice.chance(0.7) ? "" : option),
        new Huber(delta, auto),
        dice.normal(),
        mean -> dice.chance(exact) ? mean : mean + dice.normal() * (dice.chance(0.1) ? 20 : 0.7));
  }

  private static Family logistic(Dice dice) {
    Link link = dice.pick(BINOMIAL_LINKS);
    int trials = dice.chance(0.2) ? dice.between(2, 20) : 1;
    double centre =
        switch (link) {
          case LOG -> dice.uniform(-2.5, -0.7);
          case IDENTITY -> dice.uniform(0.3, 0.7);
          default -> dice.uniform(-2, 1);
        };
    return new Family(
        "--loss logistic --link " + link.option(),
        new Binomial(link),
        centre,
        mean -> Vectors.sum(trials, trial -> dice.chance(mean) ? 1 : 0) / trials);
  }

  private static Family poisson(Dice dice) {
    boolean overdispersed = dice.chance(0.4);
    return positive(
        "poisson",
        new Tweedie(1, dice.pick(COUNT_LINKS), false),
        typicalCount(dice),
        mean -> dice.poisson(overdispersed ? dice.gamma(1.5, mean) : mean));
  }

  private static Family negativeBinomial(Dice dice) {
    double theta = dice.logUniform(0.4, 100);
    return positive(
        "negative-binomial",
        new NegativeBinomial(theta, dice.pick(COUNT_LINKS)),
        typicalCount(dice),
        mean -> dice.poisson(dice.gamma(theta, mean)));
  }

  private static Family gamma(Dice dice) {
    double shape = dice.logUniform(0.7, 50);
    return positive(
        "gamma",
        new Tweedie(2, dice.pick(AMOUNT_LINKS), true),
        typicalAmount(dice),
        mean -> dice.gamma(shape, mean));
  }

  private static Family tweedie(Dice dice) {
    double power = dice.pick(List.of(0.0, 1.0, 1.1, 1.5, 1.5, 1.5, 1.9, 2.0, 2.5, 3.0));
    double shape = dice.logUniform(2, 30);
    double zeros = power > 0 && power < 2 && dice.chance(0.7) ? dice.uniform(0, 0.7) : 0;
    return positive(
        "tweedie --power " + power,
        new Tweedie(power, dice.pick(AMOUNT_LINKS), true),
        typicalAmount(dice),
        mean -> dice.chance(zeros) ? 0 : dice.gamma(shape, mean));
  }

  /** Its labels depend on several predictors, so {@link FitGenerator} draws them. */
  private static Family multinomial(Dice dice) {
    return new Family(
        "--loss multinomial", new Multinomial(dice.between(2, 5), 1), 0, mean -> mean);
  }

  private static double typicalCount(Dice dice) {
    return dice.chance(0.8) ? dice.logUniform(0.3, 20) : dice.logUniform(20, 1e4);
  }

  private static double typicalAmount(Dice dice) {
    return dice.chance(0.6) ? dice.logUniform(0.5, 20) : dice.logUniform(1e-4, 1e6);
  }

  private static Family positive(String name, Loss loss, double mean, DoubleUnaryOperator label) {
    Link link = loss.link();
    double centre = link == Link.LOG ? Math.log(mean) : Math.pow(mean, link.exponent());
    return new Family("--loss " + name + " --link " + link.option(), loss, centre, label);
  }
}
